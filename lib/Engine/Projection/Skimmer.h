//===- Skimmer.h - Copies the demanded part of a document's bytes ---------===//
//
// It goes from tag to tag only inside elements that may matter, and skips each
// other one. A start tag is copied once something below it is kept. What it
// copies, libxml2 parses: this finds no more than where tags begin and end.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_ENGINE_PROJECTION_SKIMMER_H
#define QOPT_LIB_ENGINE_PROJECTION_SKIMMER_H

#include "Engine/Projection/Automaton.h"
#include "Engine/Projection/Skip.h"
#include "Engine/Projection/Window.h"
#include "qopt/Engine/Projector.h"

namespace qopt {

class Skimmer {
public:
  /// \p In starts with a prolog of \p PrologSize bytes, and then the root's
  /// tag.
  Skimmer(Window &In, ByteSource &Source, size_t PrologSize,
          const DemandGraph &Wanted, const PrologFacts &Facts,
          const ReadOptions &Opts);

  /// Returns what is wrong with the document, or an empty string. The last
  /// batch is followed by empty ones.
  std::string next(Batch &Out);
  /// Between batches: no later one need have anything new.
  void dropRest();
  bool isDone() const { return Doing == Mode::Done; }

private:
  enum Status { GoesOn, NeedsBytes, IsFull, HasFailed };
  enum class Mode { Walk, Drop, DropRest, Copy, Epilog, Done };

  struct Frame {
    Stage *Where;
    /// Where its start tag is in OpenTags.
    size_t Begin, NameSize;
    unsigned NumAwaited;
    bool IsRecord;
    /// By the meta-level, nothing after it can matter.
    bool IsLast;
  };
  struct Tag {
    const char *Begin, *NameEnd, *End;

    StringRef getName() const {
      return {Begin + 1, size_t(NameEnd - Begin - 1)};
    }
    bool isEmpty() const { return End[-2] == '/'; }
  };

  Status step();
  Status walk();
  Status startElement();
  Status endElement();
  Status drop(const Tag &Start, const char *After, const Move &Taken);
  Status open(const Tag &Start, Stage &Where);
  Status close();
  Status finishElement();
  Status leaveExhausted();
  void beginSkip(Mode How, StringRef Name);
  Status goOnSkipping();
  Status jump(StringRef Landmark, size_t RecordSize);
  bool mayLookAhead() const;

  void commit();
  void copy(const char *Begin, const char *End) {
    commit();
    Text.append(Begin, End - Begin);
  }
  void writeEndTag(const Frame &F);
  StringRef getName(const Frame &F) const {
    return {&OpenTags[F.Begin + 1], F.NameSize};
  }
  bool mayCut() const;
  Status fail(const Twine &Why);

  Window &In;
  ByteSource &Source;
  const ReadOptions &Opts;
  const Scanner &Scan;
  Needles Clues;
  Automaton Machine;

  std::string Prolog;
  /// The batch so far, and its size when it held nothing new.
  std::string Text;
  size_t EmptySize = 0, FullSize;
  /// The document node, and the open elements. The first NumCommitted of them
  /// have their start tags in Text.
  std::vector<Frame> Frames;
  std::string OpenTags;
  size_t NumCommitted = 1, NumRecords = 0;

  Mode Doing = Mode::Walk;
  Skip Skipping;
  std::string SkippedName;
  bool HasEnded = false, HasBegun = false;
  /// The bytes that looks ahead have passed over in vain.
  uint64_t Wasted = 0;
  std::string Failure;
};

} // namespace qopt

#endif // QOPT_LIB_ENGINE_PROJECTION_SKIMMER_H
