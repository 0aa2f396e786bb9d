//===- XSD.cpp - The meta-level of an XSD ---------------------------------===//
//
// A meta node is an element declaration, with all that its type and the types
// derived from it allow. Below a wildcard anything may occur, whatever its
// processContents says: a document may bring further schemas for it.
//
//===----------------------------------------------------------------------===//

#include "Infer/Schemas/XSDTypes.h"

using namespace qopt;

namespace {
class XSDReader final : public XMLSchemaReader {
public:
  /// Call once, when all files are loaded.
  Error declareRoots(std::vector<Diagnostic> &Diags);
  Error read(unsigned N) override;
  bool isGlobal(unsigned N) const override {
    return XSDFiles::isTopLevel(Types->getDeclaration(N));
  }

  XSDFiles Files;

private:
  std::optional<XSDTypes> Types;
};
} // namespace

Error XSDReader::declareRoots(std::vector<Diagnostic> &Diags) {
  Files.warnOfUnreadImports(Diags);
  if (const std::optional<Diagnostic> &Unmodelled = Files.getUnmodelled()) {
    Diags.push_back(*Unmodelled);
    Roots.push_back({"", Out.Graph.getAnything(), true});
    return Error::success();
  }
  Types.emplace(Files, Out);
  for (const xmlNode *Element : Files.getAll(XSDSpace::Element)) {
    XSDName Name = Files.getDeclaredName(Element);
    if (!isXSDFlagSet(Element, "abstract"))
      Roots.push_back({Name.Local, Types->getNode(Element), true});
    Owned.insert(Name.URI);
  }
  return Files.takeError();
}

Error XSDReader::read(unsigned N) {
  ContentModel Inside = Types->getElementContent(Types->getDeclaration(N));
  // Any element may have these, undeclared.
  for (const char *Local :
       {"type", "nil", "schemaLocation", "noNamespaceSchemaLocation"})
    Inside.append(
        ContentModel::getAttribute(Out.getName(XSINamespace.str(), Local), {}),
        Out.Work);
  Out.fill(N, Inside);
  return Files.takeError();
}

Error qopt::openXSDs(ArrayRef<std::string> Paths, XMLSchemaReaders &Readers,
                     std::vector<Diagnostic> &Diags) {
  std::vector<std::unique_ptr<XSDReader>> Sets;
  for (const std::string &Path : Paths)
    for (size_t I = 0;; ++I) {
      if (I == Sets.size())
        Sets.push_back(std::make_unique<XSDReader>());
      bool Fits = Sets[I]->Files.tryToAdd(Path);
      if (Error E = Sets[I]->Files.takeError())
        return E;
      if (Fits) {
        Sets[I]->Paths.push_back(Path);
        break;
      }
    }
  for (std::unique_ptr<XSDReader> &Set : Sets) {
    if (Error E = Set->declareRoots(Diags))
      return E;
    Readers.push_back(std::move(Set));
  }
  if (llvm::all_of(Readers,
                   [](const auto &Reader) { return Reader->Roots.empty(); }) &&
      !Sets.empty()) {
    XMLSchemaReader &Last = *Readers.back();
    Last.Roots.push_back({"", Last.Out.Graph.getAnything(), true});
    Diags.push_back(Diagnostic::get(
        Severity::Warning, Last.Paths.front(), "unread-schema",
        "this schema declares no element that can be a root, and one with "
        "xsi:type may have any name, so anything may occur"));
  }
  return Error::success();
}
