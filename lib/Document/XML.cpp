//===- XML.cpp - libxml2's parser, made safe for any file -----------------===//

#include "qopt/Document/XML.h"
#include "Document/PrefixBinder.h"
#include "qopt/Document/HTML.h"
#include "qopt/Document/InputStream.h"
#include "qopt/Support/Files.h"
#include "llvm/ADT/ScopeExit.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FileSystem.h"
#include <libxml/SAX2.h>
#include <libxml/parser.h>
#include <libxml/uri.h>

using namespace qopt;

/// Entities may expand to this many bytes, and this many more for each byte of
/// the file. Real documents stay far below; a bomb passes it at once.
static constexpr uint64_t FreeExpansionBytes = 16U << 20, ExpansionFactor = 20;
/// What each use of an entity counts for, so that empty ones are not free.
static constexpr uint64_t EntityUseBytes = 32;
/// Progress is noted in steps of this size, since threads share the meter.
static constexpr uint64_t ProgressStepBytes = 1U << 20;

void XMLTreeDeleter::operator()(xmlDoc *Tree) const { xmlFreeDoc(Tree); }

std::string qopt::getFileURI(StringRef Path) {
  std::string URI;
  for (char C : Path) {
    if (llvm::isAlnum(C) || StringRef("/-._~").contains(C))
      URI += C;
    else
      URI += "%" + llvm::toHex(StringRef(&C, 1));
  }
  return URI;
}

/// Whether \p URI names a pipe or a device, which could block for ever, or a
/// database, whose locks the host would lose.
static bool namesSpecialFile(const xmlChar *URI) {
  char *Path = xmlURIUnescapeString(toText(URI).str().c_str(), 0, nullptr);
  StringRef Plain = Path;
  if (!Plain.consume_front_insensitive("file://localhost"))
    Plain.consume_front_insensitive("file:");
  bool Special = Plain == "-" ||
                 (llvm::sys::fs::exists(Plain) &&
                  !llvm::sys::fs::is_regular_file(Plain)) ||
                 llvm::errorToBool(refuseDatabaseFile(Plain));
  xmlFree(Path);
  return Special;
}

/// The size of the nodes that were built for \p Entity at its first use. Later
/// uses copy them, and libxml2 does not ask again for the entities inside.
static uint64_t measureBuiltNodes(const xmlEntity *Entity) {
  uint64_t Bytes = 0;
  SmallVector<const xmlNode *> Work;
  for (const xmlNode *N = Entity->children; N;
       N = N == Entity->last ? nullptr : N->next)
    Work.push_back(N);
  while (!Work.empty()) {
    const xmlNode *N = Work.pop_back_val();
    Bytes += EntityUseBytes;
    if (N->type != XML_ELEMENT_NODE) {
      Bytes += toText(N->content).size();
      continue;
    }
    for (const xmlAttr *A = N->properties; A; A = A->next)
      if (A->children)
        Work.push_back(A->children);
    for (const xmlNode *Child = N->children; Child; Child = Child->next)
      Work.push_back(Child);
  }
  return Bytes;
}

struct XMLParser::Callbacks {
  static int read(void *Self, char *Buffer, int Size) {
    auto &P = *static_cast<XMLParser *>(Self);
    if (P.Failure)
      return 0;
    StringRef Ahead = P.Peeked.take_front(Size);
    P.Peeked = P.Peeked.drop_front(Ahead.size());
    int Count = int(llvm::copy(Ahead, Buffer) - Buffer);
    if (Count < Size)
      Count += int(P.Input->read(Buffer + Count, Size - Count));
    if (StringRef Why = P.Input->getFailure(); !Why.empty())
      P.fail(0, 0, Why);
    P.InputBytes += Count;
    uint64_t Stored = P.Input->getBytesRead();
    if (Count < Size || Stored - P.ReportedBytes >= ProgressStepBytes)
      P.noteBytesRead(Stored - std::exchange(P.ReportedBytes, Stored));
    return Count;
  }

  // The type of this handler's second parameter differs between releases.
  template <typename ErrorT> static void report(void *Context, ErrorT *E) {
    XMLParser &P = fromContext(Context);
    if (E->code == XML_ERR_NO_MEMORY)
      P.fail(0, 0, "out of memory");
    bool BadName = E->code >= XML_NS_ERR_XML_NAMESPACE &&
                   E->code <= XML_NS_ERR_COLON && E->level > XML_ERR_WARNING;
    bool MissingPart = P.ReadsDTD && (E->domain == XML_FROM_IO ||
                                      E->code == XML_WAR_UNDECLARED_ENTITY);
    if (P.Failure || (E->level != XML_ERR_FATAL && !BadName && !MissingPart))
      return;
    // The binder sees the same tag next, and fails if the DTD cannot help.
    if (E->code == XML_NS_ERR_UNDEFINED_NAMESPACE && P.Binder->isInstalled())
      return;
    // Which of the two handlers hears of this differs between releases.
    if (E->code == XML_IO_NETWORK_ATTEMPT)
      return reportLoose(&P, E);
    bool InEntity = Context != P.Context;
    P.fail(InEntity ? P.getLine() : E->line, InEntity ? 0 : E->int2,
           // libxml2 may advise an option that is set already.
           StringRef(E->message)
               .split('\n')
               .first.split(" use XML_PARSE_HUGE")
               .first.trim());
    if (P.ReadsDTD && E->file && E->file != getFileURI(P.Name))
      P.Failure->File = E->file;
  }

  /// libxml2 reports failures of decoding and reading without their parser.
  template <typename ErrorT> static void reportLoose(void *Self, ErrorT *E) {
    auto &P = *static_cast<XMLParser *>(Self);
    if (E->code == XML_ERR_NO_MEMORY)
      P.fail(0, 0, "out of memory");
    if (E->level >= XML_ERR_ERROR &&
        (E->domain == XML_FROM_I18N || E->code == XML_IO_NETWORK_ATTEMPT))
      P.fail(P.getLine(), 0,
             E->domain == XML_FROM_I18N
                 ? "the text is not in the encoding that the file declares"
                 : "qopt reads nothing from the network, so not '" +
                       Twine(E->str1 ? E->str1 : "") + "'");
  }

  /// Counts a use of an entity. Returns false if there were too many.
  static bool expand(XMLParser &P, const xmlEntity *Entity) {
    P.ExpandedBytes +=
        std::max(Entity->length + EntityUseBytes, measureBuiltNodes(Entity));
    if (P.ExpandedBytes > FreeExpansionBytes + ExpansionFactor * P.InputBytes)
      P.fail(P.getLine(), 0,
             "entities expand to far more than the file's size");
    return !P.Failure;
  }

  /// An entity with no text, to stand for one that is not read.
  static xmlEntity *getBlank(XMLParser &P, bool IsParameter) {
    xmlDoc *Doc = P.Context->myDoc;
    std::string Name = "qopt unread";
    if (xmlEntity *Blank = IsParameter
                               ? xmlGetParameterEntity(Doc, toXMLText(Name))
                               : xmlGetDocEntity(Doc, toXMLText(Name)))
      return Blank;
    return xmlAddDocEntity(Doc, toXMLText(Name),
                           IsParameter ? XML_INTERNAL_PARAMETER_ENTITY
                                       : XML_INTERNAL_GENERAL_ENTITY,
                           nullptr, nullptr, toXMLText(" "));
  }

  static xmlEntity *getEntity(void *Context, const xmlChar *Name) {
    XMLParser &P = fromContext(Context);
    auto *Current = static_cast<xmlParserCtxt *>(Context);
    xmlDoc *Doc = P.Context->myDoc;
    xmlEntity *Entity = xmlGetDocEntity(Doc, Name);
    if (Current->inSubset)
      return Entity && expand(P, Entity) ? Entity : nullptr;
    if (!Entity)
      Entity = P.findEntity(Name);
    if (!Entity && !P.Context->hasExternalSubset && !P.SkippedDeclarations)
      return nullptr;
    bool IsKnown = Entity && Entity->etype == XML_INTERNAL_GENERAL_ENTITY;
    if (!IsKnown) {
      if (P.Unread.empty())
        P.Unread = toText(Name);
      Entity = getBlank(P, false);
    }
    P.noteEntity(IsKnown ? Entity : nullptr);
    if (Entity && expand(P, Entity))
      return Entity;
    xmlStopParser(Current);
    return nullptr;
  }

  static xmlEntity *getParameterEntity(void *Context, const xmlChar *Name) {
    XMLParser &P = fromContext(Context);
    xmlEntity *Entity = xmlSAX2GetParameterEntity(Context, Name);
    if (Entity && Entity->etype == XML_EXTERNAL_PARAMETER_ENTITY) {
      if (!P.ReadsDTD) {
        P.SkippedDeclarations = true;
        return getBlank(P, true);
      }
      if (namesSpecialFile(Entity->URI))
        P.fail(P.getLine(), 0, "'" + toText(Entity->URI) + "' is not a file");
    }
    if (!Entity || expand(P, Entity))
      return Entity;
    xmlStopParser(static_cast<xmlParserCtxt *>(Context));
    return nullptr;
  }

  static void startDTD(void *Context, const xmlChar *Name,
                       const xmlChar *PublicId, const xmlChar *SystemId) {
    xmlSAX2InternalSubset(Context, Name, PublicId, SystemId);
    if (XMLParser &P = fromContext(Context); SystemId && !P.ReadsDTD)
      P.Binder->install(*P.Context->sax);
  }

  static xmlParserInput *resolve(void *Context, const xmlChar *PublicId,
                                 const xmlChar *SystemId) {
    XMLParser &P = fromContext(Context);
    xmlChar *URI = xmlBuildURI(SystemId, toXMLText(getFileURI(P.Name)));
    if (namesSpecialFile(URI))
      P.fail(0, 0, "'" + toText(SystemId) + "' is not a file");
    xmlFree(URI);
    return P.Failure ? nullptr
                     : xmlSAX2ResolveEntity(Context, PublicId, SystemId);
  }
};

XMLParser &XMLParser::fromContext(void *Context) {
  return *static_cast<XMLParser *>(
      static_cast<xmlParserCtxt *>(Context)->_private);
}

unsigned XMLParser::getLine() const {
  return Context && Context->input ? Context->input->line : 0;
}

bool XMLParser::hasUnknownDeclarations() const {
  const xmlDtd *Own = Context->myDoc ? Context->myDoc->intSubset : nullptr;
  return SkippedDeclarations || (Own && Own->SystemID && Own->pentities);
}

const xmlDtd *XMLParser::getExternalDTD() {
  const xmlDtd *Own = Context->myDoc ? Context->myDoc->intSubset : nullptr;
  if (!ExternalDTD && Own && !hasUnknownDeclarations())
    llvm::consumeError(
        XMLParser(Name)
            .parseDTD(toText(Own->ExternalID), toText(Own->SystemID))
            .moveInto(ExternalDTD));
  return ExternalDTD ? ExternalDTD->extSubset : nullptr;
}

void XMLParser::fail(unsigned Line, unsigned Column, const Twine &Message) {
  if (Failure)
    return;
  Failure = Diagnostic::get(Severity::Error, Name == "-" ? "<stdin>" : Name,
                            "bad-xml", Message);
  Failure->Begin = {Line, Column};
}

/// Appends up to \p Size bytes to \p Text, and returns whether more may follow.
static bool appendBytes(InputStream &Stream, size_t Size, std::string &Text) {
  size_t Before = Text.size();
  Text.resize(Before + Size);
  Text.resize(Before + Stream.read(&Text[Before], Size));
  return Text.size() == Before + Size;
}

Expected<XMLTree> XMLParser::run(InputStream &&Stream, int Options) {
  static const bool Initialized = (xmlInitParser(), true);
  (void)Initialized;
  StringRef Shown = Name == "-" ? "<stdin>" : StringRef(Name);
  if (!Stream.getFailure().empty())
    return makeError(Shown, "cannot-read", Stream.getFailure());
  std::string Head;
  bool HasMore = appendBytes(Stream, HTMLSniffBytes, Head);
  bool MayBeHTML = TakesHTML && !ReadsDTD;
  if (MayBeHTML && isHTML(Name, Head)) {
    // parseHTML() refuses more.
    while (HasMore && Head.size() <= INT_MAX)
      HasMore = appendBytes(Stream, HTMLSniffBytes, Head);
    noteBytesRead(Stream.getBytesRead());
    if (!Stream.getFailure().empty())
      return makeError(Shown, "cannot-read", Stream.getFailure());
    return parseHTML(Shown, Head);
  }
  Peeked = Head;
  Input = &Stream;
  PrefixBinder Prefixes;
  Binder = &Prefixes;
  Context = xmlCreateIOParserCtxt(nullptr, nullptr, Callbacks::read, nullptr,
                                  this, XML_CHAR_ENCODING_NONE);
  if (!Context)
    return makeError(Name, "bad-xml", "out of memory");
  Context->_private = this;
  Context->input->filename =
      reinterpret_cast<char *>(xmlStrdup(toXMLText(getFileURI(Name))));
  xmlCtxtUseOptions(Context, Options | XML_PARSE_NONET | XML_PARSE_BIG_LINES);
#if LIBXML_VERSION >= 21200
  // In a DTD alone, expand() sees each use of an entity, and its limit holds.
  if (!(Options & XML_PARSE_NOENT))
    xmlCtxtSetMaxAmplification(Context, FreeExpansionBytes);
#endif
  xmlSAXHandler &Handlers = *Context->sax;
  Handlers.serror = Callbacks::report;
  Handlers.getEntity = Callbacks::getEntity;
  Handlers.getParameterEntity = Callbacks::getParameterEntity;
  Handlers.internalSubset = Callbacks::startDTD;
  Handlers.resolveEntity = Callbacks::resolve;
  setHandlers(Handlers);

  // The handler belongs to this thread, and the host may have set its own.
  xmlStructuredErrorFunc HostHandler = xmlStructuredError;
  void *HostData = xmlStructuredErrorContext;
  xmlSetStructuredErrorFunc(this, Callbacks::reportLoose);
  // A callback throws if memory runs out.
  auto Restore = llvm::make_scope_exit([&] {
    xmlSetStructuredErrorFunc(HostData, HostHandler);
    xmlFreeDoc(Context->myDoc);
    xmlFreeParserCtxt(std::exchange(Context, nullptr));
    Input = nullptr;
    Binder = nullptr;
  });
  xmlParseDocument(Context);

  XMLTree Tree(std::exchange(Context->myDoc, nullptr));
  if (Context->errNo == XML_ERR_NO_MEMORY)
    fail(0, 0, "out of memory");
  if (!Context->wellFormed || !Tree)
    fail(getLine(), 0, "this is not well-formed XML");
  if (Failure && MayBeHTML && mentionsHTML(Head))
    Failure->note("this was read as XML; if it is HTML, give it a name that "
                  "ends in .html");
  if (Failure)
    return makeError(std::move(*Failure));
  return Tree;
}

// The callbacks above take the place of the limits that HUGE lifts.
static constexpr int DocumentOptions = XML_PARSE_NOENT | XML_PARSE_HUGE;

Expected<XMLTree> XMLParser::parseFile() {
  return run(InputStream::open(Name), DocumentOptions);
}

Expected<XMLTree> XMLParser::parseBytes(StringRef Bytes, bool WithDTD) {
  ReadsDTD = WithDTD;
  return run(InputStream::fromBytes(Bytes),
             DocumentOptions |
                 (WithDTD ? XML_PARSE_DTDLOAD | XML_PARSE_DTDATTR : 0));
}

Expected<XMLTree> XMLParser::parseStream(InputStream &&Stream) {
  return run(std::move(Stream), DocumentOptions | XML_PARSE_COMPACT);
}

Expected<XMLTree> XMLParser::parseDTD(StringRef PublicId, StringRef SystemId) {
  StringRef Quote = SystemId.contains('"') ? "'" : "\"";
  std::string Text =
      ("<!DOCTYPE x " +
       (PublicId.empty() ? "SYSTEM " : "PUBLIC \"" + PublicId.str() + "\" ") +
       Quote + SystemId + Quote + "><x/>")
          .str();
  ReadsDTD = true;
  Expected<XMLTree> Tree =
      run(InputStream::fromBytes(Text), XML_PARSE_DTDLOAD | XML_PARSE_HUGE);
  if (Tree && !(*Tree)->extSubset)
    return makeError(Name, "cannot-read",
                     "cannot read the DTD '" + SystemId + "'");
  return Tree;
}

std::optional<std::string> qopt::getXMLAttribute(const xmlNode *Element,
                                                 const char *Name) {
  for (const xmlAttr *A = Element->properties; A; A = A->next) {
    if (A->ns || toText(A->name) != Name)
      continue;
    std::string Value;
    for (const xmlNode *Piece = A->children; Piece; Piece = Piece->next)
      Value += toText(Piece->content);
    return Value;
  }
  return std::nullopt;
}

std::vector<xmlNode *> qopt::getChildElements(const xmlNode *Parent) {
  std::vector<xmlNode *> Elements;
  for (xmlNode *Child = Parent->children; Child; Child = Child->next)
    if (Child->type == XML_ELEMENT_NODE)
      Elements.push_back(Child);
  return Elements;
}

StringRef qopt::getNamespaceURI(const xmlNode *Element) {
  return Element->ns ? toText(Element->ns->href) : "";
}

Error qopt::makeError(StringRef File, const xmlNode *At, StringRef Name,
                      const Twine &Message) {
  Diagnostic D = Diagnostic::get(Severity::Error, File, Name, Message);
  D.Begin.Line = std::max(xmlGetLineNo(At), 0L);
  return makeError(std::move(D));
}
