//===- XML.h - libxml2's parser, made safe for any file -------------------===//
//
// Nothing is read from the network, no external entity is read, and entities
// cannot blow a small file up. The input may be compressed: see InputStream.h.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_DOCUMENT_XML_H
#define QOPT_DOCUMENT_XML_H

#include "qopt/Support/Diagnostics.h"
#include <memory>
#include <optional>

struct _xmlDoc;
struct _xmlDtd;
struct _xmlEntity;
struct _xmlNode;
struct _xmlParserCtxt;
struct _xmlSAXHandler;

namespace qopt {

class InputStream;

constexpr llvm::StringLiteral XMLNamespaceURI =
    "http://www.w3.org/XML/1998/namespace";
constexpr llvm::StringLiteral XMLSpace = " \t\r\n";

/// libxml2's text, where null is empty.
inline StringRef toText(const unsigned char *Text) {
  return reinterpret_cast<const char *>(Text);
}
inline const unsigned char *toXMLText(const std::string &Text) {
  return reinterpret_cast<const unsigned char *>(Text.c_str());
}

struct XMLTreeDeleter {
  void operator()(_xmlDoc *Tree) const;
};
using XMLTree = std::unique_ptr<_xmlDoc, XMLTreeDeleter>;

/// One parse. As it is, it builds a tree; a subclass takes the events instead.
/// Of HTML, which HTML.h tells from XML, there is a tree and no events.
class XMLParser {
public:
  explicit XMLParser(StringRef Name, bool TakesHTML = true)
      : Name(Name), TakesHTML(TakesHTML) {}
  XMLParser(const XMLParser &) = delete;
  XMLParser &operator=(const XMLParser &) = delete;
  virtual ~XMLParser() = default;

  /// Reads the file of that name, or standard input for "-".
  Expected<XMLTree> parseFile();
  /// \p WithDTD reads the declarations in local files, and fails without them.
  Expected<XMLTree> parseBytes(StringRef Bytes, bool WithDTD = false);
  /// Reads what is left of \p Stream.
  Expected<XMLTree> parseStream(InputStream &&Stream);
  /// Reads a DTD from local files and catalogues, into the external subset of
  /// an empty document. \p SystemId is a URI, relative to this parser's file.
  Expected<XMLTree> parseDTD(StringRef PublicId, StringRef SystemId);

  StringRef getName() const { return Name; }
  unsigned getLine() const;
  /// The first entity whose text was left out, or an empty string.
  StringRef getUnreadEntity() const { return Unread; }

protected:
  virtual void setHandlers(_xmlSAXHandler &) {}
  /// Finds an entity that the document itself does not declare.
  virtual _xmlEntity *findEntity(const unsigned char *) { return nullptr; }
  /// Called at each use of an entity, with null if its text is not known.
  virtual void noteEntity(const _xmlEntity *) {}
  /// The external DTD, or null if it cannot be read. Called only for a prefix
  /// that the document does not bind.
  virtual const _xmlDtd *getExternalDTD();
  virtual void noteBytesRead(uint64_t) {}
  /// Whether some declarations of the document were left out, or its own
  /// parameter entities may change what the external DTD declares.
  bool hasUnknownDeclarations() const;
  /// The parser that a SAX handler's first argument belongs to.
  static XMLParser &fromContext(void *Context);

  _xmlParserCtxt *Context = nullptr;

private:
  struct Callbacks;
  class PrefixBinder;
  Expected<XMLTree> run(InputStream &&Stream, int Options);
  void fail(unsigned Line, unsigned Column, const Twine &Message);

  std::string Name;
  bool TakesHTML;
  std::string Unread;
  std::optional<Diagnostic> Failure;
  InputStream *Input = nullptr;
  /// What was read ahead from Input.
  StringRef Peeked;
  PrefixBinder *Binder = nullptr;
  XMLTree ExternalDTD;
  uint64_t ReportedBytes = 0;
  uint64_t InputBytes = 0;
  uint64_t ExpandedBytes = 0;
  bool ReadsDTD = false;
  bool SkippedDeclarations = false;
};

/// \p Path as a URI, with what URIs reserve escaped.
std::string getFileURI(StringRef Path);

/// The value of an attribute in no namespace.
std::optional<std::string> getXMLAttribute(const _xmlNode *Element,
                                           const char *Name);
std::vector<_xmlNode *> getChildElements(const _xmlNode *Parent);
StringRef getNamespaceURI(const _xmlNode *Element);
Error makeError(StringRef File, const _xmlNode *At, StringRef Name,
                const Twine &Message);

} // namespace qopt

#endif // QOPT_DOCUMENT_XML_H
