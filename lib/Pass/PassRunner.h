//===- PassRunner.h - What the registry needs of the pass manager ---------===//

#ifndef QOPT_LIB_PASS_PASSRUNNER_H
#define QOPT_LIB_PASS_PASSRUNNER_H

#include "qopt/Pass/PassManager.h"

namespace qopt {

/// Runs the members of a group as a part of the pipeline that is running.
const Node *runMembers(ArrayRef<PassInfo> Members, const Node *Root,
                       PassContext &Ctx);

} // namespace qopt

#endif // QOPT_LIB_PASS_PASSRUNNER_H
