//===- ValidDocumentsTest.cpp - M describes all that is valid -------------===//
//
// Makes up schemas and documents over a few names, and lets libxml2's own
// validators say which documents count.
//
//===----------------------------------------------------------------------===//

#include "qopt/Document/XML.h"
#include "qopt/Infer/XMLSchemas.h"
#include "qopt/Support/Files.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/FileUtilities.h"
#include <gtest/gtest.h>
#include <libxml/parser.h>
#include <libxml/xmlschemas.h>
#include <random>

using namespace qopt;

namespace {
class ValidDocuments : public testing::Test {
protected:
  static void ignore(void *, const char *, ...) {}
  void SetUp() override { xmlSetGenericErrorFunc(nullptr, ignore); }
  void TearDown() override { xmlSetGenericErrorFunc(nullptr, nullptr); }

  std::string pick(std::initializer_list<const char *> Choices) {
    return Choices.begin()[Random() % Choices.size()];
  }
  std::string pickName() { return pick({"a", "b", "c"}); }

  std::string makeModel(unsigned Depth) {
    std::string Text = pickName();
    if (Depth > 0) {
      Text = "(" + makeModel(Random() % Depth);
      std::string Separator = pick({",", "|"});
      for (unsigned More = Random() % 3; More > 0; --More)
        Text += Separator + makeModel(Random() % Depth);
      Text += ")";
    }
    return Text + pick({"", "", "?", "*", "+"});
  }

  std::string makeDTD() {
    std::string Text = "<!ELEMENT r " + makeModel(3) + ">";
    for (const char *Name : {"a", "b", "c"}) {
      Text += std::string("<!ELEMENT ") + Name + " ";
      Text += Random() % 4 ? pick({"EMPTY", "ANY", "(#PCDATA|a)*", "(b?)"})
                           : makeModel(1);
      Text += std::string("><!ATTLIST ") + Name + " k ";
      Text += pick({"CDATA #IMPLIED", "(x|y) 'x'", "CDATA #FIXED 'x'",
                    "(x|1) #IMPLIED", "CDATA #REQUIRED"});
      Text += ">";
    }
    return Text;
  }

  std::string makeParticle(unsigned Depth) {
    std::string Bounds = pick({"", "", " minOccurs='0'", " maxOccurs='2'",
                               " minOccurs='0' maxOccurs='unbounded'"});
    if (Depth == 0)
      return Random() % 8
                 ? "<element ref='t:" + pickName() + "'" + Bounds + "/>"
                 : "<any processContents='skip'" + Bounds + "/>";
    std::string Kind = pick({"sequence", "choice"});
    std::string Text = "<" + Kind + Bounds + ">";
    for (unsigned More = 1 + Random() % 2; More > 0; --More)
      Text += makeParticle(Random() % Depth);
    return Text + "</" + Kind + ">";
  }

  std::string makeXSD() {
    std::string Text =
        "<schema xmlns='http://www.w3.org/2001/XMLSchema' xmlns:t='urn:t' "
        "targetNamespace='urn:t'>"
        "<simpleType name='E'><restriction base='token'>"
        "<enumeration value='x'/><enumeration value='1'/></restriction>"
        "</simpleType><complexType name='S'><simpleContent>"
        "<extension base='t:E'><attribute name='k' type='boolean'/></extension>"
        "</simpleContent></complexType>"
        "<element name='r' nillable='true'><complexType>";
    Text += makeParticle(2) + "</complexType></element><complexType name='T'>";
    Text += Random() % 2 ? makeParticle(1) : "";
    Text += "</complexType><complexType name='U'><complexContent>"
            "<extension base='t:T'>";
    Text += Random() % 2 ? makeParticle(1) : "";
    Text += "<attribute name='k' ";
    Text += pick({"", "use='required'", "type='t:E'", "type='int' fixed='1'"});
    Text += "/></extension></complexContent></complexType>";
    for (const char *Name : {"a", "b", "c"}) {
      Text += std::string("<element name='") + Name + "' ";
      Text += *Name == 'c' && Random() % 2
                  ? "substitutionGroup='t:b'"
                  : pick({"type='t:T'", "type='t:T' nillable='true'",
                          "type='t:U'", "type='t:E' default='x'",
                          "type='string'", "type='t:S' nillable='true'", ""});
      Text += "/>";
    }
    return Text + "</schema>";
  }

  std::string makeElement(const std::string &Name, const std::string &Start,
                          bool UsesXSI, unsigned Depth) {
    std::string Text = "<" + Name + Start;
    if (Start.empty() && Name != "r" && Random() % 3 == 0)
      Text += pick({" k='x'", " k='y'", " k=' x '", " k='1'", " k='01'"});
    if (UsesXSI && Random() % 4 == 0)
      Text += pick({" i:type='U'", " i:type='S'", " i:nil='true'"});
    Text += ">";
    unsigned Children = Depth == 0 ? 0 : Random() % (Depth + 2);
    if (Children == 0 && Random() % 4 == 0)
      Text += pick({"x", " x ", "1", "y"});
    for (; Children > 0; --Children)
      Text += makeElement(pickName(), "", UsesXSI, Random() % Depth);
    return Text + "</" + Name + ">";
  }

  void expectDescribed(StringRef Extension, const std::string &Schema,
                       function_ref<bool(xmlDoc *)> IsValid) {
    llvm::SmallString<128> Path;
    ASSERT_FALSE(llvm::sys::fs::createTemporaryFile("qopt", Extension, Path));
    llvm::FileRemover Remover(Path);
    llvm::cantFail(writeFileAtomically(Path, Schema));
    std::vector<Diagnostic> Warnings;
    Expected<MetaGraph> Graph = readXMLSchemas(Path.str().str(), "r", Warnings);
    ASSERT_TRUE(bool(Graph)) << toString(Graph.takeError()) << Schema;
    bool IsXSD = Extension == "xsd";
    for (unsigned I = 0; I < 150; ++I) {
      std::string Text = makeElement(
          "r",
          IsXSD ? " xmlns='urn:t' "
                  "xmlns:i='http://www.w3.org/2001/XMLSchema-instance'"
                : "",
          IsXSD, 2);
      XMLTree Tree(
          xmlReadMemory(Text.data(), int(Text.size()), "", nullptr, 0));
      std::vector<Diagnostic> Faults = checkDocuments(*Graph, {{"d", Text}});
      Refused += !Faults.empty();
      if (!IsValid(Tree.get()))
        continue;
      ++Valid;
      ASSERT_TRUE(Faults.empty()) << Faults[0].Message << Schema << Text;
    }
  }

  std::mt19937 Random{6};
  unsigned Valid = 0, Refused = 0;
};

TEST_F(ValidDocuments, ByDTD) {
  for (unsigned I = 0; I < 150 && !HasFailure(); ++I) {
    std::string Schema = makeDTD();
    xmlDtd *DTD = xmlIOParseDTD(
        nullptr,
        xmlParserInputBufferCreateMem(Schema.data(), int(Schema.size()),
                                      XML_CHAR_ENCODING_UTF8),
        XML_CHAR_ENCODING_UTF8);
    xmlValidCtxt *Context = xmlNewValidCtxt();
    // libxml2 lets anything pass a model that is not deterministic.
    bool IsUsable = true;
    for (xmlNode *N = DTD->children; N; N = N->next)
      if (N->type == XML_ELEMENT_DECL)
        IsUsable &= bool(xmlValidBuildContentModel(
            Context, reinterpret_cast<xmlElement *>(N)));
    if (IsUsable)
      expectDescribed("dtd", Schema, [&](xmlDoc *Tree) {
        return xmlValidateDtd(Context, Tree, DTD) == 1;
      });
    xmlFreeValidCtxt(Context);
    xmlFreeDtd(DTD);
  }
  EXPECT_GT(Valid, 500U);
  EXPECT_GT(Refused, 500U);
}

TEST_F(ValidDocuments, ByXSD) {
  for (unsigned I = 0; I < 200 && !HasFailure(); ++I) {
    std::string Schema = makeXSD();
    xmlSchemaParserCtxt *Parser =
        xmlSchemaNewMemParserCtxt(Schema.data(), int(Schema.size()));
    if (xmlSchema *Parsed = xmlSchemaParse(Parser)) {
      xmlSchemaValidCtxt *Context = xmlSchemaNewValidCtxt(Parsed);
      expectDescribed("xsd", Schema, [&](xmlDoc *Tree) {
        return xmlSchemaValidateDoc(Context, Tree) == 0;
      });
      xmlSchemaFreeValidCtxt(Context);
      xmlSchemaFree(Parsed);
    }
    xmlSchemaFreeParserCtxt(Parser);
  }
  EXPECT_GT(Valid, 500U);
  EXPECT_GT(Refused, 500U);
}
} // namespace
