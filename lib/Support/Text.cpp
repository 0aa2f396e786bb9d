//===- Text.cpp - Small helpers for messages and escaping -----------------===//

#include "qopt/Support/Text.h"
#include "llvm/ADT/STLExtras.h"

using namespace qopt;

unsigned qopt::countCharacters(StringRef UTF8) {
  return UTF8.size() - llvm::count_if(UTF8, isContinuationByte);
}

std::string qopt::abbreviate(StringRef UTF8, unsigned MaxBytes) {
  if (UTF8.size() <= MaxBytes)
    return UTF8.str();
  while (MaxBytes && isContinuationByte(UTF8[MaxBytes]))
    --MaxBytes;
  return UTF8.take_front(MaxBytes).str() + "...";
}

std::optional<StringRef> qopt::suggestName(StringRef Typo,
                                           ArrayRef<StringRef> Candidates) {
  std::optional<StringRef> Best;
  // One edit is allowed for each three letters. Limit is one too many.
  unsigned Limit = std::max<unsigned>((Typo.size() + 2) / 3, 1) + 1;
  for (StringRef Candidate : Candidates) {
    unsigned Distance = Typo.edit_distance_insensitive(Candidate, true, Limit);
    // Two letters that changed places count as one edit.
    if (Distance == 2 &&
        std::is_permutation(Typo.begin(), Typo.end(), Candidate.begin(),
                            Candidate.end()))
      Distance = 1;
    if (Candidate == Typo || Distance >= Limit || Distance >= Typo.size() ||
        Distance >= Candidate.size())
      continue;
    Best = Candidate;
    Limit = Distance;
    if (!Limit)
      break;
  }
  return Best;
}

std::string qopt::listNames(ArrayRef<StringRef> Names, unsigned Most) {
  size_t Shown = std::min<size_t>(Names.size(), Most);
  std::string Result;
  for (size_t I = 0; I != Shown; ++I) {
    if (I)
      Result += I + 1 == Names.size() ? " and " : ", ";
    Result += "'" + abbreviate(Names[I]) + "'";
  }
  if (Shown != Names.size())
    Result += " and " + std::to_string(Names.size() - Shown) + " more";
  return Result;
}

std::string qopt::pluralize(uint64_t Count, StringRef Noun) {
  return (Twine(Count) + " " + Noun + (Count == 1 ? "" : "s")).str();
}

std::string qopt::quoteDot(StringRef Text) {
  std::string Result = "\"";
  for (char C : Text) {
    if (C == '\n' || C == '\r')
      Result += "\\n";
    else if (C == '&') // Graphviz expands entities in plain labels too.
      Result += "&amp;";
    else if (C == '"' || C == '\\')
      Result += {'\\', C};
    else
      Result += C;
  }
  return Result + '"';
}

std::string qopt::escapeXML(StringRef Text) {
  std::string Result;
  for (char C : Text) {
    if (C == '&')
      Result += "&amp;";
    else if (C == '<')
      Result += "&lt;";
    else if (C == '>')
      Result += "&gt;";
    else if (C == '"')
      Result += "&quot;";
    else if (C == '\t' || C == '\n' || C == '\r')
      Result += "&#" + std::to_string(int(C)) + ";";
    else
      Result += C;
  }
  return Result;
}
