//===- ParserStack.h - How deep a statement the target can parse ----------===//

#ifndef QOPT_TARGET_PARSERSTACK_H
#define QOPT_TARGET_PARSERSTACK_H

#include "qopt/IR/Node.h"
#include "qopt/Target/Target.h"

namespace qopt {

/// Whether the SQL \p Statement surely fits the stack of the target's parser.
bool fitsParser(const Target &T, const Node *Statement);

/// Whether \p Condition would, as a conjunct of \p Anchor, which is a Select or
/// a Source in \p Statement.
bool fitsParser(const Target &T, const Node *Statement, const Node *Anchor,
                const Node *Condition);

} // namespace qopt

#endif // QOPT_TARGET_PARSERSTACK_H
