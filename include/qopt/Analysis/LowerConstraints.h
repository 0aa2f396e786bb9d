//===- LowerConstraints.h - Translates constraints down by M⁻¹ ------------===//

#ifndef QOPT_ANALYSIS_LOWERCONSTRAINTS_H
#define QOPT_ANALYSIS_LOWERCONSTRAINTS_H

#include "qopt/Schema/Schema.h"

namespace qopt {

/// The meta-level's constraints as constraints on the objects below it, through
/// every layer, with names that the schema does not have. They hold wherever
/// the schema does, and need no knowledge of description to be used.
std::vector<Constraint> lowerConstraints(const Schema &S);

} // namespace qopt

#endif // QOPT_ANALYSIS_LOWERCONSTRAINTS_H
