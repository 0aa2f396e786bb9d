//===- Target.h - What an engine can express, and its costs ---------------===//

#ifndef QOPT_TARGET_TARGET_H
#define QOPT_TARGET_TARGET_H

#include "qopt/IR/Type.h"
#include "qopt/Schema/Dialect.h"

namespace qopt {

struct PathCosts;
struct SelectCosts;

/// What the output is written in.
enum class TargetFamily { RPQ, XPath, OQL, SQL };

struct Target {
  StringRef Name;
  TargetFamily Family;
  /// Null where no engine stands behind the target. Then every valid rewrite
  /// of a path is made, as under -always.
  const PathCosts *Paths = nullptr;
  /// Null where no SQL engine stands behind the target.
  const SelectCosts *Selects = nullptr;
  Dialect Engine = Dialect::SQLite;

  /// Whether `p:a` means that text, whatever namespace the prefix stands for.
  bool MatchesNamesAsWritten = false;
  /// The places on the stack of its SQL parser, or 0 if that grows as needed.
  unsigned ParserStack = 0;
  /// The latest XPath that it reads. One that reads 3.1 reads XQuery too.
  XPathVersion Version = XPathVersion::V1;
  /// Whether its parser may cut the white space off both ends of a text node.
  bool MayTrimText = false;

  // What a pass asks.

  /// Whether its queries are paths through documents or graphs.
  bool readsDocuments() const { return runsXPath() || hasRegularPaths(); }
  /// Whether an engine evaluates XPath, so that getPathCosts() may be called.
  bool runsXPath() const { return Paths; }
  /// Whether objects are rows of tables, whose links may be NULL or dangle, so
  /// that getSelectCosts() may be called. Otherwise they are abstract.
  bool storesTables() const { return Selects; }
  /// Whether one valid rewrite can be cheaper than another.
  bool hasCosts() const {
    return Family == TargetFamily::XPath || Family == TargetFamily::SQL;
  }
  const PathCosts &getPathCosts() const { return *Paths; }
  const SelectCosts &getSelectCosts() const { return *Selects; }
  /// Whether a path may hold a union or a star at any place.
  bool hasRegularPaths() const { return Family == TargetFamily::RPQ; }
};

ArrayRef<Target> getTargets();
/// Null if there is no target of that name.
const Target *findTarget(StringRef Name);

} // namespace qopt

#endif // QOPT_TARGET_TARGET_H
