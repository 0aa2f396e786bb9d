//===- Staleness.h - Which answers of the meta-level a rewrite may keep ---===//

#ifndef QOPT_ANALYSIS_STALENESS_H
#define QOPT_ANALYSIS_STALENESS_H

#include "qopt/IR/Region.h"
#include "qopt/Pass/Options.h"

namespace qopt {

class PassContext;

/// Whether the schema marks a class of \p Table as `changing`.
bool isChanging(const TableInfo *Table, const PassContext &Ctx);

/// The form of a filter on what the description query \p Description returns:
/// that of -bind, but never Literal if the query reads a changing table. No
/// rewrite may rest on its present answer unless this is Literal.
BindKind getBindKind(const Node *Description, const PassContext &Ctx);

/// Whether \p Description may stand in \p R, where it runs with the rights of
/// whoever runs the query.
bool mayEmbed(const Node *Description, const Region &R, const PassContext &Ctx);

} // namespace qopt

#endif // QOPT_ANALYSIS_STALENESS_H
