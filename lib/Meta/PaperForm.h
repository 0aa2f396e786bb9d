//===- PaperForm.h - Tells the paper's form from other XML ----------------===//

#ifndef QOPT_LIB_META_PAPERFORM_H
#define QOPT_LIB_META_PAPERFORM_H

#include "qopt/Document/XML.h"

namespace qopt {

/// Whether \p Root says description="true".
bool hasDescriptionMarker(const _xmlNode *Root);

/// Fails, and says what to type instead, if the file with this root element is
/// a schema, a program or a document and no meta-level in the paper's form.
Error checkPaperForm(StringRef File, const _xmlNode *Root);

} // namespace qopt

#endif // QOPT_LIB_META_PAPERFORM_H
