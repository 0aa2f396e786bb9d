//===- Automaton.cpp - A demand, made deterministic as a document is read -===//

#include "Engine/Projection/Automaton.h"
#include "qopt/Document/XML.h"
#include "llvm/Support/MathExtras.h"

using namespace qopt;

/// `//a/*/*/*` needs 2^n stages. So many slots for moves take some 10 MB.
static constexpr size_t MaxMoveSlots = 1U << 20, MaxStages = 1U << 13;
/// The bits of a mask. Any further guard counts as passed.
static constexpr size_t MaxGuards = 64;

void Automaton::surveyStates(const PrologFacts &Facts, Needles &Clues) {
  auto IsInTag = [&](const Evidence &E) {
    return E.Kind == Evidence::OwnAttribute && !Facts.mayHaveDefault(E.Name) &&
           Facts.writesAsIs(E.Name) && Facts.writesAsIs(E.Piece);
  };
  // What the further tests of a state add to it.
  std::vector<Clue> Refined(Wanted.size(), Clue::never());
  for (unsigned S = Wanted.size(); --S > DemandGraph::Document;) {
    const DemandState &State = Wanted[S];
    StateFacts &Own = Known[S], &Source = Known[State.From];
    if (State.Via == DemandState::Attribute)
      continue;
    if (State.Level != DemandLevel::Nothing)
      Own.Own = Clue::always();
    Own.Above = Own.Own;
    Own.Above |= Refined[S];
    Source.Edges.push_back(S);
    for (const std::vector<Evidence> &Part : State.Needs) {
      Clue Any = Clue::never();
      for (const Evidence &E : Part)
        Any |= Clues.getClue(E);
      Own.Above = Own.Above & Any;
      if (llvm::all_of(Part, IsInTag))
        Own.Guards.push_back(&Part);
      else
        Own.Needs = Own.Needs & Any;
    }
    if (!State.Local.empty())
      Own.Above = Own.Above & Clues.getClue({Evidence::Element, State.Local});
    (State.Via == DemandState::Self ? Refined[State.From] : Source.Own) |=
        Own.Above;
  }
  for (unsigned S = DemandGraph::Document + 1; S < Wanted.size(); ++S)
    if (Wanted[S].Via == DemandState::Self)
      Known[S].Needs = Known[S].Needs & Known[Wanted[S].From].Needs;
}

void Automaton::addSymbols(const std::set<StringRef> &Names) {
  // A table that is mostly empty answers at the first try.
  constexpr size_t SlotsPerName = 8;
  Slots.resize(llvm::NextPowerOf2(SlotsPerName * Names.size()));
  Symbols.emplace_back();
  for (StringRef Name : Names)
    if (!Name.empty()) {
      Slots[findSlot(Name)] = Symbols.size();
      Symbols.push_back(Name);
    }
}

Automaton::Automaton(const DemandGraph &Wanted, const MetaGraph *Meta,
                     const PrologFacts &Facts, Needles &Clues)
    : Wanted(Wanted), Known(Wanted.size()) {
  surveyStates(Facts, Clues);
  std::set<StringRef> Names;
  for (unsigned N = 0; Meta && N < Meta->size(); ++N)
    Names.insert((*Meta)[N].Name.Local);
  if (Meta && llvm::all_of(Names, [&](StringRef Name) {
        return Facts.writesAsIs(Name);
      }))
    Product.emplace(Wanted, *Meta);
  for (unsigned S = 0; S < Wanted.size(); ++S)
    Names.insert(Wanted[S].Local);
  addSymbols(Names);
  Overflow.IsKept = Overflow.IsWhole = Overflow.BindsParent = true;
  Overflow.Worth = Clue::always();
  Start = &getStage({DemandGraph::Document}, {},
                    std::vector<unsigned>(bool(Product), MetaGraph::Document));
}

/// \p Edges are those that its ancestors hand down.
Stage &Automaton::getStage(const std::vector<unsigned> &Entered,
                           std::vector<unsigned> Edges,
                           const std::vector<unsigned> &Meta) {
  auto IsIdle = [&](unsigned S) {
    return Known[S].Above.isNever() || (Product && !Product->isAhead(S, Meta));
  };
  llvm::erase_if(Edges, IsIdle);
  if (!Stages.empty() &&
      (Stages.size() >= MaxStages ||
       Stages.size() * Symbols.size() >= MaxMoveSlots) &&
      !Stages.count({Entered, Edges, Meta}))
    return Overflow;
  auto [It, IsNew] = Stages.try_emplace({Entered, Edges, Meta});
  Stage &New = It->second;
  if (!IsNew)
    return New;
  for (unsigned S : Edges)
    New.Below |= Known[S].Above;
  New.Worth = New.Below;
  for (unsigned S : Entered) {
    const DemandState &State = Wanted[S];
    New.IsKept |= State.Level != DemandLevel::Nothing;
    New.IsWhole |= State.Level >= DemandLevel::Value;
    New.IsRecord |= State.IsRecord;
    New.BindsParent |= State.BindsParent;
    Clue Own =
        State.Level != DemandLevel::Nothing ? Clue::always() : Clue::never();
    for (unsigned Next : Known[S].Edges)
      if (Wanted[Next].Via != DemandState::Self && !IsIdle(Next)) {
        Edges.push_back(Next);
        New.Below |= Known[Next].Above;
        Own |= Known[Next].Above;
      }
    New.Worth |= Own & Known[S].Needs;
  }
  llvm::sort(Edges);
  Edges.erase(llvm::unique(Edges), Edges.end());
  New.KeepsLeaves =
      llvm::any_of(Edges, [&](unsigned S) { return Wanted[S].isLeaf(); });
  New.Edges = std::move(Edges);
  New.Meta = Meta;
  return New;
}

Move &Automaton::addMove(Stage &Parent, unsigned Symbol) {
  Move &New = Moves.emplace_back();
  Parent.Moves[Symbol] = &New;
  StringRef Local = Symbols[Symbol];
  if (Product)
    New.Meta = Product->getChildren(Parent.Meta, Local);
  New.IsLandmark = !New.Meta.empty() && !Parent.KeepsLeaves &&
                   !Parent.DeeperNames.count(Local) &&
                   !Parent.DeeperNames.count("");
  auto Try = [&](unsigned S) {
    const DemandState &State = Wanted[S];
    if (!State.isElement() || (!State.Local.empty() && State.Local != Local) ||
        (Product && !Product->isUseful(S, New.Meta)))
      return;
    New.Entered.push_back(S);
    if (!Known[S].Guards.empty() && New.Guarded.size() < MaxGuards)
      New.Guarded.push_back(S);
  };
  llvm::for_each(Parent.Edges, Try);
  // NOLINTNEXTLINE(modernize-loop-convert): the list grows.
  for (size_t I = 0; I < New.Entered.size(); ++I)
    for (unsigned Next : Known[New.Entered[I]].Edges)
      if (Wanted[Next].Via == DemandState::Self)
        Try(Next);
  llvm::sort(New.Entered);
  return New;
}

Stage &Automaton::addTarget(const Stage &Parent, Move &Taken, uint64_t Passed) {
  std::vector<unsigned> Entered, Edges;
  for (unsigned S : Taken.Entered) {
    const auto *Guard = llvm::find(Taken.Guarded, S);
    if ((Guard == Taken.Guarded.end() ||
         Passed >> (Guard - Taken.Guarded.begin()) & 1) &&
        (Wanted[S].Via != DemandState::Self ||
         llvm::binary_search(Entered, Wanted[S].From)))
      Entered.push_back(S);
  }
  llvm::copy_if(Parent.Edges, std::back_inserter(Edges), [&](unsigned S) {
    return Wanted[S].Via == DemandState::Descendant;
  });
  Stage &Target = getStage(Entered, std::move(Edges), Taken.Meta);
  if (Taken.Targets.size() < MaxGuards)
    Taken.Targets.emplace_back(Passed, &Target);
  return Target;
}

void Automaton::prepare(Stage &Parent) {
  Parent.Moves.resize(Symbols.size());
  if (Parent.Meta.empty() || Parent.KeepsLeaves)
    return;
  const MetaGraph &Meta = Product->getMeta();
  Parent.DeeperNames = Product->getDeeperNames(Parent.Meta);
  // The namespace of each name that matters. One that has two may come twice.
  std::map<Move *, StringRef> Awaited;
  for (unsigned N : Parent.Meta)
    for (const MetaEdge &Edge : Meta[N].Children) {
      const MetaNode &Child = Meta[Edge.Child];
      if (Child.isWildcard())
        return;
      Move &Taken = getMove(Parent, Child.Name.Local);
      if (addTarget(Parent, Taken, ~uint64_t(0)).Worth.isNever())
        continue;
      if (!Edge.Once ||
          Awaited.try_emplace(&Taken, Child.Name.URI).first->second !=
              Child.Name.URI)
        return;
    }
  for (auto [Taken, URI] : Awaited)
    Taken->IsAwaited = true;
  Parent.NumAwaited = Awaited.size();
}

/// Whether the attributes of a start tag may have \p Wanted.
static bool mayHaveAttribute(StringRef Attributes, const Evidence &Wanted) {
  const char *At = Attributes.begin(), *End = Attributes.end();
  for (;;) {
    const char *Open =
        std::find_if(At, End, [](char C) { return C == '"' || C == '\''; });
    if (Open == End)
      return false;
    const char *Close = std::find(Open + 1, End, *Open), *NameEnd = Open;
    while (NameEnd > At && (NameEnd[-1] == '=' || uint8_t(NameEnd[-1]) <= ' '))
      --NameEnd;
    StringRef Name(At, NameEnd - At), Value(Open + 1, Close - Open - 1);
    if (Name.consume_back(Wanted.Name) &&
        (Name.empty() || Name.back() == ':' || uint8_t(Name.back()) <= ' ') &&
        (Value.contains(Wanted.Piece) || Value.contains('&')))
      return true;
    At = std::min(Close + 1, End);
  }
}

uint64_t Automaton::checkGuards(const Move &Taken, StringRef Attributes) const {
  uint64_t Passed = 0;
  auto MayHold = [&](const std::vector<Evidence> *Part) {
    return llvm::any_of(*Part, [&](const Evidence &E) {
      return mayHaveAttribute(Attributes, E);
    });
  };
  for (size_t I = 0; I < Taken.Guarded.size(); ++I)
    if (llvm::all_of(Known[Taken.Guarded[I]].Guards, MayHold))
      Passed |= uint64_t(1) << I;
  return Passed;
}
