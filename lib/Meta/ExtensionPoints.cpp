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
  std::string Option = Points.size() > 4 ? "*" : llvm::join(Points, ",");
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
