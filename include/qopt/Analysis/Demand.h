//===- Demand.h - What of a document a query or a program can reach -------===//

#ifndef QOPT_ANALYSIS_DEMAND_H
#define QOPT_ANALYSIS_DEMAND_H

#include "qopt/Analysis/DemandGraph.h"
#include "qopt/Pass/PassContext.h"

namespace qopt {

/// A set of nodes that each batch gives a part of, and what becomes of it.
struct Aggregate {
  enum Form : uint8_t { Nodes, Count, Sum, Exists, String };
  static constexpr uint64_t Open = UINT64_MAX;

  Form Kind;
  /// As XPath.
  std::string Path;
  /// The nodes of Path that count, from 1. If both are Open, only the last.
  uint64_t First = 1, Last = Open;
  /// If not empty, the set is what this path selects from the one that counts.
  std::string Rest = {};

  bool takesAll() const { return First == 1 && Last == Open; }
};

/// How the answer of an XPath follows from those on batches of records.
struct BatchPlan {
  /// Empty if the query needs all of its projection at once.
  std::vector<Aggregate> Parts;
  /// The query, with getPartName() for each part. Empty if the one part is the
  /// nodes of the answer.
  std::string Final;

  /// The variable of a part, without its `$`.
  static std::string getPartName(size_t Index);
};

/// Takes XPath, XQuery and modules. Of anything else, it demands all.
class Demand : public Analysis {
public:
  Demand(const Node *Root, PassContext &Ctx);

  const DemandGraph &getGraph() const { return Graph; }
  const BatchPlan &getPlan() const { return Plan; }
  /// The variables that the host must bind, without their `$`.
  const std::set<std::string> &getVariables() const { return Variables; }
  /// Whether it uses a prefix that is not bound.
  bool hasUnboundPrefix() const { return HasUnboundPrefix; }
  /// Whether it goes up from a descendant, so that any element may be reached.
  bool climbsBlindly() const { return ClimbsBlindly; }
  /// Remarks on what makes it keep much, or need one batch.
  void explain(PassContext &Ctx) const;
  void print(raw_ostream &OS) const override;

private:
  friend class DemandFlow;

  struct Cause {
    SourceRange Range;
    StringRef Name;
    std::string Message;
  };

  DemandGraph Graph;
  BatchPlan Plan;
  std::set<std::string> Variables;
  bool HasUnboundPrefix = false, ClimbsBlindly = false;
  std::vector<Cause> Causes;
};

} // namespace qopt

#endif // QOPT_ANALYSIS_DEMAND_H
