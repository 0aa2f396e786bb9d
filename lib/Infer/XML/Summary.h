//===- Summary.h - What documents hold, counted path by path --------------===//
//
// Two elements share a node if their paths end in the same PathLength names,
// which folds deep recursion into cycles. Past a budget of nodes, PathLength
// halves. A name with too many different children has names that are data, and
// they become one wildcard. Both steps only merge nodes, so the result does not
// depend on the order in which documents come.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_INFER_XML_SUMMARY_H
#define QOPT_LIB_INFER_XML_SUMMARY_H

#include "qopt/Document/XMLReader.h"
#include "qopt/Meta/Graph.h"
#include "qopt/Support/Unwindable.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/StringMap.h"

namespace qopt {

class Summary final : public XMLListener {
public:
  /// Deeper than most documents go, so that only recursion folds. A power of
  /// two, since it halves.
  static constexpr unsigned LongestPath = 16;
  /// The time of a rewrite grows with the nodes, and is about 1 ms here.
  static constexpr unsigned MaxNodes = 5000;
  /// Of the children of one name, and of the attributes of one node. Past this,
  /// the names are taken to be data.
  static constexpr unsigned MaxNames = 256;
  /// Enough for an enumeration. More values are data, which would go stale.
  static constexpr unsigned MaxValues = 32;
  /// Queries on a page mostly test `class`. A menu may have a list of classes
  /// for each link, and a list may be a line of style.
  static constexpr unsigned MaxClassLists = 512, MaxClassListBytes = 1024;

  explicit Summary(bool KeepValues);

  /// The events must all come from one XMLReader.
  void start(const XMLStart &Tag) override;
  void end(const XMLEnd &Content) override;
  /// Adds the documents that \p Graph was inferred from.
  void add(const MetaGraph &Graph);

  MetaGraph getGraph() const;

private:
  /// A number for each name. The first two stand for no name.
  using Token = unsigned;
  static constexpr Token DocumentToken = 0, WildToken = 1, ClassToken = 2;

  struct Values {
    bool Open = false;
    llvm::StringMap<uint64_t> Counts;
    bool AreClasses = false;

    void add(std::optional<StringRef> Value, uint64_t Count);
    void add(const Values &Other);
  };
  struct Attribute {
    Token Name = 0;
    std::set<std::string> Prefixes;
    const XMLName *LastSpelling = nullptr;
    uint64_t Count = 0, Certain = 0;
    Values Seen;
  };
  struct Edge {
    Token Name = 0;
    unsigned Child = 0;
    uint64_t Count = 0, Parents = 0, Certain = 0, Offset = 0;
    bool Repeats = false;
  };
  struct Node {
    /// The last names of its paths.
    std::vector<Token> Key;
    std::set<std::string> Prefixes;
    const XMLName *LastSpelling = nullptr;
    uint64_t Count = 0, OtherNodes = 0;
    bool ChildrenAreData = false, MoreChildren = false;
    bool AttributesAreData = false, MoreAttributes = false;
    std::vector<Edge> Edges;
    std::vector<Attribute> Attributes;
    Values Text;
  };
  /// An open element. What it holds is added to its node when it ends.
  struct Frame {
    Token Name = 0;
    unsigned At = 0;
    struct Child {
      unsigned Edge;
      uint64_t Count, Offset;
    };
    std::vector<Child> Children;
  };

  Token getToken(StringRef URI, StringRef Local);
  Token getToken(const XMLName &Name);
  /// Finds or makes an edge, and the node that it leads to.
  unsigned getEdge(unsigned From, Token Name);
  static Attribute *getAttribute(Node &Owner, Token Name);
  void addChild(Frame &Parent, unsigned Edge, uint64_t Count, uint64_t Offset);
  void addNode(unsigned To, const Node &From);
  void addNodes(const std::vector<Node> &From);
  /// Merges nodes until all limits hold.
  void coarsen();
  void rebuild();
  void exportNode(const Node &From, bool IsHTML, MetaNode &To) const;
  ValueSet exportValues(const Values &From, bool IsHTML) const;

  bool KeepValues;
  unsigned PathLength = LongestPath;
  bool AllNamesAreData = false;
  /// Whether a name was found to be data since the last rebuild.
  bool IsStale = false;

  std::vector<std::pair<std::string, std::string>> Names;
  llvm::StringMap<Token> Tokens;
  std::vector<Token> TokenOfExpanded;
  Unwindable<llvm::DenseSet<Token>> HoldsData;
  Unwindable<llvm::DenseMap<Token, llvm::DenseSet<Token>>> ChildNames;

  std::vector<Node> Nodes;
  std::map<std::vector<Token>, unsigned> NodeOfKey;
  /// The first Depth frames are open. The rest keep their memory.
  std::vector<Frame> Frames;
  size_t Depth = 1;
};

} // namespace qopt

#endif // QOPT_LIB_INFER_XML_SUMMARY_H
