//===- SchematronSurvey.cpp - Finds the parts of a Schematron schema ------===//

#include "Frontend/Sheets/SchematronSurvey.h"
#include "qopt/Document/URI.h"
#include "qopt/Support/Limits.h"

using namespace qopt;

static constexpr llvm::StringLiteral HostXSD =
                                         "http://www.w3.org/2001/XMLSchema",
                                     HostRelaxNG =
                                         "http://relaxng.org/ns/structure/1.0";

StringRef qopt::getSchematronName(const xmlNode *Element) {
  StringRef URI = getNamespaceURI(Element);
  return URI == "http://purl.oclc.org/dsdl/schematron" ||
                 URI == "http://www.ascc.net/xml/schematron"
             ? toText(Element->name)
             : "";
}

bool qopt::mayEmbedSchematron(const xmlNode *Root) {
  return getNamespaceURI(Root) == HostXSD ||
         getNamespaceURI(Root) == HostRelaxNG;
}

SchematronSurvey::SchematronSurvey(SheetFiles &Files)
    : Files(Files), IsEmbedded(mayEmbedSchematron(Files.getFile(0).getRoot())) {
  if (!IsEmbedded)
    Declarations = {Files.getFile(0).getRoot()};
  for (unsigned Number = 0; IsEmbedded && Number < Files.size(); ++Number)
    findEmbedded(Files.getFile(Number).getRoot());
  std::vector<const xmlNode *> Outermost = std::exchange(Declarations, {});
  for (const xmlNode *N : Outermost) {
    survey(N, "schema", 0);
    if (getSchematronName(N) == "schema")
      llvm::append_range(Declarations, getChildElements(N));
    else
      Declarations.push_back(N);
  }
}

void SchematronSurvey::findEmbedded(const xmlNode *N) {
  if (!getSchematronName(N).empty() || !getXSLTName(N).empty())
    return Declarations.push_back(N);
  StringRef URI = getNamespaceURI(N);
  // What stands there is an example.
  if (toText(N->name) == "documentation")
    return;
  std::string Reference = URI == HostXSD
                              ? getTrimmedAttribute(N, "schemaLocation")
                          : URI == HostRelaxNG ? getTrimmedAttribute(N, "href")
                                               : "";
  // The reader of the schema speaks of a file that is missing.
  if (!Reference.empty())
    if (std::optional<std::string> Path =
            findLocalFile(MarkupFile::of(N).getSource().getName(), Reference))
      Files.open(N, *Path);
  for (const xmlNode *Child : getChildElements(N))
    findEmbedded(Child);
}

const xmlNode *SchematronSurvey::openTarget(const xmlNode *Link,
                                            StringRef Reference) {
  StringRef Name = Reference.split('#').first, Id = Reference.split('#').second;
  const MarkupFile *File = &MarkupFile::of(Link);
  if (!Name.empty()) {
    std::optional<std::string> Path =
        findLocalFile(File->getSource().getName(), Name);
    std::optional<unsigned> Number =
        Path ? Files.open(Link, *Path) : std::nullopt;
    File = Number ? &Files.getFile(*Number) : nullptr;
  }
  const xmlNode *Target = File && Id.empty() ? File->getRoot() : nullptr;
  if (File && !Target)
    forEachElement(File->getRoot(), [&](const xmlNode *N) {
      if (!Target && getTrimmedAttribute(N, "id") == Id)
        Target = N;
    });
  if (!Target)
    Files.report(Severity::Warning, Link, "unread-file",
                 "cannot find '" + Reference + "', so it is not checked");
  return Target;
}

void SchematronSurvey::survey(const xmlNode *N, StringRef Parent,
                              unsigned Depth) {
  if (Open.count(N) || Depth > limits::MaxMarkupDepth)
    return Files.report(Severity::Error, N, "bad-schematron",
                        Open.count(N) ? "this includes itself"
                                      : "this is nested too deeply");
  if (!Done.insert(N).second)
    return;
  StringRef Name = getSchematronName(N), XSLTName = getXSLTName(N);
  std::string Id = getTrimmedAttribute(N, "id");
  if (Name == "ns")
    for (NamespaceMap *Map : {&Prefixes, &PrefixesByFile[N->doc]})
      Map->try_emplace(getTrimmedAttribute(N, "prefix"),
                       getTrimmedAttribute(N, "uri"));
  else if (Name == "pattern" && getTrimmedAttribute(N, "abstract") == "true")
    AbstractPatterns[Id] = N;
  else if (Name == "rule")
    RuleIds.insert(Id);
  else if ((Name == "let" || Name == "param" || XSLTName == "variable" ||
            XSLTName == "param") &&
           (Parent == "schema" || Parent == "phase"))
    Globals.push_back(N);

  Open.insert(N);
  bool IsXInclude = getNamespaceURI(N) == "http://www.w3.org/2001/XInclude" &&
                    getTrimmedAttribute(N, "parse") != "text";
  if ((Name == "include" || Name == "extends" || IsXInclude) &&
      findAttribute(N, "href"))
    if (const xmlNode *Target = openTarget(N, getTrimmedAttribute(N, "href"))) {
      Targets[N] = Target;
      survey(Target, Parent, Depth + 1);
    }
  for (const xmlNode *Child : getChildElements(N))
    survey(Child, Name, Depth + 1);
  Open.erase(N);
}

const NamespaceMap *
SchematronSurvey::getNamespaces(const xmlNode *Declaration) const {
  // Of two bindings of a prefix, the first one counts.
  NamespaceMap Map;
  auto AddInScope = [&] {
    for (const xmlNode *N = Declaration; N->type == XML_ELEMENT_NODE;
         N = N->parent)
      for (const xmlNs *Binding = N->nsDef; Binding; Binding = Binding->next)
        Map.try_emplace(toText(Binding->prefix).str(), toText(Binding->href));
  };
  if (!getXSLTName(Declaration).empty())
    AddInScope();
  if (auto It = PrefixesByFile.find(Declaration->doc);
      IsEmbedded && It != PrefixesByFile.end())
    Map.insert(It->second.begin(), It->second.end());
  Map.insert(Prefixes.begin(), Prefixes.end());
  // The tools that extract embedded rules may take these too.
  if (IsEmbedded)
    AddInScope();
  // The ISO skeleton binds both.
  Map.insert({{"xs", HostXSD.str()}, {"xsd", HostXSD.str()}});
  Map.erase("");
  return Files.save(std::move(Map));
}
