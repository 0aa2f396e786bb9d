//===- GraphReader.cpp - Reads a meta-level's file ------------------------===//

#include "Meta/PaperForm.h"
#include "qopt/Document/InputStream.h"
#include "qopt/Document/Names.h"
#include "qopt/Document/XML.h"
#include "qopt/Meta/GraphFile.h"
#include "qopt/Support/Files.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include <libxml/tree.h>
#include <libxml/uri.h>

using namespace qopt;

static std::string getContent(const xmlNode *Node) {
  std::string Text;
  for (const xmlNode *Piece = Node->children; Piece; Piece = Piece->next)
    if (Piece->type == XML_TEXT_NODE || Piece->type == XML_CDATA_SECTION_NODE)
      Text += toText(Piece->content);
  return Text;
}

/// Each element is a meta node, and each attribute the one value that its
/// instances may have.
static MetaGraph readPaperForm(const xmlNode *Root) {
  MetaGraph Graph;
  Graph.Basis.IsUnmarked = !hasDescriptionMarker(Root);
  std::vector<std::pair<const xmlNode *, unsigned>> Work = {{Root, 0}};
  for (size_t I = 0; I < Work.size(); ++I) {
    auto [Element, Parent] = Work[I];
    unsigned N = Graph.addNode(
        {getNamespaceURI(Element).str(), toText(Element->name).str(), {}});
    Graph.addEdge(Parent, N);
    Graph[N].Id = getXMLAttribute(Element, "id").value_or("");
    for (const xmlAttr *A = Element->properties; A; A = A->next) {
      const auto *AsNode = reinterpret_cast<const xmlNode *>(A);
      MetaName Name{getNamespaceURI(AsNode).str(), toText(A->name).str(), {}};
      std::string Value = getContent(AsNode);
      if (Element != Root || !Name.is("", "description") || Value != "true")
        Graph[N].Attributes.push_back({Name, false, {true, {{Value, 0}}}, 0});
    }
    for (const xmlNode *Child : getChildElements(Element))
      Work.emplace_back(Child, N);
  }
  Graph.finish();
  return Graph;
}

namespace {
/// Reads qopt's own form. It goes on after an error, and keeps the first.
class GraphReader {
public:
  explicit GraphReader(StringRef File) : File(File) {}
  Expected<MetaGraph> read(const xmlNode *Root);

private:
  void fail(const xmlNode *At, const Twine &Message);
  void expectOnly(const xmlNode *Element, ArrayRef<StringRef> Attributes);
  uint64_t getNumber(const xmlNode *Element, const char *Name);
  /// The index of the attribute's value in \p Choices; 0 if it is absent.
  unsigned getChoice(const xmlNode *Element, const char *Name,
                     ArrayRef<StringRef> Choices);
  MetaName readName(const xmlNode *Element, StringRef DefaultURI);
  ValueSet readValues(const xmlNode *Element);
  void readBasis(const xmlNode *Root);
  void readAttribute(const xmlNode *Element, unsigned Owner);
  unsigned readNode(const xmlNode *Element, unsigned Parent);
  void readEdge(const xmlNode *Element, unsigned Parent);
  void readContent(const xmlNode *Element, unsigned N);

  struct Reference {
    const xmlNode *At;
    unsigned Parent, Edge;
  };

  StringRef File;
  MetaGraph Graph;
  std::vector<std::pair<const xmlNode *, unsigned>> Work;
  std::vector<Reference> References;
  llvm::StringMap<unsigned> Labels;
  const xmlNode *FailedAt = nullptr;
  std::string Failure;
};
} // namespace

void GraphReader::fail(const xmlNode *At, const Twine &Message) {
  if (FailedAt)
    return;
  FailedAt = At;
  Failure = Message.str();
}

void GraphReader::expectOnly(const xmlNode *Element,
                             ArrayRef<StringRef> Attributes) {
  for (const xmlAttr *A = Element->properties; A; A = A->next) {
    if (A->ns || llvm::is_contained(Attributes, toText(A->name)))
      continue;
    std::optional<StringRef> Near = suggestName(toText(A->name), Attributes);
    fail(Element, "<" + toText(Element->name) + "> has no attribute '" +
                      toText(A->name) + "' here" +
                      (Near ? "; did you mean '" + Near->str() + "'?" : ""));
  }
}

uint64_t GraphReader::getNumber(const xmlNode *Element, const char *Name) {
  uint64_t Number = 0;
  std::optional<std::string> Text = getXMLAttribute(Element, Name);
  if (Text && StringRef(*Text).trim().getAsInteger(10, Number))
    fail(Element,
         Twine("'") + Name + "' must be a whole number, not '" + *Text + "'");
  return Number;
}

unsigned GraphReader::getChoice(const xmlNode *Element, const char *Name,
                                ArrayRef<StringRef> Choices) {
  std::optional<std::string> Text = getXMLAttribute(Element, Name);
  if (!Text)
    return 0;
  const auto *It = llvm::find(Choices, StringRef(*Text).trim());
  if (It != Choices.end())
    return It - Choices.begin();
  fail(Element, Twine("'") + Name + "' cannot be '" + *Text +
                    "'; the choices are " + listNames(Choices));
  return 0;
}

static std::set<std::string> splitWords(StringRef Text) {
  SmallVector<StringRef> Words;
  llvm::SplitString(Text, Words);
  std::set<std::string> Result;
  for (StringRef Word : Words)
    Result.insert(Word == "#none" ? "" : Word.str());
  return Result;
}

MetaName GraphReader::readName(const xmlNode *Element, StringRef DefaultURI) {
  MetaName Name{getXMLAttribute(Element, "ns").value_or(DefaultURI.str()),
                getXMLAttribute(Element, "name").value_or(""),
                splitWords(getXMLAttribute(Element, "prefixes").value_or(""))};
  std::optional<std::string> Raw = getXMLAttribute(Element, "raw-name");
  if (Raw && !Name.Local.empty())
    fail(Element, "<" + toText(Element->name) +
                      "> takes 'name' or 'raw-name', not both");
  if (Raw) {
    char *Plain = xmlURIUnescapeString(Raw->c_str(), 0, nullptr);
    Name.Local = StringRef(Plain);
    xmlFree(Plain);
  }
  if (Name.Local.empty())
    fail(Element, "<" + toText(Element->name) + "> needs a 'name'");
  else if (!Raw && !isNCName(Name.Local))
    fail(Element, "'" + Name.Local + "' is not an XML name without a prefix");
  for (const std::string &Prefix : Name.Prefixes)
    if (!Prefix.empty() && !isNCName(Prefix))
      fail(Element, "'" + Prefix + "' is not a prefix");
  return Name;
}

ValueSet GraphReader::readValues(const xmlNode *Element) {
  ValueSet Values;
  enum { Open, Closed, Tokens };
  unsigned Form = getChoice(Element, "values", {"open", "closed", "tokens"});
  Values.Closed = Form == Closed;
  Values.Tokens = Form == Tokens;
  for (const xmlNode *Child : getChildElements(Element)) {
    if (toText(Child->name) != "value")
      fail(Child, "only <value> may stand here");
    expectOnly(Child, {"count"});
    if (Values.Tokens)
      Values.addToken(getContent(Child));
    Values.Counts[getContent(Child)] += getNumber(Child, "count");
  }
  return Values;
}

void GraphReader::readAttribute(const xmlNode *Element, unsigned Owner) {
  expectOnly(Element, {"name", "raw-name", "ns", "prefixes", "occurs", "count",
                       "values"});
  MetaAttribute A{readName(Element, ""),
                  bool(getChoice(Element, "occurs", {"?", "1"})),
                  readValues(Element), getNumber(Element, "count")};
  if (Graph[Owner].findAttribute(A.Name.URI, A.Name.Local))
    fail(Element, "the attribute '" + A.Name.Local + "' is listed twice");
  Graph[Owner].Attributes.push_back(std::move(A));
}

unsigned GraphReader::readNode(const xmlNode *Element, unsigned Parent) {
  bool IsWildcard = toText(Element->name) == "any";
  unsigned N = Graph.addNode(
      IsWildcard ? MetaName() : readName(Element, Graph[Parent].Name.URI));
  MetaNode &Node = Graph[N];
  if (IsWildcard) {
    expectOnly(Element, {"only", "except", "label", "id", "count", "parents",
                         "offset", "others", "attributes"});
    std::optional<std::string> Only = getXMLAttribute(Element, "only"),
                               Except = getXMLAttribute(Element, "except");
    if (Only && Except)
      fail(Element, "<any> takes 'only' or 'except', not both");
    Node.Excludes = !Only;
    Node.Namespaces = splitWords(Only.value_or(Except.value_or("")));
  } else {
    expectOnly(Element,
               {"name", "raw-name", "ns", "prefixes", "label", "id", "occurs",
                "count", "parents", "offset", "others", "attributes"});
  }
  Node.Id = getXMLAttribute(Element, "id").value_or("");
  Node.OtherNodes = getNumber(Element, "others");
  Node.AttributesClosed = getChoice(Element, "attributes", {"open", "closed"});
  if (std::optional<std::string> Label = getXMLAttribute(Element, "label"))
    if (!Labels.try_emplace(*Label, N).second)
      fail(Element, "the label '" + *Label + "' is used twice");
  Work.emplace_back(Element, N);
  return N;
}

void GraphReader::readEdge(const xmlNode *Element, unsigned Parent) {
  StringRef Tag = toText(Element->name);
  unsigned Child = 0;
  if (Tag == "ref") {
    expectOnly(Element, {"to", "occurs", "count", "parents", "offset"});
    References.push_back(
        {Element, Parent, unsigned(Graph[Parent].Children.size())});
  } else if (Tag == "anything") {
    expectOnly(Element, {"count", "parents", "offset"});
    Child = Graph.getAnything();
  } else {
    Child = readNode(Element, Parent);
  }
  if ((Tag == "ref" || Tag == "anything") && !getChildElements(Element).empty())
    fail(Element, "<" + Tag + "> must be empty");
  MetaEdge &Edge = Graph.addEdge(Parent, Child);
  enum { Any, Some, Optional, One };
  unsigned Occurs = getChoice(Element, "occurs", {"*", "+", "?", "1"});
  Edge.Always = Occurs == Some || Occurs == One;
  Edge.Once = Occurs == Optional || Occurs == One;
  Edge.Count = getNumber(Element, "count");
  Edge.Parents = getXMLAttribute(Element, "parents")
                     ? getNumber(Element, "parents")
                     : Edge.Count;
  Edge.Offset = getNumber(Element, "offset");
}

void GraphReader::readContent(const xmlNode *Element, unsigned N) {
  bool HasText = false;
  for (const xmlNode *Child : getChildElements(Element)) {
    StringRef Tag =
        getNamespaceURI(Child) == MetaFileURI ? toText(Child->name) : "";
    if (llvm::is_contained({"element", "any", "anything", "ref"}, Tag)) {
      readEdge(Child, N);
    } else if (Tag == "attribute" && N != MetaGraph::Document) {
      readAttribute(Child, N);
    } else if (Tag == "text" && N != MetaGraph::Document &&
               !std::exchange(HasText, true)) {
      expectOnly(Child, {"values"});
      Graph[N].Text = readValues(Child);
    } else {
      fail(Child, "<" + toText(Child->name) + "> cannot stand here");
    }
  }
}

void GraphReader::readBasis(const xmlNode *Root) {
  uint64_t Version = getNumber(Root, "version");
  if (Version == 0)
    fail(Root, "<meta-level> needs version=\"" + Twine(MetaFileVersion) + "\"");
  if (Version > MetaFileVersion)
    fail(Root, "the file is of version " + Twine(Version) +
                   ", and this qopt reads up to version " +
                   Twine(MetaFileVersion) + "; use a newer qopt");
  expectOnly(Root, {"version", "from", "documents", "path-length", "schema",
                    "absent", "roots"});
  MetaBasis &Basis = Graph.Basis;
  Basis.Kind = MetaBasis::Form(
      getChoice(Root, "from", {"author", "documents", "schema"}));
  Basis.GuessesRoots = getChoice(Root, "roots", {"known", "guessed"});
  Basis.NumDocuments = getNumber(Root, "documents");
  Basis.PathLength = getNumber(Root, "path-length");
  Basis.SchemaName = getXMLAttribute(Root, "schema").value_or("");
  Basis.Absent = splitWords(getXMLAttribute(Root, "absent").value_or(""));
}

Expected<MetaGraph> GraphReader::read(const xmlNode *Root) {
  readBasis(Root);
  Work.emplace_back(Root, MetaGraph::Document);
  for (size_t I = 0; I < Work.size() && !FailedAt; ++I)
    readContent(Work[I].first, Work[I].second);
  for (const Reference &Ref : References) {
    std::string Label = getXMLAttribute(Ref.At, "to").value_or("");
    unsigned Target = Labels.lookup(Label);
    if (!Target)
      fail(Ref.At, "no node has the label '" + Label + "'");
    Graph[Ref.Parent].Children[Ref.Edge].Child = Target;
  }
  if (Graph[MetaGraph::Document].Children.empty())
    fail(Root, "the meta-level has no root element");
  if (FailedAt)
    return makeError(File, FailedAt, "bad-meta-level", Failure);
  Graph.finish();
  return std::move(Graph);
}

static Expected<MetaGraph> readTree(StringRef Name, XMLParser &Parser,
                                    Expected<XMLTree> Tree) {
  if (!Tree)
    return Tree.takeError();
  const xmlNode *Root = xmlDocGetRootElement(Tree->get());
  if (!Parser.getUnreadEntity().empty())
    return makeError(Name, "bad-meta-level",
                     "the entity '" + Parser.getUnreadEntity() +
                         "' is outside the file, and is not read");
  bool IsOurs = getNamespaceURI(Root) == MetaFileURI;
  if (toText(Root->name) == "meta-level" && !IsOurs &&
      getXMLAttribute(Root, "version"))
    return makeError(Name, Root, "bad-meta-level",
                     "<meta-level> needs xmlns=\"" + MetaFileURI + "\"");
  if (!IsOurs) {
    if (Error E = checkPaperForm(Name, Root))
      return E;
    return readPaperForm(Root);
  }
  if (toText(Root->name) != "meta-level")
    return makeError(Name, Root, "bad-meta-level",
                     "the root element must be <meta-level>");
  return GraphReader(Name).read(Root);
}

/// Puts quotes around the `true` of `description=true` in the first start tag.
static std::string quoteMarker(StringRef Bytes) {
  size_t At = 0;
  while ((At = Bytes.find('<', At)) != StringRef::npos) {
    StringRef Rest = Bytes.substr(At);
    if (!Rest.starts_with("<?") && !Rest.starts_with("<!"))
      break;
    At = Bytes.find(Rest.starts_with("<!--") ? "-->" : ">", At);
  }
  StringRef Rest = Bytes.substr(At);
  while (true) {
    size_t Equals = Rest.find_first_of("=>");
    if (Equals == StringRef::npos || Rest[Equals] == '>')
      return Bytes.str();
    StringRef Before = Rest.take_front(Equals).rtrim();
    Rest = Rest.substr(Equals + 1).ltrim();
    if (Before.ends_with("description") && Rest.starts_with("true"))
      return (Bytes.drop_back(Rest.size()) + "'true'" +
              Rest.split("true").second)
          .str();
    Rest = Rest.substr(1).split(Rest.take_front()).second;
  }
}

Expected<MetaGraph> qopt::parseMetaGraph(StringRef Name, StringRef Bytes) {
  std::string Text = Bytes.str();
  // The marker can be found only in an encoding that keeps ASCII as it is.
  if (Bytes.starts_with("\xFF\xFE") || Bytes.starts_with("\xFE\xFF")) {
    Expected<SourceFile> Source = SourceFile::decode(Name, Bytes);
    if (!Source)
      return Source.takeError();
    Text = Source->encode(quoteMarker(Source->getText()));
  } else if (!isPacked(Bytes)) {
    Text = quoteMarker(Bytes);
  }
  XMLParser Parser(Name, /*TakesHTML=*/false);
  return readTree(Name, Parser, Parser.parseBytes(Text));
}

Expected<MetaGraph> qopt::loadMetaGraph(StringRef Path) {
  auto Buffer = readFile(Path);
  if (!Buffer)
    return Buffer.takeError();
  return parseMetaGraph(Path, (*Buffer)->getBuffer());
}

bool qopt::isMetaGraphFile(StringRef Path) {
  if (Path == "-" || !llvm::sys::fs::is_regular_file(Path))
    return false;
  // Room for the start tag, and for a comment that someone put before it.
  std::string Text(2048, '\0');
  InputStream::open(Path).read(Text.data(), Text.size());
  // Without its zero bytes, UTF-16 reads as ASCII.
  llvm::erase(Text, '\0');
  auto [Before, After] = StringRef(Text).split("<meta-level");
  return Before.count('<') == Before.count("<?") + Before.count("<!") &&
         After.split('>').first.contains(MetaFileURI);
}
