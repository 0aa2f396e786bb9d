//===- XMLReader.cpp - A document as a stream of facts --------------------===//

#include "qopt/Document/XMLReader.h"
#include "Document/PrefixBinder.h"
#include "Document/TreeWalker.h"
#include "qopt/Document/HTML.h"
#include "qopt/Support/Progress.h"
#include "qopt/Support/Unwindable.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"
#include <array>
#include <deque>
#include <libxml/parser.h>
#include <libxml/uri.h>

using namespace qopt;

/// libxml2 takes the namespace of a draft too.
static bool isXIncludeURI(StringRef URI) {
  return URI == "http://www.w3.org/2001/XInclude" ||
         URI == "http://www.w3.org/2003/XInclude";
}

namespace qopt {
/// An external DTD, which many documents may share.
struct SharedDTD {
  XMLTree Tree;
  /// The attributes with a default, by the name of their element as written.
  llvm::StringMap<std::vector<const xmlAttribute *>> Defaults;
};
} // namespace qopt

struct XMLReader::State {
  Progress *Meter;
  NameTable Names;
  TreeWalker Walker{Names};
  llvm::StringMap<SharedDTD> DTDs;
  std::vector<Diagnostic> Warnings;
  /// Null while a tree is read.
  const XMLParser *Current = nullptr;
};

class XMLReader::Pass final : public XMLParser {
public:
  Pass(StringRef Path, State &S, XMLListener &Listener)
      : XMLParser(Path), S(S), Listener(Listener), Open(1) {}

  void endElement();

private:
  struct Frame {
    uint64_t Nodes = 0, Elements = 0;
    bool InText = false, IsSplit = false, IsCut = false;
    bool HasEntity = false, MayHaveMore = false;
    /// The size of Bindings outside this element.
    size_t OuterBindings = 0;
  };
  struct KnownName {
    const XMLName *Name = nullptr;
    const std::vector<const xmlAttribute *> *Defaults = nullptr;
    bool IsXInclude = false;
  };

  static Pass &get(void *Context) {
    return static_cast<Pass &>(fromContext(Context));
  }
  void setHandlers(xmlSAXHandler &H) override;
  xmlEntity *findEntity(const xmlChar *Name) override;
  void noteEntity(const xmlEntity *Entity) override;
  const xmlDtd *getExternalDTD() override {
    return DTD ? DTD->Tree->extSubset : nullptr;
  }
  void noteBytesRead(uint64_t Count) override {
    if (S.Meter)
      S.Meter->advance(Count, getName());
  }

  void loadDTD(const xmlChar *PublicId, const xmlChar *SystemId);
  KnownName lookUp(const xmlChar *Local, const xmlChar *Prefix,
                   const xmlChar *URI);
  KnownName findName(const xmlChar *Local, const xmlChar *Prefix,
                     const xmlChar *URI);
  void addAttribute(const xmlChar **Fields, bool Certain);
  bool addDefaults(const KnownName &Element, size_t OuterBindings);
  bool movesNames(StringRef Prefix, StringRef URI, size_t OuterBindings) const;
  void addXInclude(const XMLName &Name);
  void startElement(const KnownName &Element,
                    ArrayRef<const xmlChar *> Declared, const xmlChar **Fields,
                    int Count, int Defaulted);
  void addText(const xmlChar *Piece, int Size);
  /// The innermost element, which any pending entity is then known to be in.
  Frame &getContent() {
    Frame &F = Open.back();
    if (HasPendingEntity) {
      F.HasEntity = true;
      F.MayHaveMore |= PendingEntityIsUnread;
      HasPendingEntity = PendingEntityIsUnread = false;
    }
    return F;
  }
  void addOtherNode() {
    Frame &F = getContent();
    F.IsSplit = true;
    F.InText = false;
    ++F.Nodes;
  }

  State &S;
  XMLListener &Listener;
  std::vector<Frame> Open;
  /// The parser keeps each string once, so that addresses tell names apart.
  Unwindable<llvm::DenseMap<
      std::pair<const void *, std::pair<const void *, const void *>>,
      KnownName>>
      Seen;
  /// In front of Seen, which is slower to search. Few documents have more
  /// names than it has slots.
  struct RecentName {
    const xmlChar *Local = nullptr, *Prefix = nullptr, *URI = nullptr;
    KnownName Known;
  };
  std::array<RecentName, 256> Recent;
  /// The prefixes and URIs that the open elements declare, if there is a DTD.
  std::vector<std::pair<StringRef, StringRef>> Bindings;
  std::vector<XMLAttribute> Attributes;
  std::deque<std::string> Normalized;
  /// The text of the innermost element, up to just past MaxValueBytes.
  std::string Text;
  const SharedDTD *DTD = nullptr;
  bool HasDTD = false, DTDIsUnread = false, HasXInclude = false;
  /// libxml2 does not tell whether it meets an entity in an attribute or in
  /// content. The next event does: a start tag, or any other.
  bool HasPendingEntity = false, PendingEntityIsUnread = false;
};

void XMLReader::Pass::setHandlers(xmlSAXHandler &H) {
  H.startElementNs = [](void *C, const xmlChar *Local, const xmlChar *Prefix,
                        const xmlChar *URI, int NumBindings,
                        const xmlChar **Bindings, int Count, int Defaulted,
                        const xmlChar **Fields) {
    get(C).startElement(get(C).lookUp(Local, Prefix, URI),
                        {Bindings, size_t(2 * NumBindings)}, Fields, Count,
                        Defaulted);
  };
  H.endElementNs = [](void *C, const xmlChar *, const xmlChar *,
                      const xmlChar *) { get(C).endElement(); };
  H.characters =
      H.ignorableWhitespace = [](void *C, const xmlChar *Piece, int Size) {
        get(C).addText(Piece, Size);
      };
  H.cdataBlock = [](void *C, const xmlChar *Piece, int Size) {
    get(C).Open.back().IsSplit = true;
    get(C).addText(Piece, Size);
  };
  H.comment = [](void *C, const xmlChar *) { get(C).addOtherNode(); };
  H.processingInstruction = [](void *C, const xmlChar *, const xmlChar *) {
    get(C).addOtherNode();
  };
  H.reference = nullptr;
  H.externalSubset = [](void *C, const xmlChar *, const xmlChar *PublicId,
                        const xmlChar *SystemId) {
    get(C).loadDTD(PublicId, SystemId);
  };
}

void XMLReader::Pass::loadDTD(const xmlChar *PublicId,
                              const xmlChar *SystemId) {
  HasDTD = true;
  // Values then come as written, and not as their declared type trims them.
  xmlHashFree(std::exchange(Context->attsSpecial, nullptr), nullptr);
  if (SystemId) {
    xmlChar *URI = xmlBuildURI(SystemId, toXMLText(getFileURI(getName())));
    auto [It, IsNew] =
        S.DTDs.try_emplace((toText(PublicId) + "\"" + toText(URI)).str());
    xmlFree(URI);
    if (IsNew) {
      Expected<XMLTree> Tree =
          XMLParser(getName()).parseDTD(toText(PublicId), toText(SystemId));
      if (Tree)
        It->second.Tree = std::move(*Tree);
      else
        llvm::consumeError(Tree.takeError());
    }
    DTD = It->second.Tree ? &It->second : nullptr;
    for (const xmlNode *N = IsNew && DTD ? DTD->Tree->extSubset->children
                                         : nullptr;
         N; N = N->next)
      if (const auto *A = reinterpret_cast<const xmlAttribute *>(N);
          N->type == XML_ATTRIBUTE_DECL && A->defaultValue)
        It->second.Defaults[toText(A->elem)].push_back(A);
  }
  DTDIsUnread = hasUnknownDeclarations() || (SystemId && !DTD);
  if (DTDIsUnread) {
    S.Warnings.push_back(Diagnostic::get(
        Severity::Note, getName(), "unread-dtd",
        "not all of the DTD was read, so any attribute may have a default"));
    DTD = nullptr;
  }
}

xmlEntity *XMLReader::Pass::findEntity(const xmlChar *Name) {
  xmlEntity *Entity = DTD ? xmlGetDtdEntity(DTD->Tree.get(), Name) : nullptr;
  if (!Entity || Entity->etype != XML_INTERNAL_GENERAL_ENTITY)
    return nullptr;
  return xmlAddDocEntity(Context->myDoc, Name, Entity->etype, nullptr, nullptr,
                         Entity->content);
}

void XMLReader::Pass::noteEntity(const xmlEntity *Entity) {
  HasPendingEntity = true;
  // A blank stands in for it, which in content is the next event.
  PendingEntityIsUnread |= !Entity;
  // No attribute can hold markup.
  if (Entity && toText(Entity->content).contains('<'))
    getContent();
}

XMLReader::Pass::KnownName XMLReader::Pass::lookUp(const xmlChar *Local,
                                                   const xmlChar *Prefix,
                                                   const xmlChar *URI) {
  RecentName &Slot = Recent[reinterpret_cast<uintptr_t>(Local) % Recent.size()];
  if (Slot.Local != Local || Slot.Prefix != Prefix || Slot.URI != URI)
    Slot = {Local, Prefix, URI, findName(Local, Prefix, URI)};
  return Slot.Known;
}

XMLReader::Pass::KnownName XMLReader::Pass::findName(const xmlChar *Local,
                                                     const xmlChar *Prefix,
                                                     const xmlChar *URI) {
  KnownName &Known = Seen[{Local, {Prefix, URI}}];
  if (Known.Name)
    return Known;
  Known.Name = S.Names.intern(toText(URI), toText(Prefix), toText(Local));
  Known.IsXInclude = isXIncludeURI(toText(URI));
  if (DTD)
    if (auto It = DTD->Defaults.find(Known.Name->getSpelling());
        It != DTD->Defaults.end())
      Known.Defaults = &It->second;
  return Known;
}

void XMLReader::Pass::addAttribute(const xmlChar **Fields, bool Certain) {
  const XMLName *Name =
      lookUp(Fields[LocalField], Fields[PrefixField], Fields[URIField]).Name;
  StringRef Value(reinterpret_cast<const char *>(Fields[ValueField]),
                  Fields[ValueEndField] - Fields[ValueField]);
  Attributes.push_back({Name, Value, Certain});
  if (HasPendingEntity) {
    Attributes.back().Value.reset();
  } else if (HasDTD && Value.contains(' ') &&
             (Value.trim(' ') != Value || Value.contains("  "))) {
    SmallVector<StringRef> Words;
    Value.split(Words, ' ', -1, /*KeepEmpty=*/false);
    Attributes.push_back(
        {Name, Normalized.emplace_back(llvm::join(Words, " ")), false});
  }
}

/// Whether a DTD's default for the declaration of \p Prefix, on the element
/// that is starting, gives it another meaning than the document does.
bool XMLReader::Pass::movesNames(StringRef Prefix, StringRef URI,
                                 size_t OuterBindings) const {
  for (size_t I = Bindings.size(); I-- > 0;)
    if (Bindings[I].first == Prefix)
      return I < OuterBindings && Bindings[I].second != URI;
  return Prefix.empty() && !URI.empty();
}

/// A parser may put anything in the place of an include, or leave it there.
void XMLReader::Pass::addXInclude(const XMLName &Name) {
  if (Name.Local == "fallback" && Open.size() > 1) {
    // The parent of the include around it.
    Open[Open.size() - 2].HasEntity = Open[Open.size() - 2].MayHaveMore = true;
  }
  if (Name.Local != "include")
    return;
  Open.back().HasEntity = true;
  // libxml2 prefers a `parse` in the namespace of XInclude to the plain one.
  auto Parse = llvm::make_filter_range(
      Attributes, [](const auto &A) { return A.Name->Local == "parse"; });
  Open.back().MayHaveMore |=
      Parse.empty() || llvm::any_of(Parse, [](const XMLAttribute &A) {
        return !A.Certain || !A.Name->URI.empty() ||
               A.Value != StringRef("text");
      });
  if (std::exchange(HasXInclude, true))
    return;
  S.Warnings.push_back(Diagnostic::get(
      Severity::Note, getName(), "unread-xinclude",
      "an XInclude is not followed, so anything may stand in its place"));
  S.Warnings.back().Begin.Line = getLine();
}

/// Returns whether some default could not be listed.
bool XMLReader::Pass::addDefaults(const KnownName &Element,
                                  size_t OuterBindings) {
  bool Unlisted = false;
  size_t Written = Attributes.size();
  for (const xmlAttribute *A : *Element.Defaults) {
    StringRef Prefix = toText(A->prefix), Local = toText(A->name);
    StringRef Value = toText(A->defaultValue);
    if (Prefix == "xmlns" || (Prefix.empty() && Local == "xmlns")) {
      if (movesNames(Prefix.empty() ? "" : Local, Value, OuterBindings))
        Open.back().MayHaveMore = Open.back().HasEntity = true;
    } else if (llvm::none_of(ArrayRef(Attributes).take_front(Written),
                             [&](const XMLAttribute &Have) {
                               return Have.Name->Local == Local &&
                                      Have.Name->Prefix == Prefix;
                             })) {
      if (!Prefix.empty() && Prefix != "xml") {
        Unlisted = true;
        continue;
      }
      const auto *URI = Prefix.empty() ? nullptr : XML_XML_NAMESPACE;
      Attributes.push_back(
          {lookUp(A->name, A->prefix, URI).Name, Value, false});
      if (Value.contains('&'))
        Attributes.back().Value.reset();
    }
  }
  return Unlisted;
}

void XMLReader::Pass::startElement(const KnownName &Element,
                                   ArrayRef<const xmlChar *> Declared,
                                   const xmlChar **Fields, int Count,
                                   int Defaulted) {
  Attributes.clear();
  if (!Normalized.empty())
    Normalized.clear();
  for (int I = 0; I < Count; ++I)
    addAttribute(Fields + size_t(I) * NumAttributeFields,
                 I < Count - Defaulted);
  HasPendingEntity = PendingEntityIsUnread = false;
  size_t OuterBindings = Bindings.size();
  for (size_t I = 0; DTD && I < Declared.size(); I += 2)
    Bindings.emplace_back(toText(Declared[I]), toText(Declared[I + 1]));
  bool MayHaveMore =
      (Element.Defaults && addDefaults(Element, OuterBindings)) || DTDIsUnread;
  if (Element.IsXInclude)
    addXInclude(*Element.Name);
  Frame &Parent = Open.back();
  Parent.InText = false;
  ++Parent.Elements;
  Listener.start({Element.Name, Attributes, MayHaveMore, Parent.Nodes++});
  Open.emplace_back().OuterBindings = OuterBindings;
  Text.clear();
}

void XMLReader::Pass::addText(const xmlChar *Piece, int Size) {
  Frame &F = getContent();
  F.Nodes += !std::exchange(F.InText, true);
  if (F.Elements > 0 || Text.size() > MaxValueBytes)
    return;
  StringRef More(reinterpret_cast<const char *>(Piece), Size);
  if (Text.size() + More.size() <= MaxValueBytes) {
    Text += More;
    return;
  }
  // The value is too long, but it may yet be a short word amid white space.
  F.IsCut = true;
  std::string All = Text + More.str();
  StringRef Word = StringRef(All).trim(XMLSpace);
  Text = Word.take_front(MaxValueBytes + 1);
  if (!Word.empty() && Word.end() != StringRef(All).end())
    Text += ' ';
}

void XMLReader::Pass::endElement() {
  const Frame &F = getContent();
  XMLEnd End{std::nullopt, false, F.HasEntity, F.MayHaveMore,
             F.Nodes - F.Elements};
  if (F.Elements == 0 && !F.HasEntity && Text.size() <= MaxValueBytes)
    describeText(End, Text, F.IsSplit, F.IsCut);
  Bindings.resize(F.OuterBindings);
  Listener.end(End);
  Open.pop_back();
}

XMLReader::XMLReader(Progress *Meter) : S(std::make_unique<State>()) {
  S->Meter = Meter;
}

XMLReader::~XMLReader() = default;

Error XMLReader::read(const XMLSource &Source, XMLListener &Listener) {
  StringRef Path = Source.Name;
  auto Walk = [&](const xmlNode *Top, bool MayBeMisread) {
    if (StringRef Odd = S->Walker.walk(Top, Listener, MayBeMisread);
        !Odd.empty())
      S->Warnings.push_back(Diagnostic::get(
          Severity::Remark, Path, "irregular-tree",
          "run only the original queries on this tree: it has " + Odd));
    return Error::success();
  };
  if (Source.Tree)
    return Walk(Source.Tree, false);
  Pass P(Path, *S, Listener);
  S->Current = &P;
  XMLTree Tree;
  Error E = (Source.Bytes ? P.parseBytes(*Source.Bytes) : P.parseFile())
                .moveInto(Tree);
  S->Current = nullptr;
  if (!E && Tree->type == XML_HTML_DOCUMENT_NODE) {
    const xmlNode *Misread = findMisreadUTF8(*Tree);
    if (Misread)
      S->Warnings.push_back(Diagnostic::get(
          Severity::Warning, Path, "misread-encoding",
          "the text in line " + Twine(Misread->line) +
              " seems to be UTF-8, and is read as Latin-1, so it equals no "
              "string with those letters; put <meta charset=\"utf-8\"> before "
              "all text"));
    // A host may have the true encoding from the page's server.
    return Walk(reinterpret_cast<const xmlNode *>(Tree.get()),
                Misread ||
                    !toText(Tree->encoding).starts_with_insensitive("utf"));
  }
  if (!E)
    P.endElement();
  if (!P.getUnreadEntity().empty())
    S->Warnings.push_back(Diagnostic::get(
        Severity::Warning, Path, "unread-entity",
        "the entity '" + P.getUnreadEntity() +
            "' is outside the document and is not read, so anything may "
            "stand in its place"));
  return E;
}

unsigned XMLReader::getLine() const {
  return S->Current ? S->Current->getLine() : S->Walker.getLine();
}

size_t XMLReader::countNames() const { return S->Names.size(); }

std::vector<Diagnostic> XMLReader::takeWarnings() {
  return std::exchange(S->Warnings, {});
}
