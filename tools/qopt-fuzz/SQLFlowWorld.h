//===- SQLFlowWorld.h - Random views and subqueries, with no schema -------===//
//
// For the filters that are carried through a statement. Every table, view and
// subquery has the columns k, j and t, so that any two can be joined or united.
// j is an integer. The types of k and t may differ from table to table.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_TOOLS_QOPT_FUZZ_SQLFLOWWORLD_H
#define QOPT_TOOLS_QOPT_FUZZ_SQLFLOWWORLD_H

#include "Fuzz.h"
#include "qopt/Schema/Dialect.h"

namespace qopt {

struct SQLFlowWorld {
  SQLFlowWorld(Dialect Engine, uint64_t Seed);

  /// Adds the views, each with a query that \p Runs on the tables.
  void addViews(Random &Dice, function_ref<bool(StringRef)> Runs);
  /// One statement a line. The tables and views are the same for any \p Seed.
  std::string getScript(uint64_t Seed) const;
  /// With \p IsOrdered, only the outermost limit may lack a total order.
  std::string makeQuery(Random &Dice, bool IsOrdered) const;

  Dialect Engine;
  /// The CREATE statements of the tables r0, r1, ... and the views v0, v1, ...
  std::string Tables, Views;
  unsigned NumViews = 0;
  /// For each table, whether its k may hold text and fractions.
  std::vector<bool> HoldsAnything;
};

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_FUZZ_SQLFLOWWORLD_H
