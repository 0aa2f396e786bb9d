//===- Source.h - Source text and places in it ----------------------------===//

#ifndef QOPT_SUPPORT_SOURCE_H
#define QOPT_SUPPORT_SOURCE_H

#include "qopt/Support/LLVM.h"
#include <string>
#include <vector>

namespace qopt {

/// The bytes [Begin, End) of a SourceFile's text. The default is no place.
struct SourceRange {
  unsigned Begin = ~0U;
  unsigned End = ~0U;

  bool isValid() const { return Begin != ~0U; }
  unsigned size() const { return End - Begin; }
  bool operator==(SourceRange O) const {
    return Begin == O.Begin && End == O.End;
  }
};

/// A line and a column, both from 1. Columns count characters, not bytes.
struct LineColumn {
  unsigned Line = 0;
  unsigned Column = 0;
};

class SourceManager;

/// Named text, held as valid UTF-8 whatever encoding it came in.
class SourceFile {
public:
  enum class Encoding { UTF8, UTF8WithMark, UTF16LE, UTF16BE };

  /// \p Text must be valid UTF-8. For text from outside, use decode().
  SourceFile(std::string Name, std::string Text);

  /// Takes UTF-8, or UTF-16 with a byte-order mark. The error names the place
  /// of the first byte that is neither.
  static Expected<SourceFile> decode(StringRef Name, StringRef Bytes);
  /// Reads and decodes a file, or standard input for "-". XML may also be in
  /// the encoding that it declares.
  static Expected<SourceFile> load(StringRef Path);

  /// Returns \p UTF8 in the encoding that this file came in.
  std::string encode(StringRef UTF8) const;

  StringRef getName() const { return Name; }
  StringRef getText() const { return Text; }
  StringRef getText(SourceRange R) const {
    return isOwn(R) ? getText().slice(R.Begin, R.End) : getOtherText(R);
  }
  SourceRange getRange() const { return {0, unsigned(Text.size())}; }

  LineColumn getLineColumn(unsigned Offset) const;
  unsigned getNumLines() const { return LineStarts.size(); }
  /// The text of a line, counted from 1, without its line break.
  SourceRange getLineRange(unsigned Line) const;

  /// The file in which \p R is written, and the range there. It is another
  /// file only in a program of many, such as a stylesheet with its includes.
  std::pair<const SourceFile *, SourceRange> locate(SourceRange R) const;

  /// What knows the files of such a program, or null. It is not installed.
  const SourceManager *getManager() const { return Manager; }

private:
  friend class SourceManager;
  bool isOwn(SourceRange R) const {
    return !Manager || R.Begin <= Text.size() || !R.isValid();
  }
  StringRef getOtherText(SourceRange R) const;

  std::string Name;
  std::string Text;
  std::vector<unsigned> LineStarts;
  /// For each block of bytes, so that a column in a long line is found quickly.
  static constexpr unsigned BlockBytes = 256;
  std::vector<unsigned> CharactersBefore;
  Encoding Original = Encoding::UTF8;
  /// The name of an encoding that is none of those.
  std::string Declared;
  /// What knows the offsets past the end of this file, if there are any.
  const SourceManager *Manager = nullptr;
};

/// The encoding that an XML declaration at the start of \p Text names, as a
/// part of \p Text. Empty if there is none.
StringRef findDeclaredEncoding(StringRef Text);

} // namespace qopt

#endif // QOPT_SUPPORT_SOURCE_H
