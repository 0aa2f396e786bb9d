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

/// Keeps the first error, and goes on with answers that say nothing.
class XSDFiles {
public:
  explicit XSDFiles(std::vector<Diagnostic> &Warnings) : Warnings(Warnings) {}

  /// Reads a file and all that it includes and imports.
  void load(StringRef Path);
  /// Whether parts of it count only for some versions of XSD.
  bool isConditional() const { return Conditional; }

  /// The top-level components that are in force, in order.
  std::vector<const xmlNode *> getAll(XSDSpace Space) const;
  /// The name that an element, attribute or top-level component declares.
  XSDName getDeclaredName(const xmlNode *N) const;
  StringRef getTargetNamespace(const xmlNode *N) const;
  /// The <schema> that \p N stands in.
  static const xmlNode *getSchema(const xmlNode *N) {
    return xmlDocGetRootElement(N->doc);
  }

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
  };
  static const File &getFile(const xmlNode *N) {
    return *static_cast<const File *>(N->doc->_private);
  }

  void loadFile(const std::string &Path, const File *Includer, unsigned Depth);
  void follow(const xmlNode *Link, unsigned Depth);
  void define(const xmlNode *Component, bool Replaces);
  /// Checks the declared names, and looks for conditional parts.
  void scan(const xmlNode *Schema);

  std::vector<Diagnostic> &Warnings;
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
  bool Conditional = false;
};

} // namespace qopt

#endif // QOPT_LIB_INFER_SCHEMAS_XSDFILES_H
