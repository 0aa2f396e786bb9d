//===- SQLWorld.h - A random schema, and databases that it describes ------===//
//
// The tables are always these, and all else about them is random:
//
//   family  <-  sort  <-  item        family_pair, sort_pair, item_pair
//               kind  <-  prop        sort_kind
//               maker <-  item
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_TOOLS_QOPT_FUZZ_SQLWORLD_H
#define QOPT_TOOLS_QOPT_FUZZ_SQLWORLD_H

#include "Fuzz.h"
#include "qopt/Schema/Dialect.h"

namespace qopt {

struct SQLWorld {
  /// Whether every row has a meta-object, and who says so.
  enum Totality { Declared, Promised, Nullable, Denied };
  enum KeyType { Integer, Text, NoCase, Composite };

  SQLWorld(Dialect Engine, uint64_t Seed);

  std::string getSchema() const;
  /// One statement a line. Databases with the same \p MetaSeed have the same
  /// meta-level.
  std::string getScript(uint64_t MetaSeed, uint64_t InstanceSeed) const;
  /// The columns of a key of `sort`, under a name: `sort_id`, `parent_id`.
  std::vector<std::string> getKey(StringRef Stem) const;

  Dialect Engine;
  KeyType SortKey;
  Totality ItemLink, PropLink, SortLink;
  /// Items hold items through a table of pairs, and not through a column.
  bool HasItemPairs;
  /// `kind` declares no key, and repeats one.
  bool RepeatsKinds;
  /// The link to `kind` differs from its key in type or in collation.
  bool KindLinkDiffers;
  bool LabelsIgnoreCase, HasConstraint;
};

/// A query over the world's tables. Its parameters are all strings.
std::string makeSQLQuery(const SQLWorld &World, Random &Dice);

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_FUZZ_SQLWORLD_H
