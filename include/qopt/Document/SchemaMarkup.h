//===- SchemaMarkup.h - What XML adds to a schema's own markup ------------===//

#ifndef QOPT_DOCUMENT_SCHEMAMARKUP_H
#define QOPT_DOCUMENT_SCHEMAMARKUP_H

#include "qopt/Document/XML.h"

namespace qopt {

/// The URI \p Reference, which stands at the element \p At, after each xml:base
/// around it. If the result is relative, it is so to the element's file.
std::string applyXMLBase(const _xmlNode *At, StringRef Reference);

/// Whether the file's own DTD gives a default to an attribute in no namespace.
bool hasAttributeDefaults(const _xmlDoc &Doc);

} // namespace qopt

#endif // QOPT_DOCUMENT_SCHEMAMARKUP_H
