//===- AttributeText.h - How a new value of an attribute is written -------===//

#ifndef QOPT_LIB_PRINTER_ATTRIBUTETEXT_H
#define QOPT_LIB_PRINTER_ATTRIBUTETEXT_H

#include "qopt/Support/SourceManager.h"
#include <optional>

namespace qopt {

/// \p Text with references for what may not stand between two \p Quote, or in
/// content if that is 0, and for what the file's encoding may lack.
std::string escapeMarkup(StringRef Text, char Quote, bool IsUnicode);

/// \p New as it must be written in place of \p Old, which is written as \p Raw.
/// What the two share keeps its line breaks and references. There is no result
/// if the text of a declared entity changes.
std::optional<std::string> respellValue(const Expansion &Old, StringRef Raw,
                                        StringRef New, char Quote,
                                        bool IsUnicode);

} // namespace qopt

#endif // QOPT_LIB_PRINTER_ATTRIBUTETEXT_H
