//===- Regex.cpp - Builds and simplifies regular expressions --------------===//

#include "qopt/Automata/Regex.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/Support/MathExtras.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

const Regex *RegexPool::intern(Regex::Form Kind, List Parts, Letter L) {
  std::vector<unsigned> Key = {unsigned(Kind), L};
  for (const Regex *Part : Parts)
    Key.push_back(Part->Number);
  auto [It, IsNew] = Known.try_emplace(std::move(Key));
  Regex &R = It->second;
  if (!IsNew)
    return &R;
  R.Kind = Kind;
  R.First = L;
  R.Parts = Parts;
  R.Number = Known.size();
  R.Size = L < Weights.size() ? Weights[L] : Parts.size() < 2;
  for (const Regex *Part : Parts) {
    R.Size = llvm::SaturatingAdd(R.Size, Part->Size);
    R.Depth = std::max(R.Depth, Part->Depth + 1);
    if (R.First == LeftOut)
      R.First = Part->First;
  }
  size_t Empties =
      llvm::count_if(Parts, [](const Regex *P) { return P->HasEmptyWord; });
  R.HasEmptyWord = Kind == Regex::Sequence ? Empties == Parts.size()
                                           : Kind == Regex::EmptyWord ||
                                                 Kind == Regex::Star || Empties;
  return &R;
}

/// The parts of \p R if it is of that kind, and else \p R alone.
static RegexPool::List getPartsAs(Regex::Form Kind, const Regex *const &R) {
  if (Kind == Regex::Sequence && R->Kind == Regex::EmptyWord)
    return {};
  return R->Kind == Kind ? RegexPool::List(R->Parts) : RegexPool::List(R);
}

/// Whether \p Loop is r*, and \p R is that too, or at most one round of it.
static bool absorbs(const Regex *Loop, const Regex *const &R) {
  if (Loop->Kind != Regex::Star || !R->HasEmptyWord)
    return false;
  RegexPool::List Rounds = getPartsAs(Regex::Choice, Loop->Parts[0]);
  return Loop == R ||
         llvm::all_of(getPartsAs(Regex::Choice, R), [&](const Regex *Part) {
           return Part->Kind == Regex::EmptyWord ||
                  llvm::is_contained(Rounds, Part);
         });
}

const Regex *RegexPool::getSequence(List Parts) {
  Vector Flat;
  for (const Regex *const &Part : Parts)
    for (const Regex *R : getPartsAs(Regex::Sequence, Part)) {
      if (R->Kind == Regex::Nothing)
        return R;
      while (!Flat.empty() && absorbs(R, Flat.back()))
        Flat.pop_back();
      if (Flat.empty() || !absorbs(Flat.back(), R))
        Flat.push_back(R);
    }
  if (Flat.size() < 2)
    return Flat.empty() ? getEmptyWord() : Flat[0];
  return intern(Regex::Sequence, Flat);
}

/// Returns r* for r.r* and for r*.r, and else null.
const Regex *RegexPool::findStarOfPlus(const Regex *R) {
  if (R->Kind != Regex::Sequence)
    return nullptr;
  List Parts = R->Parts;
  for (auto [Loop, Rest] : {std::pair(Parts.back(), Parts.drop_back()),
                            std::pair(Parts.front(), Parts.drop_front())})
    if (Loop->Kind == Regex::Star && Loop->Parts[0] == getSequence(Rest))
      return Loop;
  return nullptr;
}

/// Sorts the alternatives, and drops those that another plainly includes.
void RegexPool::dropCovered(Vector &Alternatives) {
  if (llvm::any_of(Alternatives,
                   [](const Regex *R) { return R->HasEmptyWord; }))
    for (const Regex *&R : Alternatives)
      if (const Regex *Loop = findStarOfPlus(R))
        R = Loop;
  Vector Covered;
  for (const Regex *R : Alternatives) {
    if (R->HasEmptyWord && R->Kind != Regex::EmptyWord)
      Covered.push_back(getEmptyWord());
    if (R->Kind == Regex::Star)
      llvm::append_range(Covered, getPartsAs(Regex::Choice, R->Parts[0]));
  }
  // The empty word has no first letter, and comes first.
  auto InOrder = [](const Regex *A, const Regex *B) {
    return std::tuple(A->First + 1, A->Size, A->Number) <
           std::tuple(B->First + 1, B->Size, B->Number);
  };
  llvm::sort(Covered, InOrder);
  llvm::sort(Alternatives, InOrder);
  Alternatives.erase(llvm::unique(Alternatives), Alternatives.end());
  llvm::erase_if(Alternatives, [&](const Regex *R) {
    return llvm::binary_search(Covered, R, InOrder);
  });
}

/// Turns p.a|p.b into p.(a|b), or a.p|b.p into (a|b).p. Returns whether it did.
bool RegexPool::factor(Vector &Alternatives, bool AtFront) {
  auto GetEnd = [&](const Regex *const &R, size_t Skip) {
    List Parts = getPartsAs(Regex::Sequence, R);
    return Skip < Parts.size() ? Parts[AtFront ? Skip : Parts.size() - 1 - Skip]
                               : nullptr;
  };
  llvm::MapVector<const Regex *, Vector> Groups;
  for (const Regex *R : Alternatives)
    Groups[GetEnd(R, 0)].push_back(R);
  if (Groups.size() == Alternatives.size())
    return false;
  Alternatives.clear();
  for (const auto &Entry : Groups) {
    const Vector &Group = Entry.second;
    if (Group.size() == 1) {
      Alternatives.push_back(Group[0]);
      continue;
    }
    size_t Shared = 1;
    while (llvm::all_of(Group, [&](const Regex *R) {
      return GetEnd(R, Shared) && GetEnd(R, Shared) == GetEnd(Group[0], Shared);
    }))
      ++Shared;
    Vector Rests;
    for (const Regex *const &R : Group) {
      List Parts = getPartsAs(Regex::Sequence, R);
      Rests.push_back(getSequence(AtFront ? Parts.drop_front(Shared)
                                          : Parts.drop_back(Shared)));
    }
    List Parts = getPartsAs(Regex::Sequence, Group[0]);
    Vector Joined =
        AtFront ? Parts.take_front(Shared) : Parts.take_back(Shared);
    Joined.insert(AtFront ? Joined.end() : Joined.begin(), getChoice(Rests));
    Alternatives.push_back(getSequence(Joined));
  }
  return true;
}

const Regex *RegexPool::getChoice(List Parts) {
  // Factoring recurses through here. Deeper than this, a choice stays as it is,
  // which spares the stack and only makes the text longer.
  constexpr unsigned MaxFactoring = 100;
  llvm::SaveAndRestore Nesting(Factoring, Factoring + 1);
  Vector Flat;
  for (const Regex *const &Part : Parts)
    if (Part->Kind != Regex::Nothing)
      llvm::append_range(Flat, getPartsAs(Regex::Choice, Part));
  do
    dropCovered(Flat);
  while (Factoring < MaxFactoring &&
         (factor(Flat, /*AtFront=*/true) || factor(Flat, /*AtFront=*/false)));
  if (Flat.size() < 2)
    return Flat.empty() ? getNothing() : Flat[0];
  return intern(Regex::Choice, Flat);
}

const Regex *RegexPool::getStar(const Regex *Body) {
  // Under a star, r* and r.r* are r; and if all of its parts may be empty, a
  // sequence is a choice.
  Vector Open = {Body}, Alternatives;
  while (!Open.empty()) {
    const Regex *R = Open.back();
    Open.pop_back();
    if (const Regex *Loop = findStarOfPlus(R))
      R = Loop;
    if (R->HasEmptyWord || R->Kind == Regex::Choice)
      llvm::append_range(Open, R->Parts);
    else
      Alternatives.push_back(R);
  }
  Body = getChoice(Alternatives);
  return Body->Kind == Regex::Nothing ? getEmptyWord()
                                      : intern(Regex::Star, Body);
}
