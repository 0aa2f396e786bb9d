//===- SchemaDot.h - Draws a schema ---------------------------------------===//

#ifndef QOPT_PRINTER_SCHEMADOT_H
#define QOPT_PRINTER_SCHEMADOT_H

#include "qopt/Schema/Schema.h"

namespace qopt {

/// Graphviz for \p S: a row for each layer, meta-classes above what they
/// describe, and the arrows of desc and hom between the rows.
std::string drawSchema(const Schema &S);

} // namespace qopt

#endif // QOPT_PRINTER_SCHEMADOT_H
