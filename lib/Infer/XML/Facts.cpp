//===- Facts.cpp - Whether one element keeps its meta node's facts --------===//

#include "Infer/XML/Facts.h"
#include "qopt/Support/Text.h"

using namespace qopt;

static std::string quoteValue(StringRef Value) {
  std::string Text = abbreviate(Value);
  std::replace_if(
      Text.begin(), Text.end(), [](unsigned char C) { return C < ' '; }, ' ');
  return "\"" + Text + "\"";
}

bool qopt::allowsPrefix(const MetaName &Known, const XMLName &Name) {
  return Known.Prefixes.empty() || Name.URI.empty() ||
         Known.Prefixes.count(Name.Prefix);
}

static std::string checkValue(const ValueSet &Values,
                              std::optional<StringRef> Value,
                              function_ref<std::string()> What) {
  if (Value ? Values.allows(*Value) : !Values.Closed && !Values.Tokens)
    return "";
  // As many as fit on the line.
  constexpr unsigned MaxShown = 5;
  SmallVector<StringRef> Listed;
  for (const auto &Entry : Values.Counts)
    Listed.push_back(Entry.first);
  return What() + " is " +
         (Value ? quoteValue(*Value) : "long, mixed or from an entity") +
         ", and the meta-level allows " +
         (Listed.empty() ? "no value" : "only " + listNames(Listed, MaxShown));
}

std::string qopt::checkStartTag(const MetaGraph &Graph, unsigned N,
                                const XMLStart &Tag, StringRef MuAttribute) {
  const MetaNode &Node = Graph[N];
  if (!allowsPrefix(Node.Name, *Tag.Name))
    return "the meta-level does not have the spelling '" +
           Tag.Name->getSpelling() + "' for " + Graph.getPathTo(N);
  if (Tag.MayHaveMore && Node.AttributesClosed)
    return "a DTD that was not read may give " + Graph.getPathTo(N) +
           " attributes that the meta-level does not list";

  bool IsLinked = false;
  for (const XMLAttribute &Given : Tag.Attributes) {
    const XMLName &Name = *Given.Name;
    auto What = [&] { return Graph.getPathTo(N) + "/@" + Name.getSpelling(); };
    if (!MuAttribute.empty() && Name.getSpelling() == MuAttribute) {
      if (Node.Id.empty() || Given.Value != StringRef(Node.Id))
        return What() + " is " + quoteValue(Given.Value.value_or("")) +
               ", which names no meta node that can stand here";
      IsLinked |= Given.Certain;
      continue;
    }
    const MetaAttribute *Known = Node.findAttribute(Name.URI, Name.Local);
    if (Known ? !allowsPrefix(Known->Name, Name) : Node.AttributesClosed)
      return "the meta-level does not have " + What();
    if (Known)
      if (std::string Fault = checkValue(Known->Values, Given.Value, What);
          !Fault.empty())
        return Fault;
  }
  if (!MuAttribute.empty() && !Node.Id.empty() && !IsLinked)
    return Graph.getPathTo(N) + " does not name its meta node in '" +
           MuAttribute.str() + "'";

  for (const MetaAttribute &Known : Node.Attributes) {
    bool MustBeThere =
        Known.Always ||
        (Tag.MayHaveMore && (Known.Values.Closed || Known.Values.Tokens));
    if (MustBeThere &&
        llvm::none_of(Tag.Attributes, [&](const XMLAttribute &A) {
          return A.Certain && Known.Name.is(A.Name->URI, A.Name->Local);
        }))
      return Graph.getPathTo(N) + " lacks the attribute '" +
             Known.Name.getSpelling() +
             (Known.Always ? "', which the meta-level says it always has"
                           : "', to which an unread DTD may give any value");
  }
  return "";
}

std::string qopt::checkContent(const MetaGraph &Graph, unsigned N,
                               const XMLEnd &End,
                               ArrayRef<ChildCount> Children) {
  const MetaNode &Node = Graph[N];
  bool AllowsAnything = false, HasOnce = false;
  for (const MetaEdge &Edge : Node.Children) {
    AllowsAnything |= Graph.isAnything(Edge.Child);
    HasOnce |= Edge.Once && N != MetaGraph::Document;
    const MetaName &Name = Graph[Edge.Child].Name;
    if (!Edge.Always)
      continue;
    if (llvm::none_of(Children, [&](const ChildCount &Child) {
          return Name.is(Child.Name->URI, Child.Name->Local);
        }))
      return Graph.getPathTo(N) + " lacks a child '" + Name.getSpelling() +
             "', which the meta-level says it always has";
    if (End.HasEntity)
      return "the child '" + Name.getSpelling() + "' that " +
             Graph.getPathTo(N) +
             " must have may depend on an entity or an XInclude, which not all "
             "parsers expand";
  }
  if (End.MayHaveMore && (!AllowsAnything || HasOnce))
    return Graph.getPathTo(N) +
           " has content that depends on an unread entity, on an XInclude or "
           "on its DTD";
  auto What = [&] { return "the text of " + Graph.getPathTo(N); };
  std::string Fault = checkValue(
      Node.Text, Node.Text.Tokens && End.Word ? End.Word : End.Value, What);
  if (Fault.empty() && End.MayBeEmpty)
    Fault = checkValue(Node.Text, "", What);
  return Fault;
}

std::string qopt::describeStrayChild(const MetaGraph &Graph, unsigned N,
                                     const XMLName &Name) {
  std::string Spelling = "'" + Name.getSpelling() + "'";
  if (llvm::any_of(Graph[N].Children, [&](const MetaEdge &Edge) {
        return Graph[Edge.Child].Name.Local == Name.Local;
      }))
    Spelling +=
        Name.URI.empty() ? " in no namespace" : " in the namespace " + Name.URI;
  if (N == MetaGraph::Document)
    return "the meta-level has no root element " + Spelling;
  return "the meta-level has no element " + Spelling + " in " +
         Graph.getPathTo(N);
}

std::string qopt::describeSecondChild(const MetaGraph &Graph, unsigned N,
                                      const XMLName &Name) {
  return Graph.getPathTo(N) + " has a second '" + Name.getSpelling() +
         "', and the meta-level says that it has at most one";
}
