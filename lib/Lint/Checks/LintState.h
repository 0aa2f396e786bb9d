//===- LintState.h - What the passes of the linter share ------------------===//

#ifndef QOPT_LIB_LINT_CHECKS_LINTSTATE_H
#define QOPT_LIB_LINT_CHECKS_LINTSTATE_H

#include "qopt/IR/ModuleNodes.h"
#include "qopt/Lint/Findings.h"
#include "qopt/Meta/Places.h"
#include "qopt/Pass/PassManager.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/ADT/StringSet.h"

namespace qopt {

/// The names that a meta-level has, wherever they stand.
class DeclaredNames {
public:
  explicit DeclaredNames(const MetaGraph *Graph);

  /// Whether an element, or an attribute, passes the test of \p Step.
  bool has(const StepNode *Step) const;
  bool hasNamespace(StringRef URI) const { return Namespaces.count(URI); }
  /// The namespaces in which an element or an attribute has that local name.
  std::set<StringRef> getNamespaces(StringRef Local) const;

private:
  llvm::StringMap<std::set<StringRef>> Elements, Attributes;
  llvm::StringSet<> Namespaces;
};

/// The names that a sheet or a query itself declares and uses.
class Vocabulary : public Analysis {
public:
  Vocabulary(const Node *Root, PassContext &Ctx);

  /// How often each local name stands in a step, or is written to the output.
  llvm::StringMap<unsigned> Uses;
  /// The local names of all variables.
  std::set<std::string> Variables;
  /// The local names of the declared functions, by their namespace.
  std::map<std::string, std::set<std::string>, std::less<>> Functions;
  /// The local names that function-available() asks about.
  llvm::StringSet<> Probed;
  /// Whether it is Schematron, and all that it includes has been seen.
  bool IsClosed = false;

private:
  void addElement(const ElementNode *Element);
  void addFunction(StringRef Symbol);
  void addAll(const Node *Root);
};

/// What is known of the expression that is being checked, beside its PathScope.
struct LintSite {
  /// Null outside a sheet.
  const ModuleNode *Module = nullptr;
  /// For a pattern: whether it is tried on other trees too.
  bool MeetsOtherTrees = false;
  /// The instruction or call through which it may get nodes of another tree.
  const Node *Cause = nullptr;
  /// Why no context is known, if none is.
  StringRef Obstacle = {};
  /// Set by lint-names: whether all nodes of its value are described.
  bool IsDescribed = false;
  /// Whether a pass has warned of it.
  bool HasWarning = false;
};

/// The state of one run of the linter.
class LintState {
public:
  explicit LintState(const MetaGraph *Graph) : Declared(Graph) {}

  /// The result is valid until the next finding.
  Finding &warn(Check Which, SourceRange Range, const Twine &Message,
                StringRef Subject, PassContext &Ctx);
  /// Gives \p F an edit, if \p New can be written in place of \p Range. A `'`
  /// in it stands for whichever quote may be used there.
  void suggest(Finding &F, SourceRange Range, StringRef New, PassContext &Ctx);
  /// Notes that the text at \p Range is right as it is for some use of it.
  void noteAlive(SourceRange Range, PassContext &Ctx);
  /// Counts an expression. It is checked unless there is an \p Obstacle.
  void count(SourceRange Range, StringRef Obstacle, PassContext &Ctx);
  const Vocabulary &getVocabulary(const Node *Root, PassContext &Ctx) const {
    return Ctx.getAnalysis<Vocabulary>(Site.Module ? Site.Module : Root);
  }

  /// Removes and returns the findings, when an input is done.
  std::vector<Finding> takeFindings();

  const DeclaredNames Declared;
  LintSite Site;
  /// The variables that hold only described nodes, or would but for a typo.
  llvm::DenseSet<const Variable *> DescribedVariables;
  /// The absolute paths of the files that earlier inputs have brought in.
  std::set<std::string> DoneFiles;
  unsigned NumExpressions = 0, NumChecked = 0;

private:
  std::vector<Finding> Findings;
  /// The file and the end of each such text.
  std::set<std::pair<std::string, unsigned>> Alive;
  std::map<std::string, bool, std::less<>> IsDone;
};

#define LINT_PASS(Name, Summary, Run)                                          \
  void Run(const Node *Root, LintState &State, PassContext &Ctx);
#define MODULE_LINT_PASS LINT_PASS
#include "Lint/Checks/LintPasses.def"

/// Adds the linter's passes, and `lint` for all of them. They report to \p
/// State.
void addLintPasses(PassRegistry &Registry, LintState &State);

/// Runs \p Passes on a sheet: those of queries on each of its expressions.
void lintModule(const ModuleNode *Module, ArrayRef<PassInfo> Passes,
                LintState &State, PassContext &Ctx);

/// What follows any prefix, `$` or `{URI}` in \p Name.
inline StringRef getLocalPart(StringRef Name) {
  return Name.substr(Name.find_last_of("$:}") + 1);
}

} // namespace qopt

#endif // QOPT_LIB_LINT_CHECKS_LINTSTATE_H
