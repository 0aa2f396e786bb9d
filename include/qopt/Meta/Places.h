//===- Places.h - Where in M a node of a document may be ------------------===//
//
// A place stands for all nodes of one kind that belong to one meta node: its
// elements, their text children, one of their attributes, and so on. A set of
// places bounds a set of nodes from above.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_META_PLACES_H
#define QOPT_META_PLACES_H

#include "qopt/IR/PathNodes.h"
#include "qopt/Meta/Graph.h"
#include "llvm/ADT/BitVector.h"

namespace qopt {

class EmbeddedNode;

using PlaceSet = llvm::BitVector;

enum class PlaceKind {
  /// The elements of a meta node, or the document node. Its number is the
  /// meta node's.
  Element,
  Text,
  /// Comments and processing instructions.
  CommentOrPI,
  Namespace,
  /// The attributes that an open list does not name.
  OtherAttribute,
  Attribute,
  /// Any node of any document, described or not.
  Foreign,
};

/// Whether something holds for none, for some or for all nodes at a place.
enum class Truth { No, Maybe, Yes };

class Places {
public:
  explicit Places(const MetaGraph &Graph);

  const MetaGraph &getGraph() const { return Graph; }
  unsigned size() const { return getForeign() + 1; }

  PlaceKind getKind(unsigned P) const;
  /// The meta node that \p P belongs to. Not for the foreign place.
  unsigned getOwner(unsigned P) const;
  /// Null unless \p P is of kind Attribute.
  const MetaAttribute *getAttribute(unsigned P) const;
  /// Null unless the place has a name that is known.
  const MetaName *getName(unsigned P) const;
  /// The string values of the nodes at \p P, or null if they may be any.
  const ValueSet *getValues(unsigned P) const;
  /// Likewise, where they are known only up to white space.
  const ValueSet *getTokens(unsigned P) const;

  /// Not for the kinds Attribute and Foreign.
  unsigned get(PlaceKind Kind, unsigned N) const {
    return unsigned(Kind) * Graph.size() + N;
  }
  unsigned getAttributePlace(unsigned N, unsigned Index) const {
    return getFirstAttribute() + FirstAttribute[N] + Index;
  }
  unsigned getForeign() const { return getFirstAttribute() + Owners.size(); }

  PlaceSet getNone() const { return PlaceSet(size()); }
  PlaceSet getOnly(unsigned P) const { return getNone().set(P); }
  /// Every node of a described document.
  const PlaceSet &getAll() const { return All; }
  PlaceSet getRootElements() const;

  /// Where the nodes on \p Direction from nodes in \p From may be.
  PlaceSet follow(Axis Direction, const PlaceSet &From) const;
  /// Likewise, for those that may pass \p Test.
  PlaceSet follow(Axis Direction, const NodeTest &Test,
                  const PlaceSet &From) const;
  /// The places from which \p Direction may lead into \p To.
  PlaceSet followBack(Axis Direction, const PlaceSet &To) const;
  /// Whether the nodes at \p P pass \p Test, in a step along \p Direction.
  Truth passes(unsigned P, Axis Direction, const NodeTest &Test) const;

  /// For messages: "/shop/shelf/@id".
  std::string describe(unsigned P) const;

private:
  /// Each kind before Attribute has one place for each meta node.
  unsigned getFirstAttribute() const { return get(PlaceKind::Attribute, 0); }
  /// Each adds to \p To.
  void addChildren(const PlaceSet &From, PlaceSet &To, bool Leaves) const;
  void addAttributes(const PlaceSet &From, PlaceSet &To) const;
  void addNamespaces(const PlaceSet &From, PlaceSet &To) const;
  PlaceSet getParents(const PlaceSet &From) const;
  PlaceSet getAncestors(const PlaceSet &From) const;
  PlaceSet getDescendants(const PlaceSet &From, bool Leaves) const;
  PlaceSet followWithin(Axis Direction, const PlaceSet &From,
                        bool Leaves) const;

  const MetaGraph &Graph;
  std::vector<unsigned> FirstAttribute, Owners;
  PlaceSet All;
};

/// Where the nodes may be that the names in a module stand for.
struct ModuleValues {
  /// A variable that is not foreign is surely a set of nodes.
  std::map<const Variable *, PlaceSet> Variables;
  /// By the expanded name of the key.
  std::map<std::string, PlaceSet, std::less<>> Keys;
};

/// What the host does with the value of a whole expression.
enum class ResultUse {
  /// Anything.
  Value,
  /// It takes only the strings of the nodes, as xsl:value-of does.
  Text,
  /// It takes only its truth, as xsl:if does.
  Truth,
};

/// What a path may rely on at the place where it stands.
struct PathScope {
  /// Null without a meta-level.
  const Places *Space = nullptr;
  /// Where the context node may be, which is also what current() returns.
  PlaceSet Context;
  /// Null outside a module.
  const ModuleValues *Values = nullptr;
  /// Where the nodes of current-group() may be. Null if that is not known.
  const PlaceSet *Group = nullptr;
  /// The whole expression, in a module.
  const EmbeddedNode *Site = nullptr;
  /// The URI of each prefix, or null for none. `xml` is always bound. It may
  /// hold DefaultElementPrefix.
  const std::map<std::string, std::string> *Namespaces = nullptr;
  /// Whether names are matched as written. Then a prefix is its own URI, and
  /// Space is over MetaGraph::getAsWritten().
  bool NamesAsWritten = false;
  /// Whether prefixes are bound in the file, and not by -ns. For messages.
  bool BindsInFile = false;
  /// Whether that is done by Schematron's <ns>, and not by xmlns.
  bool BindsByElement = false;
  /// Whether the program is of XSLT 2.0 or later, whatever the target is.
  bool HasTypes = false;
  ResultUse Use = ResultUse::Value;
  /// The latest XPath that the text may be in.
  XPathVersion Version = XPathVersion::V1;
  /// Whether strings may be equal though their code points differ.
  bool HasCollation = false;
  /// As in Target.
  bool MayTrimText = false;

  /// Where the nodes of the variable may be that \p N uses. Null if \p N is no
  /// variable, or if nothing is known of it.
  const PlaceSet *findVariable(const Node *N) const;
  /// Likewise, for the key that the first argument of key() names.
  const PlaceSet *findKey(const Node *Name) const;
  std::optional<StringRef> getURI(StringRef Prefix) const;
  /// A test for \p Name, if XPath can spell it with a prefix that is bound. Its
  /// strings are those of this scope and of \p Name.
  std::optional<NodeTest> getTest(const MetaName &Name) const;
};

} // namespace qopt

#endif // QOPT_META_PLACES_H
