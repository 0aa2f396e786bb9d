//===- MLift.h - The described parts of a query, and their M(Q) -----------===//

#ifndef QOPT_ANALYSIS_MLIFT_H
#define QOPT_ANALYSIS_MLIFT_H

#include "qopt/Analysis/Chase.h"
#include "qopt/Analysis/MatchViews.h"
#include "qopt/Conversion/MetaQuery.h"

namespace qopt {

/// detect-described: the largest parts of each region that are described
/// queries (Definition 3.2). Each is a set of objects that have meta-objects,
/// held together by relationships that the meta-level simulates.
class DetectDescribed : public Analysis {
public:
  struct Described {
    const Region *In;
    /// The edges by which its objects are described.
    SmallVector<const Region::Edge *, 4> Links;
  };

  DetectDescribed(const Node *Root, PassContext &Ctx);

  ArrayRef<Described> getParts() const { return Parts; }
  void print(raw_ostream &OS) const override;

private:
  std::vector<Described> Parts;
};

/// The name of \p Table, in a form that no CTE of the query captures. Null if
/// there is none.
const Node *nameTable(const TableInfo &Table, const MatchViews &Views,
                      PassContext &Ctx);
/// Names the tables that the description query of \p R may read.
MetaQuery::TableNamer nameMetaTables(const Region &R, const MatchViews &Views,
                                     PassContext &Ctx);

/// m-lift: the description query of each region (Definition 3.3).
class MLift : public Analysis {
public:
  MLift(const Node *Root, PassContext &Ctx);

  const MetaQuery &get(const Region &R) const;
  /// For -emit=description: one statement for each described variable that the
  /// meta-level restricts.
  std::string printAsSQL() const;
  void print(raw_ostream &OS) const override;

private:
  const Node *Root;
  PassContext &Ctx;
  mutable std::map<const Region *, MetaQuery> Queries;
};

/// chase: what the schema's constraints imply for each region.
class ChaseRegions : public Analysis {
public:
  ChaseRegions(const Node *Root, PassContext &Ctx);

  const ChaseResult &get(const Region &R) const;
  void print(raw_ostream &OS) const override;

private:
  const MatchViews &Views;
  PassContext &Ctx;
  mutable std::map<const Region *, ChaseResult> Results;
};

} // namespace qopt

#endif // QOPT_ANALYSIS_MLIFT_H
