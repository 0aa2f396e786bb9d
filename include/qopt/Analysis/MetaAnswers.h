//===- MetaAnswers.h - What the meta-level database answers ---------------===//

#ifndef QOPT_ANALYSIS_METAANSWERS_H
#define QOPT_ANALYSIS_METAANSWERS_H

#include "qopt/Analysis/MatchViews.h"
#include "qopt/Conversion/MetaQuery.h"
#include "qopt/Meta/Database.h"

namespace qopt {

/// Runs description queries, each text once in a compilation. It reads meta
/// tables and statistics, and never the rows of an instance table.
class MetaAnswers : public Analysis {
public:
  /// More keys than this make no list: it would dwarf the query.
  static constexpr size_t MaxKeys = 10000;

  struct Keys {
    /// Sorted, and without repeats or NULLs.
    std::vector<Row> Rows;
    /// There are more than were asked for.
    bool IsCutShort = false;
  };

  MetaAnswers(const Node *, PassContext &Ctx)
      : Ctx(Ctx), Tables(Ctx.getTables().getCatalogue()),
        SQL(Ctx.getBuilder(), Tables.Engine) {}
  static MetaAnswers &get(PassContext &Ctx) {
    return Ctx.getAnalysis<MetaAnswers>(nullptr);
  }

  /// Whether there is a database of the target's engine (correctness.md,
  /// "Engine semantics").
  bool isAvailable() const {
    return Ctx.getDatabase() && Ctx.getTables().isComplete();
  }
  /// Null, with a remark at \p At, if the engine refuses or takes too long.
  const Keys *run(const Node *Query, SourceRange At, size_t MaxRows = MaxKeys);
  /// The number of keys that \p Link could lead to.
  std::optional<double> countKeys(const TableMap::Link &Link, SourceRange At);
  /// Whether no key of the link's target stands in two rows.
  bool hasUniqueKeys(const TableMap::Link &Link, SourceRange At);
  /// The expected share of the rows whose \p Link leads to one of \p Found.
  double estimateShare(const Member &Link, const Keys &Found, SourceRange At);

  static void sort(std::vector<Row> &Rows);

private:
  std::optional<double> askPlanner(const TableMap::Link &Link,
                                   const Keys &Found);
  std::optional<double> weighByUses(const Member &Link, const Keys &Found,
                                    double Total, SourceRange At);

  const Node *selectWithKeys(const TableInfo &Table, unsigned Column,
                             const Keys &Found, NodeList Outputs);

  PassContext &Ctx;
  const Catalogue &Tables;
  SQLBuilder SQL;
  std::map<std::string, std::optional<Keys>> Answers;
  std::map<std::pair<const Member *, const Keys *>, double> Shares;
  unsigned NumTimeouts = 0;
};

} // namespace qopt

#endif // QOPT_ANALYSIS_METAANSWERS_H
