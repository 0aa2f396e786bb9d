//===- XSLTProgram.cpp - The declarations of a stylesheet and its modules -===//

#include "Driver/Sheets/XSLTProgram.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

StringRef qopt::getXSLTKind(const xmlNode *Element) {
  return Element->type == XML_ELEMENT_NODE &&
                 getNamespaceURI(Element) == XSLTNamespace
             ? toText(Element->name)
             : "";
}

static StringRef findBoundURI(const xmlNode *At, StringRef Prefix) {
  const xmlNs *Binding =
      xmlSearchNs(At->doc, const_cast<xmlNode *>(At),
                  Prefix.empty() ? nullptr : toXMLText(Prefix.str()));
  return Binding ? toText(Binding->href) : "";
}

std::string qopt::expandXSLTName(const xmlNode *At, StringRef QName) {
  QName = QName.trim(XMLSpace);
  if (QName.starts_with("Q{"))
    return QName.drop_front().str();
  auto [Prefix, Local] = QName.split(':');
  return (Local.empty() ? "{}" + QName
                        : "{" + findBoundURI(At, Prefix) + "}" + Local)
      .str();
}

/// An attribute that XSLT's own elements have plain, and others prefixed.
static const xmlAttr *findStandardAttribute(const xmlNode *N, StringRef Name) {
  return findAttribute(N, Name,
                       getXSLTKind(N).empty() ? StringRef(XSLTNamespace) : "");
}

SheetDialect qopt::getXSLTDialect(const xmlNode *Element) {
  SheetDialect Dialect;
  const xmlAttr *Default = nullptr;
  for (const xmlNode *N = Element; N->type == XML_ELEMENT_NODE; N = N->parent) {
    for (const xmlNs *Binding = N->nsDef; Binding; Binding = Binding->next)
      if (Binding->prefix)
        Dialect.Namespaces.try_emplace(toText(Binding->prefix).str(),
                                       toText(Binding->href));
    if (!Default)
      Default = findStandardAttribute(N, "xpath-default-namespace");
    if (findStandardAttribute(N, "default-collation"))
      Dialect.Obstacle = "'default-collation' changes which strings are equal";
  }
  if (Default && !getAttributeValue(Default).empty())
    Dialect.Obstacle = "'xpath-default-namespace' changes what names mean";
  return Dialect;
}

bool qopt::isExtensionElement(const xmlNode *Element) {
  for (const xmlNode *N = Element; N->type == XML_ELEMENT_NODE; N = N->parent) {
    const xmlAttr *List =
        findStandardAttribute(N, "extension-element-prefixes");
    std::string Words = List ? getAttributeValue(List) : "";
    SmallVector<StringRef> Prefixes;
    llvm::SplitString(Words, Prefixes);
    for (StringRef Prefix : Prefixes)
      if (findBoundURI(N, Prefix == "#default" ? "" : Prefix) ==
          getNamespaceURI(Element))
        return true;
  }
  return false;
}

void XSLTProgram::survey(Sheet &S, const xmlNode *Element) {
  StringRef Kind = getXSLTKind(Element);
  if (Kind == "import-schema" || Kind == "use-package" || Kind == "package")
    S.giveUp(Element, "xsl:" + Kind + " is not modelled", Severity::Remark);
  for (const xmlAttr *A = Element->properties; A; A = A->next)
    if (!Kind.empty() && !A->ns && toText(A->name).starts_with("_"))
      S.giveUp(Element, "a shadow attribute may stand for anything",
               Severity::Remark);
  RenamesModes |= findStandardAttribute(Element, "default-mode") != nullptr;
  if (findStandardAttribute(Element, "expand-text"))
    S.noteOtherTrees();
  if (toText(Element->name) == "call-template") {
    std::string Name = getTrimmedAttribute(Element, "name");
    Called.insert(expandXSLTName(Element, Name));
    // Saxon and libxslt have extensions that compute the name.
    CallsAnything |= Kind.empty() ? isExtensionElement(Element)
                                  : StringRef(Name).contains('{') &&
                                        !StringRef(Name).starts_with("Q{");
  }
  for (const xmlNode *Child : getChildElements(Element))
    survey(S, Child);
}

XSLTProgram::XSLTProgram(Sheet &S, const xmlNode *Root) {
  llvm::SetVector<const xmlNode *> Modules;
  Modules.insert(Root);
  for (size_t I = 0; I < Modules.size(); ++I) {
    const xmlNode *Module = Modules[I];
    survey(S, Module);
    StringRef Kind = getXSLTKind(Module);
    if (Kind.empty() && findStandardAttribute(Module, "version")) {
      Declarations.push_back(Module);
      continue;
    }
    if (Kind != "stylesheet" && Kind != "transform" && Kind != "package") {
      S.report(Severity::Error, Module, "bad-stylesheet",
               "this is not a stylesheet: its root is not 'stylesheet' in the "
               "namespace " +
                   XSLTNamespace);
      continue;
    }
    for (const xmlNode *Child : getChildElements(Module)) {
      Kind = getXSLTKind(Child);
      if (Kind != "include" && Kind != "import")
        Declarations.push_back(Child);
      else if (const xmlNode *Linked = S.openLinked(Child))
        Modules.insert(Linked);
      if (Kind == "template" && findAttribute(Child, "name"))
        NamedTemplates[expandXSLTName(Child,
                                      getTrimmedAttribute(Child, "name"))]
            .push_back(Child);
    }
  }
}
