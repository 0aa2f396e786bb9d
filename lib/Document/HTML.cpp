//===- HTML.cpp - Documents that libxml2's HTML parser reads --------------===//

#include "qopt/Document/HTML.h"
#include "qopt/Document/InputStream.h"
#include "llvm/ADT/ScopeExit.h"
#include "llvm/Support/ConvertUTF.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include <libxml/HTMLparser.h>

using namespace qopt;

/// \p Text without the white space and the comments at its start.
static StringRef skipHTMLComments(StringRef Text) {
  while ((Text = Text.ltrim(XMLSpace)).starts_with("<!--"))
    Text = Text.split("-->").second;
  return Text;
}

/// Takes from \p Text a tag that begins with \p Word, and returns the rest of
/// that tag.
static std::optional<StringRef> consumeHTMLTag(StringRef &Text,
                                               StringRef Word) {
  if (!Text.starts_with_insensitive(Word) ||
      Text.find_first_of(" \t\r\n>", Word.size()) != Word.size())
    return std::nullopt;
  auto [Tag, Rest] = Text.drop_front(Word.size()).split('>');
  Text = skipHTMLComments(Rest);
  return Tag.ltrim(XMLSpace);
}

StringRef qopt::dropPackingExtension(StringRef Name) {
  for (StringRef Packed : {".gz", ".xz", ".bz2"})
    Name.consume_back_insensitive(Packed);
  return Name;
}

bool qopt::isHTML(StringRef Name, StringRef Head) {
  std::string Extension =
      llvm::sys::path::extension(dropPackingExtension(Name)).lower();
  if (Extension == ".html" || Extension == ".htm")
    return true;
  if (Extension == ".xml" || Extension == ".xhtml")
    return false;

  // Without its mark and its zero bytes, UTF-16 reads as ASCII.
  std::string Start = Head.take_front(HTMLSniffBytes).str();
  llvm::erase(Start, '\0');
  StringRef Text =
      skipHTMLComments(StringRef(Start).ltrim("\xEF\xBB\xBF\xFE\xFF"));
  std::optional<StringRef> Type = consumeHTMLTag(Text, "<!doctype");
  if (Type && (!Type->take_until([](char C) { return XMLSpace.contains(C); })
                    .equals_insensitive("html") ||
               Type->contains("XHTML") || Type->contains('[')))
    return false;
  std::optional<StringRef> Root = consumeHTMLTag(Text, "<html");
  return Root ? !Root->contains("xmlns") : Type.has_value();
}

bool qopt::isHTMLFile(StringRef Path) {
  std::string Head(HTMLSniffBytes, '\0');
  if (Path != "-" && llvm::sys::fs::is_regular_file(Path))
    InputStream::open(Path).read(Head.data(), Head.size());
  return isHTML(Path, Head);
}

bool qopt::mentionsHTML(StringRef Head) {
  return llvm::any_of(std::array{"<html", "<body", "<div"}, [&](StringRef Tag) {
    return Head.take_front(HTMLSniffBytes).contains_insensitive(Tag);
  });
}

/// Notes in \p Why an error after which the parser drops the rest of the text.
/// The type of the second parameter differs between releases.
template <typename ErrorT> static void noteHTMLLoss(void *Why, ErrorT *E) {
  if (E->code == XML_ERR_NO_MEMORY)
    *static_cast<StringRef *>(Why) = "out of memory";
  else if ((E->domain == XML_FROM_I18N && E->level >= XML_ERR_ERROR) ||
           (E->domain == XML_FROM_IO && E->code == XML_ERR_INVALID_ENCODING))
    *static_cast<StringRef *>(Why) =
        "the text is not in the encoding that the file declares";
}

Expected<XMLTree> qopt::parseHTML(StringRef Name, StringRef Bytes) {
  if (Bytes.size() > INT_MAX)
    return makeError(Name, "bad-html", "libxml2 takes no HTML over 2 GB");
  // The handler belongs to this thread, and the host may have set its own.
  auto Restore = llvm::make_scope_exit(
      [Handler = xmlStructuredError, Data = xmlStructuredErrorContext] {
        xmlSetStructuredErrorFunc(Data, Handler);
      });
  StringRef Why;
  xmlSetStructuredErrorFunc(&Why, noteHTMLLoss);
  // Unlike lxml and xmllint, htmlReadMemory() would start out in UTF-8.
  std::unique_ptr<htmlParserCtxt, decltype(&htmlFreeParserCtxt)> Parser(
      htmlNewParserCtxt(), htmlFreeParserCtxt);
  if (!Parser)
    return makeError(Name, "bad-html", "out of memory");
  // Without HUGE, a page would be cut off where it is nested 256 deep.
  XMLTree Tree(htmlCtxtReadMemory(
      Parser.get(), Bytes.data(), int(Bytes.size()), getFileURI(Name).c_str(),
      nullptr, HTML_PARSE_RECOVER | HTML_PARSE_NONET | int(XML_PARSE_HUGE)));
  if (Why.empty() && (!Tree || !xmlDocGetRootElement(Tree.get())))
    Why = "this was read as HTML, and has no element";
  if (!Why.empty())
    return makeError(Name, "bad-html", Why);
  return Tree;
}

namespace {
/// Counts the letters that would begin a character of UTF-8 if they were bytes.
struct LeadLetters {
  /// Those that the right number of further such bytes follow, and the others.
  unsigned Fitting = 0, Stray = 0;

  void count(StringRef Text);
};
} // namespace

/// Whether \p C is a byte from 80 to BF in Latin-1, or in windows-1252, which
/// later releases of libxml2 take for it.
static bool continuesUTF8(char32_t C) {
  return (C >= 0x80 && C <= 0xBF) ||
         std::u32string_view(U"€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ").find(C) !=
             std::u32string_view::npos;
}

void LeadLetters::count(StringRef Text) {
  // In UTF-8, each of the letters C2 to F4 begins with this byte.
  std::wstring Wide;
  if (!Text.contains('\xC3') || !llvm::ConvertUTF8toWide(Text, Wide))
    return;
  for (auto At = Wide.begin(); At != Wide.end(); ++At) {
    if (*At < 0xC2 || *At > 0xF4)
      continue;
    int More = *At < 0xE0 ? 1 : *At < 0xF0 ? 2 : 3;
    // French has a no-break space before `»` and `!`.
    bool Fits = Wide.end() - At > More &&
                std::all_of(At + 1, At + 1 + More, continuesUTF8) &&
                (At[1] != 0xA0 || *At <= 0xC3);
    ++(Fits ? Fitting : Stray);
  }
}

const xmlNode *qopt::findMisreadUTF8(const xmlDoc &Page) {
  LeadLetters Letters;
  auto CountIn = [&](const xmlNode *N) {
    for (; N; N = N->next)
      if (N->type == XML_TEXT_NODE)
        Letters.count(toText(N->content));
  };
  const xmlNode *First = nullptr;
  std::vector<const xmlNode *> Work = {xmlDocGetRootElement(&Page)};
  while (!Work.empty()) {
    const xmlNode *Element = Work.back();
    Work.pop_back();
    for (const xmlAttr *A = Element->properties; A; A = A->next)
      CountIn(A->children);
    CountIn(Element->children);
    if (!First && Letters.Fitting)
      First = Element;
    for (const xmlNode *Child = Element->last; Child; Child = Child->prev)
      if (Child->type == XML_ELEMENT_NODE)
        Work.push_back(Child);
  }
  // A reference such as `&eacute;` gives a stray letter in any page.
  return Letters.Fitting > Letters.Stray ? First : nullptr;
}
