//===- ODLPrinter.h - Prints schemas and constraints ----------------------===//

#ifndef QOPT_PRINTER_ODLPRINTER_H
#define QOPT_PRINTER_ODLPRINTER_H

#include "qopt/Schema/Schema.h"

namespace qopt {

/// Prints a schema that parseODL() reads back as the same.
void printODL(const Schema &S, raw_ostream &OS);

/// Prints `constraint NAME: ...;` in OQL's form, and a line break.
void printConstraint(const Constraint &C, raw_ostream &OS);

/// The same for each, with blank lines between.
void printConstraints(ArrayRef<Constraint> Constraints, raw_ostream &OS);

/// A name for each variable: its own where it has one, and no two alike.
std::vector<std::string> nameVariables(const Conjunction &Query);

/// `X.category = "car"`, with \p Names for the variables.
std::string printComparison(const Comparison &C, ArrayRef<std::string> Names);

/// The atoms of \p Query in datalog's notation, as a view's body has them.
std::vector<std::string> printAtoms(const Conjunction &Query,
                                    ArrayRef<std::string> Names);

/// The indent of a line that goes on with a declaration or a rule.
constexpr unsigned HangingIndent = 4;

/// Joins \p Items with commas, in lines of at most 80 columns where it can.
/// The first starts at \p Column, and the others at \p Indent.
std::string fillLines(ArrayRef<std::string> Items, unsigned Column,
                      unsigned Indent);

} // namespace qopt

#endif // QOPT_PRINTER_ODLPRINTER_H
