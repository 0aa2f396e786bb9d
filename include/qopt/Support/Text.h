//===- Text.h - Small helpers for messages and escaping -------------------===//

#ifndef QOPT_SUPPORT_TEXT_H
#define QOPT_SUPPORT_TEXT_H

#include "qopt/Support/LLVM.h"
#include <optional>
#include <string>

namespace qopt {

/// In UTF-8, each byte of a character but the first is 10xxxxxx.
inline bool isContinuationByte(char C) { return (uint8_t(C) & 0xC0) == 0x80; }

unsigned countCharacters(StringRef UTF8);

/// Cuts \p UTF8 to about \p MaxBytes, between characters, and adds "...". The
/// default leaves room for a few words on the line of a message.
std::string abbreviate(StringRef UTF8, unsigned MaxBytes = 60);

/// The candidate that \p Typo most likely means, if one is near enough.
std::optional<StringRef> suggestName(StringRef Typo,
                                     ArrayRef<StringRef> Candidates);

/// "'a', 'b' and 'c'", with "and 5 more" for those past \p Most. The default
/// is about what fits on a line.
std::string listNames(ArrayRef<StringRef> Names, unsigned Most = 8);

/// "1 row", "2 rows".
std::string pluralize(uint64_t Count, StringRef Noun);

/// \p Text as a Graphviz string, with its quotes.
std::string quoteDot(StringRef Text);

/// \p Text as XML content, or as an attribute value between double quotes.
std::string escapeXML(StringRef Text);

} // namespace qopt

#endif // QOPT_SUPPORT_TEXT_H
