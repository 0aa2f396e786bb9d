//===- ExtensionPoints.cpp - Where a meta-level allows anything -----------===//

#include "qopt/Meta/ExtensionPoints.h"
#include "qopt/Support/Diagnostics.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

std::vector<std::string> qopt::findExtensionPoints(const MetaGraph &Graph,
                                                   ArrayRef<unsigned> Nodes) {
  std::set<std::string> Names;
  for (unsigned N : Nodes) {
    const MetaNode &Node = Graph[N];
    if (Node.isWildcard() ||
        llvm::none_of(Node.Children, [&](const MetaEdge &Edge) {
          return Graph[Edge.Child].isWildcard();
        }))
      continue;
    bool IsOnlyAHook = Node.Children.size() == 1 && Node.Count == 0 &&
                       Graph.isAnything(Node.Children[0].Child);
    Names.insert(Node.Name.getSpelling() + (IsOnlyAHook ? "" : "/*"));
  }
  return {Names.begin(), Names.end()};
}

std::string qopt::describeExtensionPoints(ArrayRef<std::string> Points) {
  SmallVector<StringRef> Names;
  for (StringRef Point : Points)
    Names.push_back(Point.split('/').first);
  // Nobody would type a longer list.
  constexpr size_t MostListed = 4;
  std::string Option =
      Points.size() > MostListed ? "*" : llvm::join(Points, ",");
  if (StringRef(Option).contains('*'))
    Option = "'" + Option + "'";
  return (Names.size() == 1 ? "the extension point "
                            : "the extension points ") +
         listNames(Names) +
         " may hold any element; if the documents make no use of that, say "
         "-assume-absent=" +
         Option;
}

static bool isCalled(const MetaNode &Node, StringRef Name) {
  return !Node.isWildcard() &&
         (Node.Name.Local == Name || Node.Name.getSpelling() == Name);
}

Error qopt::assumeAbsent(MetaGraph &Graph, StringRef Names) {
  SmallVector<StringRef> List;
  llvm::SplitString(Names, List, ", ");
  if (List.empty())
    return Error::success();
  std::set<std::string> Spellings;
  for (unsigned N = 1; N < Graph.size(); ++N)
    if (!Graph[N].isWildcard())
      Spellings.insert({Graph[N].Name.getSpelling(), Graph[N].Name.Local});

  for (StringRef Entry : List) {
    StringRef Name = Entry;
    bool IsContent = Name.consume_back("/*");
    if (Entry != "*" && !Spellings.count(Name.str()) &&
        !Graph.Basis.Absent.count(Entry.str()))
      return makeUnknownNameError(
          "element", Name,
          SmallVector<StringRef>(Spellings.begin(), Spellings.end()));
    for (unsigned N = 0; N < Graph.size(); ++N) {
      bool Closes = Entry == "*" ? !Graph[N].isWildcard()
                                 : IsContent && isCalled(Graph[N], Name);
      llvm::erase_if(Graph[N].Children, [&](const MetaEdge &Edge) {
        const MetaNode &Child = Graph[Edge.Child];
        return Child.isWildcard() ? Closes
                                  : !IsContent && isCalled(Child, Name);
      });
    }
    Graph.Basis.Absent.insert(Entry.str());
  }
  if (Graph[MetaGraph::Document].Children.empty())
    return makeError("", "bad-option", "-assume-absent leaves no root element");
  Graph.finish();
  return Error::success();
}

/// Whether each root of \p Globals has the name of one of \p Graph, as in an
/// XSD whose root is left open.
static bool areAllRoots(const MetaGraph &Globals, const MetaGraph &Graph) {
  std::set<std::pair<StringRef, StringRef>> Roots;
  for (const MetaEdge &Edge : Graph[MetaGraph::Document].Children)
    Roots.emplace(Graph[Edge.Child].Name.URI, Graph[Edge.Child].Name.Local);
  return llvm::all_of(Globals[MetaGraph::Document].Children,
                      [&](const MetaEdge &Edge) {
                        const MetaName &Name = Globals[Edge.Child].Name;
                        return Roots.count({Name.URI, Name.Local});
                      });
}

static MetaGraph makeDeclaredView(const MetaGraph &Graph) {
  MetaGraph View = Graph;
  std::vector<MetaEdge> Globals;
  auto Schemas = std::exchange(View.GlobalElements, {});
  if (Schemas.size() == 1 && areAllRoots(*Schemas[0], Graph)) {
    llvm::copy_if(
        Graph[MetaGraph::Document].Children, std::back_inserter(Globals),
        [&](const MetaEdge &Edge) { return !Graph[Edge.Child].isWildcard(); });
    Schemas.clear();
  }
  for (const auto &Schema : Schemas)
    llvm::append_range(Globals, View.addNodes(*Schema));

  // Beside each wildcard come the global elements that it took.
  for (unsigned N = 0; N < View.size(); ++N) {
    SmallVector<unsigned> Wildcards;
    for (const MetaEdge &Edge : View[N].Children)
      if (View[Edge.Child].isWildcard())
        Wildcards.push_back(Edge.Child);
    if (Wildcards.empty())
      continue;
    for (const MetaEdge &Global : Globals)
      if (llvm::any_of(Wildcards, [&](unsigned Wildcard) {
            return View[Wildcard].allowsNamespace(View[Global.Child].Name.URI);
          }))
        View.addEdge(N, Global.Child);
  }
  View.forgetAnything();
  for (unsigned N = 1; N < View.size(); ++N)
    for (const std::string &URI : Graph.OwnedNamespaces) {
      if (!View[N].isWildcard())
        break;
      if (View[N].Excludes)
        View[N].Namespaces.insert(URI);
      else
        View[N].Namespaces.erase(URI);
    }
  for (unsigned N = 0; N < View.size(); ++N)
    llvm::erase_if(View[N].Children, [&](const MetaEdge &Edge) {
      const MetaNode &Child = View[Edge.Child];
      return Child.isWildcard() && !Child.Excludes && Child.Namespaces.empty();
    });
  View.finish();
  return View;
}

const MetaGraph &MetaGraph::getDeclaredView() const {
  if (GlobalElements.empty())
    return *this;
  std::lock_guard<std::mutex> Guard(Derived.Lock);
  if (!Derived.DeclaredView)
    Derived.DeclaredView = std::make_shared<MetaGraph>(makeDeclaredView(*this));
  return *Derived.DeclaredView;
}
