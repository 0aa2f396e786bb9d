//===- SchematronSurvey.h - Finds the parts of a Schematron schema --------===//
//
// Opens all that a schema includes, and collects what may be used before it is
// declared. The schema is a file of its own, or is embedded in the annotations
// of an XSD or a RELAX NG schema and of the files that this one names.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_FRONTEND_SHEETS_SCHEMATRONSURVEY_H
#define QOPT_LIB_FRONTEND_SHEETS_SCHEMATRONSURVEY_H

#include "Frontend/Sheets/ModuleBuilder.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/StringSet.h"

namespace qopt {

/// "rule" for <sch:rule>, and so on. Empty outside Schematron's namespaces.
StringRef getSchematronName(const xmlNode *Element);
/// Whether \p Root is that of an XSD or of a RELAX NG schema.
bool mayEmbedSchematron(const xmlNode *Root);

class SchematronSurvey {
public:
  /// The main file of \p Files is open.
  explicit SchematronSurvey(SheetFiles &Files);

  /// What an `include` or an `extends` brings in, or null.
  const xmlNode *getTarget(const xmlNode *Link) const {
    return Targets.lookup(Link);
  }
  /// The prefixes that the expressions below one of the Declarations may use.
  const NamespaceMap *getNamespaces(const xmlNode *Declaration) const;

  /// The children of `schema`, or the outermost embedded elements.
  std::vector<const xmlNode *> Declarations;
  /// The variables whose scope is the whole schema.
  std::vector<const xmlNode *> Globals;
  llvm::StringMap<const xmlNode *> AbstractPatterns;
  llvm::StringSet<> RuleIds;

private:
  void findEmbedded(const xmlNode *N);
  const xmlNode *openTarget(const xmlNode *Link, StringRef Reference);
  void survey(const xmlNode *N, StringRef Parent, unsigned Depth);

  SheetFiles &Files;
  const bool IsEmbedded;
  llvm::DenseMap<const xmlNode *, const xmlNode *> Targets;
  llvm::DenseSet<const xmlNode *> Open, Done;
  /// What the `ns` elements bind: all of them, and those of each file.
  NamespaceMap Prefixes;
  std::map<const xmlDoc *, NamespaceMap> PrefixesByFile;
};

} // namespace qopt

#endif // QOPT_LIB_FRONTEND_SHEETS_SCHEMATRONSURVEY_H
