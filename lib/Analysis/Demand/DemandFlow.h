//===- DemandFlow.h - Runs a program on states in place of nodes ----------===//
//
// The value of an expression is the states that its nodes may be in. Whatever
// reads that value raises their level. A step down raises nothing: a node that
// leads to no kept node cannot change the answer.
//
// A variable has one value for the whole program, which only grows. The program
// runs again until none does.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_ANALYSIS_DEMAND_DEMANDFLOW_H
#define QOPT_LIB_ANALYSIS_DEMAND_DEMANDFLOW_H

#include "qopt/Analysis/Demand.h"
#include "qopt/Analysis/TemplateRules.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/XQueryNodes.h"
#include "qopt/Support/Limits.h"

namespace qopt {

/// What an element must have for \p Predicate to hold there, in XPath 1.0.
Requirement findRequirement(const Node *Predicate);
/// The local name that \p Predicate asks of its context node, if any.
StringRef findRequiredName(const Node *Predicate);
/// Whether \p Predicate may depend on the context position or size.
bool mayCountPositions(const Node *Predicate);
/// Those of an Aggregate. Rest may be null.
struct PartPaths {
  const Node *Path, *Rest;
};
/// Plans the batches of an XPath 1.0, and returns the paths of each part.
std::vector<PartPaths> planBatches(const Node *Root, PassContext &Ctx,
                                   BatchPlan &Plan);

class DemandFlow {
public:
  using States = std::set<unsigned>;
  /// Two states that are not in the graph. A node of another tree; and a value
  /// from the host, which is taken for the document once a path starts there.
  static constexpr unsigned Built = ~0U, Given = ~1U;

  DemandFlow(Demand &Result, PassContext &Ctx)
      : Result(Result), Graph(Result.Graph), Ctx(Ctx) {}

  /// In Demand.cpp.
  void runQuery(const Node *Root);
  /// In SheetDemand.cpp.
  void runModule(const ModuleNode *Module);

private:
  struct Focus {
    States Item;
    /// That of the whole expression, for current().
    States Current = {};
    /// The template whose caller sets the position, if one does.
    const ElementNode *Template = nullptr;
    /// Whether the nodes go straight to the answer, batch by batch.
    bool IsSpine = false;

    Focus at(States Nodes) const { return {std::move(Nodes), Current}; }
    Focus offSpine() const { return {Item, Current, Template}; }
  };
  struct Function {
    SmallVector<const Variable *, 2> Parameters;
    /// Whether a declared type may turn an argument into its value.
    SmallVector<bool, 2> Converts;
  };

  // In Demand.cpp.
  void repeat(function_ref<void()> Run);
  void runProgram(const ProgramNode *Program, const Focus &F);
  States findStart();
  bool runInBatches(const Node *Root, const States &Start);
  void blame(StringRef Name, const Twine &Message);
  /// Keeps all, because \p What may read anything.
  States giveUp(const Twine &What);

  // In AxisDemand.cpp.
  void keep(const States &Nodes, DemandLevel Level);
  void markRecords(const States &Nodes);
  unsigned getEdge(unsigned From, DemandState::Edge Via, unsigned Kinds);
  States goDown(const States &From, DemandState::Edge Via, const NodeTest &T);
  States narrow(const States &Nodes, const NodeTest &Test, unsigned Principal);
  /// The elements in \p S that pass these further tests.
  unsigned require(unsigned S, Requirement Needs,
                   std::vector<std::string> Holds = {});
  States getParents(const States &Nodes);
  States getAncestors(const States &Nodes);
  States getEverything();
  States follow(const States &From, Axis A, const NodeTest &Test, bool IsSpine);
  States refine(const States &Nodes, const Node *Predicate);
  /// A state that holds \p S, of which there are only so many.
  unsigned widen(unsigned S);

  // In ExpressionDemand.cpp.
  States evaluate(const Node *N, const Focus &F);
  States evaluateNode(const Node *N, const Focus &F);
  States read(const Node *N, const Focus &F, DemandLevel Level);
  States evaluatePath(NodeList Steps, States Nodes, const Focus &F);
  States filter(States Nodes, NodeList Predicates, const Focus &F,
                function_ref<void(const States &)> BindPositions);
  States evaluateBinary(const BinaryNode *Binary, const Focus &F);
  States evaluateFLWOR(const FLWORNode *FLWOR, const Focus &F);
  States evaluateCompound(const CompoundNode *Compound, const Focus &F);
  States bind(const BinderNode *Binder, const States &Value);
  /// \p IsPassed says that recursion may bring ever new states.
  void assign(States &Slot, const States &More, bool IsPassed = false);

  // In CallDemand.cpp.
  States call(const CallNode *Call, const Focus &F);
  States callBuiltin(const CallNode *Call, const Focus &F);
  States callOther(const CallNode *Call, const Focus &F);
  States findByID();

  // In SheetDemand.cpp.
  void declare(const ElementNode *Element);
  void runDeclaration(const ElementNode *Element);
  void runContent(const ElementNode *Parent, const Focus &F);
  void runInstruction(const ElementNode *Element, const Focus &F);
  void runAttributes(const ElementNode *Element, const Focus &F,
                     const States &Selected);
  States getBoundValue(const ElementNode *Element, const States &Selected);
  void countNodes(const ElementNode *Number, const States &Nodes);

  // In RuleDemand.cpp.
  States match(const Node *Pattern);
  /// Each returns whether a rule that may fire reads its position.
  bool send(const States &Nodes, StringRef Mode, bool MaySkipRules);
  bool tryRules(unsigned S, StringRef Mode, bool MaySkipRules,
                States &Unmatched);
  bool tryRule(unsigned S, const ElementNode *Template, const Node *Branch);
  void schedule(const ElementNode *Template, unsigned S);
  States lookUpKeys();

  Demand &Result;
  DemandGraph &Graph;
  PassContext &Ctx;
  /// What is being evaluated, to be blamed.
  SourceRange Here;
  /// A stylesheet of hundreds of templates that keeps little takes a tenth.
  Budget Steps{400'000};
  unsigned Round = 0;
  bool HasGrown = false;
  /// No predicate can fail, so a node that does not pass one may go.
  bool DropsByPredicate = false;
  bool IsSheet = false, AppliesImports = false;

  std::map<const Variable *, States> Values;
  /// By symbol and arity. Packages and imports may give one several bodies.
  std::multimap<std::pair<StringRef, size_t>, Function> Functions;
  std::map<StringRef, States> Results;

  /// Each branch of each template's pattern, by mode.
  std::map<StringRef, std::vector<std::pair<const ElementNode *, const Node *>>>
      Rules;
  std::multimap<StringRef, const ElementNode *> NamedTemplates;
  std::vector<const ElementNode *> Keys;
  /// By the name of the parameter.
  std::map<StringRef, States> Arguments;
  /// What xsl:sequence gives, xsl:for-each-group groups, and key() finds.
  States Passed, Grouped, Keyed;
  /// Those of the expression that is being evaluated.
  const NamespaceMap *Prefixes = nullptr;
  std::set<const ElementNode *> CountsPositions;
  /// Whether a name without a prefix is surely in no namespace.
  bool KnowsNamespaces = false;
  // These are of one round.
  std::map<const ElementNode *, States> Scheduled;
  std::vector<std::pair<const ElementNode *, unsigned>> Pending;
  std::map<const Node *, States> Matched;
  bool HasRunKeys = false;
};

} // namespace qopt

#endif // QOPT_LIB_ANALYSIS_DEMAND_DEMANDFLOW_H
