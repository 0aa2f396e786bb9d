//===- Relationships.cpp - Finds and lifts a region's relationships -------===//
//
// A relationship is recognized from what is known to be equal, not from how the
// query spells it. Then each object gains the meta-objects that it must have,
// and each edge between two described objects its image (Definition 2.5).
//
//===----------------------------------------------------------------------===//

#include "Analysis/Select/RegionBuilder.h"
#include "llvm/ADT/Sequence.h"

using namespace qopt;

/// To compare two edges or rows costs far less than the budget's usual step.
static constexpr unsigned ComparisonsPerStep = 16;

/// Queries and homomorphisms name a member by its first declaration.
static std::vector<const Member *>
getOriginals(std::vector<const Member *> Members) {
  for (const Member *&M : Members)
    M = M->getOriginal();
  return Members;
}

bool RegionBuilder::addEdge(Region::Edge E) {
  Common.Steps.spend(1 + R.Edges.size() / ComparisonsPerStep);
  if (llvm::any_of(R.Edges, [&](const Region::Edge &Old) {
        return Old.From == E.From && Old.Via == E.Via && Old.To == E.To &&
               Old.Observed == E.Observed;
      }))
    return false;
  R.Edges.push_back(E);
  return true;
}

unsigned RegionBuilder::addTarget(unsigned From, const Member *Via,
                                  Region::Edge::Origin Why) {
  // There is room for one meta-object for each object that a source binds.
  if (R.Objects.size() >= 2 * size_t(MaxRegionObjects))
    return Region::None;
  const TableMap &Tables = Common.Ctx.getTables();
  const TableInfo *Table = R.Objects[From].Table;
  Region::Object O{Via->getTarget()};
  O.Table = Table ? Tables.getTable(O.Of) : nullptr;
  O.IsMeta = isMetaLevel(*O.Of);
  unsigned To = R.addObject(O);
  R.Edges.push_back({From, Via, To, Why});
  const TableMap::Link *Link = Tables.getLink(Via);
  if (Link && Link->From == Table && Link->ComparesAlike)
    for (auto [Column, Key] : llvm::zip(Link->Columns, Link->Key))
      R.unite({From, Column}, {To, Key});
  return To;
}

static bool areEqualColumns(const Region &R, unsigned A, ArrayRef<unsigned> As,
                            unsigned B, ArrayRef<unsigned> Bs) {
  return llvm::all_of(llvm::zip(As, Bs), [&](auto Pair) {
    return R.getClass(A, std::get<0>(Pair)) == R.getClass(B, std::get<1>(Pair));
  });
}

/// Whether \p Object is a row of \p Table that is known to be in \p Of.
static bool isRowOf(const Region::Object &Object, const TableInfo *Table,
                    const Class *Of) {
  return Table && Object.Table == Table && Object.Of &&
         Object.Of->isSubclassOf(*Of);
}

void RegionBuilder::matchLinks() {
  const TableMap &Tables = Common.Ctx.getTables();
  unsigned Size = R.Objects.size();
  Common.Steps.spend(Size * Size / ComparisonsPerStep);
  // Two rows with one key are one row.
  for (unsigned A = 0; A != Size; ++A) {
    const Region::Object &O = R.Objects[A];
    TableMap::Positions Key = Tables.getKey(O.Table ? O.Of : nullptr);
    if (Key.empty() || O.IsMeta || !O.Table->isUnique(Key))
      continue;
    for (unsigned B = 0; B != A; ++B)
      if (R.Objects[B].Table == O.Table && areEqualColumns(R, A, Key, B, Key))
        for (const Member *Via : getOriginals(O.Of->getLinks()))
          if (const TableMap::Link *Link = Tables.getLink(Via))
            for (unsigned Column : Link->Columns)
              if (Link->From == O.Table && Link->ComparesAlike)
                R.unite({A, Column}, {B, Column});
  }
  for (unsigned From = 0; From != Size; ++From) {
    if (!R.Objects[From].Table || !R.Objects[From].Of)
      continue;
    for (const Member *Via : getOriginals(R.Objects[From].Of->getLinks())) {
      const TableMap::Link *Link = Tables.getLink(Via);
      if (!Link || Link->From != R.Objects[From].Table || !Link->ComparesAlike)
        continue;
      for (unsigned To = 0; To != Size; ++To)
        if (isRowOf(R.Objects[To], Link->To, Via->getTarget()) &&
            areEqualColumns(R, From, Link->Columns, To, Link->Key))
          addEdge({From, Via, To, Region::Edge::Joined});
    }
  }
}

namespace {
/// Maps the atoms of a relationship's join onto a region's rows.
struct JoinMatcher {
  const Region &R;
  const TableMap::Join &Join;
  Budget &Steps;
  /// Gets the class of columns that each variable stands for, and the row of
  /// the first atom.
  function_ref<void(ArrayRef<unsigned>, unsigned)> Found;

  bool hasValue(unsigned Class, const Constant &Value) const {
    return llvm::any_of(R.Conditions, [&](const Region::Condition &C) {
      const auto *Equal = dyn_cast<BinaryNode>(C.Text);
      if (!Equal || Equal->getOperator() != Operator::Equal ||
          C.Form != Region::Condition::Pure || C.Reads.size() != 1)
        return false;
      const Region::Read &Read = C.Reads[0];
      bool IsLeft = skipParens(Equal->getLeft()) == Read.Leaf;
      const auto *Literal =
          dyn_cast<LiteralNode>(skipParens(Equal->getChild(IsLeft)));
      return Literal && skipParens(Equal->getChild(!IsLeft)) == Read.Leaf &&
             Literal->getValue() == Value.Text &&
             Literal->isString() == (Value.K == Constant::String) &&
             Read.Value.Position != Region::None &&
             R.getClass(Read.Value.Object, Read.Value.Position) == Class;
    });
  }

  void match(size_t Next, ArrayRef<unsigned> Bound, unsigned FirstRow) const {
    if (Next == Join.Atoms.size())
      return Found(Bound, FirstRow);
    const TableMap::Join::Atom &Atom = Join.Atoms[Next];
    for (unsigned Row = 0; Row != R.Objects.size(); ++Row) {
      if (R.Objects[Row].Table != Atom.Table || !Steps.spend())
        continue;
      SmallVector<unsigned, 8> Values(Bound);
      if (llvm::all_of(Atom.Bindings, [&](const TableMap::Join::Binding &B) {
            unsigned Class = R.getClass(Row, B.Position);
            if (B.Var == Term::None)
              return hasValue(Class, B.Value);
            if (Values[B.Var] == Region::None)
              Values[B.Var] = Class;
            return Values[B.Var] == Class;
          }))
        match(Next + 1, Values, Next ? FirstRow : Row);
    }
  }
};
} // namespace

void RegionBuilder::matchJoins() {
  const TableMap &Tables = Common.Ctx.getTables();
  llvm::SmallDenseSet<const Class *, 8> Seen;
  for (unsigned I = 0; I != R.Objects.size(); ++I) {
    const Class *Of = R.Objects[I].Of;
    if (!Of || !R.Objects[I].Table || !Seen.insert(Of).second)
      continue;
    for (const Member *Via : getOriginals(Of->getAllMembers())) {
      const TableMap::Join *Join = Tables.getJoin(Via);
      if (!Join || (Via->isLink() && !Via->Columns.empty()))
        continue;
      auto FindEnds = [&](const Class *End, ArrayRef<unsigned> Columns,
                          ArrayRef<unsigned> Vars, ArrayRef<unsigned> Bound) {
        SmallVector<unsigned, 2> Ends;
        for (unsigned Row = 0; Row != R.Objects.size(); ++Row)
          if (isRowOf(R.Objects[Row], Tables.getTable(End), End) &&
              llvm::all_of(llvm::zip(Columns, Vars), [&](auto Pair) {
                return R.getClass(Row, std::get<0>(Pair)) ==
                       Bound[std::get<1>(Pair)];
              }))
            Ends.push_back(Row);
        return Ends;
      };
      auto Add = [&](ArrayRef<unsigned> Bound, unsigned FirstRow) {
        for (unsigned From :
             FindEnds(Via->Owner, Join->FromColumns, Join->From, Bound))
          for (unsigned To :
               FindEnds(Via->getTarget(), Join->ToColumns, Join->To, Bound))
            if (!Join->From.empty() || From == FirstRow)
              addEdge({From, Via, To, Region::Edge::Joined});
      };
      JoinMatcher{R, *Join, Common.Steps, Add}.match(
          0, SmallVector<unsigned, 8>(Join->NumVariables, Region::None), 0);
    }
  }
}

namespace {
/// Maps the variables of a view's body onto a query's.
struct ViewMatcher {
  const Conjunction &Body, &Query;
  /// For each of the query's variables, the first that is the same object.
  ArrayRef<unsigned> Leader;
  Budget &Steps;
  function_ref<void(unsigned, unsigned)> Found;
  SmallVector<unsigned, 8> Image = {};

  bool isSameTerm(const Term &Wanted, const Term &Given) const {
    if (Wanted.isConstant() || Given.isConstant())
      return Wanted == Given;
    return Wanted.Attribute == Given.Attribute &&
           Image[Wanted.Var] == Leader[Given.Var];
  }

  bool holds(const Comparison &Wanted) const {
    if (Wanted.Op == Comparison::EQ && !Wanted.Left.Attribute &&
        !Wanted.Right[0].isConstant() && !Wanted.Right[0].Attribute)
      return Image[Wanted.Left.Var] == Image[Wanted.Right[0].Var];
    return llvm::any_of(Query.Conditions, [&](const Comparison &Given) {
      return Given.Op == Wanted.Op && isSameTerm(Wanted.Left, Given.Left) &&
             std::equal(Wanted.Right.begin(), Wanted.Right.end(),
                        Given.Right.begin(), Given.Right.end(),
                        [&](auto &A, auto &B) { return isSameTerm(A, B); });
    });
  }

  bool keepsEdges() const {
    return llvm::all_of(Body.Edges, [&](const Conjunction::Edge &Wanted) {
      return std::max(Wanted.From, Wanted.To) + 1 != Image.size() ||
             llvm::any_of(Query.Edges, [&](const Conjunction::Edge &Given) {
               return Given.Via == Wanted.Via &&
                      Leader[Given.From] == Image[Wanted.From] &&
                      Leader[Given.To] == Image[Wanted.To];
             });
    });
  }

  void match() {
    if (Image.size() == Body.Variables.size()) {
      if (llvm::all_of(Body.Conditions, [&](auto &C) { return holds(C); }))
        Found(Image[0], Image[1]);
      return;
    }
    const Class *Wanted = Body.Variables[Image.size()].Of;
    for (auto [Var, Given] : llvm::enumerate(Query.Variables)) {
      if (!Given.Of || !Given.Of->isSubclassOf(*Wanted) || !Steps.spend())
        continue;
      Image.push_back(Leader[Var]);
      if (keepsEdges())
        match();
      Image.pop_back();
    }
  }
};
} // namespace

/// The view that says what the path \p Via does.
static Conjunction getPathAsView(const Member &Via) {
  Conjunction Body;
  unsigned From = Body.addVariable("", Via.Owner);
  Body.addVariable("", Via.getTarget());
  for (const Member *const &Step : Via.Steps) {
    unsigned To = &Step == &Via.Steps.back()
                      ? 1
                      : Body.addVariable("", Step->getTarget());
    Body.Edges.push_back({std::exchange(From, To), Step, To});
  }
  return Body;
}

void RegionBuilder::matchPathsAndViews() {
  SmallVector<const Member *> Views;
  for (const Region::Object &O : R.Objects)
    if (O.Of && !O.Table)
      for (const Member *Via : getOriginals(O.Of->getAllMembers()))
        if ((Via->K == Member::Path || Via->K == Member::View) &&
            Via->getTarget() && !llvm::is_contained(Views, Via))
          Views.push_back(Via);
  if (Views.empty())
    return;
  Conjunction Query = R.toConjunction();
  auto Leader = llvm::to_vector(llvm::seq<unsigned>(Query.Variables.size()));
  for (const Comparison &C : Query.Conditions) {
    if (C.Op != Comparison::EQ || C.Left.Attribute || C.Right[0].isConstant() ||
        C.Right[0].Attribute)
      continue;
    unsigned A = Leader[C.Left.Var], B = Leader[C.Right[0].Var];
    std::replace(Leader.begin(), Leader.end(), std::max(A, B) + 0,
                 std::min(A, B) + 0);
  }
  for (const Member *Via : Views) {
    auto Add = [&](unsigned From, unsigned To) {
      if (R.Objects[From].Of->isSubclassOf(*Via->Owner))
        addEdge({From, Via, To, Region::Edge::Matched});
    };
    Conjunction Body = Via->K == Member::Path ? getPathAsView(*Via) : Via->Body;
    ViewMatcher{Body, Query, Leader, Common.Steps, Add}.match();
  }
}

static bool hasEdge(const Region &R, unsigned From, const Member *Via,
                    unsigned To) {
  return llvm::any_of(R.Edges, [&](const Region::Edge &E) {
    return E.From == From && E.Via == Via && E.To == To;
  });
}

void RegionBuilder::closeUnderDescription() {
  // An undescribed row has no meta-object, so nothing follows about it or
  // through it (correctness.md, "Undescribed rows").
  for (unsigned I = R.InheritedObjects; I != R.Objects.size(); ++I)
    if (const Class *Of = R.Objects[I].Of)
      for (const Member *Link : getOriginals(Of->getLinks()))
        if (R.follow(I, Link) == Region::None && isTotal(*Link, Common.Ctx))
          addTarget(I, Link, Region::Edge::Implied);

  // One object has one meta-object.
  std::vector<std::pair<unsigned, unsigned>> Work = R.Same;
  for (const Region::Condition &C : R.Conditions)
    if (C.Form == Region::Condition::Equality && C.Reads[0].Value.isObject())
      Work.emplace_back(C.Reads[0].Value.Object, C.Reads[1].Value.Object);
  for (size_t I = 0; I != Work.size() && Common.Steps.spend(); ++I) {
    auto [A, B] = Work[I];
    for (const Member *Link : getOriginals(R.Objects[A].Of->getLinks())) {
      if (!R.Objects[B].Of->isSubclassOf(*Link->Owner))
        continue;
      std::pair Metas(R.follow(A, Link), R.follow(B, Link));
      if (Metas.first == Metas.second || llvm::is_contained(R.Same, Metas))
        continue;
      if (Metas.first == Region::None) {
        addEdge({A, Link, Metas.second, Region::Edge::Implied});
      } else if (Metas.second == Region::None) {
        addEdge({B, Link, Metas.first, Region::Edge::Implied});
      } else {
        R.Same.push_back(Metas);
        Work.push_back(Metas);
      }
    }
  }

  // The images are edges too, and have images of their own a layer up.
  bool Trusts = Common.Ctx.getOptions().TrustObserved;
  for (size_t I = 0; I != R.Edges.size() && Common.Steps.spend(); ++I)
    for (const Homomorphism &H : Common.Ctx.getSchema()->getHomomorphisms()) {
      Region::Edge E = R.Edges[I];
      // An edge of the inverse relationship is one of this, read backwards.
      bool IsBackwards = E.Via && H.Instance != E.Via;
      if (H.Instance != (IsBackwards ? E.Via->Inverse : E.Via) ||
          (H.isObserved() && !Trusts))
        continue;
      if (IsBackwards)
        std::swap(E.From, E.To);
      unsigned From = R.follow(E.From, H.FromLink);
      unsigned To = R.follow(E.To, H.ToLink);
      if (From == Region::None || To == Region::None)
        continue;
      const Member *Back = H.Meta ? H.Meta->Inverse : nullptr;
      if (Back && (IsBackwards || hasEdge(R, To, Back, From))) {
        if (!hasEdge(R, From, H.Meta, To))
          addEdge({To, Back, From, Region::Edge::Implied});
        continue;
      }
      addEdge({From, H.Meta, To, Region::Edge::Implied,
               H.isObserved() ? &H : nullptr});
    }
}
