//===- Summary.cpp - What documents hold, counted path by path ------------===//

#include "Infer/XML/Summary.h"
#include "qopt/Document/Names.h"
#include "qopt/Support/Unwindable.h"
#include <numeric>

using namespace qopt;

void Summary::Values::add(std::optional<StringRef> Value, uint64_t Count) {
  if (Open)
    return;
  if (Value &&
      Value->size() <= (AreClasses ? MaxClassListBytes : MaxValueBytes)) {
    auto [It, IsNew] = Counts.try_emplace(*Value);
    It->second += Count;
    // HTML may have text that the file of a meta-level cannot hold.
    if (!IsNew || (Counts.size() <= (AreClasses ? MaxClassLists : MaxValues) &&
                   isXMLText(*Value)))
      return;
  }
  Open = true;
  Counts = {};
}

void Summary::Values::add(const Values &Other) {
  if (Other.Open)
    add(std::nullopt, 0);
  for (const auto &Entry : Other.Counts)
    add(Entry.getKey(), Entry.getValue());
}

Summary::Summary(bool KeepValues)
    : KeepValues(KeepValues), Names(WildToken + 1), Nodes(1), Frames(1) {
  Nodes[0].Key = {DocumentToken};
  // The first name, and so ClassToken.
  getToken("", "class");
}

Summary::Token Summary::getToken(StringRef URI, StringRef Local) {
  auto [It, IsNew] =
      Tokens.try_emplace((Local + " " + URI).str(), Names.size());
  if (IsNew)
    Names.emplace_back(Local, URI);
  return It->second;
}

Summary::Token Summary::getToken(const XMLName &Name) {
  if (Name.Expanded >= TokenOfExpanded.size())
    TokenOfExpanded.resize(Name.Expanded + 1);
  Token &Known = TokenOfExpanded[Name.Expanded];
  if (!Known)
    Known = getToken(Name.URI, Name.Local);
  return Known;
}

unsigned Summary::getEdge(unsigned From, Token Name) {
  if (Nodes[From].ChildrenAreData)
    Name = WildToken;
  for (unsigned I = 0, E = Nodes[From].Edges.size(); I < E; ++I)
    if (Nodes[From].Edges[I].Name == Name)
      return I;

  std::vector<Token> Key = Nodes[From].Key;
  llvm::DenseSet<Token> &Siblings = ChildNames[Key.back()];
  Siblings.insert(Name);
  if (Name == WildToken || Siblings.size() > MaxNames)
    IsStale |= HoldsData.insert(Key.back()).second;
  Key.push_back(Name);
  if (Key.size() > PathLength)
    Key.erase(Key.begin());
  auto [It, IsNew] = NodeOfKey.try_emplace(Key, Nodes.size());
  if (IsNew) {
    Node &Child = Nodes.emplace_back();
    Child.Key = std::move(Key);
    Child.ChildrenAreData = AllNamesAreData || HoldsData.count(Name);
  }
  Nodes[From].Edges.push_back({Name, It->second});
  return Nodes[From].Edges.size() - 1;
}

Summary::Attribute *Summary::getAttribute(Node &Owner, Token Name) {
  for (Attribute &A : Owner.Attributes)
    if (A.Name == Name)
      return &A;
  if (Owner.AttributesAreData || Owner.Attributes.size() == MaxNames) {
    Owner.AttributesAreData = Owner.MoreAttributes = true;
    Owner.Attributes.clear();
    return nullptr;
  }
  Owner.Attributes.emplace_back().Name = Name;
  Owner.Attributes.back().Seen.AreClasses = Name == ClassToken;
  return &Owner.Attributes.back();
}

void Summary::addChild(Frame &Parent, unsigned Edge, uint64_t Count,
                       uint64_t Offset) {
  for (Frame::Child &Child : llvm::reverse(Parent.Children))
    if (Child.Edge == Edge) {
      Child.Count += Count;
      return;
    }
  Parent.Children.push_back({Edge, Count, Offset});
}

void Summary::start(const XMLStart &Tag) {
  if (Depth == Frames.size())
    Frames.emplace_back();
  Frame &Parent = Frames[Depth - 1], &Self = Frames[Depth++];
  Self.Name = getToken(*Tag.Name);
  unsigned Via = getEdge(Parent.At, Self.Name);
  addChild(Parent, Via, 1, Tag.Offset);
  Self.At = Nodes[Parent.At].Edges[Via].Child;

  Node &N = Nodes[Self.At];
  ++N.Count;
  N.MoreAttributes |= Tag.MayHaveMore;
  if (std::exchange(N.LastSpelling, Tag.Name) != Tag.Name)
    N.Prefixes.insert(Tag.Name->Prefix);
  for (const XMLAttribute &Given : Tag.Attributes) {
    Attribute *A = getAttribute(N, getToken(*Given.Name));
    if (!A)
      break;
    if (std::exchange(A->LastSpelling, Given.Name) != Given.Name)
      A->Prefixes.insert(Given.Name->Prefix);
    A->Count += Given.Certain;
    A->Certain += Given.Certain;
    A->Seen.add(KeepValues ? Given.Value : std::nullopt, Given.Certain);
  }
  if (IsStale || Nodes.size() > MaxNodes)
    coarsen();
}

void Summary::end(const XMLEnd &Content) {
  Frame &Self = Frames[Depth - 1];
  Node &N = Nodes[Self.At];
  for (const Frame::Child &Child : Self.Children) {
    Edge &E = N.Edges[Child.Edge];
    E.Count += Child.Count;
    E.Repeats |= Child.Count > 1;
    E.Offset += Child.Offset;
    E.Certain += !Content.HasEntity;
    ++E.Parents;
  }
  Self.Children.clear();
  N.MoreChildren |= Content.MayHaveMore;
  if (Depth == 1) {
    ++N.Count;
    return;
  }
  --Depth;
  N.OtherNodes += Content.OtherNodes;
  N.Text.add(KeepValues ? Content.Value : std::nullopt, 1);
  if (Content.MayBeEmpty)
    N.Text.add("", 0);
}

void Summary::addNode(unsigned Index, const Node &From) {
  Node &To = Nodes[Index];
  To.Prefixes.insert(From.Prefixes.begin(), From.Prefixes.end());
  To.Count += From.Count;
  To.OtherNodes += From.OtherNodes;
  To.MoreChildren |= From.MoreChildren;
  To.MoreAttributes |= From.MoreAttributes;
  To.Text.add(From.Text);
  if (From.AttributesAreData) {
    To.AttributesAreData = true;
    To.Attributes.clear();
  }
  for (const Attribute &Given : From.Attributes)
    if (Attribute *A = getAttribute(To, Given.Name)) {
      A->Prefixes.insert(Given.Prefixes.begin(), Given.Prefixes.end());
      A->Count += Given.Count;
      A->Certain += Given.Certain;
      A->Seen.add(Given.Seen);
    }
}

void Summary::addNodes(const std::vector<Node> &From) {
  // Each node of From, with a node here that its elements now belong to.
  std::vector<std::pair<unsigned, unsigned>> Pairs = {{0, 0}};
  Unwindable<llvm::DenseSet<std::pair<unsigned, unsigned>>> Paired;
  for (size_t I = 0; I < Pairs.size(); ++I) {
    auto [Old, New] = Pairs[I];
    addNode(New, From[Old]);
    for (const Edge &Given : From[Old].Edges) {
      unsigned Via = getEdge(New, Given.Name);
      Edge &E = Nodes[New].Edges[Via];
      E.Count += Given.Count;
      E.Parents += Given.Parents;
      E.Certain += Given.Certain;
      E.Offset += Given.Offset;
      E.Repeats |= Given.Repeats;
      if (Paired.insert({Given.Child, E.Child}).second)
        Pairs.emplace_back(Given.Child, E.Child);
    }
  }
}

void Summary::rebuild() {
  std::vector<Node> Old = std::exchange(Nodes, std::vector<Node>(1));
  Nodes[0].Key = {DocumentToken};
  Nodes[0].ChildrenAreData = AllNamesAreData || HoldsData.count(DocumentToken);
  NodeOfKey.clear();
  ChildNames.clear();
  IsStale = false;
  addNodes(Old);
  for (size_t I = 0; I < Depth; ++I) {
    Frame &F = Frames[I];
    const Node &Was = Old[F.At];
    if (I > 0) {
      unsigned Parent = Frames[I - 1].At, Via = getEdge(Parent, F.Name);
      F.At = Nodes[Parent].Edges[Via].Child;
    }
    for (const Frame::Child &Child : std::exchange(F.Children, {}))
      addChild(F, getEdge(F.At, Was.Edges[Child.Edge].Name), Child.Count,
               Child.Offset);
  }
}

void Summary::coarsen() {
  while (IsStale || Nodes.size() > MaxNodes) {
    if (!IsStale && PathLength == 1)
      AllNamesAreData = true;
    else if (!IsStale)
      PathLength /= 2;
    rebuild();
  }
}

void Summary::add(const MetaGraph &Graph) {
  auto TokenOf = [&](const MetaName &Name) {
    return Name.Local.empty() ? WildToken : getToken(Name.URI, Name.Local);
  };
  auto ValuesOf = [](const ValueSet &Set) {
    // Those that take these values have the limits of their own attribute.
    Values Result;
    Result.AreClasses = true;
    if (!Set.Closed)
      Result.add(std::nullopt, 0);
    for (const auto &[Value, Count] : Set.Counts)
      Result.add(StringRef(Value), Count);
    return Result;
  };
  std::vector<Node> Imported(Graph.size());
  for (unsigned I = 0; I < Graph.size(); ++I) {
    const MetaNode &From = Graph[I];
    Node &To = Imported[I];
    To.Prefixes = From.Name.Prefixes;
    // A node must count for something, or it could not deny an "always".
    To.Count = std::max<uint64_t>(From.Count, 1);
    To.OtherNodes = From.OtherNodes;
    To.MoreAttributes = !From.AttributesClosed;
    To.AttributesAreData = To.MoreAttributes && From.Attributes.empty();
    To.Text = ValuesOf(From.Text);
    for (const MetaAttribute &A : From.Attributes)
      To.Attributes.push_back({TokenOf(A.Name), A.Name.Prefixes, nullptr,
                               A.Count, A.Always ? To.Count : 0,
                               ValuesOf(A.Values)});
    for (const MetaEdge &E : From.Children) {
      const MetaNode &Child = Graph[E.Child];
      if (Graph.isAnything(E.Child)) {
        To.MoreChildren = true;
        continue;
      }
      To.Edges.push_back({TokenOf(Child.Name), E.Child, E.Count, E.Parents,
                          E.Always ? To.Count : 0, E.Offset, !E.Once});
      if (Child.isWildcard())
        HoldsData.insert(I ? TokenOf(From.Name) : DocumentToken);
    }
  }
  while (PathLength > std::max(Graph.Basis.PathLength, 1U))
    PathLength /= 2;
  rebuild();
  addNodes(Imported);
  coarsen();
}

ValueSet Summary::exportValues(const Values &From, bool IsHTML) const {
  auto IsShort = [](StringRef Value) { return Value.size() <= MaxValueBytes; };
  ValueSet Set;
  Set.Closed = KeepValues && !From.Open &&
               (IsHTML || (From.Counts.size() <= MaxValues &&
                           llvm::all_of(From.Counts.keys(), IsShort)));
  if (Set.Closed)
    for (const auto &Entry : From.Counts)
      Set.Counts[Entry.getKey().str()] = Entry.getValue();
  return Set;
}

void Summary::exportNode(const Node &From, bool IsHTML, MetaNode &To) const {
  To.OtherNodes = From.OtherNodes;
  To.AttributesClosed = !From.MoreAttributes;
  To.Text = exportValues(From.Text, IsHTML);
  for (const Attribute &A : From.Attributes) {
    bool Always = A.Certain == From.Count;
    // An unread DTD may fill a missing attribute with any value.
    if (Always || !From.MoreAttributes)
      To.Attributes.push_back(
          {{Names[A.Name].second, Names[A.Name].first, A.Prefixes},
           Always,
           exportValues(A.Seen, IsHTML),
           A.Count});
  }
  llvm::sort(To.Attributes, [](const MetaAttribute &A, const MetaAttribute &B) {
    return std::tie(A.Name.Local, A.Name.URI) <
           std::tie(B.Name.Local, B.Name.URI);
  });
}

MetaGraph Summary::getGraph() const {
  MetaGraph Graph;
  Graph.Basis.Kind = MetaBasis::Documents;
  Graph.Basis.NumDocuments = Nodes[0].Count;
  Graph.Basis.PathLength = PathLength;
  bool IsHTML = llvm::any_of(Nodes[0].Edges, [&](const Edge &Root) {
    return Names[Root.Name].first == "html";
  });
  for (const Node &N : ArrayRef(Nodes).drop_front()) {
    const auto &[Local, URI] = Names[N.Key.back()];
    unsigned Index = Graph.addNode(
        {URI, Local, Local.empty() ? std::set<std::string>() : N.Prefixes});
    exportNode(N, IsHTML, Graph[Index]);
  }
  for (unsigned I = 0; I < Nodes.size(); ++I) {
    std::vector<Edge> Edges = Nodes[I].Edges;
    llvm::sort(Edges, [&](const Edge &A, const Edge &B) {
      return Names[A.Name] < Names[B.Name];
    });
    for (const Edge &From : Edges) {
      MetaEdge &To = Graph.addEdge(I, From.Child);
      To.Always = From.Certain == Nodes[I].Count;
      To.Once = !From.Repeats && !Nodes[I].MoreChildren;
      To.Count = From.Count;
      // For a wildcard, these two would depend on when it was made.
      To.Parents = From.Name == WildToken ? From.Count : From.Parents;
      To.Offset = From.Name == WildToken ? 0 : From.Offset;
    }
    if (Nodes[I].MoreChildren)
      Graph.addEdge(I, Graph.getAnything());
  }
  Graph.finish();
  return Graph;
}
