//===- MarkupFile.h - An XML tree, and where its parts are written --------===//

#ifndef QOPT_LIB_DRIVER_SHEETS_MARKUPFILE_H
#define QOPT_LIB_DRIVER_SHEETS_MARKUPFILE_H

#include "qopt/Document/XML.h"
#include "llvm/ADT/DenseMap.h"
#include <libxml/tree.h>

namespace qopt {

class MarkupFile {
public:
  /// Reads the local DTDs that \p Source names, as an XSLT processor does.
  static Expected<std::unique_ptr<MarkupFile>> parse(SourceFile Source);
  static MarkupFile &of(const xmlNode *N) {
    return *static_cast<MarkupFile *>(N->doc->_private);
  }

  const SourceFile &getSource() const { return Source; }
  const xmlNode *getRoot() const { return xmlDocGetRootElement(Tree.get()); }
  /// False if some declaration or entity was not read.
  bool isComplete() const { return Complete; }
  /// Whether the file's encoding has all characters.
  bool isUnicode() const { return Unicode; }
  /// The files of declarations that it names by a relative reference.
  std::vector<std::string> getDeclarationFiles() const;

  /// The text between the quotes. It is no place if the attribute comes from an
  /// entity or a DTD.
  SourceRange findValue(const xmlAttr *Attribute) const;
  /// The name in the start tag of \p Element, or of the nearest element around
  /// it that is written in the file.
  SourceRange findTag(const xmlNode *Element) const;

private:
  explicit MarkupFile(SourceFile Source) : Source(std::move(Source)) {}

  SourceFile Source;
  XMLTree Tree;
  /// Where the name in each start tag begins.
  llvm::DenseMap<const xmlNode *, unsigned> Tags;
  bool Complete = true, Unicode = true;
};

const xmlAttr *findAttribute(const xmlNode *Element, StringRef Name,
                             StringRef URI = "");
std::string getAttributeValue(const xmlAttr *Attribute);
/// An attribute in no namespace, without the space around it, or "".
std::string getTrimmedAttribute(const xmlNode *Element, StringRef Name);
/// Whether a `qopt-ignore` comment stands just before \p Element.
bool isSilenced(const xmlNode *Element);
/// Whether \p Reference is a URI with no scheme that does not start at `/`.
bool isRelativeReference(StringRef Reference);

} // namespace qopt

#endif // QOPT_LIB_DRIVER_SHEETS_MARKUPFILE_H
