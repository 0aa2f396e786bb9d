//===- Region.cpp - A conjunctive part of a query -------------------------===//

#include "qopt/IR/Region.h"
#include "qopt/IR/Builder.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

unsigned Region::getClass(unsigned Object, unsigned Position) const {
  unsigned At = Objects[Object].FirstColumn + Position;
  while (Classes[At] != At)
    At = Classes[At];
  return At;
}

void Region::unite(Slot A, Slot B) {
  unsigned X = getClass(A.Object, A.Position);
  unsigned Y = getClass(B.Object, B.Position);
  Classes[std::max(X, Y)] = std::min(X, Y);
}

unsigned Region::addObject(Object O) {
  O.FirstColumn = Classes.size();
  for (size_t I = 0; O.Table && I != O.Table->Columns.size(); ++I)
    Classes.push_back(Classes.size());
  Objects.push_back(O);
  return Objects.size() - 1;
}

const Region::Part *Region::findPart(const SelectNode *Block) const {
  auto It =
      llvm::find_if(Parts, [&](const Part &P) { return P.Block == Block; });
  return It == Parts.end() ? nullptr : &*It;
}

unsigned Region::follow(unsigned From, const Member *Via) const {
  for (const Edge &E : Edges)
    if (E.From == From && E.Via == Via)
      return E.To;
  return None;
}

bool Region::isEmptied() const {
  return llvm::any_of(Restrictions, [](const Node *N) {
    return isBooleanLiteral(N->getChild(0), false);
  });
}

bool Region::owns(const SelectNode *Other) const {
  const Part *P = findPart(Other);
  return P ? P->IsOwned : Other == Block;
}

/// The edge by which an object that no source binds came into the region.
static const Region::Edge *findIntroducingEdge(const Region &R,
                                               unsigned Object) {
  for (const Region::Edge &E : R.Edges)
    if (E.To == Object && E.From < Object && E.Via)
      return &E;
  return nullptr;
}

std::string Region::getName(unsigned Object) const {
  const Variable *Var = Objects[Object].getVariable();
  if (Var && !Var->Name.empty() && !Var->IsHidden)
    return Var->Name.str();
  if (const Edge *E = findIntroducingEdge(*this, Object))
    return getName(E->From) + "." + E->Via->Name;
  return "$" + std::to_string(Object + 1);
}

std::pair<const Node *, const Node *> Region::reach(unsigned Index,
                                                    Builder &B) const {
  const Object &O = Objects[Index];
  if (O.Table)
    return {};
  if (O.Anchor)
    return {B.create<VarRefNode>(TypeKind::Object, {}, O.getVariable()),
            O.Anchor};
  for (const Edge &E : Edges) {
    if (E.To != Index || E.From >= Index || !E.Via || E.Via->Ty.isSet())
      continue;
    auto [Base, Anchor] = reach(E.From, B);
    if (Base)
      return {
          B.create<MemberNode>({TypeKind::Object, &E.Via->Ty}, {Base}, E.Via),
          Anchor};
  }
  return {};
}

static std::optional<Term> makeTerm(const Region &R, Region::Slot S) {
  if (S.Position == Region::None)
    return Term::get(S.Object, S.Attribute);
  const Class *Of = R.Objects[S.Object].Of;
  if (!Of)
    return std::nullopt;
  const TableInfo *Table = R.Objects[S.Object].Table;
  for (const Member *M : Of->getAllMembers())
    if (M->Ty.isAtomic() && M->Columns.size() == 1 &&
        M->Owner->Table.matches(Of->Table) &&
        Table->findColumn(M->Columns[0]) == S.Position)
      return Term::get(S.Object, M->getOriginal());
  return std::nullopt;
}

static std::optional<Term> makeTerm(const Region &R, const Region::Condition &C,
                                    const Node *N) {
  N = skipParens(N);
  if (const auto *Literal = dyn_cast<LiteralNode>(N)) {
    if (Literal->getLiteralKind() == LiteralKind::Null)
      return std::nullopt;
    return Term::get(Constant{Literal->isString()   ? Constant::String
                              : Literal->isNumber() ? Constant::Number
                                                    : Constant::Boolean,
                              Literal->getValue().str()});
  }
  for (const Region::Read &Read : C.Reads)
    if (Read.Leaf == N)
      return makeTerm(R, Read.Value);
  return std::nullopt;
}

static std::optional<Comparison::Operator> getComparisonOf(const Node *N) {
  if (isa<InListNode>(N))
    return Comparison::In;
  StringRef Name;
  if (const auto *Binary = dyn_cast<BinaryNode>(N))
    Name = getSpelling(Binary->getOperator());
  else if (const auto *Operation = dyn_cast<OperationNode>(N))
    Name = Operation->getName();
  if (Name == "is null" || Name == "is not null")
    return Name == "is null" ? Comparison::IsNull : Comparison::NotNull;
  for (unsigned Op = 0; Op <= Comparison::NotLike; ++Op)
    if (Name == Comparison::spell(Comparison::Operator(Op)))
      return Comparison::Operator(Op);
  return std::nullopt;
}

static std::optional<Comparison> makeComparison(const Region &R,
                                                const Region::Condition &C) {
  SmallVector<std::optional<Term>, 2> Terms;
  std::optional<Comparison::Operator> Op = Comparison::EQ;
  if (C.Form == Region::Condition::Equality) {
    for (const Region::Read &Read : C.Reads)
      Terms.push_back(makeTerm(R, Read.Value));
  } else {
    const Node *N = C.Text;
    const auto *Not = dyn_cast<UnaryNode>(N);
    if (Not && Not->getOperator() == Operator::Not)
      N = skipParens(Not->getOperand());
    Op = getComparisonOf(N);
    if (!Op || C.Form != Region::Condition::Pure)
      return std::nullopt;
    if (N != C.Text)
      Op = Comparison::negate(*Op);
    for (const Node *Operand : N->getChildren())
      Terms.push_back(makeTerm(R, C, Operand));
    if (isa<BinaryNode>(N) && Terms[0] && Terms[0]->isConstant()) {
      std::swap(Terms[0], Terms[1]);
      Op = Comparison::mirror(*Op);
    }
  }
  bool IsList = Op == Comparison::In || Op == Comparison::NotIn;
  if (!Terms[0] || Terms[0]->isConstant() || (IsList && Terms.size() == 1))
    return std::nullopt;
  Comparison Made{*Terms[0], *Op, {}, C.Text->getRange()};
  for (const std::optional<Term> &T : llvm::drop_begin(Terms)) {
    if (!T || (IsList && !T->isConstant()))
      return std::nullopt;
    Made.Right.push_back(*T);
  }
  return Made;
}

/// Whether \p E leads to a row that its key may not tell from another.
static bool mayLeadToSeveral(const Region &R, const Region::Edge &E) {
  const TableInfo *Table = R.Objects[E.To].Table;
  if (!Table || E.Via->Ty.isSet())
    return false;
  SmallVector<unsigned> Key;
  for (const std::string &Column : E.Via->getTargetColumns())
    Key.push_back(Table->findColumn(Column).value_or(Region::None));
  return !Table->isUnique(Key);
}

Conjunction Region::toConjunction() const {
  Conjunction Query;
  for (unsigned I = 0; I != Objects.size(); ++I)
    Query.addVariable(getName(I), Objects[I].Of);
  // The chase takes two ends of one link for one object. Two joins on a key
  // that the table does not enforce may find two rows.
  for (const Edge &E : Edges)
    if (E.Via && (follow(E.From, E.Via) == E.To || !mayLeadToSeveral(*this, E)))
      Query.Edges.push_back({E.From, E.Via, E.To});
  for (auto [A, B] : Same)
    Query.Conditions.push_back(
        {Term::get(A), Comparison::EQ, {Term::get(B)}, {}});
  for (const Condition &C : Conditions)
    if (std::optional<Comparison> Made = makeComparison(*this, C))
      Query.Conditions.push_back(std::move(*Made));
  return Query;
}

void Region::print(raw_ostream &OS) const {
  for (unsigned I = InheritedObjects; I != Objects.size(); ++I) {
    const Object &O = Objects[I];
    OS << "  " << getName(I) << ": "
       << (O.Of ? O.Of->Name : "table " + O.Table->Name)
       << (O.IsMeta ? " [meta]" : "") << '\n';
  }
  static const char *const Origins[] = {"written", "joined", "matched",
                                        "implied"};
  for (const Edge &E : llvm::drop_begin(Edges, InheritedEdges))
    OS << "  " << (E.Via ? E.Via->Name : "observed") << '(' << getName(E.From)
       << ", " << getName(E.To) << ") [" << Origins[E.Why] << "]\n";
  for (const Choice &C : Choices)
    OS << "  one of " << C.Branches.size() << " branches\n";
  if (!HeldBecause.empty())
    OS << "  held: " << HeldBecause << '\n';
}
