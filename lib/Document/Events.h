//===- Events.h - What the readers of bytes and of trees share ------------===//

#ifndef QOPT_LIB_DOCUMENT_EVENTS_H
#define QOPT_LIB_DOCUMENT_EVENTS_H

#include "qopt/Document/XMLReader.h"
#include "llvm/ADT/SmallString.h"
#include "llvm/ADT/StringMap.h"
#include <deque>

namespace qopt {

/// Keeps each name once.
class NameTable {
public:
  const XMLName *intern(StringRef URI, StringRef Prefix, StringRef Local) {
    llvm::SmallString<128> Key({Prefix, ":", Local, " ", URI});
    auto [It, IsNew] = Spellings.try_emplace(Key, nullptr);
    if (IsNew)
      It->second = &Names.emplace_back(XMLName{
          URI.str(), Prefix.str(), Local.str(), unsigned(Names.size()),
          Expanded.try_emplace(Key.substr(Prefix.size() + 1), Expanded.size())
              .first->second});
    return It->second;
  }
  size_t size() const { return Spellings.size(); }

private:
  std::deque<XMLName> Names;
  llvm::StringMap<const XMLName *> Spellings;
  llvm::StringMap<unsigned> Expanded;
};

/// Says in \p End what is known of an element that holds only \p Text. It
/// \p IsSplit if it came in several nodes, and \p IsTrimmed if the white space
/// around it is no longer all there.
inline void describeText(XMLEnd &End, StringRef Text, bool IsSplit,
                         bool IsTrimmed) {
  // Some parsers drop a blank piece of text between two other nodes.
  if (!IsTrimmed && Text.size() <= MaxValueBytes &&
      !(IsSplit && Text.find_first_of(XMLSpace) != StringRef::npos)) {
    End.Value.emplace(Text.data(), Text.size());
    End.MayBeEmpty =
        !Text.empty() && Text[0] <= ' ' && Text.trim(XMLSpace).empty();
    return;
  }
  StringRef Word = Text.trim(XMLSpace);
  if (Word.size() <= MaxValueBytes &&
      Word.find_first_of(XMLSpace) == StringRef::npos)
    End.Word = Word;
}

} // namespace qopt

#endif // QOPT_LIB_DOCUMENT_EVENTS_H
