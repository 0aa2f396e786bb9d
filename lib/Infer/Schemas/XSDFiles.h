//===- XSDFiles.h - The files of an XSD, and the names in them ------------===//

#ifndef QOPT_LIB_INFER_SCHEMAS_XSDFILES_H
#define QOPT_LIB_INFER_SCHEMAS_XSDFILES_H

#include "qopt/Document/XML.h"
#include <deque>
#include <libxml/tree.h>
#include <map>
#include <set>

namespace qopt {

constexpr llvm::StringLiteral XSDNamespace = "http://www.w3.org/2001/XMLSchema";

constexpr llvm::StringLiteral XSINamespace =
    "http://www.w3.org/2001/XMLSchema-instance";

struct XSDName {
  std::string URI, Local;

  std::string getKey() const { return "{" + URI + "}" + Local; }
};

/// Simple and complex types share their names.
enum class XSDSpace { Element, Attribute, Type, Group, AttributeGroup };

/// "element" for <xs:element>, and so on. Empty outside XSD's namespace.
StringRef getXSDKind(const xmlNode *N);
/// The first child of this kind, or null.
const xmlNode *findXSDChild(const xmlNode *N, StringRef Kind);
/// An attribute without the space around it, or "".
std::string getXSDWord(const xmlNode *N, const char *Name);
bool isXSDFlagSet(const xmlNode *N, const char *Name);

/// The first construct in \p Schema whose effect qopt does not know, and its
/// name. \p IsNamed says that the user named this file.
std::pair<const xmlNode *, std::string> findUnmodelledXSD(const xmlNode *Schema,
                                                          bool IsNamed);

/// Keeps the first error, and goes on with answers that say nothing.
class XSDFiles {
public:
  /// Reads a file and all that it includes and imports. Returns false, and
  /// changes nothing, if it and those before define one name differently.
  bool tryToAdd(const std::string &Path);
  void warnOfUnreadImports(std::vector<Diagnostic> &Warnings) const;
  /// A warning, if the schema has a construct that may allow anything.
  const std::optional<Diagnostic> &getUnmodelled() const { return Unmodelled; }

  /// The top-level components that are in force, in order.
  std::vector<const xmlNode *> getAll(XSDSpace Space) const;
  /// The name that an element, attribute or top-level component declares.
  XSDName getDeclaredName(const xmlNode *N);
  StringRef getTargetNamespace(const xmlNode *N) const;
  /// The <defaultOpenContent> of the file that \p N stands in, or null.
  static const xmlNode *getDefaultOpenContent(const xmlNode *N) {
    return getFile(N).DefaultOpenContent;
  }
  /// The <schema> that \p N stands in.
  static const xmlNode *getSchema(const xmlNode *N) {
    return xmlDocGetRootElement(N->doc);
  }

  /// Whether \p N is a component with a name that others can refer to.
  static bool isTopLevel(const xmlNode *N);

  XSDName resolve(const xmlNode *At, StringRef QName);
  /// Null for what is built in, or is in a schema that was not read.
  const xmlNode *find(XSDSpace Space, const xmlNode *At, StringRef QName);

  void fail(const xmlNode *At, const Twine &Message);
  bool hasFailed() const { return !Failure.empty(); }
  Error takeError() {
    return hasFailed() ? makeError(Failure[0]) : Error::success();
  }

private:
  struct File {
    std::string Path, Target;
    XMLTree Tree;
    /// Whether it takes its namespace from the file that includes it.
    bool IsChameleon = false;
    /// The call of tryToAdd() that read it, from 0.
    unsigned Round = 0;
    const xmlNode *DefaultOpenContent = nullptr;
  };
  static const File &getFile(const xmlNode *N) {
    return *static_cast<const File *>(N->doc->_private);
  }

  void loadFile(const std::string &Path, const File *Includer, unsigned Depth);
  void follow(const xmlNode *Link, unsigned Depth);
  void define(const xmlNode *Component);
  void noteUnmodelled(const xmlNode *At, const Twine &What);

  std::vector<Diagnostic> Failure;
  std::deque<File> Files;
  /// Each file's path and namespace.
  std::set<std::pair<std::string, std::string>> Loaded;
  /// A name's definitions. Each redefines the one before.
  std::map<std::pair<XSDSpace, std::string>, std::vector<const xmlNode *>>
      Components;
  std::vector<std::pair<XSDSpace, std::string>> Order;
  /// The imports that gave no file, by their namespace.
  std::map<std::string, const xmlNode *> Unread;
  std::optional<Diagnostic> Unmodelled;
  unsigned Round = 0;
  /// Whether a component was redefined, and whether this round met a clash.
  bool Redefines = false, Clashes = false;
};

} // namespace qopt

#endif // QOPT_LIB_INFER_SCHEMAS_XSDFILES_H
