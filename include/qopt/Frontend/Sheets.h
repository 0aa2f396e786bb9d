//===- Sheets.h - Reads XSLT and Schematron -------------------------------===//
//
// A *sheet* is a stylesheet or a Schematron schema, with the files that it
// includes. Its front end lowers it to one module.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_FRONTEND_SHEETS_H
#define QOPT_FRONTEND_SHEETS_H

#include "qopt/IR/Builder.h"
#include "qopt/IR/ModuleNodes.h"
#include "qopt/Support/Diagnostics.h"
#include "qopt/Support/SourceManager.h"
#include <functional>
#include <set>

struct _xmlNode;

namespace qopt {

class MarkupFile;

struct SheetOptions {
  /// Whether the files that are named by relative references are rewritten too.
  bool FollowsIncludes = false;
  bool WantsRemarks = false;
  /// For a linter: takes each error in an expression, with the prefixes there.
  std::function<void(Diagnostic, const NamespaceMap &)> OnFault = nullptr;
  /// The XPath of a sheet that does not ask for a later one.
  XPathVersion Version = XPathVersion::V1;
  /// What -std says, for any sheet.
  std::optional<XPathVersion> Standard = std::nullopt;
  /// Whether the sheet is rewritten for an engine that knows only XSLT 1.0, and
  /// so ignores `xpath-default-namespace`.
  bool IgnoresDefaultNamespace = false;
};

/// The files of one sheet. Its module refers to them, and must not outlive it.
class SheetFiles {
public:
  SheetFiles(SourceFile Main, SheetOptions Opts);
  ~SheetFiles();

  SourceManager &getSources() { return Sources; }
  /// It takes the ranges of all the files.
  DiagnosticEngine &getDiagnostics() { return Diags; }

  /// Removes them, and returns them in the order of the files and their lines.
  std::vector<Diagnostic> takeDiagnostics();

  /// The number of a file is its place in the module.
  unsigned size() const { return Files.size(); }
  const MarkupFile &getFile(unsigned Number) const;
  /// Whether the file is the main one, or belongs in a copy of the sheet.
  bool isOwn(unsigned Number) const { return Own.count(Number); }
  /// Whether the main file names others by relative references.
  bool hasNeighbours() const { return !Files.front().Neighbours.empty(); }

  // For the front ends.

  const SheetOptions &getOptions() const { return Opts; }
  /// Parses the main file. False after an error.
  bool openMain();
  /// The number of the file that the `href` of \p Link names. There is none,
  /// after a diagnostic, if it cannot be read.
  std::optional<unsigned> openLinked(const _xmlNode *Link);
  /// Likewise, for the local file at \p Path.
  std::optional<unsigned> open(const _xmlNode *Link, const std::string &Path);
  /// Whether the sheet asks for XPath 2.0 or later. Set it before any
  /// expression is read.
  bool hasTypes() const { return HasTypes; }
  void setHasTypes(bool Has) { HasTypes = Has; }
  /// Call this once all files are open.
  void findOwnFiles();
  /// Gives up on all contexts, because of what stands at \p Cause.
  void giveUp(const _xmlNode *Cause, const Twine &Reason,
              Severity Level = Severity::Warning);
  bool hasGivenUp() const { return GaveUp; }
  void report(Severity Level, const _xmlNode *At, StringRef Name,
              const Twine &Message);
  std::set<NamespaceMap> &getSavedNamespaces() { return SavedNamespaces; }
  /// A copy that lives as long as the files.
  const NamespaceMap *save(NamespaceMap Namespaces) {
    return &*SavedNamespaces.insert(std::move(Namespaces)).first;
  }

private:
  struct File {
    std::unique_ptr<MarkupFile> Markup;
    /// The files that it names by a relative reference.
    std::vector<unsigned> Neighbours;
  };

  std::optional<unsigned> parse(SourceRange Range);

  SheetOptions Opts;
  bool HasTypes = false;
  SourceManager Sources;
  DiagnosticEngine Diags;
  std::vector<File> Files;
  std::map<std::string, unsigned> ByPath;
  std::set<unsigned> Own;
  std::set<NamespaceMap> SavedNamespaces;
  bool GaveUp = false;
};

/// Each returns null after an error.
const ModuleNode *lowerXSLT(SheetFiles &Files, Builder &B);
const ModuleNode *lowerSchematron(SheetFiles &Files, Builder &B);

/// For a linter: a Schematron schema as its preprocessor would leave it, with
/// its includes and abstract patterns expanded; or the rules that are embedded
/// in an XSD or a RELAX NG schema, less those of the files whose absolute paths
/// are in \p Skipped. The module cannot be printed. Null after an error, and
/// with none if the main file is only a part of a Schematron schema.
const ModuleNode *expandSchematron(SheetFiles &Files, Builder &B,
                                   const std::set<std::string> &Skipped);

/// The paths and bytes of a copy of the sheet that runs by itself: its own
/// files, with the text that \p GetText gives each, and then the DTDs and data
/// that they need. The paths are relative, and the main file is the first.
std::vector<std::pair<std::string, std::string>>
planCopy(SheetFiles &Files, function_ref<std::string(unsigned Number)> GetText);

} // namespace qopt

#endif // QOPT_FRONTEND_SHEETS_H
