//===- DerivedRestrictions.h - Pushes down what the chase derives ---------===//

#ifndef QOPT_LIB_TRANSFORMS_SELECT_DERIVEDRESTRICTIONS_H
#define QOPT_LIB_TRANSFORMS_SELECT_DERIVEDRESTRICTIONS_H

#include "Transforms/Select/SelectEdits.h"

namespace qopt {

/// The part of introduce-restrictions that needs no database.
void addDerivedRestrictions(const Node *Root, const Region &R, PassContext &Ctx,
                            KeyConditions &Conditions, SelectEdits &Edits);

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_SELECT_DERIVEDRESTRICTIONS_H
