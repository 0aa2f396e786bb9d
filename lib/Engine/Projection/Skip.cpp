//===- Skip.cpp - Finds the end of an element without parsing it ----------===//

#include "Engine/Projection/Skip.h"
#include <cstring>

using namespace qopt;

static const char *findByte(const char *At, const char *End, char C) {
  return static_cast<const char *>(std::memchr(At, C, End - At));
}

const char *qopt::findTagEnd(const char *At, const char *End) {
  for (; At < End; ++At) {
    if (*At == '>')
      return At + 1;
    // A value may hold a `>`.
    if (*At == '"' || *At == '\'')
      At = findByte(At + 1, End, *At);
    if (!At)
      break;
  }
  return nullptr;
}

bool Skip::enterSection(const char *&At, const char *End) {
  StringRef Rest(At, End - At);
  if (Rest.consume_front("<?"))
    Until = "?>";
  else if (Rest.consume_front("<!--"))
    Until = "-->";
  else if (Rest.consume_front("<!["))
    Until = "]]>";
  else if (Rest.size() < StringRef("<!--").size())
    return false;
  else
    Until = ">";
  At = Rest.data();
  return true;
}

bool Skip::leaveSection(const char *&At, const char *End) {
  size_t Before = Until.size() - 1;
  if (size_t(End - At) <= Before)
    return false;
  for (const char *Last = At + Before; (Last = findByte(Last, End, '>'));
       ++Last)
    if (Last[-ptrdiff_t(Before)] == Until[0] &&
        Last[-ptrdiff_t(Before / 2)] == Until[Before - Before / 2]) {
      At = Last + 1;
      Until = {};
      return true;
    }
  At = End - Before;
  return false;
}

bool Skip::run(const Scanner &Scan, const char *&At, const char *Limit,
               const char *End) {
  const size_t Size = Name.size(), Probed = std::min(Size, MaxProbeOffset);
  for (const char *From = At;;) {
    if (!Until.empty()) {
      if (!leaveSection(At, End))
        return false;
      From = At;
    }
    if (!Depth)
      return true;
    if (From >= Limit)
      break;
    const char *Found =
        Scan.FindTag(From, Limit, {Name[0], Name[Probed - 1], uint8_t(Probed)});
    if (Found == Limit)
      break;
    From = Found + 1;
    bool Closes = *Found == '/';
    if (Closes && (Found == At || Found[-1] != '<'))
      continue;
    At = Found - Closes;
    if (!Closes && From < End && (*From == '!' || *From == '?')) {
      if (!enterSection(At, End))
        return false;
      continue;
    }
    if (size_t(End - From) <= Size)
      return false;
    if (!endsName(From[Size]) || std::memcmp(From, Name.data(), Size) != 0) {
      At = From;
      continue;
    }
    const char *After = findTagEnd(From + Size, End);
    if (!After)
      return false;
    if (Closes)
      --Depth;
    else if (After[-2] != '/')
      ++Depth;
    From = At = After;
  }
  if (At >= Limit)
    return false;
  // The search cannot see a tag that the end of the bytes cuts off.
  StringRef Tail = StringRef(At, Limit - At).take_back(Size + 2);
  size_t Cut = Limit == End ? Tail.rfind('<') : StringRef::npos;
  At = Cut == StringRef::npos ? Limit : Tail.data() + Cut;
  return false;
}
