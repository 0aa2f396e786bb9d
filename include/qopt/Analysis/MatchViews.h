//===- MatchViews.h - The schema's relationships in a query ---------------===//

#ifndef QOPT_ANALYSIS_MATCHVIEWS_H
#define QOPT_ANALYSIS_MATCHVIEWS_H

#include "qopt/Database/TableMap.h"
#include "qopt/IR/Region.h"
#include "qopt/Pass/PassContext.h"
#include "llvm/ADT/DenseMap.h"

namespace qopt {

/// match-views: cuts a query into regions, and finds in each the relationships
/// that its paths and joins spell (Definition 2.1, and note 5).
class MatchViews : public Analysis {
public:
  /// That the rows of a named query, as one source reads them, are objects of a
  /// class, and hold its key in these columns.
  struct Assumption {
    const SourceNode *Reader;
    const Class *Of;
    TableMap::Positions Columns;
  };

  MatchViews(const Node *Root, PassContext &Ctx,
             const Assumption *Assumed = nullptr);

  /// A region comes after its context. There are none without a schema.
  ArrayRef<Region> getRegions() const { return Regions; }
  /// How many Column and VarRef nodes read \p Var, or None if a name that did
  /// not resolve may.
  unsigned countReads(const Variable *Var) const {
    return HasUnresolvedNames ? Region::None : Reads.lookup(Var);
  }
  ArrayRef<const DefinitionNode *> getDefinitions() const {
    return Definitions;
  }
  const DefinitionNode *findDefinition(const NamedQuery *Query) const {
    return Defined.lookup(Query);
  }
  unsigned countReaders(const NamedQuery *Query) const {
    return Readers.lookup(Query);
  }
  void print(raw_ostream &OS) const override;

private:
  friend class RegionFinder;

  std::vector<Region> Regions;
  std::vector<const DefinitionNode *> Definitions;
  llvm::DenseMap<const NamedQuery *, const DefinitionNode *> Defined;
  llvm::DenseMap<const NamedQuery *, unsigned> Readers;
  llvm::DenseMap<const Variable *, unsigned> Reads;
  bool HasUnresolvedNames = false;
};

/// Whether every object that has \p Link has a meta-object (correctness.md,
/// "Undescribed rows").
bool isTotal(const Member &Link, const PassContext &Ctx);

} // namespace qopt

#endif // QOPT_ANALYSIS_MATCHVIEWS_H
