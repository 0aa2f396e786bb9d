//===- Prolog.cpp - What the start of a document allows a skipper ---------===//

#include "Engine/Projection/Prolog.h"
#include "qopt/Document/InputStream.h"
#include "qopt/Document/XML.h"
#include "qopt/Engine/Projector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"
#include <libxml/entities.h>
#include <libxml/tree.h>

using namespace qopt;

static constexpr llvm::StringLiteral ByteOrderMark = "\xEF\xBB\xBF";

// A DOCTYPE ends at its `[`, for all that matters here. Its declarations are
// then more markup that starts with `<!`, and `]>` is a part of what lies
// between. libxml2 refuses whatever this takes and should not.
std::optional<size_t> qopt::findRootTag(StringRef Head) {
  // Enough to tell `<!--` from a declaration.
  constexpr size_t Lookahead = 4;
  if (Head.size() < Lookahead)
    return std::nullopt;
  StringRef Rest = Head;
  Rest.consume_front(ByteOrderMark);
  auto SkipPast = [&](size_t From, StringRef End) {
    size_t At = Rest.find(End, From);
    Rest = At == StringRef::npos ? "" : Rest.substr(At + End.size());
  };
  for (bool HasDTD = false;;) {
    Rest = HasDTD ? Rest.substr(Rest.find('<')) : Rest.ltrim(XMLSpace);
    if (Rest.size() < Lookahead)
      return std::nullopt;
    if (Rest[0] != '<' || Rest[1] == '\0' || Rest[1] == '/')
      return StringRef::npos;
    if (Rest[1] == '?') {
      SkipPast(2, "?>");
    } else if (Rest.starts_with("<!--")) {
      SkipPast(4, "-->");
    } else if (Rest[1] != '!') {
      return Head.size() - Rest.size();
    } else {
      HasDTD = true;
      for (;;) {
        Rest = Rest.substr(Rest.find_first_of("\"'[>"));
        if (Rest.empty() || Rest[0] == '[' || Rest[0] == '>')
          break;
        SkipPast(1, Rest.take_front());
      }
    }
  }
}

/// Whether each byte of \p Encoding is one character, and ASCII is itself.
/// Those for Hebrew and Vietnamese are left out, since they join characters.
static bool isByteEncoding(StringRef Encoding) {
  static constexpr llvm::StringLiteral Names[] = {
      "us-ascii",     "ascii",        "latin1",       "iso-latin-1",
      "koi8-r",       "koi8-u",       "windows-1250", "windows-1251",
      "windows-1252", "windows-1253", "windows-1254", "windows-1257",
      "cp1250",       "cp1251",       "cp1252"};
  return Encoding.starts_with("iso-8859-") ||
         llvm::is_contained(Names, Encoding);
}

namespace {
struct DeclarationSurvey {
  bool HasMarkupEntity = false, HasExternalEntity = false;

  void add(const xmlDtd &DTD, PrologFacts &Facts);
};
} // namespace

void DeclarationSurvey::add(const xmlDtd &DTD, PrologFacts &Facts) {
  for (const xmlNode *N = DTD.children; N; N = N->next) {
    if (const auto *A = reinterpret_cast<const xmlAttribute *>(N);
        N->type == XML_ATTRIBUTE_DECL && A->defaultValue)
      Facts.Defaulted.insert(toText(A->name).str());
    if (N->type != XML_ENTITY_DECL)
      continue;
    const auto *Entity = reinterpret_cast<const xmlEntity *>(N);
    HasMarkupEntity |= Entity->etype == XML_INTERNAL_GENERAL_ENTITY &&
                       toText(Entity->content).contains('<');
    HasExternalEntity |= Entity->etype == XML_EXTERNAL_GENERAL_PARSED_ENTITY;
    // The document's own may change what the external DTD declares.
    if (Entity->etype == XML_EXTERNAL_PARAMETER_ENTITY ||
        (Entity->etype == XML_INTERNAL_PARAMETER_ENTITY && DTD.SystemID))
      Facts.IsDoubtful |= &DTD == DTD.doc->intSubset;
  }
}

/// Of the external DTD that \p Own names, in the document at \p Path.
static KnownDTDs::Facts surveyExternalDTD(StringRef Path, const xmlDtd &Own,
                                          KnownDTDs &Known) {
  StringRef Public = toText(Own.ExternalID), System = toText(Own.SystemID);
  std::array<std::string, 3> Key = {llvm::sys::path::parent_path(Path).str(),
                                    Public.str(), System.str()};
  std::lock_guard<std::mutex> Guard(Known.Lock);
  if (auto It = Known.All.find(Key); It != Known.All.end())
    return It->second;
  std::optional<XMLTree> External =
      llvm::expectedToOptional(XMLParser(Path).parseDTD(Public, System));
  DeclarationSurvey Survey;
  PrologFacts Facts;
  if (External)
    Survey.add(*(*External)->extSubset, Facts);
  return Known.All[Key] = {!External || Survey.HasMarkupEntity ||
                               Survey.HasExternalEntity,
                           std::move(Facts.Defaulted)};
}

PrologFacts PrologFacts::get(StringRef Path, StringRef Prolog,
                             KnownDTDs *Known) {
  PrologFacts Facts;
  std::string Text = (Prolog + "<x/>").str();
  Expected<XMLTree> Tree = XMLParser(Path, /*TakesHTML=*/false)
                               .parseStream(InputStream::fromBytes(Text));
  if (!Tree) {
    llvm::consumeError(Tree.takeError());
    Facts.Obstacle = "its prolog is not well-formed";
    return Facts;
  }
  std::string Encoding = toText((*Tree)->encoding).lower();
  Facts.IsUTF8 = Encoding.empty() || Encoding == "utf-8" || Encoding == "utf8";
  if (!Facts.IsUTF8 && !isByteEncoding(Encoding))
    Facts.Obstacle = "its encoding is not known to be a superset of ASCII";
  const xmlDtd *Own = (*Tree)->intSubset;
  if (!Own)
    return Facts;
  DeclarationSurvey Survey;
  Survey.add(*Own, Facts);
  if (Survey.HasMarkupEntity)
    Facts.Obstacle = "it declares an entity that holds markup";
  if (Own->SystemID && Facts.Obstacle.empty()) {
    KnownDTDs None;
    KnownDTDs::Facts External =
        surveyExternalDTD(Path, *Own, Known ? *Known : None);
    Facts.IsDoubtful |= External.IsDoubtful;
    Facts.Defaulted.merge(External.Defaulted);
  }
  Facts.IsDoubtful |= Survey.HasMarkupEntity || Survey.HasExternalEntity;
  return Facts;
}

bool PrologFacts::writesAsIs(StringRef Text) const {
  return IsUTF8 || llvm::isASCII(Text);
}
