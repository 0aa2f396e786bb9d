//===- Skimmer.cpp - Copies the demanded part of a document's bytes -------===//

#include "Engine/Projection/Skimmer.h"
#include "qopt/Support/Text.h"
#include <cstring>

using namespace qopt;

/// Each batch repeats the prolog, which this keeps to an eighth of the work.
static constexpr size_t BatchPerProlog = 8;
/// Rare results are not held back for longer than it takes to skip this much.
static constexpr uint64_t MaxBatchSpan = 32U << 20;
/// A look ahead that fails is repeated at each level, down to what it found. In
/// a deep document that would take quadratic time.
static constexpr uint64_t MaxWastePerByte = 8;
/// A jump pays if it passes over this many records.
static constexpr size_t MinJumpRecords = 4;

Skimmer::Skimmer(Window &In, ByteSource &Source, size_t PrologSize,
                 const DemandGraph &Wanted, const PrologFacts &Facts,
                 const ReadOptions &Opts)
    : In(In), Source(Source), Opts(Opts),
      Scan(getScanners()[std::min(Opts.Scanner, getScanners().size() - 1)]),
      Clues(Facts, Scan), Machine(Wanted, Opts.Meta, Facts, Clues),
      Prolog(In.At, PrologSize), FullSize(Opts.BatchBytes) {
  In.At += PrologSize;
  if (Opts.InBatches && Opts.BatchBytes == ReadOptions().BatchBytes)
    FullSize = std::max(FullSize, BatchPerProlog * PrologSize);
  Machine.enter(Machine.getStart());
  Frames.push_back({&Machine.getStart(), 0, 0, Stage::Unbounded,
                    /*IsRecord=*/false, /*IsLast=*/false});
}

Skimmer::Status Skimmer::fail(const Twine &Why) {
  Failure = (Why + ", at byte " + Twine(In.getOffset(In.At))).str();
  return HasFailed;
}

void Skimmer::commit() {
  if (NumCommitted == Frames.size())
    return;
  Text.append(OpenTags, Frames[NumCommitted].Begin);
  NumCommitted = Frames.size();
}

void Skimmer::writeEndTag(const Frame &F) {
  Text.append("</").append(getName(F)) += '>';
}

bool Skimmer::mayCut() const {
  return !Opts.InBatches || (!NumRecords && Frames.size() > 1);
}

bool Skimmer::mayLookAhead() const {
  return Wasted <= MaxWastePerByte * In.getOffset(In.End);
}

Skimmer::Status Skimmer::finishElement() {
  Doing = Frames.size() == 1 ? Mode::Epilog : Mode::Walk;
  return Text.size() - EmptySize >= FullSize && mayCut() ? IsFull : GoesOn;
}

Skimmer::Status Skimmer::close() {
  const Frame &F = Frames.back();
  if (NumCommitted == Frames.size()) {
    writeEndTag(F);
    --NumCommitted;
  }
  NumRecords -= F.IsRecord;
  OpenTags.resize(F.Begin);
  Frames.pop_back();
  return finishElement();
}

void Skimmer::beginSkip(Mode How, StringRef Name) {
  Doing = How;
  Skipping = {Name};
}

Skimmer::Status Skimmer::goOnSkipping() {
  const char *From = In.At;
  bool IsOver = Skipping.run(Scan, In.At, In.End, In.End);
  if (Doing == Mode::Copy)
    copy(From, In.At);
  if (!IsOver) {
    // The name may lie in the bytes that are about to move.
    SkippedName = Skipping.Name.str();
    Skipping.Name = SkippedName;
    return NeedsBytes;
  }
  if (Doing == Mode::DropRest)
    return close();
  // A text may go on after CDATA, so that is no place for a cut.
  if (Skipping.Name.empty()) {
    Doing = Mode::Walk;
    return GoesOn;
  }
  return finishElement();
}

Skimmer::Status Skimmer::open(const Tag &Start, Stage &Where) {
  In.At = Start.End;
  bool IsRoot = Frames.size() == 1;
  // The root has no sibling that it could be counted with.
  if (Where.BindsParent && !IsRoot &&
      !std::exchange(Frames.back().IsRecord, true))
    ++NumRecords;
  bool IsKept = Where.IsKept || IsRoot || Frames.back().Where->KeepsLeaves;
  if (Start.isEmpty()) {
    if (IsKept)
      copy(Start.Begin, Start.End);
    return finishElement();
  }
  if (Where.IsWhole) {
    copy(Start.Begin, Start.End);
    beginSkip(Mode::Copy, Start.getName());
    return goOnSkipping();
  }
  const Frame &Parent = Frames.back();
  bool IsLast = IsRoot ? Opts.Meta && !Parent.Where->KeepsLeaves
                       : Parent.IsLast && !Parent.NumAwaited;
  Machine.enter(Where);
  Frames.push_back({&Where, OpenTags.size(), Start.getName().size(),
                    Where.Below.isNever() ? 0 : Where.NumAwaited,
                    Where.IsRecord, IsLast});
  NumRecords += Where.IsRecord;
  OpenTags.append(Start.Begin, Start.End - Start.Begin);
  if (IsKept)
    commit();
  return GoesOn;
}

/// \p After is the end of the element, if that is known.
Skimmer::Status Skimmer::drop(const Tag &Start, const char *After,
                              const Move &Taken) {
  if (Frames.back().Where->KeepsLeaves) {
    copy(Start.Begin, Start.End - 1);
    Text += Start.isEmpty() ? ">" : "/>";
  }
  In.At = After ? After : Start.End;
  if (!After) {
    beginSkip(Mode::Drop, Start.getName());
    return goOnSkipping();
  }
  if (Taken.IsLandmark && Frames.back().NumAwaited == Stage::Unbounded)
    return jump(Start.getName(), After - Start.Begin);
  return finishElement();
}

/// The last start tag with that name that begins in \p Bytes, or null.
static const char *findLastTag(StringRef Bytes, StringRef Name,
                               const char *End) {
  while (const auto *Open = static_cast<const char *>(
             memrchr(Bytes.data(), '<', Bytes.size()))) {
    Bytes = Bytes.take_front(Open - Bytes.data());
    StringRef Rest(Open + 1, End - Open - 1);
    if (Rest.size() > Name.size() && endsName(Rest[Name.size()]) &&
        Rest.starts_with(Name))
      return Open;
  }
  return nullptr;
}

// No element of that name lies deeper, so its tag shows the depth.
Skimmer::Status Skimmer::jump(StringRef Landmark, size_t RecordSize) {
  const Frame &F = Frames.back();
  const char *Limit = Clues.findLimit(F.Where->Below, In.At, In.End);
  StringRef Idle(In.At, Limit - In.At);
  if (Idle.size() < MinJumpRecords * RecordSize || !mayLookAhead())
    return finishElement();
  const char *Goal = findLastTag(Idle.take_back(MinJumpRecords * RecordSize),
                                 Landmark, In.End);
  // The goal may be in a comment, or past the end of this element.
  Skip Way{getName(F)};
  const char *At = In.At;
  if (Way.run(Scan, At, Goal ? Goal : Limit, In.End)) {
    In.At = At;
    return close();
  }
  if (At == Goal && Way.Depth == 1 && Way.Until.empty())
    In.At = Goal;
  else
    Wasted += Idle.size();
  return finishElement();
}

void Skimmer::dropRest() {
  for (Frame &F : llvm::drop_begin(Frames))
    F.NumAwaited = 0;
}

Skimmer::Status Skimmer::startElement() {
  Tag Start{In.At, In.At + 1, nullptr};
  const char *Local = Start.NameEnd;
  for (; !endsName(*Start.NameEnd); ++Start.NameEnd)
    if (*Start.NameEnd == ':')
      Local = Start.NameEnd + 1;
  Start.End = findTagEnd(Start.NameEnd, In.End);
  if (!Start.End)
    return NeedsBytes;
  if (Start.getName().empty())
    return fail("a tag has no name");
  Frame &Parent = Frames.back();
  Move &Taken =
      Machine.getMove(*Parent.Where, {Local, size_t(Start.NameEnd - Local)});
  Stage &Where = Machine.follow(
      *Parent.Where, Taken, {Start.NameEnd, size_t(Start.End - Start.NameEnd)});

  bool IsDropped = Frames.size() > 1 && Where.Worth.isNever();
  const char *After = Start.isEmpty() ? Start.End : nullptr;
  if (Frames.size() > 1 && !IsDropped && !Where.Worth.isAlways() &&
      mayLookAhead()) {
    const char *Limit = Clues.findLimit(Where.Worth, Start.NameEnd, In.End);
    const char *At = Start.End;
    IsDropped = Limit >= At &&
                (After || Skip{Start.getName()}.run(Scan, At, Limit, In.End));
    After = At;
    if (!IsDropped && Limit == In.End && !HasEnded &&
        size_t(In.End - In.At) < In.getUsualSize() / 2)
      return NeedsBytes;
    if (!IsDropped)
      Wasted += At - Start.End;
  }
  if (Taken.IsAwaited && Frames.size() > 1)
    --Parent.NumAwaited;
  return IsDropped ? drop(Start, After, Taken) : open(Start, Where);
}

Skimmer::Status Skimmer::endElement() {
  StringRef Name = getName(Frames.back()), Rest = In.getRest().drop_front(2);
  if (Rest.size() <= Name.size())
    return NeedsBytes;
  if (!Rest.consume_front(Name) || !endsName(Rest[0]))
    return fail("an end tag does not match '" + abbreviate(Name) + "'");
  const char *After = findTagEnd(Rest.begin(), In.End);
  if (!After)
    return NeedsBytes;
  In.At = After;
  return close();
}

Skimmer::Status Skimmer::leaveExhausted() {
  if (!Frames.back().IsLast) {
    beginSkip(Mode::DropRest, getName(Frames.back()));
    return goOnSkipping();
  }
  while (Frames.size() > 1)
    close();
  Doing = Mode::Done;
  return GoesOn;
}

Skimmer::Status Skimmer::walk() {
  if (!Frames.back().NumAwaited)
    return leaveExhausted();
  bool KeepsLeaves = Frames.back().Where->KeepsLeaves;
  const char *From = In.At;
  const auto *Open =
      static_cast<const char *>(std::memchr(From, '<', In.End - From));
  In.At = Open ? Open : In.End;
  if (KeepsLeaves && In.At != From)
    copy(From, In.At);
  if (In.End - In.At < 2)
    return NeedsBytes;
  if (In.At[1] == '/')
    return endElement();
  if (In.At[1] != '!' && In.At[1] != '?')
    return startElement();
  Skipping = {"", /*Depth=*/0};
  if (!Skipping.enterSection(In.At, In.End))
    return NeedsBytes;
  if (KeepsLeaves)
    copy(Open, In.At);
  Doing = KeepsLeaves ? Mode::Copy : Mode::Drop;
  return goOnSkipping();
}

Skimmer::Status Skimmer::step() {
  Status Now = GoesOn;
  while (Now == GoesOn && Doing == Mode::Walk)
    Now = walk();
  if (Now != GoesOn || Doing == Mode::Done)
    return Now;
  if (Doing != Mode::Epilog)
    return goOnSkipping();
  Text += In.getRest();
  In.At = In.End;
  if (HasEnded)
    Doing = Mode::Done;
  return HasEnded ? GoesOn : NeedsBytes;
}

std::string Skimmer::next(Batch &Out) {
  Text = std::move(Out.Text);
  Text.clear();
  bool IsFirst = !std::exchange(HasBegun, true);
  if (Doing != Mode::Done && (IsFirst || Opts.InBatches)) {
    Text += Prolog;
    Text.append(OpenTags, 0,
                NumCommitted < Frames.size() ? Frames[NumCommitted].Begin
                                             : OpenTags.size());
  }
  Out.NumRepeated = IsFirst ? 0 : NumCommitted;
  EmptySize = Text.size();
  uint64_t Begin = In.getOffset(In.At);
  while (Doing != Mode::Done) {
    Status Now = step();
    if (Now == GoesOn)
      continue;
    if (Now == NeedsBytes && HasEnded) {
      In.At = In.End;
      Now = fail("the document ends too soon");
    }
    if (Now == HasFailed) {
      Doing = Mode::Done;
      return Failure;
    }
    if (Now == IsFull)
      break;
    bool IsInKept = Doing == Mode::Copy || Frames.back().Where->KeepsLeaves;
    if (Text.size() > EmptySize && mayCut() &&
        (Opts.InBatches
             ? !IsInKept && (In.getOffset(In.At) - Begin >= MaxBatchSpan ||
                             Source.isStalled())
             : Text.size() >= FullSize))
      break;
    HasEnded = !In.refill(Source);
    Clues.forget();
  }
  for (size_t I = NumCommitted; Opts.InBatches && --I;)
    writeEndTag(Frames[I]);
  Out.Text = std::move(Text);
  return "";
}
