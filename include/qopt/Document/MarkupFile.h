//===- MarkupFile.h - An XML tree, and where its parts are written --------===//

#ifndef QOPT_DOCUMENT_MARKUPFILE_H
#define QOPT_DOCUMENT_MARKUPFILE_H

#include "qopt/Document/XML.h"
#include "qopt/Support/SourceManager.h"
#include "llvm/ADT/DenseMap.h"
#include <libxml/tree.h>

namespace qopt {

/// Where an element is written.
struct TagRanges {
  /// From its first `<` to its last `>`.
  SourceRange Whole;
  /// The name in its start tag.
  SourceRange Name;
  /// What is between its tags. No place if it is written as `<a/>`.
  SourceRange Content;
};

class MarkupFile {
public:
  /// Reads the local DTDs that \p Source names, as an XSLT processor does. \p
  /// Source must outlive the result, whose offsets start at \p Base.
  static Expected<std::unique_ptr<MarkupFile>> parse(const SourceFile &Source,
                                                     unsigned Base = 0);
  static const MarkupFile &of(const xmlNode *N) {
    return *static_cast<const MarkupFile *>(N->doc->_private);
  }

  const SourceFile &getSource() const { return Source; }
  SourceRange getRange() const { return {Base, Base + Source.getRange().End}; }
  const xmlNode *getRoot() const { return xmlDocGetRootElement(Tree.get()); }
  /// False if some declaration or entity was not read.
  bool isComplete() const { return Complete; }
  /// Whether the file's encoding has all characters.
  bool isUnicode() const { return Unicode; }
  /// The files of declarations that it names by a relative reference.
  std::vector<std::string> getDeclarationFiles() const;

  /// Null if \p Element comes from an entity.
  const TagRanges *findTags(const xmlNode *Element) const;
  /// The name in the start tag of \p Element, or of the nearest element around
  /// it that is written in the file.
  SourceRange findName(const xmlNode *Element) const;
  /// From the name to the closing quote. It is no place if \p Attribute comes
  /// from an entity or a DTD.
  SourceRange findAttribute(const xmlAttr *Attribute) const;
  /// The value of \p Attribute, and how it is written.
  Expansion expandValue(const xmlAttr *Attribute) const;

private:
  MarkupFile(const SourceFile &Source, unsigned Base)
      : Source(Source), Base(Base) {}
  StringRef getText(SourceRange R) const {
    return Source.getText().slice(R.Begin - Base, R.End - Base);
  }

  const SourceFile &Source;
  unsigned Base;
  XMLTree Tree;
  llvm::DenseMap<const xmlNode *, TagRanges> Tags;
  bool Complete = true, Unicode = true;
};

const xmlAttr *findAttribute(const xmlNode *Element, StringRef Name,
                             StringRef URI = "");
std::string getAttributeValue(const xmlAttr *Attribute);
/// An attribute in no namespace, without the space around it, or "".
std::string getTrimmedAttribute(const xmlNode *Element, StringRef Name);
/// \p Name with the prefix of \p Namespace, if it has one.
std::string getQualifiedName(const xmlNs *Namespace, const xmlChar *Name);
/// Whether \p Reference is a URI with no scheme that does not start at `/`.
bool isRelativeReference(StringRef Reference);
/// Visits \p Root and the elements below it, in document order.
void forEachElement(const xmlNode *Root,
                    function_ref<void(const xmlNode *)> Visit);

} // namespace qopt

#endif // QOPT_DOCUMENT_MARKUPFILE_H
