//===- SchemaHunt.cpp - Hunts for what a schema's meta-level misses -------===//
//
// Documents come from a random walk that knows nothing of the schema: it edits
// a valid document a little, and keeps the result if libxml2 finds it valid.
// Each must pass the check, and rewritten queries must keep their answers on
// it.
//
//===----------------------------------------------------------------------===//

#include "RandomSchemas.h"
#include "ScratchFolder.h"
#include "XPathJudge.h"
#include "XPathMaker.h"
#include "qopt/Infer/XMLSchemas.h"
#include "qopt/Meta/GraphFile.h"
#include <libxml/parser.h>
#include <libxml/relaxng.h>
#include <libxml/xmlschemas.h>

using namespace qopt;

/// For each schema: the documents that are tried, those of the valid ones that
/// queries run on, and the queries.
static constexpr unsigned TriesPerSchema = 600, JudgedPerSchema = 6,
                          QueriesPerSchema = 10;

static void ignoreMessage(void *, const char *, ...) {}

/// Empty if libxml2 refuses the schema.
using Validator = std::function<bool(xmlDoc *)>;

static Validator openDTDValidator(const std::string &Path) {
  std::shared_ptr<xmlDtd> DTD(xmlParseDTD(nullptr, toXMLText(Path)),
                              xmlFreeDtd);
  std::shared_ptr<xmlValidCtxt> Context(xmlNewValidCtxt(), xmlFreeValidCtxt);
  // libxml2 lets anything pass a model that is not deterministic.
  for (xmlNode *N = DTD->children; N; N = N->next)
    if (N->type == XML_ELEMENT_DECL &&
        !xmlValidBuildContentModel(Context.get(),
                                   reinterpret_cast<xmlElement *>(N)))
      return nullptr;
  return [=](xmlDoc *Tree) {
    return xmlValidateDtd(Context.get(), Tree, DTD.get()) == 1;
  };
}

static Validator openXSDValidator(const std::string &Path) {
  xmlSchemaParserCtxt *Parser = xmlSchemaNewParserCtxt(Path.c_str());
  std::shared_ptr<xmlSchema> Parsed(xmlSchemaParse(Parser), xmlSchemaFree);
  xmlSchemaFreeParserCtxt(Parser);
  if (!Parsed)
    return nullptr;
  return [=](xmlDoc *Tree) {
    std::shared_ptr<xmlSchemaValidCtxt> Context(
        xmlSchemaNewValidCtxt(Parsed.get()), xmlSchemaFreeValidCtxt);
    return xmlSchemaValidateDoc(Context.get(), Tree) == 0;
  };
}

static Validator openRelaxNGValidator(const std::string &Path) {
  xmlRelaxNGParserCtxt *Parser = xmlRelaxNGNewParserCtxt(Path.c_str());
  std::shared_ptr<xmlRelaxNG> Parsed(xmlRelaxNGParse(Parser), xmlRelaxNGFree);
  xmlRelaxNGFreeParserCtxt(Parser);
  if (!Parsed)
    return nullptr;
  return [=](xmlDoc *Tree) {
    std::shared_ptr<xmlRelaxNGValidCtxt> Context(
        xmlRelaxNGNewValidCtxt(Parsed.get()), xmlRelaxNGFreeValidCtxt);
    return xmlRelaxNGValidateDoc(Context.get(), Tree) == 0;
  };
}

static void editDocument(XMLItem &Element, const RandomSchema &S, Random &R) {
  std::vector<XMLItem> &Children = Element.Children;
  size_t At = R.below(Children.size() + 1);
  if (At < Children.size() && !Children[At].Name.empty() && R.chance(65))
    return editDocument(Children[At], S, R);
  size_t Edit = R.below(10);
  if (Edit < 4) {
    XMLItem New{R.pick(S.Elements), "", {}, {}};
    while (R.chance(40))
      editDocument(New, S, R);
    Children.insert(Children.begin() + At, std::move(New));
  } else if (Edit < 6) {
    Element.Attributes.push_back(R.pick(S.Attributes));
  } else if (Edit < 8) {
    Children.insert(Children.begin() + At,
                    {"",
                     R.pick({"x", "x", " x ", "y", "1", "02", " ", "<!--c-->"}),
                     {},
                     {}});
  } else if (At < Children.size()) {
    XMLItem Old = Children[At];
    if (Edit == 8)
      Children.insert(Children.begin() + At, std::move(Old));
    else
      Children.erase(Children.begin() + At);
  } else {
    Element.Attributes.clear();
  }
}

static std::vector<XMLItem>
findValidDocuments(const RandomSchema &S, const Validator &IsValid, Random &R) {
  std::vector<XMLItem> Valid;
  std::set<std::string> Tried;
  for (unsigned I = 0; I < TriesPerSchema; ++I) {
    XMLItem Document =
        !Valid.empty() && R.chance(85)
            ? R.pick(Valid)
            : XMLItem{R.pick(S.Elements),
                      " xmlns:p='urn:p' "
                      "xmlns:i='http://www.w3.org/2001/XMLSchema-instance'",
                      {},
                      {}};
    for (size_t Edits = R.below(4); Edits > 0; --Edits)
      editDocument(Document, S, R);
    std::string Text = Document.print();
    if (!Tried.insert(Text).second)
      continue;
    XMLTree Tree(xmlReadMemory(Text.data(), int(Text.size()), "", nullptr,
                               XML_PARSE_NOERROR | XML_PARSE_NOWARNING));
    if (Tree && IsValid(Tree.get()))
      Valid.push_back(std::move(Document));
  }
  return Valid;
}

static std::string printSchemaTest(const RandomSchema &S, const Twine &Fault,
                                   const std::string &Run,
                                   const std::string &Document) {
  std::string Text = "## " + Fault.str() +
                     "\n# RUN: split-file %s %t && cd %t\n# RUN: " + Run +
                     "\n\n";
  for (const auto &[Name, Content] : S.Files)
    Text += "#--- " + Name + "\n" + Content;
  return Text + "#--- doc.xml\n" + Document + "\n";
}

/// The meta-level's file, or the error.
static std::string convertSchema(const std::string &Path) {
  std::vector<Diagnostic> Warnings;
  Expected<MetaGraph> Graph = readXMLSchemas(
      Path, StringRef(Path).ends_with(".dtd") ? "*" : "", Warnings);
  if (!Graph)
    return toString(Graph.takeError());
  Graph->Basis.SchemaName.clear();
  return printMetaGraph(*Graph);
}

static void judgeQueries(XPathCase &Case, ArrayRef<XMLItem> Documents,
                         Random &R, FuzzTally &Tally) {
  Case.Opts.Language = "xpath";
  Case.Opts.Target = R.chance(70) ? "libxml2" : XPathJudge::getEngines().back();
  Case.Opts.Namespaces = getFuzzNamespaces();
  Case.Opts.VerifyEach = Case.Opts.Always = true;
  Documents = Documents.take_back(JudgedPerSchema);
  std::vector<std::unique_ptr<XPathJudge>> Judges;
  for (const XMLItem &Document : Documents)
    Judges.push_back(XPathJudge::create(Case.Opts.Target, Document.print()));
  XPathEngine Guide = openFuzzDocument(Documents.back().print());
  for (unsigned I = 0; I < QueriesPerSchema; ++I) {
    Case.Query = XPathMaker(Guide, R).makeQuery();
    std::string Rewritten = Case.rewrite();
    ++Tally.Cases;
    Tally.Rewritten += Rewritten != Case.Query;
    bool Answered = false;
    for (auto [Judge, Document] : llvm::zip(Judges, Documents)) {
      XPathJudge::Outcome Outcome = Judge->compare(Case.Query, Rewritten);
      Answered |= Outcome == XPathJudge::Same;
      if (Outcome != XPathJudge::Different)
        continue;
      Case.Document = Document;
      Tally.Failure = Case.shrinkToTest();
      return;
    }
    Tally.Answered += Answered;
  }
}

/// Sets the tally's Failure if there is one. The schema is in \p Folder.
static void judgeSchema(const RandomSchema &S, const std::string &Folder,
                        ArrayRef<XMLItem> Documents, Random &R,
                        FuzzTally &Tally) {
  const std::string &Main = S.Files.front().first;
  std::string Check = "qopt-meta check -meta=" + Main +
                      (Main == "s.dtd" ? " -root='*'" : "") + " doc.xml";
  std::string File = convertSchema(Folder + Main);
  Expected<MetaGraph> Graph = parseMetaGraph("meta.xml", File);
  if (!Graph) {
    consumeError(Graph.takeError());
    Tally.Failure = printSchemaTest(S, "qopt refuses the schema.", Check,
                                    Documents.front().print());
    return;
  }
  if (!S.Twin.empty() && convertSchema(Folder + S.Twin) != File) {
    Tally.Failure = printSchemaTest(
        S, "The two syntaxes differ.",
        "qopt-meta draw -meta=" + Main +
            " > one && qopt-meta draw -meta=" + S.Twin + " | diff one -",
        "");
    return;
  }
  XPathCase Case;
  Case.Graph = std::make_shared<MetaGraph>(std::move(*Graph));
  for (const XMLItem &Document : Documents) {
    Case.Document = Document;
    if (!isDescribed(*Case.Graph, Case.Document)) {
      Tally.Failure = printSchemaTest(S, "The check refuses a valid document.",
                                      Check, Document.print());
      return;
    }
  }
  judgeQueries(Case, Documents, R, Tally);
}

Expected<FuzzTally> qopt::fuzzSchemas(StringRef Language,
                                      const FuzzRequest &Request) {
  auto Make = Language == "dtd"   ? makeRandomDTD
              : Language == "xsd" ? makeRandomXSD
                                  : makeRandomRelaxNG;
  auto Open = Language == "dtd"   ? openDTDValidator
              : Language == "xsd" ? openXSDValidator
                                  : openRelaxNGValidator;
  Expected<std::unique_ptr<ScratchFolder>> Scratch = ScratchFolder::create();
  if (!Scratch)
    return Scratch.takeError();
  std::string Folder = (*Scratch)->getPath("");
  xmlSetGenericErrorFunc(nullptr, ignoreMessage);

  FuzzTally Tally;
  for (uint64_t Round = 0; Tally.Cases < Request.Cases && Tally.Failure.empty();
       ++Round) {
    Random R((Request.Seed << 32) + Round);
    RandomSchema S = Make(R);
    for (const auto &[Name, Text] : S.Files)
      (*Scratch)->write(Name, Text);
    if (Validator IsValid = Open(Folder + S.Files.front().first))
      if (std::vector<XMLItem> Valid = findValidDocuments(S, IsValid, R);
          !Valid.empty())
        judgeSchema(S, Folder, Valid, R, Tally);
  }
  return Tally;
}
