//===- NumberSiblings.cpp - Lets the engine count earlier siblings --------===//
//
// In <xsl:for-each select="a">, count(preceding-sibling::a) + 1 is position().
// A sort or a predicate forbids that, and so does a second parent.
//
// Elsewhere a map has the counts, if the engine has maps, or xsl:number does
// the counting. Xalan remembers its counts. Saxon and libxslt do not, but
// compare names several times faster that way than in
// *[name() = name(current())]. That compares prefixes, though: in
// <r xmlns:p="u" xmlns:q="u"><p:a/><q:a/></r>, the second element is the first
// of its name(), and xsl:number gives 2.
//
//===----------------------------------------------------------------------===//

#include "Transforms/Indexing/Contexts.h"
#include "Transforms/Indexing/Equalities.h"
#include "Transforms/Indexing/SiblingTable.h"
#include "qopt/Analysis/TemplateRules.h"
#include "qopt/IR/SelectNodes.h"
#include "qopt/Target/PathCosts.h"
#include "qopt/Transforms/ModulePasses.h"

using namespace qopt;

/// A variable with xsl:number costs as much as to look at this many siblings.
static constexpr double FewestSiblingsToNumber = 16;
/// Saxon skips this many siblings by their name in the time of a map's lookup.
static constexpr double FewestSiblingsToLookUp = 128;

/// The step of count(preceding-sibling::a), or null.
static const StepNode *getCountedSiblings(const Node *N) {
  const Node *Path = isCallOf(N, Builtin::Count) ? N->getChild(0) : nullptr;
  if (!isa_and_nonnull<PathNode>(Path) || isAbsolutePath(Path))
    return nullptr;
  NodeList Parts = Path->getChildren().drop_while(
      [](const Node *Part) { return isBareStep(Part, Axis::Self); });
  const StepNode *Step = Parts.size() == 1
                             ? getStepAlong(Parts[0], Axis::PrecedingSibling)
                             : nullptr;
  return Step && Step->getTest().isPrincipal() ? Step : nullptr;
}

/// Whether the loop or call \p Sender takes, in order, the children of one node
/// that \p Siblings describes.
static bool sendsAllInOrder(SheetRewriter &R, const ElementNode *Sender,
                            const StepNode *Siblings) {
  const EmbeddedNode *Select = Sender->getSelect();
  const Node *Path = Select ? Select->getRoot() : nullptr;
  return isa_and_nonnull<PathNode>(Path) && !Path->getChildren().empty() &&
         isSameXPath(Path->getChildren().back(), Siblings) &&
         R.Values.isSingle(Select, Path->getChildren().drop_back()) &&
         llvm::none_of(getElements(Sender->getContent()),
                       [](auto *Child) { return Child->is(Construct::Sort); });
}

/// Whether \p Mode has a rule for all elements that pass \p Test, or with none,
/// for the root.
static bool hasRuleForAll(const TemplateMode &Mode, const NodeTest *Test) {
  return llvm::any_of(Mode.Rules, [&](const TemplateRule &Rule) {
    NodeList Parts = getParts(Rule.Branch);
    if (Rule.Template.Element->findAttribute("use-when"))
      return false;
    if (!Test)
      return isAbsolutePath(Rule.Branch) && Parts.empty();
    const StepNode *Step = Parts.size() == 1 && !isAbsolutePath(Rule.Branch)
                               ? getStepAlong(Parts[0], Axis::Child)
                               : nullptr;
    return Step && Step->getPredicates().empty() &&
           includesTest(Step->getTest(), *Test);
  });
}

/// Whether position() counts the context node of \p At among \p Siblings.
static bool isAtOwnPosition(SheetRewriter &R, const Spot &At,
                            const StepNode *Siblings) {
  const ElementNode *Owner = R.Values.getFocusOwner(At.E);
  if (!readsOnly(Siblings, reads::Item) ||
      mayBePositional(Siblings->getPredicates()))
    return false;
  if (Owner->is(Construct::ForEach))
    return sendsAllInOrder(R, Owner, Siblings);
  auto &Rules = R.Ctx.getAnalysis<TemplateRules>(R.Module);
  if (!Owner->is(Construct::Template) || !Owner->getHead().Symbol.empty() ||
      !Rules.isKnown() || !isContextLike(R, At, Siblings))
    return false;
  std::optional<StringRef> Name = Rules.getSoleMode(Owner);
  if (!Name)
    return false;
  // A built-in rule would send all children, so none may ever fire. From XSLT
  // 2.0 on, a run may start in any mode.
  const TemplateMode &Mode = Rules.getModes().at(*Name);
  bool MayStartHere = Name->empty() || Rules.knowsXSLT2();
  return (!MayStartHere || hasRuleForAll(Mode, nullptr)) &&
         !Mode.Senders.empty() &&
         llvm::all_of(Mode.Senders, [&](const Placed &Sender) {
           const EmbeddedNode *Select = Sender.Element->getSelect();
           const StepNode *Last =
               Select ? getFinalStep(Select->getRoot()) : nullptr;
           if (!Last || !hasRuleForAll(Mode, &Last->getTest()))
             return false;
           bool SendsOthers =
               Last->getTest().Kind == NodeTest::Name &&
               !includesTest(Siblings->getTest(), Last->getTest());
           return SendsOthers || sendsAllInOrder(R, Sender.Element, Siblings);
         });
}

/// Whether, among the siblings of the context node, \p Part of their names is
/// the same just if namespace and local name are.
static bool tellsNamesApart(SheetRewriter &R, const Spot &At, Builtin Part) {
  if (!R.Values.runsInSource(At.E, At.N))
    return false;
  const Places &Space = R.Values.getFlow().getSpace();
  PlaceSet Parents =
      Space.follow(Axis::Parent, R.Values.lookUp(At.E, At.N)->In);
  for (unsigned Parent : Parents.set_bits()) {
    std::map<std::string, std::string> NameBySpelling, SpellingByName;
    for (const MetaEdge &Edge : Space.getGraph()[Parent].Children) {
      const MetaName &Name = Space.getGraph()[Edge.Child].Name;
      bool HasPrefix = Part == Builtin::Name && !Name.URI.empty();
      if (Name.Local.empty() || (HasPrefix && Name.Prefixes.size() != 1))
        return false;
      std::string Whole = Name.URI + " " + Name.Local;
      std::string Spelling =
          (HasPrefix ? *Name.Prefixes.begin() : "") + ":" + Name.Local;
      if (NameBySpelling.try_emplace(Spelling, Whole).first->second != Whole ||
          SpellingByName.try_emplace(Whole, Spelling).first->second != Spelling)
        return false;
    }
  }
  return true;
}

/// The parts of their name that \p Siblings must share with the context node.
/// None if anything else is asked of them.
static std::set<Builtin> findSharedNameParts(SheetRewriter &R, const Spot &At,
                                             const StepNode *Siblings) {
  std::set<Builtin> Parts;
  for (const Node *Predicate : Siblings->getPredicates())
    for (const Node *Conjunct : getOperandsOf(Operator::And, Predicate)) {
      std::optional<JoinCondition> Join =
          findJoinCondition(R, At.E, Conjunct, nullptr);
      const Node *Own = Join ? normalize(R, Join->Compared.Own) : nullptr;
      if (!Own || !isCallWith(Own, builtin::ReadsName) ||
          !isContext(Own->getChild(0)) ||
          !isSameXPath(Own, normalize(R, Join->Compared.Probe, &At)))
        return {};
      Parts.insert(getCalledBuiltin(Own));
    }
  return Siblings->getTest().Kind == NodeTest::AnyName ? Parts
                                                       : std::set<Builtin>();
}

/// Puts xsl:number in the place of the xsl:value-of that \p At is all of, or
/// else into a variable, which is the result.
static const Node *addNumber(SheetRewriter &R, const Spot &At, bool AddsOne,
                             const Node *Pattern) {
  const ElementNode *Element = R.Values.getParent(At.E);
  const ElementNode *Parent = R.Values.getParent(Element);
  NewElement Number{"number", {}};
  Number.Namespaces = Parent->getHead().Namespaces;
  if (Pattern)
    Number.Attributes.emplace_back("count",
                                   R.copyInto(Pattern, Number.Namespaces));
  if (AddsOne && !At.Outer && R.isInstruction(Element, "value-of") &&
      Element->getChildren().size() == 1) {
    R.Editor.replace(Element, R.Editor.make(Parent, Number));
    // Nothing is left of the expression.
    return R.B.getNumber("1");
  }
  const Variable *Var = R.Editor.makeVariable("sibling-number", false);
  NewElement Binder{"variable", {{"name", Var->Name.rsplit('}').second}}};
  Binder.Bound = Var;
  Binder.Namespaces = Parent->getHead().Namespaces;
  if (R.Module->getTraits().HasTypes)
    Binder.Attributes.emplace_back(
        "as",
        R.B.save(R.Editor.bindPrefix(Binder.Namespaces,
                                     "http://www.w3.org/2001/XMLSchema", "xs") +
                 ":integer"));
  Binder.Content = {R.Editor.make(Parent, Number)};
  const ElementNode *Declared = R.Editor.make(Parent, Binder);
  R.Editor.insertBefore(Element, Declared);
  // Arithmetic makes a number of the text.
  return R.B.create<BinaryNode>(TypeKind::Number,
                                {R.makeUse(Declared, TypeKind::Unknown),
                                 R.B.getNumber(AddsOne ? "0" : "1")},
                                AddsOne ? Operator::Add : Operator::Subtract);
}

/// Whether \p At may be a double in place of an integer. Saxon's arithmetic
/// gives one under version 1.0, and `1 to $n` refuses it.
static bool mayBecomeDouble(SheetRewriter &R, const Spot &At) {
  if (!R.Engine.has(ChecksStaticTypes) ||
      (R.Module->getTraits().HasTypes && !R.hasMixedSettings()))
    return true;
  if (!At.Outer)
    return At.E->getSyntax() == AttributeSyntax::Text ||
           At.E->getSyntax() == AttributeSyntax::ValueTemplate || At.IsTruth;
  const auto *Binary = dyn_cast<BinaryNode>(At.Outer->N);
  return Binary ? Binary->getOperator() <= Operator::Modulo
                : isCallOf(At.Outer->N, Builtin::Concat);
}

static const Node *numberAt(SheetRewriter &R, SiblingTables &Tables,
                            const Spot &At) {
  const Node *Count = At.N;
  const auto *Sum = dyn_cast<BinaryNode>(At.N);
  for (unsigned Side = 0;
       Sum && Sum->getOperator() == Operator::Add && Side < 2; ++Side)
    if (isSameXPath(Sum->getChild(Side), R.B.getNumber("1")))
      Count = Sum->getChild(1 - Side);
  const StepNode *Counted = getCountedSiblings(Count);
  if (!Counted || At.Filtered || SiblingTables::isFallback(At) ||
      R.Module->getTraits().Language != SheetLanguage::XSLT)
    return nullptr;
  // The sum has been looked at as a whole.
  if (const auto *Outer =
          dyn_cast_or_null<BinaryNode>(At.Outer ? At.Outer->N : nullptr);
      !Sum && Outer && Outer->getOperator() == Operator::Add &&
      llvm::any_of(Outer->getChildren(), [&](const Node *Operand) {
        return isSameXPath(Operand, R.B.getNumber("1"));
      }))
    return nullptr;
  auto HoldBack = [&](const Twine &Why) {
    return R.keep(At, "count-kept", "kept this count of siblings: " + Why);
  };

  if (!Sum && !mayBecomeDouble(R, At))
    return HoldBack("under version 1.0, it would no longer be an integer");
  const auto *Siblings = cast<StepNode>(
      R.makeStep(Axis::Child, Counted->getTest(), Counted->getPredicates()));
  if (isAtOwnPosition(R, At, Siblings)) {
    R.Ctx.remark(At.N->getRange(), "siblings-numbered",
                 "the loop takes these siblings in order, so position() "
                 "counts them");
    const Node *Position = createCall(R.B, Builtin::Position);
    return Sum ? Position
               : R.B.create<BinaryNode>(TypeKind::Number,
                                        {Position, R.B.getNumber("1")},
                                        Operator::Subtract);
  }

  std::set<Builtin> Parts = findSharedNameParts(R, At, Counted);
  bool ComparesNames = !Parts.empty();
  if (ComparesNames)
    Siblings = R.B.withChildren(Siblings, {});
  bool IsCostly =
      At.Runs >= FewestSiblingsToNumber &&
      (!Counted->getPredicates().empty() ||
       (R.Sizes.hasCounts() &&
        R.Sizes.countVisits(Counted, false) >= FewestSiblingsToLookUp));
  if ((IsCostly || R.Ctx.rewritesAlways()) && Tables.canServe(At, Siblings)) {
    R.Ctx.remark(At.N->getRange(), "siblings-numbered",
                 "a map of XSLT 3.0 now counts these siblings in long lists");
    const Node *Found = Tables.lookUp(Count, Siblings, Parts);
    return Sum ? R.B.withChild(Sum, Sum->getChild(1) == Count, Found) : Found;
  }
  if (!Siblings->getPredicates().empty())
    return HoldBack("xsl:number would test the same condition");
  if (!ComparesNames && !R.Engine.CachesNumbers && !R.Ctx.rewritesAlways())
    return HoldBack("xsl:number is no faster on this engine");
  // Otherwise xsl:number would count for an ancestor.
  if (!isContextLike(R, At, Siblings))
    return HoldBack("the context node is not known to be one of them");
  if (ComparesNames &&
      Parts != std::set{Builtin::LocalName, Builtin::NamespaceURI} &&
      (Parts.size() > 1 || Parts.count(Builtin::NamespaceURI) ||
       !tellsNamesApart(R, At, *Parts.begin())))
    return HoldBack("xsl:number compares expanded names, and only a "
                    "meta-level can tell that this comes to the same");
  if (At.IsGuarded || At.E->getFocus() != Focus::Same ||
      !R.canPrecede(R.Values.getParent(At.E)))
    return HoldBack("xsl:number cannot stand here");
  if (!R.Ctx.rewritesAlways() &&
      (At.Runs < FewestSiblingsToNumber ||
       (!ComparesNames &&
        R.Sizes.countVisits(Counted, false) < FewestSiblingsToNumber)))
    return HoldBack("there are few of them");
  R.Ctx.remark(At.N->getRange(), "siblings-numbered",
               "xsl:number now counts these siblings");
  return addNumber(R, At, Sum, ComparesNames ? nullptr : R.makePath(Siblings));
}

const Node *qopt::numberSiblings(const Node *Root, PassContext &Ctx) {
  if (!SheetRewriter::accepts(Root, Ctx))
    return Root;
  SheetRewriter R(Root, Ctx);
  SiblingTables Tables(R);
  return R.run([&](const Spot &At) { return numberAt(R, Tables, At); });
}
