//===- Mine.h - Finds the constraints that hold on a meta-level -----------===//

#ifndef QOPT_INFER_MINE_H
#define QOPT_INFER_MINE_H

#include "qopt/Infer/DatabaseSchema.h"

namespace qopt {

/// The implications and denials that hold on the meta-classes of \p S in \p DB,
/// as ODL that can be appended to the schema. Those that follow from others, or
/// from the schema's own, are left out, and the most useful come first. It
/// reads no table of a class that is not a meta-class.
Expected<std::string> mineConstraints(const Schema &S, Database &DB,
                                      StepListener Listener = nullptr);

} // namespace qopt

#endif // QOPT_INFER_MINE_H
