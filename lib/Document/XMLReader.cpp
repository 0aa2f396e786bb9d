//===- XMLReader.cpp - A document as a stream of facts --------------------===//

#include "qopt/Document/XMLReader.h"
#include "qopt/Support/Progress.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"
#include <array>
#include <deque>
#include <libxml/parser.h>
#include <libxml/uri.h>

using namespace qopt;

namespace qopt {
/// An external DTD, which many documents may share.
struct ExternalDTD {
  XMLTree Tree;
  /// The attributes with a default, by the name of their element as written.
  llvm::StringMap<std::vector<const xmlAttribute *>> Defaults;
};
} // namespace qopt

struct XMLReader::State {
  Progress *Meter;
  std::deque<XMLName> Names;
  llvm::StringMap<unsigned> NameIndex, ExpandedIndex;
  llvm::StringMap<ExternalDTD> DTDs;
  std::vector<Diagnostic> Warnings;
  const XMLParser *Current = nullptr;

  const XMLName *intern(StringRef URI, StringRef Prefix, StringRef Local) {
    std::string Key = (Local + " " + URI).str();
    auto [It, IsNew] =
        NameIndex.try_emplace((Prefix + ":" + Key).str(), Names.size());
    if (IsNew)
      Names.push_back(
          {URI.str(), Prefix.str(), Local.str(), It->second,
           ExpandedIndex.try_emplace(Key, ExpandedIndex.size()).first->second});
    return &Names[It->second];
  }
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
  };
  struct KnownName {
    const XMLName *Name = nullptr;
    const std::vector<const xmlAttribute *> *Defaults = nullptr;
  };

  static Pass &get(void *Context) {
    return static_cast<Pass &>(fromContext(Context));
  }
  void setHandlers(xmlSAXHandler &H) override;
  xmlEntity *findEntity(const xmlChar *Name) override;
  void noteEntity(bool InAttribute, bool IsKnown) override;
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
  bool addDefaults(const KnownName &Element,
                   ArrayRef<const xmlChar *> Bindings);
  void startElement(const KnownName &Element,
                    ArrayRef<const xmlChar *> Bindings, const xmlChar **Fields,
                    int Count, int Defaulted);
  void addText(const xmlChar *Piece, int Size);
  void addOtherNode() {
    Frame &F = Open.back();
    F.IsSplit = true;
    F.InText = false;
    ++F.Nodes;
  }

  State &S;
  XMLListener &Listener;
  std::vector<Frame> Open;
  /// The parser keeps each string once, so that addresses tell names apart.
  llvm::DenseMap<std::pair<const void *, std::pair<const void *, const void *>>,
                 KnownName>
      Seen;
  /// In front of Seen, which is slower to search.
  struct RecentName {
    const xmlChar *Local = nullptr, *Prefix = nullptr, *URI = nullptr;
    KnownName Known;
  };
  std::array<RecentName, 256> Recent;
  std::vector<XMLAttribute> Attributes;
  std::deque<std::string> Normalized;
  /// The text of the innermost element, up to just past MaxValueBytes.
  std::string Text;
  const ExternalDTD *DTD = nullptr;
  bool HasDTD = false, DTDIsUnread = false, EntityInTag = false;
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
  // The document's own parameter entities may change what the DTD declares.
  const xmlDtd *Own = Context->myDoc ? Context->myDoc->intSubset : nullptr;
  DTDIsUnread =
      skippedDeclarations() || (SystemId && (!DTD || (Own && Own->pentities)));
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

void XMLReader::Pass::noteEntity(bool InAttribute, bool IsKnown) {
  if (InAttribute) {
    EntityInTag = true;
    return;
  }
  Open.back().HasEntity = true;
  Open.back().MayHaveMore |= !IsKnown;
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
  Known.Name = S.intern(toText(URI), toText(Prefix), toText(Local));
  if (DTD)
    if (auto It = DTD->Defaults.find(Known.Name->getSpelling());
        It != DTD->Defaults.end())
      Known.Defaults = &It->second;
  return Known;
}

void XMLReader::Pass::addAttribute(const xmlChar **Fields, bool Certain) {
  const XMLName *Name = lookUp(Fields[0], Fields[1], Fields[2]).Name;
  StringRef Value(reinterpret_cast<const char *>(Fields[3]),
                  Fields[4] - Fields[3]);
  Attributes.push_back({Name, Value, Certain});
  if (EntityInTag) {
    Attributes.back().Value.reset();
  } else if (HasDTD && Value.contains(' ') &&
             (Value.trim(' ') != Value || Value.contains("  "))) {
    SmallVector<StringRef> Words;
    Value.split(Words, ' ', -1, /*KeepEmpty=*/false);
    Attributes.push_back(
        {Name, Normalized.emplace_back(llvm::join(Words, " ")), false});
  }
}

/// Returns whether some default could not be listed.
bool XMLReader::Pass::addDefaults(const KnownName &Element,
                                  ArrayRef<const xmlChar *> Bindings) {
  bool Unlisted = false;
  size_t Written = Attributes.size();
  for (const xmlAttribute *A : *Element.Defaults) {
    StringRef Prefix = toText(A->prefix), Local = toText(A->name);
    StringRef Value = toText(A->defaultValue);
    if (Prefix == "xmlns" || (Prefix.empty() && Local == "xmlns")) {
      // A default that moves names to another namespace.
      StringRef Bound = Prefix.empty() ? "" : Local;
      bool Declared = false;
      for (size_t I = 0; I < Bindings.size(); I += 2)
        Declared |= toText(Bindings[I]) == Bound;
      if (!Declared && Bound == Element.Name->Prefix &&
          Value != Element.Name->URI)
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
                                   ArrayRef<const xmlChar *> Bindings,
                                   const xmlChar **Fields, int Count,
                                   int Defaulted) {
  Attributes.clear();
  if (!Normalized.empty())
    Normalized.clear();
  for (int I = 0; I < Count; ++I)
    addAttribute(Fields + 5 * I, I < Count - Defaulted);
  EntityInTag = false;
  bool MayHaveMore =
      (Element.Defaults && addDefaults(Element, Bindings)) || DTDIsUnread;
  Frame &Parent = Open.back();
  Parent.InText = false;
  ++Parent.Elements;
  Listener.start({Element.Name, Attributes, MayHaveMore, Parent.Nodes++});
  Open.emplace_back();
  Text.clear();
}

void XMLReader::Pass::addText(const xmlChar *Piece, int Size) {
  Frame &F = Open.back();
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
  const Frame &F = Open.back();
  XMLEnd End{std::nullopt, false, F.HasEntity, F.MayHaveMore,
             F.Nodes - F.Elements};
  // Some parsers drop a blank piece of text between two other nodes.
  bool IsKnown =
      F.Elements == 0 && !F.HasEntity && Text.size() <= MaxValueBytes;
  if (IsKnown && !F.IsCut &&
      !(F.IsSplit &&
        StringRef(Text).find_first_of(XMLSpace) != StringRef::npos)) {
    End.Value = Text;
    End.MayBeEmpty = !Text.empty() && Text[0] <= ' ' &&
                     StringRef(Text).trim(XMLSpace).empty();
  } else if (IsKnown) {
    if (StringRef Word = StringRef(Text).trim(XMLSpace);
        Word.find_first_of(XMLSpace) == StringRef::npos)
      End.Word = Word;
  }
  Listener.end(End);
  Open.pop_back();
}

XMLReader::XMLReader(Progress *Meter) : S(std::make_unique<State>()) {
  S->Meter = Meter;
}

XMLReader::~XMLReader() = default;

Error XMLReader::read(StringRef Path, XMLListener &Listener,
                      std::optional<StringRef> Bytes) {
  Pass P(Path, *S, Listener);
  S->Current = &P;
  Error E = (Bytes ? P.parseBytes(*Bytes) : P.parseFile()).takeError();
  if (!E)
    P.endElement();
  S->Current = nullptr;
  if (!P.getUnreadEntity().empty())
    S->Warnings.push_back(Diagnostic::get(
        Severity::Warning, Path, "unread-entity",
        "the entity '" + P.getUnreadEntity() +
            "' is outside the document and is not read, so anything may "
            "stand in its place"));
  return E;
}

unsigned XMLReader::getLine() const {
  return S->Current ? S->Current->getLine() : 0;
}

std::vector<Diagnostic> XMLReader::takeWarnings() {
  return std::exchange(S->Warnings, {});
}
