//===- ModulePasses.h - The passes that see a whole sheet -----------------===//

#ifndef QOPT_TRANSFORMS_MODULEPASSES_H
#define QOPT_TRANSFORMS_MODULEPASSES_H

#include "qopt/Pass/PassManager.h"

namespace qopt {

/// \p Pipeline for a module: each run of passes that take a query is put into
/// an adaptor, which runs them on each expression.
std::vector<PassInfo> adaptToModules(ArrayRef<PassInfo> Pipeline);

const Node *findShadowedRules(const Node *Root, PassContext &Ctx);
const Node *routeTemplates(const Node *Root, PassContext &Ctx);
const Node *removeDeadRules(const Node *Root, PassContext &Ctx);
const Node *narrowPatterns(const Node *Root, PassContext &Ctx);
const Node *numberSiblings(const Node *Root, PassContext &Ctx);
const Node *groupByKey(const Node *Root, PassContext &Ctx);
const Node *indexJoins(const Node *Root, PassContext &Ctx);
const Node *hoistInvariants(const Node *Root, PassContext &Ctx);
const Node *stateBasis(const Node *Root, PassContext &Ctx);

// These see a whole XQuery.
const Node *indexByMaps(const Node *Root, PassContext &Ctx);
const Node *hoistFromLoops(const Node *Root, PassContext &Ctx);

} // namespace qopt

#endif // QOPT_TRANSFORMS_MODULEPASSES_H
