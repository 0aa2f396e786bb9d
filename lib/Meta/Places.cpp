//===- Places.cpp - Where in M a node of a document may be ----------------===//

#include "qopt/Meta/Places.h"
#include "qopt/Document/Names.h"
#include "qopt/Document/XML.h"
#include "qopt/IR/ModuleNodes.h"

using namespace qopt;

Places::Places(const MetaGraph &Graph) : Graph(Graph) {
  for (unsigned N = 0; N < Graph.size(); ++N) {
    FirstAttribute.push_back(Owners.size());
    Owners.insert(Owners.end(), Graph[N].Attributes.size(), N);
  }
  PlaceSet Elements = getNone().set(0, Graph.size());
  All = Elements;
  addChildren(Elements, All, /*Leaves=*/true);
  addAttributes(Elements, All);
  addNamespaces(Elements, All);
}

PlaceKind Places::getKind(unsigned P) const {
  if (P < Graph.size())
    return PlaceKind::Element;
  if (P < getFirstAttribute())
    return PlaceKind(P / Graph.size());
  return P == getForeign() ? PlaceKind::Foreign : PlaceKind::Attribute;
}

unsigned Places::getOwner(unsigned P) const {
  return P < getFirstAttribute() ? P % Graph.size()
                                 : Owners[P - getFirstAttribute()];
}

const MetaAttribute *Places::getAttribute(unsigned P) const {
  if (getKind(P) != PlaceKind::Attribute)
    return nullptr;
  unsigned N = getOwner(P);
  return &Graph[N].Attributes[P - getAttributePlace(N, 0)];
}

const MetaName *Places::getName(unsigned P) const {
  if (P < Graph.size())
    return Graph[P].isWildcard() ? nullptr : &Graph[P].Name;
  const MetaAttribute *A = getAttribute(P);
  return A ? &A->Name : nullptr;
}

const ValueSet *Places::getValues(unsigned P) const {
  const MetaAttribute *A = getAttribute(P);
  const ValueSet *Values = A                  ? &A->Values
                           : P < Graph.size() ? &Graph[P].Text
                                              : nullptr;
  return Values && Values->Closed ? Values : nullptr;
}

const ValueSet *Places::getTokens(unsigned P) const {
  const MetaAttribute *A = getAttribute(P);
  if (A)
    return A->Values.Tokens ? &A->Values : nullptr;
  return P < Graph.size() && Graph[P].Text.Tokens ? &Graph[P].Text : nullptr;
}

PlaceSet Places::getRootElements() const {
  PlaceSet Roots = getNone();
  addChildren(getOnly(MetaGraph::Document), Roots, /*Leaves=*/false);
  return Roots;
}

/// Calls \p Visit for each place of kind Element in \p Set.
template <typename FnT>
static void forEachElementPlace(const PlaceSet &Set, unsigned NumNodes,
                                FnT Visit) {
  for (int N = Set.find_first_in(0, NumNodes); N >= 0;
       N = Set.find_first_in(N + 1, NumNodes))
    Visit(unsigned(N));
}

void Places::addChildren(const PlaceSet &From, PlaceSet &To,
                         bool Leaves) const {
  // A pattern starts everywhere, and each meta node is the child of some other.
  bool IsEverywhere = From.find_first_unset_in(0, Graph.size()) < 0;
  if (IsEverywhere)
    To.set(1, Graph.size());
  if (IsEverywhere && !Leaves)
    return;
  forEachElementPlace(From, Graph.size(), [&](unsigned N) {
    if (!IsEverywhere)
      for (const MetaEdge &Edge : Graph[N].Children)
        To.set(Edge.Child);
    if (Leaves)
      To.set(get(PlaceKind::CommentOrPI, N));
    if (Leaves && N != MetaGraph::Document)
      To.set(get(PlaceKind::Text, N));
  });
}

void Places::addAttributes(const PlaceSet &From, PlaceSet &To) const {
  forEachElementPlace(From, Graph.size(), [&](unsigned N) {
    To.set(getAttributePlace(N, 0),
           getAttributePlace(N, Graph[N].Attributes.size()));
    if (!Graph[N].AttributesClosed)
      To.set(get(PlaceKind::OtherAttribute, N));
  });
}

void Places::addNamespaces(const PlaceSet &From, PlaceSet &To) const {
  forEachElementPlace(From, Graph.size(), [&](unsigned N) {
    if (N != MetaGraph::Document)
      To.set(get(PlaceKind::Namespace, N));
  });
}

PlaceSet Places::getParents(const PlaceSet &From) const {
  PlaceSet To = getNone();
  for (unsigned P : From.set_bits()) {
    if (P < Graph.size())
      for (unsigned Parent : Graph[P].Parents)
        To.set(Parent);
    else if (P != getForeign())
      To.set(getOwner(P));
  }
  return To;
}

/// Adds to \p Set what \p Neighbours reaches from its elements, again and
/// again.
template <typename FnT>
static void closeOver(PlaceSet &Set, unsigned NumNodes, FnT Neighbours) {
  SmallVector<unsigned, 64> Work;
  forEachElementPlace(Set, NumNodes, [&](unsigned N) { Work.push_back(N); });
  while (!Work.empty())
    Neighbours(Work.pop_back_val(), [&](unsigned Next) {
      if (!Set.test(Next)) {
        Set.set(Next);
        Work.push_back(Next);
      }
    });
}

PlaceSet Places::getAncestors(const PlaceSet &From) const {
  PlaceSet To = getParents(From);
  closeOver(To, Graph.size(), [&](unsigned N, auto Add) {
    for (unsigned Parent : Graph[N].Parents)
      Add(Parent);
  });
  return To;
}

PlaceSet Places::getDescendants(const PlaceSet &From, bool Leaves) const {
  PlaceSet To = getNone();
  if (From.test(MetaGraph::Document)) {
    To.set(1, Graph.size());
    if (Leaves)
      To.set(get(PlaceKind::Text, 1), get(PlaceKind::Namespace, 0));
    return To;
  }
  addChildren(From, To, Leaves);
  closeOver(To, Graph.size(), [&](unsigned N, auto Add) {
    for (const MetaEdge &Edge : Graph[N].Children)
      Add(Edge.Child);
  });
  if (Leaves)
    addChildren(PlaceSet(To), To, Leaves);
  return To;
}

PlaceSet Places::followWithin(Axis Direction, const PlaceSet &From,
                              bool Leaves) const {
  PlaceSet To = getNone();
  switch (Direction) {
  case Axis::Child:
    addChildren(From, To, Leaves);
    return To;
  case Axis::Descendant:
    return getDescendants(From, Leaves);
  case Axis::DescendantOrSelf:
    return getDescendants(From, Leaves) |= From;
  case Axis::Self:
    return From;
  case Axis::Attribute:
    addAttributes(From, To);
    return To;
  case Axis::Namespace:
    addNamespaces(From, To);
    return To;
  case Axis::Parent:
    return getParents(From);
  case Axis::Ancestor:
    return getAncestors(From);
  case Axis::AncestorOrSelf:
    return getAncestors(From) |= From;
  case Axis::FollowingSibling:
  case Axis::PrecedingSibling:
    addChildren(getParents(From), To, Leaves);
    return To;
  case Axis::Following:
  case Axis::Preceding:
    break;
  }
  return From.any() ? getDescendants(getOnly(MetaGraph::Document), Leaves) : To;
}

PlaceSet Places::follow(Axis Direction, const PlaceSet &From) const {
  return follow(Direction, NodeTest::get(NodeTest::AnyNode), From);
}

PlaceSet Places::follow(Axis Direction, const NodeTest &Test,
                        const PlaceSet &From) const {
  PlaceSet To = followWithin(Direction, From, !Test.isPrincipal());
  // Most of the work is to turn down the elements of other names.
  if (Test.Kind == NodeTest::Name)
    for (unsigned N = 0, Size = Graph.size(); N < Size; ++N)
      if (To.test(N) && Graph[N].Name.Local.size() != Test.Local.size() &&
          !Graph[N].isWildcard())
        To.reset(N);
  if (Test.Kind != NodeTest::AnyNode)
    for (unsigned P : To.set_bits())
      if (passes(P, Direction, Test) == Truth::No)
        To.reset(P);
  if (From.test(getForeign()))
    To.set(getForeign());
  return To;
}

PlaceSet Places::followBack(Axis Direction, const PlaceSet &To) const {
  PlaceSet From = getNone();
  switch (Direction) {
  case Axis::Child:
  case Axis::Attribute:
  case Axis::Namespace:
    From = getParents(To);
    break;
  case Axis::Descendant:
  case Axis::DescendantOrSelf:
    From = getAncestors(To);
    break;
  case Axis::Self:
    break;
  case Axis::Parent:
  case Axis::Ancestor:
  case Axis::AncestorOrSelf: {
    PlaceSet Owners = To;
    if (Direction != Axis::Parent)
      Owners |= getDescendants(To, /*Leaves=*/false);
    addChildren(Owners, From, /*Leaves=*/true);
    addAttributes(Owners, From);
    addNamespaces(Owners, From);
    break;
  }
  case Axis::FollowingSibling:
  case Axis::PrecedingSibling: {
    // An attribute has no siblings, but engines have been known to differ.
    PlaceSet Parents = getParents(To);
    addChildren(Parents, From, /*Leaves=*/true);
    addAttributes(Parents, From);
    break;
  }
  case Axis::Following:
  case Axis::Preceding:
    if (To.any())
      From = All;
  }
  if (Direction == Axis::Self || Direction == Axis::DescendantOrSelf ||
      Direction == Axis::AncestorOrSelf)
    From |= To;
  if (To.test(getForeign()))
    From.set(getForeign());
  return From;
}

static Truth passesName(StringRef URI, StringRef Local, const NodeTest &Test) {
  bool Passes =
      Test.Kind == NodeTest::AnyName ||
      ((Test.Kind == NodeTest::AnyInNamespace || Local == Test.Local) &&
       (Test.Kind == NodeTest::AnyNamespace || URI == Test.URI));
  return Passes ? Truth::Yes : Truth::No;
}

Truth Places::passes(unsigned P, Axis Direction, const NodeTest &Test) const {
  if (Test.Kind == NodeTest::AnyNode)
    return Truth::Yes;
  if (Test.Kind == NodeTest::OtherKind)
    return Truth::Maybe;
  Truth OfUnknownName =
      Test.Kind == NodeTest::AnyName ? Truth::Yes : Truth::Maybe;
  PlaceKind Kind = getKind(P);
  switch (Kind) {
  case PlaceKind::Element: {
    const MetaNode &Node = Graph[P];
    if (P == MetaGraph::Document || !Test.isPrincipal())
      return Truth::No;
    if (!Node.isWildcard())
      return passesName(Node.Name.URI, Node.Name.Local, Test);
    return Test.Kind >= NodeTest::AnyNamespace || Node.allowsNamespace(Test.URI)
               ? OfUnknownName
               : Truth::No;
  }
  case PlaceKind::Text:
    return Test.Kind == NodeTest::Text ? Truth::Yes : Truth::No;
  case PlaceKind::CommentOrPI:
    return Test.Kind >= NodeTest::Comment ? Truth::Maybe : Truth::No;
  case PlaceKind::Namespace:
    // libxml2 lets one pass `self::*`.
    return Test.isPrincipal() ? Truth::Maybe : Truth::No;
  case PlaceKind::OtherAttribute:
  case PlaceKind::Attribute:
    if (!Test.isPrincipal())
      return Truth::No;
    // pugixml and Xalan may let one pass a name test on the self axis.
    if (const MetaName *Name = getName(P)) {
      Truth Passes = passesName(Name->URI, Name->Local, Test);
      return Direction == Axis::Attribute ? Passes
                                          : std::min(Passes, Truth::Maybe);
    }
    if (Test.Kind == NodeTest::Name &&
        Graph[getOwner(P)].findAttribute(Test.URI, Test.Local))
      return Truth::No;
    return Direction == Axis::Attribute ? OfUnknownName : Truth::Maybe;
  case PlaceKind::Foreign:
    break;
  }
  return Truth::Maybe;
}

std::string Places::describe(unsigned P) const {
  PlaceKind Kind = getKind(P);
  if (Kind == PlaceKind::Foreign)
    return "any node";
  std::string Path = Graph.getPathTo(getOwner(P));
  if (Kind == PlaceKind::Element)
    return Path;
  if (Path != "/")
    Path += '/';
  if (Kind == PlaceKind::Attribute)
    return Path + "@" + getName(P)->getSpelling();
  static const char *const Steps[] = {"", "text()", "comment()", "namespace::*",
                                      "@*"};
  return Path + Steps[unsigned(Kind)];
}

const PlaceSet *PathScope::findVariable(const Node *N) const {
  const auto *Reference = dyn_cast<ParameterNode>(N);
  if (!Reference || !Values)
    return nullptr;
  auto It = Values->Variables.find(Reference->getVariable());
  return It == Values->Variables.end() ? nullptr : &It->second;
}

const PlaceSet *PathScope::findKey(const Node *Name) const {
  const auto *Literal = dyn_cast<LiteralNode>(Name);
  if (!Literal || !Values)
    return nullptr;
  auto It = Values->Keys.find(expandName(Literal->getValue(), *Namespaces));
  return It == Values->Keys.end() ? nullptr : &It->second;
}

std::optional<StringRef> PathScope::getURI(StringRef Prefix) const {
  if (NamesAsWritten && Prefix == DefaultElementPrefix)
    return std::nullopt;
  if (Prefix.empty() || NamesAsWritten)
    return Prefix;
  if (Prefix == "xml")
    return StringRef(XMLNamespaceURI);
  if (!Namespaces)
    return std::nullopt;
  auto It = Namespaces->find(Prefix.str());
  if (It == Namespaces->end())
    return std::nullopt;
  return StringRef(It->second);
}

std::optional<NodeTest> PathScope::getTest(const MetaName &Name) const {
  if (!isXPathName(Name.Local) ||
      (NamesAsWritten && !Name.URI.empty() && !isXPathName(Name.URI)))
    return std::nullopt;
  NodeTest Test{NodeTest::Name, Name.URI, Name.URI, Name.Local};
  if (NamesAsWritten)
    return Test;
  if (Name.URI == getURI(DefaultElementPrefix).value_or(""))
    return NodeTest{NodeTest::Name, {}, Name.URI, Name.Local};
  if (Name.URI.empty())
    return std::nullopt;
  Test.Prefix = Name.URI == XMLNamespaceURI ? "xml" : "";
  static const NamespaceMap NoPrefixes;
  for (const auto &[Prefix, URI] : Namespaces ? *Namespaces : NoPrefixes)
    if (URI == Name.URI && isXPathName(Prefix) &&
        (Test.Prefix.empty() || Name.Prefixes.count(Prefix)))
      Test.Prefix = Prefix;
  if (Test.Prefix.empty())
    return std::nullopt;
  return Test;
}
