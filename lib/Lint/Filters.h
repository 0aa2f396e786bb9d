//===- Filters.h - What becomes of the findings ---------------------------===//

#ifndef QOPT_LIB_LINT_FILTERS_H
#define QOPT_LIB_LINT_FILTERS_H

#include "qopt/Lint/Linter.h"
#include "llvm/Support/GlobPattern.h"
#include <set>

namespace qopt {

/// The text of the files that findings are in.
class SourceCache {
public:
  void add(const SourceFile &File);
  /// Null if it cannot be read.
  const SourceFile *find(const std::string &Name);

private:
  std::map<std::string, std::optional<SourceFile>> Files;
};

/// The offset of \p Place, or else that of the end of its line or file.
unsigned findOffset(const SourceFile &File, LineColumn Place);

/// The ways to turn a warning off: by its check, its name or its line.
class Suppressions {
public:
  /// \p Settings must outlive the result.
  static Expected<Suppressions> create(const LintOptions &Settings);

  bool isDisabled(const Finding &F) const {
    return Disabled.count(F.Diag.Name);
  }
  bool isIgnored(const Finding &F, SourceCache &Sources) const;

private:
  std::set<std::string> Disabled;
  std::vector<llvm::GlobPattern> Names;
};

/// The warnings that a project has decided to live with.
class Baseline {
public:
  /// It has none yet. The names of files are relative to the folder of \p Path.
  explicit Baseline(std::string Path) : Path(std::move(Path)) {}

  Error read();
  Error write() const;
  void add(const Finding &F, SourceCache &Sources);
  /// Removes the entry for \p F, and returns whether there was one.
  bool take(const Finding &F, SourceCache &Sources);

private:
  /// The file, the check, the subject, and a hash of the text around it.
  using Entry = std::array<std::string, 4>;
  Entry makeEntry(const Finding &F, SourceCache &Sources) const;

  std::string Path;
  std::multiset<Entry> Entries;
};

/// Makes the edits of the warnings in \p Result, except in the files named in
/// \p InMemory. Each warning that is fixed becomes a note.
void applyFixes(LintResult &Result, const std::set<std::string> &InMemory);

} // namespace qopt

#endif // QOPT_LIB_LINT_FILTERS_H
