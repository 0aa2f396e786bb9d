//===- RNGGrammars.h - The files and definitions of a RELAX NG schema -----===//

#ifndef QOPT_LIB_INFER_SCHEMAS_RNGGRAMMARS_H
#define QOPT_LIB_INFER_SCHEMAS_RNGGRAMMARS_H

#include "qopt/Frontend/RelaxNG.h"
#include "qopt/Support/Limits.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/StringMap.h"
#include <map>
#include <set>

namespace qopt {

struct RNGGrammar;

/// A pattern, and what its names and its errors refer to.
struct RNGPattern {
  const RNGNode *Node = nullptr;
  const std::string *File = nullptr;
  /// Null outside any grammar.
  const RNGGrammar *Scope = nullptr;

  /// Another node that stands in the same place.
  RNGPattern with(const RNGNode &Other) const { return {&Other, File, Scope}; }
};

/// All definitions of one name that are in force.
struct RNGDefinition {
  std::vector<RNGPattern> Parts;
  /// "choice", "interleave" or "".
  StringRef Combine;
  bool HasPlainPart = false;
};

struct RNGGrammar {
  const RNGGrammar *Parent = nullptr;
  /// The start has the empty name.
  llvm::StringMap<RNGDefinition> Definitions;
};

/// Keeps the first error.
class RNGGrammars {
public:
  /// Reads a file and all that it refers to. The node is null after an error.
  RNGPattern load(const std::string &Path);
  /// The pattern of the file that an ExternalRef or an Include names.
  RNGPattern follow(const RNGPattern &Link) const;
  /// What a Ref or a ParentRef names, or a Grammar's start. Null for an error.
  const RNGDefinition *findDefinition(const RNGPattern &Use);

  void fail(const RNGPattern &At, const Twine &Message);
  bool hasFailed() const { return !Failure.empty(); }
  Error takeError() {
    return hasFailed() ? makeError(Failure[0]) : Error::success();
  }

private:
  struct File {
    std::string Path;
    RNGNode Root;
  };
  /// The names that an Include overrides, and whether each was met.
  using Overrides = std::map<StringRef, bool>;

  const File *loadFile(const std::string &Path, StringRef Inherited,
                       bool IsCompact);
  void loadLinks(const File &From, bool IsCompact);
  const RNGGrammar &getGrammar(const RNGPattern &Grammar);
  void addComponents(const RNGPattern &Owner, RNGGrammar &Into,
                     SmallVectorImpl<Overrides *> &Outer);
  void addDefinition(const RNGPattern &Define, RNGGrammar &Into);

  /// By the canonical path and the inherited namespace.
  std::map<std::pair<std::string, std::string>, File> Files;
  /// The canonical paths of those whose links are being followed.
  std::set<std::string> Open;
  llvm::DenseMap<const RNGNode *, const File *> Links;
  std::map<std::pair<const RNGNode *, const RNGGrammar *>, RNGGrammar> Grammars;
  /// Files that each include the next twice give exponentially many components.
  /// TEI has a few thousand.
  Budget Components{1000000};
  std::vector<Diagnostic> Failure;
};

} // namespace qopt

#endif // QOPT_LIB_INFER_SCHEMAS_RNGGRAMMARS_H
