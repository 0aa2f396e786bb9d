//===- Names.h - What XML allows in names and in text ---------------------===//

#ifndef QOPT_DOCUMENT_NAMES_H
#define QOPT_DOCUMENT_NAMES_H

#include "qopt/Support/LLVM.h"

namespace qopt {

/// Whether \p Text is a name without a colon, by XML 1.0, fifth edition.
/// libxml2's own xmlValidateNCName() knows only the fourth.
bool isNCName(StringRef Text);

/// Whether every engine reads \p Name as a prefix or a local name. XPath 1.0
/// has the letters of the fourth edition of XML 1.0, and libxml2 keeps to them,
/// though its documents may have those of the fifth, or any name in HTML.
bool isXPathName(StringRef Name);

/// Whether \p Text is UTF-8 that an XML 1.0 file can hold. A tree that came
/// from HTML may have other text.
bool isXMLText(StringRef Text);

} // namespace qopt

#endif // QOPT_DOCUMENT_NAMES_H
