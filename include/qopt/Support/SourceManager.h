//===- SourceManager.h - One range of offsets for many files --------------===//
//
// A program may have many files, and an expression in an XML attribute is read
// only after its references are expanded. Each file and each expansion gets
// offsets of its own, so a SourceRange alone says where any text stands.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_SUPPORT_SOURCEMANAGER_H
#define QOPT_SUPPORT_SOURCEMANAGER_H

#include "qopt/Support/Source.h"
#include <deque>
#include <optional>

namespace qopt {

/// Text that stands for other text in a file.
struct Expansion {
  /// A part that is not written as it reads: a reference or a line break.
  struct Substitution {
    /// From the start of Written, and from the start of Text.
    SourceRange Raw, Expanded;
    /// Whether a DTD declares it.
    bool IsEntity;
  };

  /// A part of a text that is pasted together from others.
  struct Piece {
    /// Where it starts in Text.
    unsigned Begin;
    /// The text that it copies, and the parameter that this replaces, if any.
    SourceRange From, Parameter;
  };

  std::string Text;
  SourceRange Written;
  /// False if Written is only the nearest place to point at, since the text
  /// comes from an entity or a DTD.
  bool IsWritten = true;
  std::vector<Substitution> Substitutions;
  /// If there are any, they make up Text, and tell where it is written.
  std::vector<Piece> Pieces = {};
};

class SourceManager {
public:
  explicit SourceManager(SourceFile Main);
  SourceManager(const SourceManager &) = delete;
  SourceManager &operator=(const SourceManager &) = delete;

  /// The first file. Its own offsets start at 0, and it takes all others too.
  const SourceFile &getMain() const { return Files.front(); }
  /// Whether there are offsets left for that many bytes.
  bool hasRoomFor(size_t Bytes) const;
  /// Each returns the range of the new text.
  SourceRange add(SourceFile File);
  SourceRange add(Expansion Text);

  StringRef getText(SourceRange Range) const;
  /// Null if \p Range is a part of a file.
  const Expansion *findExpansion(SourceRange Range) const;
  /// The piece in which \p Range starts, cut to that range. Nothing if it is
  /// not in a pasted text.
  std::optional<Expansion::Piece> findPiece(SourceRange Range) const;
  /// The file in which \p Range is written, and the range within that file.
  std::pair<const SourceFile *, SourceRange> locate(SourceRange Range) const;

private:
  struct Entry {
    unsigned Begin;
    StringRef Text;
    const SourceFile *File;
    const Expansion *Expanded;
  };

  unsigned getNextOffset() const;
  SourceRange addEntry(Entry New);
  const Entry &findEntry(unsigned Offset) const;

  std::deque<SourceFile> Files;
  std::deque<Expansion> Expansions;
  std::vector<Entry> Entries;
};

} // namespace qopt

#endif // QOPT_SUPPORT_SOURCEMANAGER_H
