//===- Conversions.cpp - From expressions to automata, and back -----------===//
//
// The way back eliminates one state after another, each time the one that adds
// the least text (Delgado and Morais, 2004). No form of an automaton gives the
// shortest text every time, so three are tried.
//
//===----------------------------------------------------------------------===//

#include "qopt/Automata/Regex.h"
#include <set>

using namespace qopt;

/// The letter of a transition that reads nothing.
static constexpr Letter Silent = LeftOut;

static void addWays(NFA &A, const Regex *R, unsigned From, unsigned To,
                    Budget &Work) {
  if (!Work.spend(2))
    return;
  switch (R->Kind) {
  case Regex::Nothing:
    return;
  case Regex::EmptyWord:
  case Regex::Single:
    return A.addEdge(From, R->Kind == Regex::Single ? R->First : Silent, To);
  case Regex::Choice:
    for (const Regex *Part : R->Parts)
      addWays(A, Part, From, To, Work);
    return;
  case Regex::Sequence:
    for (const Regex *Part : ArrayRef(R->Parts).drop_back()) {
      unsigned Next = A.addState();
      addWays(A, Part, std::exchange(From, Next), Next, Work);
    }
    return addWays(A, R->Parts.back(), From, To, Work);
  case Regex::Star:
    break;
  }
  unsigned Loop = A.addState();
  A.addEdge(From, Silent, Loop);
  A.addEdge(Loop, Silent, To);
  addWays(A, R->Parts[0], Loop, Loop, Work);
}

std::optional<NFA> qopt::buildNFA(const Regex *R, Budget &Work) {
  NFA Loose;
  Loose.Starts = {Loose.addState()};
  addWays(Loose, R, 0, Loose.addState(/*Accepts=*/true), Work);

  // Each state takes over from those that it reaches in silence.
  NFA A;
  A.Starts = Loose.Starts;
  std::vector<unsigned> SeenFrom(Loose.size(), LeftOut);
  for (unsigned S = 0; S < Loose.size(); ++S) {
    A.addState();
    SeenFrom[S] = S;
    for (SmallVector<unsigned> Open = {S}; !Open.empty();) {
      const NFA::State &Reached = Loose.States[Open.pop_back_val()];
      if (!Work.spend(1 + Reached.Edges.size()))
        return std::nullopt;
      A.States[S].Accepts |= Reached.Accepts;
      for (NFA::Edge E : Reached.Edges)
        if (E.On != Silent)
          A.addEdge(S, E.On, E.To);
        else if (std::exchange(SeenFrom[E.To], S) != S)
          Open.push_back(E.To);
    }
  }
  return reduce(A, Work);
}

namespace {
/// An automaton with an expression on each transition.
class Eliminator {
public:
  Eliminator(const NFA &A, RegexPool &Pool, Budget &Work);
  const Regex *run();

private:
  using Labels = std::map<unsigned, const Regex *>;

  void addLabel(unsigned From, const Regex *R, unsigned To);
  double getGrowth(unsigned S) const;
  void eliminate(unsigned S);

  RegexPool &Pool;
  Budget &Work;
  /// Two more states, before all starts and after all that accept.
  unsigned Entry, Exit;
  std::vector<Labels> In, Out;
  std::vector<const Regex *> Loops;
  bool IsTooDeep = false;
};
} // namespace

Eliminator::Eliminator(const NFA &A, RegexPool &Pool, Budget &Work)
    : Pool(Pool), Work(Work), Entry(A.size()), Exit(Entry + 1), In(Exit + 1),
      Out(Exit + 1), Loops(Entry, Pool.getNothing()) {
  for (unsigned S : A.Starts)
    addLabel(Entry, Pool.getEmptyWord(), S);
  for (unsigned S = 0; S < A.size(); ++S) {
    if (A.States[S].Accepts)
      addLabel(S, Pool.getEmptyWord(), Exit);
    std::map<unsigned, std::vector<const Regex *>> ByTarget;
    for (NFA::Edge E : A.States[S].Edges)
      ByTarget[E.To].push_back(Pool.getSingle(E.On));
    for (const auto &[To, Letters] : ByTarget)
      addLabel(S, Pool.getChoice(Letters), To);
  }
}

void Eliminator::addLabel(unsigned From, const Regex *R, unsigned To) {
  const Regex *&Label = From == To ? Loops[From] : Out[From][To];
  Label = Label ? Pool.getChoice({Label, R}) : R;
  if (From != To)
    In[To][From] = Label;
  // A label is interned and filed twice, and its parts are compared and copied.
  constexpr unsigned StepsPerLabel = 10, StepsPerPart = 2;
  Work.spend(StepsPerLabel + StepsPerPart * Label->Parts.size());
  IsTooDeep |= Label->Depth > limits::MaxNesting;
}

double Eliminator::getGrowth(unsigned S) const {
  auto GetSize = [](const Regex *R) {
    return R->Kind <= Regex::EmptyWord ? 0 : double(R->Size);
  };
  double Ins = double(In[S].size()), Outs = double(Out[S].size());
  double Growth = GetSize(Loops[S]) * (Ins * Outs - 1);
  for (const auto &Label : In[S])
    Growth += GetSize(Label.second) * (Outs - 1);
  for (const auto &Label : Out[S])
    Growth += GetSize(Label.second) * (Ins - 1);
  Work.spend(In[S].size() + Out[S].size());
  return Growth;
}

void Eliminator::eliminate(unsigned S) {
  const Regex *Loop = Pool.getStar(Loops[S]);
  for (auto [To, After] : Out[S])
    In[To].erase(S);
  for (auto [From, Before] : In[S]) {
    Out[From].erase(S);
    for (auto [To, After] : Out[S])
      if (!Work.isExhausted())
        addLabel(From, Pool.getSequence({Before, Loop, After}), To);
  }
}

const Regex *Eliminator::run() {
  // Among equals the last state goes first, which factors from the left.
  using Rank = std::pair<double, unsigned>;
  std::set<Rank> Queue;
  std::vector<Rank> Ranks(Entry);
  auto Enqueue = [&](unsigned S) {
    Queue.insert(Ranks[S] = {getGrowth(S), Entry - S});
  };
  for (unsigned S = 0; S < Entry; ++S)
    Enqueue(S);
  while (!Queue.empty()) {
    unsigned S = Entry - Queue.begin()->second;
    Queue.erase(Queue.begin());
    eliminate(S);
    if (IsTooDeep || Work.isExhausted())
      return nullptr;
    for (const Labels *Side : {&In[S], &Out[S]})
      for (const auto &Label : *Side)
        if (Label.first < Entry && Queue.erase(Ranks[Label.first]))
          Enqueue(Label.first);
  }
  return Out[Entry].empty() ? Pool.getNothing() : Out[Entry][Exit];
}

const Regex *qopt::findShortRegex(const NFA &A, RegexPool &Pool, Budget &Work) {
  std::optional<NFA> Reduced = reduce(A, Work);
  if (!Reduced)
    return nullptr;
  const Regex *Best = nullptr;
  auto Try = [&](const NFA &Form, Budget &Share) {
    const Regex *R = Eliminator(Form, Pool, Share).run();
    if (R && (!Best || R->Size < Best->Size))
      Best = R;
  };
  // Each form gets a share, so that one that explodes does not starve the rest.
  constexpr unsigned NumForms = 3;
  uint64_t Steps = Work.getLeft() / NumForms;
  Budget Forward(Steps), Backward(Steps), AsItIs(Steps);
  if (std::optional<NFA> Form = minimize(*Reduced, Forward))
    Try(*Form, Forward);
  if (std::optional<NFA> Form = minimize(mirror(*Reduced), Backward))
    Try(mirror(*Form), Backward);
  Try(*Reduced, AsItIs);
  Work.spend(NumForms * Steps - Forward.getLeft() - Backward.getLeft() -
             AsItIs.getLeft());
  return Best;
}
