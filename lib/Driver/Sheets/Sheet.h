//===- Sheet.h - The files and expressions of a stylesheet or schema ------===//
//
// A language walks its files, and tells the sheet in which context each
// expression may run and what each variable may hold. These only grow, so a
// walk may be repeated until nothing changes. The foreign place stands for
// whatever is not surely a node of the described document, strings included.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_DRIVER_SHEETS_SHEET_H
#define QOPT_LIB_DRIVER_SHEETS_SHEET_H

#include "Driver/Compilation.h"
#include "Driver/Sheets/MarkupFile.h"
#include "qopt/Meta/Places.h"
#include <deque>

namespace qopt {

/// How the expressions at one element are to be read.
struct SheetDialect {
  std::map<std::string, std::string> Namespaces;
  /// Why none of them can be read as XPath 1.0, if so.
  std::string Obstacle;
  bool BindsByElement = false;
};

struct SheetExpression {
  enum Form { Value, Test, Pattern };

  SheetExpression(const xmlAttr *Attribute, SourceRange InValue, Form Kind,
                  StringRef Text)
      : Attribute(Attribute), InValue(InValue), Kind(Kind),
        Source("", Text.str()) {}

  const xmlAttr *Attribute;
  SourceRange InValue;
  Form Kind;
  SourceFile Source;
  /// Null if it is not modelled. Then Obstacle says why.
  const Node *Root = nullptr;
  std::string Obstacle;
  PathScope Scope;

  /// Where the nodes of its value may be, or those that a pattern matches.
  PlaceSet Result;
  /// Whether it takes a step from a node that may be foreign.
  bool LeavesDocument = false;
  /// For a pattern: whether it may be tried on the nodes of other trees.
  bool MeetsOtherTrees = false;
};

/// What each name may stand for. A name comes as it is written.
struct SheetNames {
  function_ref<PlaceSet(StringRef)> Variable;
  /// The nodes of a key in the described document, or null.
  function_ref<const PlaceSet *(StringRef)> Key = {};
};

class Sheet {
public:
  /// Without a meta-level, the places are those of one that allows anything.
  explicit Sheet(Compilation &C);

  Compilation &getCompilation() const { return C; }
  const Places &getSpace() const { return *Space; }
  PlaceSet getForeign() const { return Space->getOnly(Space->getForeign()); }
  bool isForeign(const PlaceSet &Set) const {
    return Set.test(Space->getForeign());
  }

  /// Parses the compilation's source. Null after an error.
  const xmlNode *openMain();
  /// The root of the file that the `href` of \p Link names. Null, after a
  /// diagnostic, if it cannot be read.
  const xmlNode *openLinked(const xmlNode *Link);
  /// Gives up on all contexts, because of what stands at \p Cause.
  void giveUp(const xmlNode *Cause, const Twine &Reason,
              Severity Level = Severity::Warning);
  bool hasGivenUp() const { return GaveUp; }

  /// The expression in \p Attribute, or those between braces in it. \p
  /// GetDialect is called only the first time.
  ArrayRef<SheetExpression *> find(const xmlAttr *Attribute,
                                   std::optional<SheetExpression::Form> Kind,
                                   function_ref<SheetDialect()> GetDialect);
  /// Notes that \p E may run in \p Context, and returns its Result.
  const PlaceSet &evaluate(SheetExpression &E, const PlaceSet &Context,
                           const SheetNames &Names);
  /// The described nodes that \p Pattern may match.
  const PlaceSet &match(SheetExpression &Pattern);
  /// Whether any expression so far may reach a node of another tree.
  bool seesOtherTrees() const { return SeesOtherTrees; }
  void noteOtherTrees() { SeesOtherTrees = true; }

  void report(Severity Level, const xmlNode *At, StringRef Name,
              const Twine &Message);

  struct Module {
    std::unique_ptr<MarkupFile> File;
    /// The modules that it names by a relative reference.
    std::vector<Module *> Neighbours;
    /// In the order in which they were found.
    std::vector<SheetExpression *> Expressions;
    /// Whether the sheet may read it as data, so that its text must stay.
    bool IsRead = false;
  };
  /// The first is the main one.
  std::deque<Module> &getModules() { return Modules; }
  /// Sets IsRead, once all modules are open.
  void markModulesRead();

private:
  Module *addModule(SourceFile Source);
  SheetExpression *addExpression(const xmlAttr *Attribute, SourceRange InValue,
                                 SheetExpression::Form Kind, StringRef Text,
                                 const SheetDialect &Dialect);
  void analyse(SheetExpression &E);

  Compilation &C;
  MetaGraph Anything;
  const Places *Space;
  std::deque<Module> Modules;
  std::map<std::string, Module *> ByPath;
  std::map<const MarkupFile *, Module *> ByFile;
  std::deque<SheetExpression> Expressions;
  llvm::DenseMap<const xmlAttr *, std::vector<SheetExpression *>> ByAttribute;
  bool GaveUp = false, SeesOtherTrees = false;
};

/// Adds \p More to \p Set, and returns whether that grew.
inline bool growPlaces(PlaceSet &Set, const PlaceSet &More) {
  bool Grows = More.test(Set);
  Set |= More;
  return Grows;
}

// Each walks the files of one language, from the main one's root.
void traceXSLT(Sheet &S, const xmlNode *Root);
void traceSchematron(Sheet &S, const xmlNode *Root);

/// Whether the options ask what can never match.
bool isLinting(const Compilation &C);

/// Runs the passes on each expression of \p M, and returns its new text.
std::string rewriteModule(Sheet &S, const Sheet::Module &M);

/// Rewrites the main module and its neighbours, and lists them in the result
/// with the other files that they need. Returns the main module's text.
std::string rewriteIntoFolder(Sheet &S);

} // namespace qopt

#endif // QOPT_LIB_DRIVER_SHEETS_SHEET_H
