//===- XPathWriter.h - A regular path query as XPath 1.0 ------------------===//

#ifndef QOPT_LIB_CONVERSION_PATHS_XPATHWRITER_H
#define QOPT_LIB_CONVERSION_PATHS_XPATHWRITER_H

#include "qopt/Conversion/PathToXPath.h"

namespace qopt {

/// The XPath so far.
struct PartialXPath {
  /// Steps downwards. The first may be a union of paths, or a filter on one.
  NodeVector Parts;
  /// Whether its text starts with a slash, and whether it is in no condition.
  bool IsAbsolute = false, IsFromRoot = false;
  /// The ancestor elements of each node that it selects, if that is fixed.
  std::optional<unsigned> Depth;
  /// Its steps, those of its conditions too.
  uint64_t Size = 1;
};

class XPathWriter {
public:
  XPathWriter(SourceRange Whole, const PathScope &Scope,
              DescentFinder FindDescent, PassContext &Ctx)
      : Whole(Whole), Scope(Scope), FindDescent(std::move(FindDescent)),
        Ctx(Ctx), B(Ctx.getBuilder()) {}

  const Node *write(const Node *Query);

private:
  /// Whether each word of \p N is one step, with or without conditions.
  static bool isOneStep(const Node *N);

  /// \p Next is the part of the query that follows \p N, if that is known.
  void extend(PartialXPath &R, const Node *N, const Node *Next = nullptr);
  void extendByUnion(PartialXPath &R, const Node *N);
  void unite(PartialXPath &R, ArrayRef<PartialXPath> Branches);
  void addPredicate(PartialXPath &R, const Node *Predicate);
  const Node *writeCondition(const Node *N,
                             std::optional<unsigned> Depth = std::nullopt);
  /// For a path of one step: the condition that a child is selected.
  const Node *writeSelfTest(const Node *N);
  const Node *getStep(Axis Direction, const NodeTest &Test,
                      NodeList Predicates = {});
  const Node *finish(const PartialXPath &R);
  void fail(const Node *At, const Twine &Why, const Twine &Hint);

  // In XPathStars.cpp.
  void extendByStar(PartialXPath &R, const ClosureNode *Star, const Node *Next);
  NodeVector writeRoundsFromDepth(NodeList Round, unsigned Depth);
  const Node *writeRoundsFromPath(const Node *Round, const PartialXPath &R);
  const Node *writeMembership(const Node *Selection);
  const Node *getNot(const Node *Condition);

  static inline const NodeTest AnyElement = NodeTest::get(NodeTest::AnyName);

  SourceRange Whole;
  const PathScope &Scope;
  DescentFinder FindDescent;
  PassContext &Ctx;
  Builder &B;
  /// Grows by the steps of each condition that is written.
  uint64_t ConditionSize = 0;
  bool Failed = false;
};

} // namespace qopt

#endif // QOPT_LIB_CONVERSION_PATHS_XPATHWRITER_H
