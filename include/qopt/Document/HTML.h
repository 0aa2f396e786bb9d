//===- HTML.h - Documents that libxml2's HTML parser reads ----------------===//
//
// The tree is the one that lxml.html has, and not a browser's: names are in
// lower case and in no namespace, and no `tbody` is added. XMLParser and
// XMLReader come here by themselves.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_DOCUMENT_HTML_H
#define QOPT_DOCUMENT_HTML_H

#include "qopt/Document/XML.h"

namespace qopt {

/// How many of its first bytes tell a document's kind. There is room for a
/// licence in a comment.
constexpr size_t HTMLSniffBytes = 4096;

/// \p Name without a last `.gz`, `.xz` or `.bz2`.
StringRef dropPackingExtension(StringRef Name);

/// Whether the file \p Name is read as HTML. \p Head is its start, after any
/// decompression. `.html` and `.htm` mean HTML, and `.xml` and `.xhtml` do not.
/// Any other is HTML if it begins with HTML's DOCTYPE or with `<html`, and has
/// no mark of XHTML there.
bool isHTML(StringRef Name, StringRef Head);
/// Likewise. It reads the start of the file, unless that is a pipe.
bool isHTMLFile(StringRef Path);
/// Whether a document that is not well-formed XML may be meant as HTML.
bool mentionsHTML(StringRef Head);

/// It fails only if there is no element, or the parser would stop early.
Expected<XMLTree> parseHTML(StringRef Name, StringRef Bytes);

/// If the page has what UTF-8 looks like when it is read as Latin-1, the first
/// element with such text. Otherwise null.
const _xmlNode *findMisreadUTF8(const _xmlDoc &Page);

} // namespace qopt

#endif // QOPT_DOCUMENT_HTML_H
