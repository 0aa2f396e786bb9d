//===- Needles.cpp - Bytes without which an element cannot matter ---------===//
//
// The text "river" may also be written `&#114;iver`, `<![CDATA[ri]]>ver` or
// `ri<i>v</i>er`. So any `&`, `<!` or `<?` counts as an occurrence, and so does
// a start of the literal that a `<` cuts off.
//
//===----------------------------------------------------------------------===//

#include "Engine/Projection/Needles.h"
#include "llvm/ADT/bit.h"
#include "llvm/Support/ConvertUTF.h"

using namespace qopt;

/// Each needle is one more pass over the bytes. Past some eight terms, a walk
/// from tag to tag is as fast.
static constexpr size_t MaxClueTerms = 8;
static constexpr size_t MaxNeedles = 64;
/// The first two needles, which stand in for any literal.
static constexpr unsigned ReferenceNeedle = 0, SectionNeedle = 1;

Clue &Clue::operator|=(const Clue &Other) {
  for (uint64_t New : Other.Terms) {
    if (llvm::any_of(Terms, [&](uint64_t Old) { return !(Old & ~New); }))
      continue;
    llvm::erase_if(Terms, [&](uint64_t Old) { return !(New & ~Old); });
    Terms.push_back(New);
  }
  if (Terms.size() > MaxClueTerms)
    *this = always();
  return *this;
}

Clue Clue::operator&(const Clue &Other) const {
  if (Terms.size() * Other.Terms.size() > MaxClueTerms)
    return Terms.size() < Other.Terms.size() ? *this : Other;
  Clue Both;
  for (uint64_t A : Terms)
    for (uint64_t B : Other.Terms)
      Both |= Clue(A | B);
  return Both;
}

static Probe probeByte(StringRef Bytes, size_t Index, size_t Shift = 0) {
  Index = std::min(Index, MaxProbeOffset - Shift);
  return {uint8_t(Index + Shift), Bytes[Index], Bytes[Index]};
}

Needles::Needles(const PrologFacts &Facts, const Scanner &Scan)
    : Facts(Facts), Scan(Scan) {
  add(Exact, "&");
  add(Section, "<");
}

Clue Needles::add(Form Kind, StringRef Bytes) {
  for (auto [Number, N] : llvm::enumerate(All))
    if (N.Kind == Kind && N.Bytes == Bytes)
      return Clue(uint64_t(1) << Number);
  if (All.size() == MaxNeedles || !Facts.writesAsIs(Bytes))
    return Clue::always();
  size_t Last = Bytes.size() - 1;
  Probes Test = {probeByte(Bytes, 0), probeByte(Bytes, Last / 2),
                 probeByte(Bytes, Last)};
  if (Kind == Section)
    Test[1] = {1, '!', '?'};
  if (Kind == TagName)
    Test = {Probe{0, '<', ':'}, probeByte(Bytes, 0, 1),
            probeByte(Bytes, Last, 1)};
  if (Kind == Text || Kind == TextAtStart) {
    // Only the first character is sure to be whole.
    size_t Shift = Kind == TextAtStart;
    size_t Whole =
        std::min<size_t>(llvm::getNumBytesForUTF8(Bytes[0]), Bytes.size());
    Test = {probeByte(Bytes, 0, Shift), probeByte(Bytes, Whole - 1, Shift),
            probeByte(Bytes, (Whole - 1) / 2, Shift)};
    if (Whole <= 2 && Whole <= Last)
      Test[2] = {uint8_t(Whole + Shift), Bytes[Whole], '<'};
    if (Shift)
      Test[0] = {0, '>', '>'};
  }
  All.push_back({Kind, Bytes.str(), Test});
  return Clue(uint64_t(1) << (All.size() - 1));
}

Clue Needles::getClue(const Evidence &E) {
  if (E.Kind == Evidence::Element)
    return add(TagName, E.Name);
  if (E.Kind == Evidence::Text)
    return add(E.BeginsValue ? TextAtStart : Text, E.Piece);
  if (Facts.mayHaveDefault(E.Name))
    return Clue::always();
  Clue Name = add(Exact, E.Name);
  return E.Piece.empty() ? Name : Name & add(Value, E.Piece);
}

const char *Needles::search(const Needle &N, const char *From,
                            const char *End) const {
  StringRef Bytes = N.Bytes;
  size_t Shift = N.Kind == TagName || N.Kind == TextAtStart;
  for (;; ++From) {
    From = Scan.FindProbes(From, End, N.Test);
    if (From + Shift >= End || N.Kind == Section)
      return From;
    StringRef Rest(From + Shift, End - From - Shift);
    size_t Same =
        std::mismatch(Bytes.begin(), Bytes.end(), Rest.begin(), Rest.end())
            .first -
        Bytes.begin();
    if (Same == Rest.size())
      return From;
    if (N.Kind == TagName
            // No character of a name is a blank, `/` or `>`.
            ? Same == Bytes.size() && (uint8_t(Rest[Same]) <= ' ' ||
                                       Rest[Same] == '/' || Rest[Same] == '>')
            : Same == Bytes.size() || (N.Kind >= Text && Rest[Same] == '<'))
      return From;
  }
}

const char *Needles::findLimit(const Clue &Wanted, const char *From,
                               const char *End) {
  const char *Limit = End;
  for (uint64_t Term : Wanted.getTerms()) {
    const char *Last = From;
    for (; Term && Last < Limit; Term &= Term - 1) {
      unsigned Number = llvm::countr_zero(Term);
      const char *Next = findNext(Number, From, End);
      if (All[Number].Kind >= Value)
        Next = std::min({Next, findNext(ReferenceNeedle, From, End),
                         findNext(SectionNeedle, From, End)});
      Last = std::max(Last, Next);
    }
    Limit = std::min(Limit, Last);
  }
  return Limit;
}

void Needles::forget() {
  for (Needle &N : All)
    N.Next = nullptr;
}
