//===- LinkInheritedValues.cpp - Tests the link, not the value ------------===//
//===//
//
// Under -mu-attr=of, an element does not store the values of its meta node, so
// [@category="car"] becomes [@of="m1" or @of="m2"], which any engine can test.
//
// The first test must stay beside the others where some meta node leaves the
// attribute open. Its elements have values of their own.
//
//===----------------------------------------------------------------------===//

#include "qopt/Analysis/Reachability.h"
#include "qopt/IR/Builtins.h"
#include "qopt/Meta/Links.h"
#include "qopt/Support/Text.h"
#include "qopt/Transforms/Passes.h"

using namespace qopt;

namespace {
class ValueLinker {
public:
  ValueLinker(Reachability &Reach, PassContext &Ctx)
      : Reach(Reach), Space(Reach.getSpace()), Ctx(Ctx), B(Ctx.getBuilder()),
        MuAttribute(Ctx.getOptions().MuAttribute) {}

  /// \p IsCondition says that only the truth of \p N matters.
  const Node *rewrite(const Node *N, bool IsCondition);

private:
  const std::string *getValue(unsigned P) const;
  bool hasInherited(const PlaceSet &Set) const;
  bool mayReadInherited(const StepNode *Step) const;
  bool mayReadInherited(const CallNode *Call) const;
  const Node *testOwner(const StepNode *Step, const Node *Stored,
                        const std::optional<LiteralComparison> &C);
  const Node *linkCondition(const Node *N);
  const Node *splitAlternatives(const Node *N);

  Reachability &Reach;
  const Places &Space;
  PassContext &Ctx;
  Builder &B;
  StringRef MuAttribute;
};
} // namespace

/// The value that the attributes at \p P inherit, or null.
const std::string *ValueLinker::getValue(unsigned P) const {
  const MetaAttribute *A = Space.getAttribute(P);
  return A ? getInheritedValue(Space.getGraph()[Space.getOwner(P)], *A,
                               MuAttribute)
           : nullptr;
}

bool ValueLinker::hasInherited(const PlaceSet &Set) const {
  return llvm::any_of(Set.set_bits(), [&](unsigned P) { return getValue(P); });
}

/// lang() reads xml:lang, and id() reads xml:id.
bool ValueLinker::mayReadInherited(const CallNode *Call) const {
  if (!isCallOf(Call, Builtin::Lang) && !isCallOf(Call, Builtin::Id))
    return false;
  NodeTest Test{NodeTest::Name, "xml", *Reach.getScope().getURI("xml"),
                Call->getName()};
  return hasInherited(Space.follow(Axis::Attribute, Test, Space.getAll()));
}

bool ValueLinker::mayReadInherited(const StepNode *Step) const {
  const Reachability::Facts *F = Reach.lookUp(Step);
  if (!F || Step->getAxis() != Axis::Attribute)
    return false;
  // A node from a variable may be any of this document's.
  return hasInherited(
      F->In.test(Space.getForeign())
          ? Space.follow(Axis::Attribute, Step->getTest(), Space.getAll())
          : F->Unfiltered);
}

/// A condition on the owner of the attribute, which says that it is there and
/// satisfies \p C. \p Stored says that of a stored one. Null if there is none.
const Node *ValueLinker::testOwner(const StepNode *Step, const Node *Stored,
                                   const std::optional<LiteralComparison> &C) {
  const PlaceSet &Read = Reach.lookUp(Step)->Out;
  if (Read.test(Space.getForeign()))
    return nullptr;
  std::set<StringRef> Ids;
  bool MayBeOwn = false;
  for (unsigned P : Read.set_bits()) {
    const std::string *Value = getValue(P);
    const ValueSet *Own = Space.getValues(P);
    auto Holds = [&](StringRef S) { return C ? C->holdsFor(S) : Truth::Yes; };
    if (!Value)
      MayBeOwn |= !Own || llvm::any_of(Own->Counts, [&](const auto &Entry) {
        return Holds(Entry.first) != Truth::No;
      });
    else if (Holds(*Value) == Truth::Maybe)
      return nullptr;
    else if (Holds(*Value) == Truth::Yes)
      Ids.insert(Space.getGraph()[Space.getOwner(P)].Id);
  }
  NodeVector Tests;
  for (StringRef Id : Ids)
    Tests.push_back(B.getComparison(
        Operator::Equal,
        B.create<StepNode>(TypeKind::NodeSet, {}, Axis::Attribute,
                           NodeTest{NodeTest::Name, {}, {}, MuAttribute}),
        B.getString(Id)));
  if (MayBeOwn)
    Tests.push_back(Stored);
  Ctx.remark(Step->getRange(), "linked",
             "this value is inherited, so the condition tests the link '" +
                 MuAttribute + "' for " + pluralize(Ids.size(), "meta node"));
  return B.getLogical(Operator::Or, Tests);
}

/// Takes `@a`, `p/@a`, or either of them compared with a literal.
const Node *ValueLinker::linkCondition(const Node *N) {
  std::optional<LiteralComparison> C = LiteralComparison::match(N);
  const Node *Subject = C ? C->Subject : N;
  const auto *Path = dyn_cast<PathNode>(Subject);
  NodeList Parts = Path ? Path->getChildren() : NodeList(Subject);
  const auto *Step = Parts.empty() ? nullptr : dyn_cast<StepNode>(Parts.back());
  if (!Step || !Step->getPredicates().empty() || !mayReadInherited(Step))
    return nullptr;
  if (Parts.size() == 1 && !(Path && Path->isAbsolute()))
    return testOwner(Step, N, C);

  const Node *Test = testOwner(Step,
                               C ? B.getComparison(C->Op, Step, C->Literal)
                                 : static_cast<const Node *>(Step),
                               C);
  if (!Test)
    return nullptr;
  NodeVector Owners;
  for (const Node *Part : Parts.drop_back())
    Owners.push_back(rewrite(Part, /*IsCondition=*/false));
  const auto *Last =
      Owners.empty() ? nullptr : dyn_cast<StepNode>(Owners.back());
  if (Last && Last->getTest().isPrincipal())
    Owners.pop_back();
  else
    Last = B.create<StepNode>(TypeKind::NodeSet, {}, Axis::Self,
                              NodeTest::get(NodeTest::AnyName));
  NodeVector Predicates(Last->getPredicates());
  Predicates.push_back(Test);
  Owners.push_back(B.withChildren(Last, Predicates));
  return B.create<PathNode>(TypeKind::NodeSet, Owners, Path->isAbsolute());
}

/// The paper's language has no `or`, so a[x or y] is best said as a[x]|a[y].
const Node *ValueLinker::splitAlternatives(const Node *N) {
  if (!Ctx.getTarget().hasRegularPaths() || !isa<FilterNode>(N) ||
      N->getChildren().size() != 2 || !isa<StepNode>(N->getChild(0)))
    return N;
  const auto *Logical = dyn_cast<LogicalNode>(N->getChild(1));
  if (!Logical || Logical->isAnd())
    return N;
  NodeVector Branches;
  for (const Node *Test : Logical->getChildren())
    Branches.push_back(
        B.create<FilterNode>(TypeKind::NodeSet, {N->getChild(0), Test}));
  return B.create<UnionNode>(TypeKind::NodeSet, Branches);
}

const Node *ValueLinker::rewrite(const Node *N, bool IsCondition) {
  if (const Node *New =
          IsCondition || isa<BinaryNode>(N) ? linkCondition(N) : nullptr)
    return IsCondition || New->getType().is(TypeKind::Boolean)
               ? New
               : createCall(B, Builtin::Boolean, New);
  const auto *Step = dyn_cast<StepNode>(N);
  const auto *Call = dyn_cast<CallNode>(N);
  if ((Step && mayReadInherited(Step)) || (Call && mayReadInherited(Call)))
    Ctx.warning(N->getRange(), "inherited-value",
                "this may read a value that elements inherit, which an engine "
                "will not find in the stored document")
        .note("only a test for the attribute, or its comparison with a "
              "literal, becomes a condition on the link");

  bool TakesConditions = isa<LogicalNode, StepNode, FilterNode>(N) ||
                         isCallWith(N, builtin::TakesCondition);
  NodeVector Children(N->getChildren());
  for (auto [Index, Child] : llvm::enumerate(Children))
    Child =
        rewrite(Child, TakesConditions && (Index > 0 || !isa<FilterNode>(N)));
  return splitAlternatives(B.withChildren(N, Children));
}

const Node *qopt::linkInheritedValues(const Node *Root, PassContext &Ctx) {
  const PathScope *Scope = Ctx.getPathScope();
  if (!Scope || !Scope->Space || Ctx.getOptions().MuAttribute.empty())
    return Root;
  Reachability &Reach = Ctx.getAnalysis<Reachability>(Root);
  if (Reach.isKnown())
    return ValueLinker(Reach, Ctx).rewrite(Root, /*IsCondition=*/false);
  Ctx.warning(Root->getRange(), "inherited-value",
              "the query is too large to follow through the meta-level, so it "
              "may still ask for values that are not in the stored document");
  return Root;
}
