//===- DemandGraph.cpp - The automaton of what a query can see ------------===//

#include "qopt/Analysis/DemandGraph.h"
#include "qopt/Analysis/TemplateRules.h"
#include "qopt/Meta/Graph.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

bool DemandState::isElement() const { return Kinds == kinds::Element; }
bool DemandState::isLeaf() const { return Kinds & kinds::Leaves; }

bool qopt::mayHold(const MetaGraph &Meta, unsigned MetaNode,
                   ArrayRef<std::string> Names) {
  std::set<unsigned> Reached = {MetaNode};
  for (const std::string &Name : Names)
    for (unsigned N : std::exchange(Reached, {}))
      for (const MetaEdge &Edge : Meta[N].Children)
        if (Name.empty() || Meta[Edge.Child].isWildcard() ||
            Meta[Edge.Child].Name.Local == Name)
          Reached.insert(Edge.Child);
  return !Reached.empty();
}

DemandGraph::DemandGraph() : States(1) { States[Document].Kinds = kinds::Root; }

/// Different requirements are spelled differently.
static std::string spellRequirement(const Requirement &Needs) {
  std::string Text;
  for (const std::vector<Evidence> &Alternatives : Needs) {
    StringRef Separator = Text.empty() ? "{" : " ";
    for (const Evidence &E : Alternatives) {
      Text += std::exchange(Separator, "|");
      if (E.Kind == Evidence::Attribute)
        Text += "//";
      if (E.Kind == Evidence::Attribute || E.Kind == Evidence::OwnAttribute)
        Text += '@';
      Text += E.Name;
      if (!E.Piece.empty())
        Text += (E.BeginsValue ? "^\"" : "\"") + E.Piece + "\"";
    }
  }
  return Text.empty() ? Text : Text + "}";
}

unsigned DemandGraph::getState(DemandState Wanted) {
  std::string Key;
  llvm::raw_string_ostream(Key)
      << Wanted.From << ' ' << unsigned(Wanted.Via) << ' ' << Wanted.Kinds
      << ' ' << Wanted.Local << ' ' << llvm::join(Wanted.Holds, "/") << ' '
      << spellRequirement(Wanted.Needs) << '\0'
      << llvm::join(Wanted.Except, " ") << '\0' << Wanted.URI.has_value()
      << Wanted.URI.value_or("");
  auto [It, IsNew] = Numbers.try_emplace(std::move(Key), size());
  if (IsNew) {
    Wanted.Level = DemandLevel::Nothing;
    Wanted.IsRecord = Wanted.BindsParent = false;
    States.push_back(std::move(Wanted));
  }
  return It->second;
}

void DemandGraph::unite(const DemandGraph &Other) {
  std::vector<unsigned> Own;
  for (const DemandState &Theirs : Other.States) {
    DemandState Wanted = Theirs;
    if (!Own.empty())
      Wanted.From = Own[Wanted.From];
    Own.push_back(Own.empty() ? Document : getState(std::move(Wanted)));
    DemandState &S = States[Own.back()];
    S.Level = std::max(S.Level, Theirs.Level);
    S.IsRecord |= Theirs.IsRecord;
    S.BindsParent |= Theirs.BindsParent;
  }
}

void DemandGraph::keepAll() { States[Document].Level = DemandLevel::Subtree; }

static std::string spellDemandTest(const DemandState &S) {
  switch (S.Kinds) {
  case kinds::Text:
    return "text()";
  case kinds::Comment:
    return "comment()";
  case kinds::Instruction:
    return "processing-instruction()";
  default:
    return S.isLeaf() ? "leaf()" : S.Local.empty() ? "*" : S.Local;
  }
}

std::string DemandGraph::getSpelling(unsigned S) const {
  std::string Text;
  for (; S != Document; S = States[S].From) {
    const DemandState &State = States[S];
    static constexpr llvm::StringLiteral Edges[] = {"/self::", "/", "//", "/@"};
    std::string Step;
    if (State.Via != DemandState::Self ||
        State.Local != States[State.From].Local)
      Step = Edges[State.Via].str() + spellDemandTest(State);
    Text.insert(0, Step + spellRequirement(State.Needs));
  }
  return Text.empty() ? "/" : Text;
}

void DemandGraph::print(raw_ostream &OS) const {
  if (keepsAll()) {
    OS << "keep all\n";
    return;
  }
  static constexpr llvm::StringLiteral Levels[] = {"", "node", "value",
                                                   "subtree"};
  // States that differ only in what is not spelled share a line.
  std::map<std::string, DemandLevel> Lines;
  for (unsigned S = Document + 1; S < size(); ++S)
    if (States[S].Level != DemandLevel::Nothing) {
      DemandLevel &Level = Lines[getSpelling(S)];
      Level = std::max(Level, States[S].Level);
    }
  for (const auto &[Path, Level] : Lines)
    OS << "keep " << Levels[unsigned(Level)] << ' ' << Path << '\n';
  if (Lines.empty())
    OS << "keep nothing\n";
}
