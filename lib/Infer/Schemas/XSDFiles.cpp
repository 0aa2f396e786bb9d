//===- XSDFiles.cpp - The files of an XSD, and the names in them ----------===//

#include "Infer/Schemas/XSDFiles.h"
#include "qopt/Document/Names.h"
#include "qopt/Document/SchemaMarkup.h"
#include "qopt/Document/URI.h"
#include "qopt/Support/Limits.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringSwitch.h"

using namespace qopt;

StringRef qopt::getXSDKind(const xmlNode *N) {
  return N && N->type == XML_ELEMENT_NODE && getNamespaceURI(N) == XSDNamespace
             ? toText(N->name)
             : "";
}

const xmlNode *qopt::findXSDChild(const xmlNode *N, StringRef Kind) {
  for (const xmlNode *Child = N->children; Child; Child = Child->next)
    if (getXSDKind(Child) == Kind)
      return Child;
  return nullptr;
}

std::string qopt::getXSDWord(const xmlNode *N, const char *Name) {
  return StringRef(getXMLAttribute(N, Name).value_or("")).trim(XMLSpace).str();
}

bool qopt::isXSDFlagSet(const xmlNode *N, const char *Name) {
  std::string Value = getXSDWord(N, Name);
  return Value == "true" || Value == "1";
}

bool XSDFiles::isTopLevel(const xmlNode *N) {
  StringRef Parent = getXSDKind(N->parent);
  return Parent == "schema" || Parent == "redefine" || Parent == "override";
}

/// Whether a validator knows the components of \p URI without a schema.
static bool isBuiltIn(StringRef URI) {
  return URI == XSDNamespace || URI == XSINamespace || URI == XMLNamespaceURI;
}

void XSDFiles::fail(const xmlNode *At, const Twine &Message) {
  if (!hasFailed())
    Failure =
        takeDiagnostics(makeError(getFile(At).Path, At, "bad-schema", Message));
}

void XSDFiles::noteUnmodelled(const xmlNode *At, const Twine &What) {
  if (Unmodelled)
    return;
  Unmodelled = Diagnostic::get(
      Severity::Warning, getFile(At).Path, "unread-schema",
      "qopt does not model " + What + ", so anything may occur");
  Unmodelled->Begin.Line = xmlGetLineNo(At);
}

bool XSDFiles::tryToAdd(const std::string &Path) {
  // A redefinition holds for its own schema, but not for the others.
  if (Redefines)
    return false;
  size_t NumFiles = Files.size(), NumNames = Order.size();
  auto Before = std::make_tuple(Loaded, Unread, Unmodelled);
  loadFile(Path, nullptr, 0);
  if (Round == 0 || hasFailed() || !(Clashes || Redefines)) {
    ++Round;
    return true;
  }
  for (; Order.size() > NumNames; Order.pop_back())
    Components.erase(Order.back());
  while (Files.size() > NumFiles)
    Files.pop_back();
  std::tie(Loaded, Unread, Unmodelled) = std::move(Before);
  Clashes = Redefines = false;
  return false;
}

void XSDFiles::warnOfUnreadImports(std::vector<Diagnostic> &Warnings) const {
  for (const auto &[URI, Import] : Unread) {
    bool IsRead = llvm::any_of(
        Files, [&URI = URI](const File &F) { return F.Target == URI; });
    if (IsRead || isBuiltIn(URI))
      continue;
    Warnings.push_back(Diagnostic::get(
        Severity::Warning, getFile(Import).Path, "unread-schema",
        "no local file holds the schema of '" + URI +
            "', so anything may stand where it is used"));
    Warnings.back().Begin.Line = xmlGetLineNo(Import);
    Warnings.back().note("it is taken to extend no type and no substitution "
                         "group of the schemas that were read");
  }
}

void XSDFiles::loadFile(const std::string &Path, const File *Includer,
                        unsigned Depth) {
  XMLParser Parser(Path, /*TakesHTML=*/false);
  Expected<XMLTree> Tree = Parser.parseFile();
  if (!Tree) {
    Failure = takeDiagnostics(Tree.takeError());
    return;
  }
  const xmlNode *Schema = xmlDocGetRootElement(Tree->get());
  std::string Target = getXSDWord(Schema, "targetNamespace");
  bool IsChameleon = Target.empty() && Includer;
  if (IsChameleon)
    Target = Includer->Target;
  if (!Loaded.insert({getCanonicalPath(Path), Target}).second)
    return;
  Files.push_back({Path, Target, std::move(*Tree), IsChameleon, Round,
                   findXSDChild(Schema, "defaultOpenContent")});
  Schema->doc->_private = &Files.back();
  if (getXSDKind(Schema) != "schema")
    return fail(Schema, "this is not an XML Schema: its root is not 'schema' "
                        "in the namespace " +
                            XSDNamespace +
                            "; the name of a RELAX NG schema must end in .rng, "
                            "and that of a meta-level in .xml");
  if (!Parser.getUnreadEntity().empty())
    return fail(Schema, "the entity '" + Parser.getUnreadEntity() +
                            "' is outside this file, and is not read");
  if (auto [At, What] = findUnmodelledXSD(Schema, Depth == 0); At)
    noteUnmodelled(At, What);
  for (const xmlNode *Child : getChildElements(Schema)) {
    StringRef Kind = getXSDKind(Child);
    if (Kind == "include" || Kind == "import" || Kind == "redefine" ||
        Kind == "override")
      follow(Child, Depth + 1);
    else
      define(Child);
    if (hasFailed())
      return;
  }
}

void XSDFiles::follow(const xmlNode *Link, unsigned Depth) {
  if (Depth > limits::MaxNesting)
    return fail(Link, "schemas include one another too deeply");
  const File &From = getFile(Link);
  bool IsImport = getXSDKind(Link) == "import";
  std::string Location = getXSDWord(Link, "schemaLocation");
  std::string URI = getXSDWord(Link, "namespace");
  if (!Location.empty())
    Location = applyXMLBase(Link, Location);
  std::optional<std::string> Path =
      findLocalFile(From.Path, Location.empty() ? URI : Location);
  if (!Path && IsImport) {
    Unread.try_emplace(URI, Link);
    return;
  }
  // A condition may take the link out.
  if (!Path && Unmodelled)
    return;
  if (!Path)
    return fail(Link, "cannot find '" + Location +
                          "' as a local file or in the XML catalogues");
  if (!Loaded.count({getCanonicalPath(*Path), IsImport ? URI : From.Target}))
    loadFile(*Path, IsImport ? nullptr : &From, Depth);
  for (const xmlNode *Child : getChildElements(Link))
    define(Child);
}

/// Whether two schema documents give their components the same defaults.
static bool haveSameDefaults(const xmlNode *A, const xmlNode *B) {
  for (const char *Name :
       {"elementFormDefault", "attributeFormDefault", "blockDefault"})
    if (getXSDWord(A, Name) != getXSDWord(B, Name))
      return false;
  auto HasMore = [](const xmlNode *Schema) {
    return getXMLAttribute(Schema, "defaultAttributes") ||
           XSDFiles::getDefaultOpenContent(Schema);
  };
  return !HasMore(A) && !HasMore(B);
}

void XSDFiles::define(const xmlNode *Component) {
  auto Space =
      llvm::StringSwitch<std::optional<XSDSpace>>(getXSDKind(Component))
          .Case("element", XSDSpace::Element)
          .Case("attribute", XSDSpace::Attribute)
          .Case("simpleType", XSDSpace::Type)
          .Case("complexType", XSDSpace::Type)
          .Case("group", XSDSpace::Group)
          .Case("attributeGroup", XSDSpace::AttributeGroup)
          .Default(std::nullopt);
  if (!Space)
    return;
  XSDName Name = getDeclaredName(Component);
  if (Name.Local.empty())
    return fail(Component, "this '" + getXSDKind(Component) + "' has no name");
  StringRef Place = getXSDKind(Component->parent);
  Redefines |= Place != "schema";
  auto It = Components.find({*Space, Name.getKey()});
  if (It == Components.end()) {
    // What overrides nothing is left out.
    if (Place == "override")
      return;
    Order.emplace_back(*Space, Name.getKey());
    Components[Order.back()] = {Component};
  } else if (getFile(It->second.front()).Round != Round) {
    Clashes = true;
  } else if (Place != "schema") {
    // It stands in the document that it overrides, as the standard has it.
    if (Place == "override" &&
        !haveSameDefaults(getSchema(Component), getSchema(It->second.front())))
      noteUnmodelled(Component,
                     "an override between documents with different defaults");
    It->second.push_back(Component);
  }
  // Else it is a second copy of one schema, and validators take the first.
}

std::vector<const xmlNode *> XSDFiles::getAll(XSDSpace Space) const {
  std::vector<const xmlNode *> All;
  for (const auto &Key : Order)
    if (Key.first == Space)
      All.push_back(Components.at(Key).back());
  return All;
}

StringRef XSDFiles::getTargetNamespace(const xmlNode *N) const {
  return getFile(N).Target;
}

XSDName XSDFiles::getDeclaredName(const xmlNode *N) {
  XSDName Name{getFile(N).Target, getXSDWord(N, "name")};
  if (!Name.Local.empty() && !isNCName(Name.Local))
    fail(N, "'" + Name.Local + "' is not an XML name without a prefix");
  if (isTopLevel(N))
    return Name;
  if (getXMLAttribute(N, "targetNamespace"))
    return {getXSDWord(N, "targetNamespace"), Name.Local};
  std::string Form = getXSDWord(N, "form");
  if (Form.empty())
    Form = getXSDWord(getSchema(N), getXSDKind(N) == "element"
                                        ? "elementFormDefault"
                                        : "attributeFormDefault");
  return Form == "qualified" ? Name : XSDName{"", Name.Local};
}

XSDName XSDFiles::resolve(const xmlNode *At, StringRef QName) {
  size_t Colon = QName.find(':');
  std::string Prefix =
      Colon == StringRef::npos ? "" : QName.take_front(Colon).str();
  const xmlNs *Binding =
      xmlSearchNs(At->doc, const_cast<xmlNode *>(At),
                  Prefix.empty() ? nullptr : toXMLText(Prefix));
  if (!Binding && !Prefix.empty())
    fail(At, "the prefix of '" + QName + "' is not bound");
  XSDName Name{Binding ? toText(Binding->href).str() : "",
               QName.substr(Colon + 1).str()};
  if (Name.URI.empty() && getFile(At).IsChameleon)
    Name.URI = getFile(At).Target;
  return Name;
}

const xmlNode *XSDFiles::find(XSDSpace Space, const xmlNode *At,
                              StringRef QName) {
  XSDName Name = resolve(At, QName);
  if (Space == XSDSpace::Type && Name.URI == XSDNamespace &&
      StringRef(Name.Local).starts_with("any"))
    return nullptr;
  auto It = Components.find({Space, Name.getKey()});
  if (It == Components.end()) {
    if (!isBuiltIn(Name.URI) && !Unread.count(Name.URI))
      fail(At, "the schema does not define '" + QName + "'" +
                   (Name.URI.empty() ? "" : " in the namespace " + Name.URI));
    return nullptr;
  }
  if (At == getSchema(At))
    return It->second.back();
  // In a redefinition, its own name as a base or a group means the one before.
  const xmlNode *Owner = At;
  bool IsInElement = false;
  for (; !isTopLevel(Owner); Owner = Owner->parent)
    IsInElement |= getXSDKind(Owner) == "element";
  auto Self = llvm::find(It->second, Owner);
  if (!IsInElement && getXSDKind(Owner->parent) == "redefine" &&
      Self != It->second.end() && Self != It->second.begin())
    return *std::prev(Self);
  return It->second.back();
}
