//===- SchemaInference.h - Builds a schema from a profile of the data -----===//

#ifndef QOPT_LIB_INFER_SQL_SCHEMAINFERENCE_H
#define QOPT_LIB_INFER_SQL_SCHEMAINFERENCE_H

#include "DataProfile.h"
#include <set>

namespace qopt {

class SchemaInference {
public:
  SchemaInference(DataProfile &Data, size_t MaxPairs)
      : Data(Data), MaxPairs(MaxPairs) {}
  Expected<std::string> run();

private:
  /// Columns of one table that hold the keys of two related rows.
  struct Pairing {
    const TableInfo *Table;
    ColumnList From, To, References;
  };

  void addClass(const TableProfile &T);
  void addLinks(const TableProfile &T);
  void addAttributes(const TableProfile &T);
  void addRelationships(const TableProfile &T);
  Member &addSet(Class &Owner, const Class &Target, const Pairing &Via,
                 StringRef Name);
  Expected<std::vector<Pairing>> findPairings(const Member &FromLink,
                                              const Member &ToLink);
  Expected<std::optional<Violations>> trySimulation(Homomorphism H);
  Error simulate(Member &Relationship, const Member &FromLink,
                 const Member &ToLink);
  Error observe(Member &Relationship, Homomorphism H);
  std::string print();
  std::string makeMemberName(const Class &Owner, StringRef Wish) const;
  const TableInfo *getTable(const Class &C) const {
    return findTable(Data.Tables, C.Table);
  }
  /// The table that has a row for each pair of \p M.
  const TableInfo *getPairTable(const Member &M) const {
    return findTable(Data.Tables, M.Via ? M.Via->Table : M.Owner->Table);
  }

  DataProfile &Data;
  size_t MaxPairs;
  Schema S;
  std::map<const TableInfo *, Class *> Classes;
  /// The relationships that may be simulated. Simulating ones join the list.
  std::vector<Member *> Work;
  /// The links for which pairs are worth observing.
  std::set<const Member *> MainLinks;
  /// Tables that only relate other tables' rows, and so need no class.
  std::set<const TableInfo *> PairTables;
};

} // namespace qopt

#endif // QOPT_LIB_INFER_SQL_SCHEMAINFERENCE_H
