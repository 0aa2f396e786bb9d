//===- ConjunctiveForm.cpp - A query as the chase sees it -----------------===//

#include "qopt/Analysis/ConjunctiveForm.h"
#include "qopt/Analysis/Chase.h"
#include "qopt/Analysis/MatchViews.h"
#include "qopt/Printer/ODLPrinter.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

/// X1, X2, ... for the query's own objects, and X1' for what describes X1.
static std::vector<std::string> nameAsInPaper(const Region &R) {
  std::vector<std::string> Names(R.Objects.size());
  unsigned Count = 0;
  for (auto [Object, Name] : llvm::enumerate(Names)) {
    for (const Region::Edge &E : R.Edges)
      if (E.To == Object && E.From < Object && E.Via && E.Via->isLink() &&
          !llvm::is_contained(Names, Names[E.From] + "'") && Name.empty())
        Name = Names[E.From] + "'";
    if (Name.empty())
      Name = "X" + std::to_string(++Count);
  }
  return Names;
}

static std::string printRegionAsRule(const Region &R, StringRef Head,
                                     PassContext &Ctx) {
  Conjunction Query = R.toConjunction();
  std::vector<std::string> Names = nameAsInPaper(R), Own;
  for (auto [V, Name, O] : llvm::zip(Query.Variables, Names, R.Objects)) {
    V.Name = Name;
    if (O.Block == R.Block && O.Source)
      Own.push_back(Name);
  }
  // Q, then M(Q), then the links that join the two.
  llvm::stable_sort(Query.Edges, [&](const auto &A, const auto &B) {
    auto Rank = [&](const Conjunction::Edge &E) {
      return E.Via->isLink() ? 2 + E.From : unsigned(R.Objects[E.From].IsMeta);
    };
    return Rank(A) < Rank(B);
  });
  std::vector<std::string> Atoms = printAtoms(Query, Names);
  if (Atoms.empty())
    return {};
  for (std::string &Atom : Atoms)
    if (StringRef(Atom).starts_with("meta("))
      Atom.replace(0, StringRef("meta").size(), "μ");
  std::string Text = (Head + "(" + llvm::join(Own, ", ") + ") <- ").str();
  Text += fillLines(Atoms, countCharacters(Text), HangingIndent) + ".\n";
  if (R.Conditions.size() + R.Same.size() > Query.Conditions.size())
    Text += "// Conditions that are no plain comparisons are left out.\n";

  const TableMap &Tables = Ctx.getTables();
  Budget Steps(ChaseSteps);
  ChaseResult Result =
      chase(Query, Ctx.getSchema()->getConstraints(),
            {Tables.isComplete() ? &Tables.getCatalogue() : nullptr,
             !Tables.isComplete() && !Ctx.getTarget().storesTables()},
            Steps);
  std::vector<std::string> Notes;
  for (unsigned I = 0; I != Result.Derived.size(); ++I)
    Notes.push_back(Result.explain(I));
  if (Result.Conflict)
    Notes.push_back("it can never match: " + Result.Conflict->Reason);
  for (std::string &Note : Notes) {
    llvm::erase_if(Note, [](char C) { return C == '\n' || C == '\r'; });
    Text += "// " + Note + "\n";
  }
  return Text;
}

std::string qopt::printConjunctiveForm(const Node *Root, PassContext &Ctx) {
  ArrayRef<Region> Regions = Ctx.getAnalysis<MatchViews>(Root).getRegions();
  std::string Text;
  for (auto [I, R] : llvm::enumerate(Regions))
    Text += printRegionAsRule(
        R, Regions.size() == 1 ? "Q" : "Q" + std::to_string(I + 1), Ctx);
  return Text;
}
