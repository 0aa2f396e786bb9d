//===- PathCosts.h - What XPath costs on an engine ------------------------===//

#ifndef QOPT_TARGET_PATHCOSTS_H
#define QOPT_TARGET_PATHCOSTS_H

#include <array>

namespace qopt {

enum class PathWork {
#define WORK(Name) Name,
#include "qopt/Target/PathWork.def"
  NumKinds
};

/// One figure for each kind of work.
using WorkVector = std::array<double, unsigned(PathWork::NumKinds)>;

/// Where an engine departs from the standard, so that two equal spellings give
/// different answers.
enum PathQuirk : unsigned {
  /// A union comes back out of order unless the caller sorts it.
  UnsortedUnions = 1,
  /// An operator after a union may be taken for one more branch.
  MisreadsUnions = 2,
  /// //a[count(b)] runs as descendant::a[count(b)].
  FoldsCountedSlashes = 4,
  /// A path through descendant-or-self, as in .//p:*, may give another first
  /// node.
  MisordersOrSelf = 8,
  /// Steps after //text()/.. give nodes out of order, or twice.
  MisordersTextParents = 16,
  /// The parent of a namespace node is the element that declares it.
  SharesNamespaceNodes = 32,
  /// Under libxslt, a set of text and elements comes in an order that depends
  /// on the spelling. PathOrder.cpp has the reason.
  MisordersMixedSets = 64,
  /// It infers types when it compiles, and refuses what cannot fit them.
  ChecksStaticTypes = 128,
  /// descendant::node()/a runs as descendant::a, also through a variable.
  FoldsDescendantNodes = 256,
  /// key() takes an empty set of nodes for the empty string.
  LooksUpEmptySets = 512,
  /// `@k = 1` may be empty, not false, if there is no @k.
  ComparesNothingToEmpty = 1024,
  /// In a constructor, element(a) does not see an xmlns that comes after it.
  BindsKindTestsEarly = 2048,
  /// descendant-or-self may lose the node that it starts from.
  LosesSelf = 4096,
  /// After an absolute path, `! a/b` is read as `! a`, and then a step b.
  MisparsesSimpleMaps = 8192,
  /// A set of stored and constructed nodes has no fixed order, and may hold a
  /// node twice.
  MisordersBuiltNodes = 16384,
  /// A `where` that reads only the focus may overflow the compiler's stack.
  LoopsOnLooseWhere = 32768,
  /// count(a/..) = 2 counts a node each time that the steps find it.
  CountsDuplicates = 65536,
  /// It finds dead paths itself, and drops the code around them with its
  /// errors.
  DropsDeadCode = 131072,
  /// `//a/$v` gives the nodes of $v even if there is no `a`.
  SkipsUnreadStarts = 262144,
  /// In `$v[p][last()]`, last() counts the nodes that fail `p` too.
  MiscountsFilters = 524288,
  /// descendant::a/descendant::b gives a `b` once for each `a` above it.
  MiswalksDescendants = 1048576,
  /// It sorts neither `$v/a`, nor any path that xsl:value-of prints.
  KeepsFoundOrder = 2097152,
};

struct PathCosts {
  /// Nanoseconds, fitted by bench/fit_paths.py.
  WorkVector Prices;
  /// Whether it runs //a[p] as descendant::a[p] by itself. All do so for //a.
  bool FoldsFilteredSlashes;
  /// Whether a query with no predicate, call or named axis takes a matcher that
  /// visits every node down to the query's depth.
  bool Streams;
  /// Whether it stops at the first node where one is enough, as in string(//a).
  bool IsLazy;
  /// Its PathQuirks, as bits.
  unsigned Quirks;
  /// How many times cheaper a rewrite must seem, to allow for the fit's error.
  double LeastGain;
  /// Whether it finds the elements of one name without a scan, and merges a
  /// union in linear time.
  bool IndexesNames = false;
  /// Whether it tries a pattern with two predicates in a row by searching the
  /// whole document.
  bool SearchesForPatterns = false;
  /// Whether the pattern `@a` also matches an `a` in any namespace.
  bool MatchesAttributesLoosely = false;
  /// Whether xsl:number goes on from the counts that it has made before.
  bool CachesNumbers = false;
  /// Whether it takes what does not change out of a loop by itself.
  bool LiftsFromLoops = false;

  bool has(PathQuirk Quirk) const { return Quirks & Quirk; }
};

} // namespace qopt

#endif // QOPT_TARGET_PATHCOSTS_H
