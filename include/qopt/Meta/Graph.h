//===- Graph.h - The meta-level of XML documents and graphs ---------------===//
//
// M describes a document if some map from elements to meta nodes takes root to
// root, keeps names and edges, and no element contradicts a fact of its meta
// node. Siblings may share a name, and M may share nodes and have cycles.
//
// Counts serve cost, never proof.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_META_GRAPH_H
#define QOPT_META_GRAPH_H

#include "qopt/Support/LLVM.h"
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <vector>

namespace qopt {

class Places;

struct MetaName {
  /// In HTML, Local may be no XML name, as `o:p` and `@click` are not.
  std::string URI, Local;
  /// The prefixes that it is written with, "" for none. An empty set means that
  /// they are not known.
  std::set<std::string> Prefixes;

  bool is(StringRef OtherURI, StringRef OtherLocal) const {
    return Local == OtherLocal && URI == OtherURI;
  }
  bool isSameAs(const MetaName &Other) const {
    return is(Other.URI, Other.Local);
  }
  /// For messages: as the documents write it, or "*".
  std::string getSpelling() const;
};

struct ValueSet {
  /// Whether there are no other values. An open set says nothing.
  bool Closed = false;
  std::map<std::string, uint64_t, std::less<>> Counts;
  /// Whether there are no others once white space is trimmed and collapsed, as
  /// in a schema's enumeration. Such a set is not Closed, since an engine sees
  /// " a " as it is written: it proves only that a value does not occur.
  bool Tokens = false;

  bool allows(StringRef Value) const;
  void addToken(StringRef Value);
};

struct MetaAttribute {
  MetaName Name;
  bool Always = false;
  ValueSet Values;
  uint64_t Count = 0;
};

struct MetaEdge {
  unsigned Child = 0;
  /// Each parent has a child of this name. Never set on a wildcard.
  bool Always = false;
  /// No parent has two children of this name. Never set on a wildcard.
  bool Once = false;
  /// The children that were seen, the parents that had one, and the sum over
  /// those parents of the nodes before the first one.
  uint64_t Count = 0, Parents = 0, Offset = 0;

  /// Derived: the children of one parent, the share of parents that have one,
  /// and the nodes before the first.
  double Fanout = 0, Share = 0, Before = 0;
};

struct MetaNode {
  /// With an empty local name this is a wildcard, which any element may map
  /// to, even one that a sibling names.
  MetaName Name;
  /// A wildcard takes only these namespaces, or with Excludes all but these.
  std::set<std::string> Namespaces;
  bool Excludes = true;
  /// What an instance calls this node under -mu-attr. May be empty.
  std::string Id;

  std::vector<MetaEdge> Children;
  std::vector<MetaAttribute> Attributes;
  bool AttributesClosed = false;
  /// The string values of its elements.
  ValueSet Text;
  /// The text, comment and instruction children that were seen.
  uint64_t OtherNodes = 0;

  /// Derived: the nodes with an edge to this one, and the elements seen.
  std::vector<unsigned> Parents;
  uint64_t Count = 0;
  /// Derived, and guessed where nothing was counted: the elements in one
  /// document, the child nodes of one, and the nodes below one.
  double Size = 0, Width = 0, Below = 0;

  bool isWildcard() const { return Name.Local.empty(); }
  bool allowsNamespace(StringRef URI) const {
    return isWildcard() ? bool(Namespaces.count(URI.str())) != Excludes
                        : Name.URI == URI;
  }
  bool allowsName(StringRef URI, StringRef Local) const {
    return isWildcard() ? allowsNamespace(URI) : Name.is(URI, Local);
  }
  const MetaAttribute *findAttribute(StringRef URI, StringRef Local) const;
};

/// What a meta-level rests on.
struct MetaBasis {
  enum Form { Written, Documents, Schema } Kind = Written;
  /// The documents that were counted.
  uint64_t NumDocuments = 0;
  /// For Documents: elements share a node if their paths end in this many like
  /// names.
  unsigned PathLength = 0;
  /// For Schema: the names of its files, with " or " between them, and the
  /// elements assumed to be absent.
  std::string SchemaName;
  std::set<std::string> Absent;
  /// For Schema: whether a DTD left the root elements to be guessed.
  bool GuessesRoots = false;
  /// For Written: whether the file is in the paper's form without its marker,
  /// so that it may be a document that was named by mistake.
  bool IsUnmarked = false;
};

/// Build one with addNode() and addEdge(), and call finish(). After that it is
/// constant, and threads may share it.
class MetaGraph {
public:
  /// The document node. Its children are the root elements that may occur.
  static constexpr unsigned Document = 0;

  MetaGraph();

  unsigned addNode(MetaName Name);
  MetaEdge &addEdge(unsigned Parent, unsigned Child);
  /// The wildcard below which anything may occur.
  unsigned getAnything();
  bool isAnything(unsigned N) const { return Anything && N == Anything; }
  /// Makes that node a wildcard like any other, so that it may be narrowed.
  void forgetAnything() { Anything = 0; }
  /// Drops what the document node does not reach, numbers the rest breadth
  /// first, and computes what is derived. It may be called again after edits.
  void finish();
  /// Makes this describe the documents of \p Other too. Both are finished,
  /// unless this one is new.
  void unite(MetaGraph Other);
  /// Adds the nodes of \p Other, and returns the edges to its roots.
  std::vector<MetaEdge> addNodes(MetaGraph Other);

  unsigned size() const { return Nodes.size(); }
  MetaNode &operator[](unsigned N) { return Nodes[N]; }
  const MetaNode &operator[](unsigned N) const { return Nodes[N]; }

  /// Derived: the attributes in one document.
  double getNumAttributes() const { return NumAttributes; }
  /// For messages: a shortest path to the node, such as "/shop/shelf".
  std::string getPathTo(unsigned N) const;
  /// A sentence on which documents a rewrite holds for.
  std::string describeBasis() const;

  /// The meta-level as an engine sees it that ignores namespaces. There, the
  /// prefix of a name stands in for its URI.
  const MetaGraph &getAsWritten() const;

  const Places &getPlaces() const;

  /// For a linter: this graph, where an extension point takes only the names
  /// outside OwnedNamespaces, and the schemas' global elements. Valid documents
  /// may lie outside it, so no rewrite may rest on it (correctness.md, "A
  /// warning is not a proof"). It is this graph, unless that is made of
  /// schemas.
  const MetaGraph &getDeclaredView() const;

  MetaBasis Basis;
  /// The namespaces whose elements its schemas declare; "" is no namespace. A
  /// meta-level's file keeps neither this nor the next.
  std::set<std::string> OwnedNamespaces;
  /// For getDeclaredView(): graphs whose roots are all global elements of the
  /// schemas. Empty where they are not all known, or not needed.
  std::vector<std::shared_ptr<const MetaGraph>> GlobalElements;

private:
  void renumber();
  void estimateSizes();

  std::vector<MetaNode> Nodes;
  unsigned Anything = 0;
  double NumAttributes = 0;
  /// Made on first use. A copy of the graph starts without it.
  struct Cache {
    std::mutex Lock;
    std::shared_ptr<MetaGraph> AsWritten, DeclaredView;
    std::shared_ptr<Places> Space;
    Cache() = default;
    Cache(const Cache &) {}
    Cache &operator=(const Cache &Other);
  };
  mutable Cache Derived;
};

} // namespace qopt

#endif // QOPT_META_GRAPH_H
