//===- RegionBuilder.h - Flattens select blocks into a region -------------===//

#ifndef QOPT_LIB_ANALYSIS_SELECT_REGIONBUILDER_H
#define QOPT_LIB_ANALYSIS_SELECT_REGIONBUILDER_H

#include "qopt/Analysis/MatchViews.h"
#include "qopt/Support/Limits.h"

namespace qopt {

/// A copy of a builder goes on from all the facts of the original.
class RegionBuilder {
public:
  /// What all the builders of one query share.
  struct Shared {
    const MatchViews &Views;
    PassContext &Ctx;
    const MatchViews::Assumption *Assumed;
    Budget Steps;
  };
  /// A source on the optional side of an outer join.
  struct Optional {
    const SourceNode *Source;
    const SelectNode *Block;
  };

  explicit RegionBuilder(Shared &Common) : Common(Common) {}

  /// A builder that knows this region's facts, and may change none of it.
  RegionBuilder inherit() const;
  void build(const SelectNode *Block);
  void build(Optional Side);

  Region R;
  std::vector<Optional> Optionals;

private:
  using Slot = Region::Slot;
  using Slots = SmallVector<std::optional<Slot>, 2>;

  /// Where a condition or source stands. There is no anchor in a block that
  /// others read too.
  struct Place {
    const SelectNode *Block;
    const Node *Anchor;
  };
  /// An object, or the values of a query's columns.
  struct Bound {
    unsigned Object = Region::None;
    Slots Columns;
  };
  /// An OR, or a union whose rows equal Values.
  struct PendingChoice {
    const Node *Text;
    NodeList Branches;
    const SelectNode *Block;
    std::vector<Region::Read> Values;
  };

  // RegionBuilder.cpp
  void addBlock(Place At);
  void addSources(NodeList Sources, Place At, NodeVector &Conjuncts);
  void addSource(const SourceNode *Source, Place At, NodeVector &Conjuncts,
                 bool IsOuterJoined = false);
  void addQuerySource(const SourceNode *Source, const Node *Query, Place At,
                      bool IsOwned);
  unsigned addObject(const SourceNode *Source, Place At);
  /// Whether \p Of is a meta-class, and every session sees the same of it.
  bool isMetaLevel(const Class &Of) const;
  void addConjunct(const Node *N, Place At);
  bool addSubquery(const Node *Test, const Node *Query,
                   ArrayRef<Region::Read> Values, Place At);
  bool addMembership(const Node *Test, const Node *Left, const Node *Right,
                     Place At);
  bool addEquality(const Node *Text, Region::Read A, Region::Read B, Place At);
  void addCondition(const Node *N, Place At);
  void finish();
  void readStrictly(const Node *Conjunct);
  /// \p IsStrict: the query has no match unless \p N has a value.
  std::optional<Slot> resolve(const Node *N, bool IsStrict);
  Region::Read read(const Node *N, bool IsStrict);

  // Relationships.cpp
  void matchLinks();
  void matchJoins();
  void matchPathsAndViews();
  void closeUnderDescription();
  bool addEdge(Region::Edge E);
  unsigned addTarget(unsigned From, const Member *Via, Region::Edge::Origin);

  Shared &Common;
  llvm::DenseMap<const Variable *, Bound> Variables;
  std::vector<PendingChoice> Pending;
  unsigned Nesting = 0;
};

/// Objects past this many are left out, which loses facts and nothing else.
constexpr unsigned MaxRegionObjects = 256;

} // namespace qopt

#endif // QOPT_LIB_ANALYSIS_SELECT_REGIONBUILDER_H
