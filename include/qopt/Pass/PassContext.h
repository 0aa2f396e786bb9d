//===- PassContext.h - All that a pass can see ----------------------------===//

#ifndef QOPT_PASS_PASSCONTEXT_H
#define QOPT_PASS_PASSCONTEXT_H

#include "qopt/IR/Builder.h"
#include "qopt/Pass/Options.h"
#include "qopt/Support/Diagnostics.h"
#include "qopt/Target/Target.h"
#include <memory>
#include <typeindex>

namespace qopt {

class Database;
class MetaGraph;
class Schema;
class TableMap;
struct PassLog;
struct PathScope;

/// The descriptions of the data. Each may be absent.
struct Resources {
  std::shared_ptr<const Schema> TheSchema;
  /// The meta-level of OQL and SQL.
  std::shared_ptr<Database> TheDatabase;
  /// TheSchema in TheDatabase's catalogue. The optimizer makes it.
  std::shared_ptr<const TableMap> Tables;
  /// The meta-level of paths and XPath.
  std::shared_ptr<const MetaGraph> Graph;
  /// What loading them had to say. Each result repeats it.
  std::vector<Diagnostic> Warnings;
  /// What -samples names. Its counts are typical, but other data may come.
  std::shared_ptr<const MetaGraph> Samples = nullptr;
};

/// The base of each analysis. One is made as `T(Root, Context)`.
class Analysis {
public:
  virtual ~Analysis() = default;
  /// Prints the result, for -emit=ir.
  virtual void print(raw_ostream &) const {}
};

/// The state of one compilation, for one thread.
class PassContext {
public:
  PassContext(DiagnosticEngine &Diags, const Options &Opts, const Target &T,
              const Resources &Data)
      : Diags(Diags), Opts(Opts), TheTarget(T), Data(Data) {}

  Builder &getBuilder() { return B; }
  DiagnosticEngine &getDiagnostics() const { return Diags; }
  const SourceFile &getSource() const { return Diags.getSource(); }
  const Options &getOptions() const { return Opts; }
  const Target &getTarget() const { return TheTarget; }
  const Schema *getSchema() const { return Data.TheSchema.get(); }
  Database *getDatabase() const { return Data.TheDatabase.get(); }
  const MetaGraph *getGraph() const { return Data.Graph.get(); }
  /// That of -samples, or else getGraph(). It may tell whether a rewrite pays,
  /// and never whether it is right. Its nodes are not those of getGraph().
  const MetaGraph *getCostGraph() const {
    return Data.Samples ? Data.Samples.get() : getGraph();
  }
  /// The tables of the database, if it is one of the target's engine, and else
  /// those that the schema names.
  const TableMap &getTables() const;

  /// Where a path starts, and which prefixes it may use. Null for no path.
  const PathScope *getPathScope() const { return Scope; }
  void setPathScope(const PathScope *S) { Scope = S; }

  /// The SQL literal that the host has bound to \p Parameter, or null.
  const std::string *findBoundLiteral(const Node *Parameter) const;
  /// \p Offset is where the parameter starts in the source.
  void bindLiteral(unsigned Offset, std::string Literal) {
    BoundLiterals[Offset] = std::move(Literal);
  }

  /// Whether to rewrite whatever it costs.
  bool rewritesAlways() const { return Opts.Always || !TheTarget.hasCosts(); }

  /// Whether anyone reads or counts remarks. Ask before building a costly one.
  bool wantsRemarks() const { return Opts.Explain || Opts.Statistics; }
  /// Says what was rewritten or held back, and why.
  void remark(SourceRange Range, StringRef Name, const Twine &Message);
  /// The result is valid until the next diagnostic.
  Diagnostic &warning(SourceRange Range, StringRef Name, const Twine &Message);
  /// Fails the compilation. No later pass runs.
  void error(Error E) { Diags.report(std::move(E)); }
  /// Adds to a counter of the pass that is running, for -stats. Each remark and
  /// warning is counted under its name without this.
  void count(StringRef Counter, uint64_t Amount = 1);

  /// Computes the analysis once for each root.
  template <typename T> T &getAnalysis(const Node *Root) {
    std::unique_ptr<Analysis> &Slot = Analyses[Root][typeid(T)];
    if (!Slot)
      Slot = std::make_unique<T>(Root, *this);
    return static_cast<T &>(*Slot);
  }
  /// Destroys the analyses of \p Root. The next request computes them anew.
  void dropAnalyses(const Node *Root) { Analyses.erase(Root); }

  /// Adds an analysis's result to what -emit=ir shows.
  void show(const Analysis &Result);
  std::string takeShown() { return std::exchange(Shown, {}); }

  void setPassName(StringRef Name) { Running.ShownName = Running.Name = Name; }

private:
  friend class PassRunner;

  struct RunningPass {
    StringRef Name;
    /// That of its group, if it runs in one.
    StringRef ShownName;
    /// The text that its root came from.
    SourceRange Query;
    PassLog *Log = nullptr;
  };

  Builder B;
  DiagnosticEngine &Diags;
  const Options &Opts;
  const Target &TheTarget;
  const Resources &Data;
  mutable std::shared_ptr<const TableMap> GuessedTables;
  const PathScope *Scope = nullptr;
  std::map<unsigned, std::string> BoundLiterals;
  RunningPass Running;
  std::string Shown;
  std::map<const Node *, std::map<std::type_index, std::unique_ptr<Analysis>>>
      Analyses;
};

} // namespace qopt

#endif // QOPT_PASS_PASSCONTEXT_H
