//===- MLift.cpp - The described parts of a query, and their M(Q) ---------===//

#include "qopt/Analysis/MLift.h"
#include "qopt/Analysis/Sessions.h"
#include "qopt/Printer/SQLPrinter.h"
#include "llvm/ADT/IntEqClasses.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

DetectDescribed::DetectDescribed(const Node *Root, PassContext &Ctx) {
  for (const Region &R : Ctx.getAnalysis<MatchViews>(Root).getRegions()) {
    llvm::IntEqClasses Joined(R.Objects.size());
    for (const Region::Edge &E : R.Edges)
      for (const Homomorphism &H : Ctx.getSchema()->getHomomorphisms())
        if (H.Instance == E.Via &&
            (!H.isObserved() || Ctx.getOptions().TrustObserved) &&
            R.follow(E.From, H.FromLink) != Region::None &&
            R.follow(E.To, H.ToLink) != Region::None)
          Joined.join(E.From, E.To);
    std::map<unsigned, Described> Found;
    for (const Region::Edge &E : llvm::drop_begin(R.Edges, R.InheritedEdges))
      if (E.Via && E.Via->isLink())
        Found.try_emplace(Joined.findLeader(E.From), Described{&R, {}})
            .first->second.Links.push_back(&E);
    for (auto &Entry : Found)
      Parts.push_back(std::move(Entry.second));
  }
}

void DetectDescribed::print(raw_ostream &OS) const {
  for (const Described &Part : Parts) {
    OS << "described:";
    for (const Region::Edge *E : Part.Links)
      OS << ' ' << Part.In->getName(E->From) << '.' << E->Via->Name;
    OS << '\n';
  }
}

const Node *qopt::nameTable(const TableInfo &Table, const MatchViews &Views,
                            PassContext &Ctx) {
  bool IsTaken =
      llvm::any_of(Views.getDefinitions(), [&](const DefinitionNode *D) {
        return D->getQuery()->Name.equals_insensitive(Table.Name);
      });
  if (IsTaken && Table.Schema.empty())
    return nullptr;
  const Catalogue &Tables = Ctx.getTables().getCatalogue();
  return SQLBuilder(Ctx.getBuilder(), Tables.Engine)
      .table(Tables, Table, IsTaken);
}

MetaQuery::TableNamer qopt::nameMetaTables(const Region &R,
                                           const MatchViews &Views,
                                           PassContext &Ctx) {
  // A larger table is no meta-level, whatever the schema says.
  constexpr double MaxMetaRows = 1e6;
  return [&](const TableInfo &Table) -> const Node * {
    // In a live or checked filter, it runs with the rights of the query's user.
    if (Table.Rows.value_or(0) > MaxMetaRows || Table.RowsVary ||
        (Ctx.getOptions().Bind != BindKind::Literal &&
         !mayName(R, Ctx.getTables(), Table)))
      return nullptr;
    return nameTable(Table, Views, Ctx);
  };
}

MLift::MLift(const Node *Root, PassContext &Ctx) : Root(Root), Ctx(Ctx) {}

const MetaQuery &MLift::get(const Region &R) const {
  if (auto It = Queries.find(&R); It != Queries.end())
    return It->second;
  auto Name = nameMetaTables(R, Ctx.getAnalysis<MatchViews>(Root), Ctx);
  return Queries.emplace(&R, MetaQuery::lift(R, Name, Ctx)).first->second;
}

std::string MLift::printAsSQL() const {
  SQLPrinter Printer(Ctx.getSource(), Ctx.getTables().getCatalogue().Engine);
  std::string Text;
  for (const auto &Part : Ctx.getAnalysis<DetectDescribed>(Root).getParts())
    for (const Region::Edge *E : Part.Links) {
      const MetaQuery &Query = get(*Part.In);
      const TableMap::Link *Link = Ctx.getTables().getLink(E->Via);
      if (!Link || !Query.has(E->To) || !Query.constrains(E->To))
        continue;
      std::string Name = Part.In->getName(E->From) + "." + E->Via->Name;
      // A quoted name must not end the comment.
      llvm::erase_if(Name, [](char C) { return C == '*' || C == '\n'; });
      Text += "/* " + Name + " */ " +
              Printer.print(Query.select(E->To, Link->Key)) + ";\n";
    }
  return Text;
}

void MLift::print(raw_ostream &OS) const {
  for (const Region &R : Ctx.getAnalysis<MatchViews>(Root).getRegions())
    for (const Region::Edge &E : llvm::drop_begin(R.Edges, R.InheritedEdges))
      if (R.Objects[E.From].IsMeta && R.Objects[E.To].IsMeta)
        OS << (E.Via ? E.Via->Name : "observed") << '(' << R.getName(E.From)
           << ", " << R.getName(E.To) << ")\n";
  OS << printAsSQL();
}

ChaseRegions::ChaseRegions(const Node *Root, PassContext &Ctx)
    : Views(Ctx.getAnalysis<MatchViews>(Root)), Ctx(Ctx) {}

const ChaseResult &ChaseRegions::get(const Region &R) const {
  auto [It, IsNew] = Results.try_emplace(&R);
  if (IsNew && !R.Objects.empty()) {
    const TableMap &Tables = Ctx.getTables();
    ChaseOptions Options;
    Options.Tables = Tables.isComplete() ? &Tables.getCatalogue() : nullptr;
    Options.IsAbstract =
        !Tables.isComplete() && !Ctx.getTarget().storesTables();
    Budget Steps(ChaseSteps);
    It->second = chase(R.toConjunction(), Ctx.getSchema()->getConstraints(),
                       Options, Steps);
  }
  return It->second;
}

void ChaseRegions::print(raw_ostream &OS) const {
  for (const Region &R : Views.getRegions()) {
    const ChaseResult &Result = get(R);
    for (unsigned I = 0; I != Result.Derived.size(); ++I)
      OS << Result.explain(I) << '\n';
    if (Result.Conflict)
      OS << "contradiction: " << Result.Conflict->Reason << '\n';
  }
}
