//===- Options.h - What an optimizer is asked to do -----------------------===//

#ifndef QOPT_PASS_OPTIONS_H
#define QOPT_PASS_OPTIONS_H

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace qopt {

enum class EmitKind {
  Query,
  SQL,
  XPath,
  Description,
  Conjunctive,
  Constraints,
  IR,
  Dot,
  None,
};

enum class BindKind { Literal, Live, Checked };

/// One field for each option of qopt-opt; docs/command-line.md explains them.
struct Options {
  /// -x. If empty, each source's extension tells.
  std::string Language;
  /// -pass, with commas between the names, each of which may have options.
  std::string Passes = "describe-prune";
  std::string Schema;
  std::string Meta;
  std::string Target;
  EmitKind Emit = EmitKind::Query;
  bool Always = false;
  /// If not 0, a seed that shakes the cost model, so that other valid rewrites
  /// come out. -tune times them, and the fuzzer checks them.
  unsigned Variant = 0;
  bool EachLine = false;
  bool Explain = false;
  bool WarningsAreErrors = false;
  bool PrintAfterAll = false;
  bool VerifyEach = false;
  bool TimePasses = false;

  // OQL and SQL.
  BindKind Bind = BindKind::Literal;
  bool TrustObserved = false;
  /// -meta-timeout: the time limit of each description query. 0 means none.
  /// Meta tables are small, so a query that takes seconds has gone wrong.
  unsigned MetaTimeoutMs = 2000;

  // Paths and XPath.
  /// -ns: the URI of each prefix.
  std::map<std::string, std::string> Namespaces;
  std::string Context;
  std::string Root;
  std::string AssumeAbsent;
  /// -o FOLDER: whether the files that a stylesheet includes are rewritten too.
  bool FollowsIncludes = false;
  std::string MuAttribute;
  /// Whether a result has a note on what its meta-level rests on.
  bool NotesBasis = true;

  /// Each -meta after the first, which is Meta. A document may fit any of them.
  std::vector<std::string> MoreMeta = {};

  /// Meta, if it is set, and then MoreMeta.
  std::vector<std::string> getMetas() const;
  /// Adds one -meta, unless it is empty or was named before.
  void addMeta(const std::string &Source);
  /// -stats: whether PassLog::Statistics is filled.
  bool Statistics = false;
  /// -opt-bisect-limit: how many passes may run on one source.
  std::optional<uint64_t> BisectLimit = std::nullopt;
  /// -std: XPath's version. If empty, the text, the file and the target tell.
  std::string Standard = {};
  /// Each -samples: documents, or one meta-level, that give costs and no fact.
  std::vector<std::string> Samples = {};
  /// With FollowsIncludes, for a host that runs a sheet where it lies:
  /// Result::Files has only the included files that changed, by absolute paths.
  bool ListsChangedFiles = false;
  /// -allow=ties: a LIMIT may keep any of the rows that tie in its order.
  bool AllowsTies = false;
  /// -allow=rounding: floating-point numbers may be summed in any order.
  bool AllowsRounding = false;
  /// Whether a warning may quote a value from the database, as in "did you mean
  /// 'color'?". The tools set it; a host's log is no place for another row.
  bool QuotesValues = false;
};

} // namespace qopt

#endif // QOPT_PASS_OPTIONS_H
