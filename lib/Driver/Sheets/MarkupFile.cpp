//===- MarkupFile.cpp - An XML tree, and where its parts are written ------===//
//
// libxml2 gives the tree but no offsets. Once it has found the text to be well
// formed, a plain scan finds the start tags, in the same order.
//
//===----------------------------------------------------------------------===//

#include "Driver/Sheets/MarkupFile.h"
#include "qopt/Document/URI.h"
#include <libxml/SAX2.h>
#include <libxml/parser.h>

using namespace qopt;

namespace {
class TagRecorder final : public XMLParser {
public:
  using XMLParser::XMLParser;

  /// The elements whose tags are not in an entity.
  std::vector<const xmlNode *> Written;

private:
  void setHandlers(xmlSAXHandler &H) override {
    H.startElementNs = [](void *C, const xmlChar *Local, const xmlChar *Prefix,
                          const xmlChar *URI, int NumBindings,
                          const xmlChar **Bindings, int Count, int Defaulted,
                          const xmlChar **Fields) {
      xmlSAX2StartElementNs(C, Local, Prefix, URI, NumBindings, Bindings, Count,
                            Defaulted, Fields);
      auto &Self = static_cast<TagRecorder &>(fromContext(C));
      if (C == Self.Context && Self.Context->depth == 0 &&
          Self.Context->inputNr == 1)
        Self.Written.push_back(Self.Context->node);
    };
  }
};
} // namespace

/// The offset of the first of \p Stops outside quotes, from \p At on.
static size_t findUnquoted(StringRef Text, size_t At, StringRef Stops) {
  for (; At < Text.size() && !Stops.contains(Text[At]); ++At)
    if (Text[At] == '"' || Text[At] == '\'')
      At = std::min(Text.find(Text[At], At + 1), Text.size());
  return At;
}

static std::vector<unsigned> findStartTags(StringRef Text) {
  std::vector<unsigned> Names;
  for (size_t At = Text.find('<'); At < Text.size(); At = Text.find('<', At)) {
    StringRef Rest = Text.substr(++At);
    if (Rest.starts_with("!--"))
      At = Text.find("-->", At + 3);
    else if (Rest.starts_with("![CDATA["))
      At = Text.find("]]>", At);
    else if (Rest.starts_with("?"))
      At = Text.find("?>", At);
    else if (Rest.starts_with("!"))
      At = findUnquoted(Text, At, "[>");
    else if (!Rest.starts_with("/"))
      Names.push_back(At);
  }
  return Names;
}

static bool isTooDeep(const xmlNode *Root) {
  constexpr unsigned MostLevels = 1000;
  std::vector<const xmlNode *> Level = {Root};
  for (unsigned Depth = 0; Depth < MostLevels && !Level.empty(); ++Depth)
    for (const xmlNode *Parent : std::exchange(Level, {}))
      llvm::append_range(Level, getChildElements(Parent));
  return !Level.empty();
}

Expected<std::unique_ptr<MarkupFile>> MarkupFile::parse(SourceFile Source) {
  std::unique_ptr<MarkupFile> File(new MarkupFile(std::move(Source)));
  StringRef Name = File->Source.getName();
  // The text is UTF-8 by now, whatever it declares.
  std::string Text = File->Source.getText().str();
  if (StringRef Declared = findDeclaredEncoding(Text); !Declared.empty()) {
    File->Unicode = Declared.starts_with_insensitive("utf");
    size_t End = Declared.end() - Text.data() + 1;
    size_t Begin = Text.find("encoding");
    for (size_t I = Begin; I < End; ++I)
      Text[I] = XMLSpace.contains(Text[I]) ? Text[I] : ' ';
  }

  std::optional<TagRecorder> Parser(std::in_place, Name);
  Expected<XMLTree> Tree = Parser->parseBytes(Text, /*WithDTD=*/true);
  if (!Tree) {
    llvm::consumeError(Tree.takeError());
    File->Complete = false;
    Tree = Parser.emplace(Name).parseBytes(Text);
    if (!Tree)
      return Tree.takeError();
  }
  File->Complete &= Parser->getUnreadEntity().empty();
  File->Tree = std::move(*Tree);
  File->Tree->_private = File.get();
  if (isTooDeep(File->getRoot()))
    return makeError(Name, "too-deep", "elements are nested too deeply");
  std::vector<unsigned> Names = findStartTags(Text);
  if (Names.size() != Parser->Written.size())
    return makeError(Name, "bad-xml", "cannot find where the tags are written");
  for (auto [Element, Offset] : llvm::zip(Parser->Written, Names))
    File->Tags[Element] = Offset;
  return File;
}

std::vector<std::string> MarkupFile::getDeclarationFiles() const {
  std::vector<std::string> Paths;
  auto Add = [&](const xmlChar *Written, StringRef From, const xmlChar *URI) {
    if (Written && isRelativeReference(toText(Written)))
      if (std::optional<std::string> Path = findLocalFile(From, toText(URI));
          Path && findLocalFile(Source.getName(), toText(Written)))
        Paths.push_back(*Path);
  };
  if (const xmlDtd *Own = Tree->intSubset)
    Add(Own->SystemID, Source.getName(), Own->SystemID);
  for (const xmlDtd *DTD : {Tree->intSubset, Tree->extSubset})
    for (const xmlNode *N = DTD ? DTD->children : nullptr; N; N = N->next)
      if (const auto *Entity = reinterpret_cast<const xmlEntity *>(N);
          N->type == XML_ENTITY_DECL)
        Add(Entity->SystemID, "", Entity->URI);
  return Paths;
}

SourceRange MarkupFile::findTag(const xmlNode *Element) const {
  for (; Element; Element = Element->parent)
    if (auto It = Tags.find(Element); It != Tags.end())
      return {It->second, unsigned(Source.getText().find_first_of(" \t\r\n/>",
                                                                  It->second))};
  return {0, 0};
}

SourceRange MarkupFile::findValue(const xmlAttr *Attribute) const {
  if (!Tags.count(Attribute->parent))
    return {};
  std::string Wanted = toText(Attribute->name).str();
  if (Attribute->ns)
    Wanted = toText(Attribute->ns->prefix).str() + ":" + Wanted;
  StringRef Text = Source.getText();
  for (size_t At = findTag(Attribute->parent).End;;) {
    size_t Open = Text.find_first_of("\"'>", At);
    if (Text[Open] == '>')
      return {};
    size_t Close = Text.find(Text[Open], Open + 1);
    if (Text.slice(At, Open).trim(" \t\r\n=") == Wanted)
      return {unsigned(Open + 1), unsigned(Close)};
    At = Close + 1;
  }
}

const xmlAttr *qopt::findAttribute(const xmlNode *Element, StringRef Name,
                                   StringRef URI) {
  for (const xmlAttr *A = Element->properties; A; A = A->next)
    if (toText(A->name) == Name && (A->ns ? toText(A->ns->href) : "") == URI)
      return A;
  return nullptr;
}

std::string qopt::getAttributeValue(const xmlAttr *Attribute) {
  std::string Value;
  for (const xmlNode *Piece = Attribute->children; Piece; Piece = Piece->next)
    Value += toText(Piece->content);
  return Value;
}

std::string qopt::getTrimmedAttribute(const xmlNode *Element, StringRef Name) {
  const xmlAttr *A = findAttribute(Element, Name);
  return A ? StringRef(getAttributeValue(A)).trim(XMLSpace).str() : "";
}

bool qopt::isSilenced(const xmlNode *Element) {
  for (const xmlNode *N = Element->prev; N && N->type != XML_ELEMENT_NODE;
       N = N->prev)
    if (N->type == XML_COMMENT_NODE &&
        toText(N->content).ltrim(XMLSpace).starts_with("qopt-ignore"))
      return true;
  return false;
}

bool qopt::isRelativeReference(StringRef Reference) {
  return !Reference.starts_with("/") &&
         !Reference.split('/').first.contains(':');
}
