//===- ConjunctiveForm.h - A query as the chase sees it -------------------===//

#ifndef QOPT_ANALYSIS_CONJUNCTIVEFORM_H
#define QOPT_ANALYSIS_CONJUNCTIVEFORM_H

#include "qopt/Pass/PassContext.h"

namespace qopt {

/// Each conjunctive part of \p Root, joined with its description query, in the
/// notation of Example 3.8; and as comments, what the chase derives from it.
std::string printConjunctiveForm(const Node *Root, PassContext &Ctx);

} // namespace qopt

#endif // QOPT_ANALYSIS_CONJUNCTIVEFORM_H
