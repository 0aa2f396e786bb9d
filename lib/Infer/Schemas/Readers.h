//===- Readers.h - What the readers of all schema languages share ---------===//
//
// A reader first gives a meta node to each element that can be a root. The rest
// is read on demand, breadth first. Where n elements share a choice of n, the
// graph has n * n edges, so reading has a budget: past it, the elements that
// are left may hold anything.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_INFER_SCHEMAS_READERS_H
#define QOPT_LIB_INFER_SCHEMAS_READERS_H

#include "Infer/Schemas/ContentModel.h"
#include "qopt/Support/Diagnostics.h"

namespace qopt {

/// The namespaces that a wildcard takes: all but these, or only these.
struct NamespaceSet {
  bool Excludes = true;
  std::set<std::string> URIs;

  bool operator<(const NamespaceSet &O) const {
    return std::tie(Excludes, URIs) < std::tie(O.Excludes, O.URIs);
  }
};

/// A meta-level while a schema is read into it.
class SchemaGraph {
public:
  SchemaGraph();

  NameId getName(const std::string &URI, const std::string &Local);
  /// Each adds a node that fill() has yet to complete.
  unsigned addElement(MetaName Name);
  unsigned addWildcard(const NamespaceSet &Names);

  /// One child that maps to the node \p N.
  ContentModel getChild(unsigned N);
  /// One child in \p Names, with anything below it.
  ContentModel getAnyChild(const NamespaceSet &Names = {});
  /// Any children, attributes and text.
  ContentModel getAnything();

  /// Gives \p N its edges and facts, or past the budget lets it hold anything.
  void fill(unsigned N, const ContentModel &Inside);
  bool isFilled(unsigned N) const { return Filled[N]; }

  MetaGraph Graph;
  Budget Work;

private:
  void addEdges(unsigned N, const ContentModel &Inside);

  std::map<std::pair<std::string, std::string>, NameId> Ids;
  std::vector<const std::pair<std::string, std::string> *> Names;
  /// For each node.
  std::vector<std::optional<NameId>> NodeNames;
  std::vector<bool> Filled;
  std::map<NamespaceSet, unsigned> OpenWildcards;
};

/// An element that -root may name.
struct RootElement {
  /// As -root spells it. Empty for a wildcard.
  std::string Name;
  unsigned Node;
  /// Whether it is a root where -root is not given.
  bool IsDefault;
};

class XMLSchemaReader {
public:
  virtual ~XMLSchemaReader() = default;

  /// Fills the node \p N, which may add others.
  virtual Error read(unsigned N) = 0;
  /// Whether the schema declares the element \p N for use at any place.
  virtual bool isGlobal(unsigned /*N*/) const { return true; }

  /// The files that were named.
  std::vector<std::string> Paths;
  SchemaGraph Out;
  std::vector<RootElement> Roots;
  /// The namespaces in which the schema declares all elements that there are.
  std::set<std::string> Owned;
};

using XMLSchemaReaders = std::vector<std::unique_ptr<XMLSchemaReader>>;

// Each adds to \p Readers.
Error openDTD(const std::string &Path, XMLSchemaReaders &Readers);
Error openRelaxNG(const std::string &Path, XMLSchemaReaders &Readers);
/// XSDs that do not clash are read as one, as a validator does that is given
/// them all: one may extend the types and substitution groups of another.
Error openXSDs(ArrayRef<std::string> Paths, XMLSchemaReaders &Readers,
               std::vector<Diagnostic> &Diags);

/// Whether each value of the built-in type of XSD that is called \p Name has
/// one spelling, apart from white space.
bool isXSDTextType(StringRef Name);

/// Copies the nodes that several others share, while the graph stays small.
void unfoldSharedNodes(MetaGraph &Graph);

} // namespace qopt

#endif // QOPT_LIB_INFER_SCHEMAS_READERS_H
