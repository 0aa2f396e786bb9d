//===- XSLTProgram.h - The declarations of a stylesheet and its modules ---===//

#ifndef QOPT_LIB_DRIVER_SHEETS_XSLTPROGRAM_H
#define QOPT_LIB_DRIVER_SHEETS_XSLTPROGRAM_H

#include "Driver/Sheets/Sheet.h"

namespace qopt {

constexpr llvm::StringLiteral XSLTNamespace =
    "http://www.w3.org/1999/XSL/Transform";

/// "if" for <xsl:if>, and so on. Empty outside XSLT's namespace.
StringRef getXSLTKind(const xmlNode *Element);
/// \p QName as "{URI}local", by the prefixes at \p At.
std::string expandXSLTName(const xmlNode *At, StringRef QName);
SheetDialect getXSLTDialect(const xmlNode *Element);
/// Whether \p Element, which is not XSLT's own, is an instruction for some
/// processor, and not text for the output.
bool isExtensionElement(const xmlNode *Element);

/// All modules as one. Precedence is ignored: a name may mean any of its
/// declarations.
struct XSLTProgram {
  /// Reads \p Root and what it includes and imports.
  XSLTProgram(Sheet &S, const xmlNode *Root);

  /// The top-level elements, or the root of a simplified stylesheet.
  std::vector<const xmlNode *> Declarations;
  std::map<std::string, std::vector<const xmlNode *>> NamedTemplates;
  /// The names that some xsl:call-template has.
  std::set<std::string> Called;
  /// Whether a template may be called by a computed name.
  bool CallsAnything = false;
  /// Whether `default-mode` makes a missing mode mean another.
  bool RenamesModes = false;

private:
  void survey(Sheet &S, const xmlNode *Element);
};

} // namespace qopt

#endif // QOPT_LIB_DRIVER_SHEETS_XSLTPROGRAM_H
