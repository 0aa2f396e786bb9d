//===- SourceManager.cpp - One range of offsets for many files ------------===//

#include "qopt/Support/SourceManager.h"
#include "llvm/ADT/STLExtras.h"

using namespace qopt;

SourceManager::SourceManager(SourceFile Main) {
  add(std::move(Main));
  Files.front().Manager = this;
}

/// The end of one text is not the start of the next.
unsigned SourceManager::getNextOffset() const {
  return Entries.empty()
             ? 0
             : Entries.back().Begin + Entries.back().Text.size() + 1;
}

bool SourceManager::hasRoomFor(size_t Bytes) const {
  return Bytes < SourceRange().Begin - getNextOffset();
}

SourceRange SourceManager::addEntry(Entry New) {
  Entries.push_back(New);
  return {New.Begin, New.Begin + unsigned(New.Text.size())};
}

SourceRange SourceManager::add(SourceFile File) {
  const SourceFile &Kept = Files.emplace_back(std::move(File));
  return addEntry({getNextOffset(), Kept.getText(), &Kept, nullptr});
}

SourceRange SourceManager::add(Expansion Text) {
  const Expansion &Kept = Expansions.emplace_back(std::move(Text));
  return addEntry({getNextOffset(), Kept.Text, nullptr, &Kept});
}

const SourceManager::Entry &SourceManager::findEntry(unsigned Offset) const {
  return *std::prev(llvm::partition_point(
      Entries, [&](const Entry &E) { return E.Begin <= Offset; }));
}

StringRef SourceManager::getText(SourceRange Range) const {
  const Entry &E = findEntry(Range.Begin);
  return E.Text.slice(Range.Begin - E.Begin, Range.End - E.Begin);
}

const Expansion *SourceManager::findExpansion(SourceRange Range) const {
  return Range.isValid() ? findEntry(Range.Begin).Expanded : nullptr;
}

std::optional<Expansion::Piece>
SourceManager::findPiece(SourceRange Range) const {
  const Expansion *Pasted = findExpansion(Range);
  if (!Pasted || Pasted->Pieces.empty())
    return std::nullopt;
  unsigned Offset = Range.Begin - findEntry(Range.Begin).Begin;
  Expansion::Piece Found = *std::prev(
      llvm::partition_point(Pasted->Pieces, [&](const Expansion::Piece &P) {
        return P.Begin <= Offset;
      }));
  Found.From.Begin += Offset - Found.Begin;
  Found.From.End = std::min(Found.From.End, Found.From.Begin + Range.size());
  return Found;
}

/// Where the byte at \p Offset of \p E's text is written.
static SourceRange findWrittenByte(const Expansion &E, unsigned Offset) {
  auto After = llvm::partition_point(E.Substitutions,
                                     [&](const Expansion::Substitution &S) {
                                       return S.Expanded.Begin <= Offset;
                                     });
  SourceRange Raw{Offset, Offset + 1};
  if (After != E.Substitutions.begin()) {
    const Expansion::Substitution &Last = *std::prev(After);
    unsigned At = Last.Raw.End + (Offset - Last.Expanded.End);
    Raw = Offset < Last.Expanded.End ? Last.Raw : SourceRange{At, At + 1};
  }
  return {E.Written.Begin + Raw.Begin, E.Written.Begin + Raw.End};
}

std::pair<const SourceFile *, SourceRange>
SourceManager::locate(SourceRange Range) const {
  const Entry &E = findEntry(Range.Begin);
  // A range that a pass made of two places may end in another text.
  unsigned Begin = Range.Begin - E.Begin;
  unsigned End = std::clamp<size_t>(Range.End - E.Begin, Begin, E.Text.size());
  if (E.File)
    return {E.File, {Begin, End}};
  if (std::optional<Expansion::Piece> Piece = findPiece(Range))
    return locate(Piece->From);
  if (!E.Expanded->IsWritten)
    return locate(E.Expanded->Written);
  unsigned First = findWrittenByte(*E.Expanded, Begin).Begin;
  return locate(
      {First, Begin < End ? findWrittenByte(*E.Expanded, End - 1).End : First});
}
