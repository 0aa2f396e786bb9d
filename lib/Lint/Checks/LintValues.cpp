//===- LintValues.cpp - Holds each literal against the meta-level ---------===//
//
// @type = 'jornal' never holds if the schema lists the types. The same literal
// is as wrong in @type != 'jornal', which always holds, and in
// @type = ('book', 'jornal'), which holds for too few.
//
//===----------------------------------------------------------------------===//

#include "Lint/Checks/LintState.h"
#include "qopt/Analysis/HTMLHints.h"
#include "qopt/Analysis/Reachability.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/XQueryNodes.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

namespace {
/// The nodes whose value or name is compared.
struct Compared {
  const PlaceSet *Nodes = nullptr;
  bool ReadsName = false;
};
} // namespace

/// \p User is a node that has the same focus as \p N.
static Compared findCompared(const Node *N, const Node *User,
                             const Reachability &Reach) {
  const PlaceSet *Focus =
      Reach.lookUp(User) ? &Reach.lookUp(User)->In : nullptr;
  while (const auto *Mapping = dyn_cast<MappingNode>(N)) {
    const Reachability::Facts *Input = Reach.lookUp(Mapping->getInput());
    Focus = Input ? &Input->Out : nullptr;
    N = Mapping->getBody();
  }
  const Reachability::Facts *F = Reach.lookUp(N);
  Compared C;
  C.ReadsName = isCallOf(N, Builtin::Name) || isCallOf(N, Builtin::LocalName);
  if (!C.ReadsName && !isCallOf(N, Builtin::NormalizeSpace) &&
      !isCallOf(N, Builtin::String))
    C.Nodes = F ? &F->Out : nullptr;
  else if (N->getChildren().empty())
    C.Nodes = Focus;
  else if (const Reachability::Facts *Argument = Reach.lookUp(N->getChild(0)))
    C.Nodes = &Argument->Out;
  return C;
}

/// All the names or values of the nodes, or nothing if they may have others.
static std::optional<std::set<std::string>> listCompared(const Compared &C,
                                                         const Places &Space) {
  std::set<std::string> Strings;
  for (unsigned P : C.Nodes->set_bits()) {
    const MetaName *Name = Space.getName(P);
    const ValueSet *Values =
        Space.getValues(P) ? Space.getValues(P) : Space.getTokens(P);
    if (C.ReadsName && Name)
      Strings.insert(Name->Local);
    else if (C.ReadsName ? P != MetaGraph::Document &&
                               Space.getKind(P) != PlaceKind::Text
                         : !Values)
      return std::nullopt;
    else if (!C.ReadsName)
      for (const auto &Entry : Values->Counts)
        Strings.insert(Entry.first);
  }
  return Strings;
}

static std::string collapseSpace(StringRef Text) {
  SmallVector<StringRef> Words;
  llvm::SplitString(Text, Words);
  return llvm::join(Words, " ");
}

static void checkLiteral(const LiteralNode *Literal, const Node *Subject,
                         const Compared &C, const std::set<std::string> &Known,
                         LintState &State, PassContext &Ctx) {
  // A missing node has the empty string. A parser may leave an entity as it is.
  StringRef Whole = Literal->getValue();
  StringRef Asked = C.ReadsName ? getLocalPart(Whole) : Whole;
  std::string Token = collapseSpace(Asked);
  if (Token.empty() || Asked.contains('&'))
    return;
  SourceRange Range = Literal->getRange();
  // A list of names may be written for more places than this one.
  if (C.ReadsName ? !State.Declared.getNamespaces(Asked).empty()
                  : llvm::any_of(Known, [&](StringRef Value) {
                      return collapseSpace(Value) == Token;
                    }))
    return State.noteAlive({Range.Begin, Range.End - 1}, Ctx);

  NearName Near = findNearName(Asked, Known);
  StringRef Text = Ctx.getSource().getText(Subject->getRange());
  Finding &F = State.warn(
      C.ReadsName ? Check::UnknownName : Check::ForbiddenValue, Range,
      "'" + Whole + "' can never match: '" + abbreviate(collapseSpace(Text)) +
          "' is never that" +
          (Near.Name.empty() ? "" : "; did you mean '" + Near.Name + "'?"),
      Whole, Ctx);
  F.Diag.note(listWhatOccurs(Known));
  if (Near.IsSure && Range.size() == Whole.size() + 2 &&
      !StringRef(Near.Name).contains('\''))
    State.suggest(F, {Range.End - 1 - unsigned(Asked.size()), Range.End - 1},
                  Near.Name, Ctx);
}

static void checkOperands(const Node *Comparison, unsigned Side,
                          const Reachability &Reach, LintState &State,
                          PassContext &Ctx) {
  const Node *Subject = Comparison->getChild(Side);
  const Node *Other = Comparison->getChild(1 - Side);
  SmallVector<const LiteralNode *> Literals;
  for (const Node *Item :
       isa<SequenceNode>(Other) ? Other->getChildren() : NodeList(Other))
    if (const auto *Literal = dyn_cast<LiteralNode>(Item);
        Literal && Literal->isString())
      Literals.push_back(Literal);
  Compared C = findCompared(Subject, Comparison, Reach);
  if (Literals.empty() || !C.Nodes)
    return;
  if (auto Known = listCompared(C, Reach.getSpace()); Known && !Known->empty())
    for (const LiteralNode *Literal : Literals)
      checkLiteral(Literal, Subject, C, *Known, State, Ctx);
}

void qopt::lintValues(const Node *Root, LintState &State, PassContext &Ctx) {
  const Reachability &Reach = Ctx.getAnalysis<Reachability>(Root);
  if (!Reach.isKnown() || State.Site.MeetsOtherTrees ||
      Reach.getScope().HasCollation)
    return;
  walk(Root, [&](const Node *N) {
    const auto *Binary = dyn_cast<BinaryNode>(N);
    if (std::optional<MissedClass> Missed = findMissedClass(N, Reach))
      State
          .warn(Check::ClassList, N->getRange(),
                "this misses the elements that have other classes too",
                LiteralComparison::match(N)->Literal->getValue(), Ctx)
          .Diag.note(Missed->getNote());
    else if (Binary &&
             llvm::is_contained({Operator::Equal, Operator::NotEqual},
                                getGeneralComparison(Binary->getOperator())))
      for (unsigned Side : {0, 1})
        checkOperands(N, Side, Reach, State, Ctx);
    return true;
  });
}
