//===- MarkupFile.cpp - An XML tree, and where its parts are written ------===//
//
// libxml2 gives the tree but no offsets. Once it has found the text to be well
// formed, a plain scan finds the tags, in the same order.
//
//===----------------------------------------------------------------------===//

#include "qopt/Document/MarkupFile.h"
#include "qopt/Document/URI.h"
#include "qopt/Support/Limits.h"
#include "llvm/Support/ConvertUTF.h"
#include <libxml/SAX2.h>
#include <libxml/entities.h>
#include <libxml/parser.h>

using namespace qopt;

namespace {
class TagRecorder final : public XMLParser {
public:
  explicit TagRecorder(StringRef Name) : XMLParser(Name, /*TakesHTML=*/false) {}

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

/// The elements in \p Text, in the order of their start tags.
static std::vector<TagRanges> scanTags(StringRef Text, unsigned Base) {
  std::vector<TagRanges> Elements;
  std::vector<size_t> Open;
  auto At = [&](size_t Offset) { return Base + unsigned(Offset); };
  for (size_t I = Text.find('<'); I < Text.size(); I = Text.find('<', I)) {
    size_t Begin = I++;
    StringRef Rest = Text.substr(I);
    if (Rest.starts_with("!--")) {
      I = Text.find("-->", I + 3);
    } else if (Rest.starts_with("![CDATA[")) {
      I = Text.find("]]>", I);
    } else if (Rest.starts_with("?")) {
      I = Text.find("?>", I);
    } else if (Rest.starts_with("!")) {
      I = findUnquoted(Text, I, "[>");
    } else if (!Rest.starts_with("/")) {
      SourceRange Name{At(I), At(Text.find_first_of(" \t\r\n/>", I))};
      I = findUnquoted(Text, I, ">");
      Elements.push_back({{At(Begin), At(I + 1)}, Name, {}});
      if (Text[I - 1] != '/')
        Open.push_back(Elements.size() - 1);
    } else if (!Open.empty()) {
      TagRanges &Closed = Elements[Open.back()];
      Open.pop_back();
      Closed.Content = {Closed.Whole.End, At(Begin)};
      Closed.Whole.End = At(Text.find('>', I) + 1);
    }
  }
  return Elements;
}

static bool isTooDeep(const xmlNode *Root) {
  std::vector<const xmlNode *> Level = {Root};
  for (unsigned Depth = 0; Depth < limits::MaxMarkupDepth && !Level.empty();
       ++Depth)
    for (const xmlNode *Parent : std::exchange(Level, {}))
      llvm::append_range(Level, getChildElements(Parent));
  return !Level.empty();
}

Expected<std::unique_ptr<MarkupFile>>
MarkupFile::parse(const SourceFile &Source, unsigned Base) {
  std::unique_ptr<MarkupFile> File(new MarkupFile(Source, Base));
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
  std::vector<TagRanges> Found = scanTags(Text, Base);
  if (Found.size() != Parser->Written.size())
    return makeError(Name, "bad-xml", "cannot find where the tags are written");
  for (auto [Element, Ranges] : llvm::zip(Parser->Written, Found))
    File->Tags[Element] = Ranges;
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

const TagRanges *MarkupFile::findTags(const xmlNode *Element) const {
  auto It = Tags.find(Element);
  return It == Tags.end() ? nullptr : &It->second;
}

SourceRange MarkupFile::findName(const xmlNode *Element) const {
  for (; Element; Element = Element->parent)
    if (const TagRanges *Found = findTags(Element))
      return Found->Name;
  return {Base, Base};
}

SourceRange MarkupFile::findAttribute(const xmlAttr *Attribute) const {
  const TagRanges *Owner = findTags(Attribute->parent);
  if (!Owner)
    return {};
  std::string Wanted = getQualifiedName(Attribute->ns, Attribute->name);
  StringRef Text = Source.getText();
  for (size_t At = Owner->Name.End - Base;;) {
    size_t Open = Text.find_first_of("\"'>", At);
    if (Text[Open] == '>')
      return {};
    size_t End = Text.find(Text[Open], Open + 1) + 1;
    if (Text.slice(At, Open).trim(" \t\r\n=") == Wanted)
      return {Base + unsigned(Text.find_first_not_of(XMLSpace, At)),
              Base + unsigned(End)};
    At = End;
  }
}

/// The length of the character, line break or reference that \p Raw starts
/// with.
static size_t measureUnit(StringRef Raw) {
  if (Raw[0] == '&')
    return std::min(Raw.find(';'), Raw.size() - 1) + 1;
  return Raw.starts_with("\r\n") ? 2 : llvm::getNumBytesForUTF8(Raw[0]);
}

/// Appends what \p Raw stands for in an attribute. The parser has already found
/// that its entities are finite.
static void appendDecoded(StringRef Raw, const xmlDoc *Doc, std::string &Out) {
  while (!Raw.empty()) {
    StringRef Piece = Raw.take_front(measureUnit(Raw));
    Raw = Raw.substr(Piece.size());
    if (Piece.consume_front("&#")) {
      unsigned Radix = Piece.consume_front("x") ? 16 : 10, Code = 0;
      char Bytes[UNI_MAX_UTF8_BYTES_PER_CODE_POINT], *End = Bytes;
      if (!Piece.drop_back().getAsInteger(Radix, Code) &&
          llvm::ConvertCodePointToUTF8(Code, End))
        Out.append(Bytes, End);
    } else if (Piece.consume_front("&")) {
      const xmlEntity *Entity =
          xmlGetDocEntity(Doc, toXMLText(Piece.rtrim(';').str()));
      if (Entity && Entity->etype == XML_INTERNAL_PREDEFINED_ENTITY)
        Out += toText(Entity->content);
      else if (Entity)
        appendDecoded(toText(Entity->content), Doc, Out);
    } else {
      Out += XMLSpace.contains(Piece[0]) ? " " : Piece;
    }
  }
}

Expansion MarkupFile::expandValue(const xmlAttr *Attribute) const {
  Expansion Value;
  SourceRange Whole = findAttribute(Attribute);
  if (Whole.isValid())
    Value.Written = {Whole.Begin + 1 +
                         unsigned(getText(Whole).find_first_of("\"'")),
                     Whole.End - 1};
  StringRef Written = Whole.isValid() ? getText(Value.Written) : "";
  for (unsigned At = 0; At < Written.size();) {
    StringRef Raw = Written.substr(At, measureUnit(Written.substr(At)));
    unsigned Begin = Value.Text.size(), End = At + Raw.size();
    appendDecoded(Raw, Attribute->doc, Value.Text);
    if (Raw != StringRef(Value.Text).substr(Begin))
      Value.Substitutions.push_back(
          {{At, End},
           {Begin, unsigned(Value.Text.size())},
           Raw[0] == '&' && !Raw.starts_with("&#") &&
               !xmlGetPredefinedEntity(toXMLText(Raw.trim("&;").str()))});
    At = End;
  }
  // A DTD may also have the parser drop spaces.
  std::string Parsed = getAttributeValue(Attribute);
  if (!Whole.isValid() || Value.Text != Parsed)
    return {Parsed, findName(Attribute->parent), /*IsWritten=*/false, {}};
  return Value;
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

std::string qopt::getQualifiedName(const xmlNs *Namespace,
                                   const xmlChar *Name) {
  if (!Namespace || !Namespace->prefix)
    return toText(Name).str();
  return (toText(Namespace->prefix) + ":" + toText(Name)).str();
}

void qopt::forEachElement(const xmlNode *Root,
                          function_ref<void(const xmlNode *)> Visit) {
  Visit(Root);
  for (const xmlNode *Child = Root->children; Child; Child = Child->next)
    if (Child->type == XML_ELEMENT_NODE)
      forEachElement(Child, Visit);
}

bool qopt::isRelativeReference(StringRef Reference) {
  return !Reference.starts_with("/") &&
         !Reference.split('/').first.contains(':');
}
