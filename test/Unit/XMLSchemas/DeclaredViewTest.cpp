//===- DeclaredViewTest.cpp - Seeing past extension points ----------------===//

#include "qopt/Infer/XMLSchemas.h"
#include "qopt/Support/Files.h"
#include "llvm/Support/FileSystem.h"
#include <gtest/gtest.h>

using namespace qopt;

namespace {
class DeclaredView : public testing::Test {
protected:
  void TearDown() override {
    for (const std::string &Path : Paths)
      EXPECT_FALSE(llvm::sys::fs::remove(Path));
  }

  /// Adds a file to those that make up Graph.
  void load(StringRef Extension, const std::string &Text,
            const std::string &Root = "") {
    llvm::SmallString<128> Path;
    ASSERT_FALSE(llvm::sys::fs::createTemporaryFile("qopt", Extension, Path));
    llvm::cantFail(writeFileAtomically(Paths.emplace_back(Path), Text));
    std::vector<Diagnostic> Warnings;
    Graph = llvm::cantFail(loadMetaLevels(Paths, {{}, Root, ""}, Warnings));
  }

  /// Whether the view describes \p Document. The graph itself must.
  bool shows(StringRef Document) const {
    EXPECT_TRUE(checkDocuments(Graph, {{"d", Document}}).empty())
        << Document.str();
    return checkDocuments(Graph.getDeclaredView(), {{"d", Document}}).empty();
  }

  std::vector<std::string> Paths;
  MetaGraph Graph;
};

const char OpenXSD[] = R"(
  <schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:m"
          elementFormDefault="qualified">
    <element name="r"><complexType><sequence><any/></sequence></complexType>
    </element>
    <element name="other"><complexType><sequence><any namespace="##other"/>
    </sequence></complexType></element>
    <element name="global"><complexType><sequence>
      <element name="local" type="string" minOccurs="0"/>
    </sequence></complexType></element>
  </schema>)";

TEST_F(DeclaredView, TakesForeignNamesAndGlobalElements) {
  load("xsd", OpenXSD, "r");
  EXPECT_EQ(Graph.OwnedNamespaces, std::set<std::string>{"urn:m"});
  EXPECT_TRUE(shows("<r xmlns='urn:m'><global><local/></global></r>"));
  EXPECT_FALSE(shows("<r xmlns='urn:m'><global><locla/></global></r>"));
  EXPECT_FALSE(shows("<r xmlns='urn:m'><local/></r>"));
  EXPECT_TRUE(shows("<r xmlns='urn:m'><a xmlns='urn:x'><b/></a></r>"));
  EXPECT_TRUE(shows("<m:r xmlns:m='urn:m'><a><m:global/></a></m:r>"));
  EXPECT_FALSE(shows("<m:r xmlns:m='urn:m'><a><m:globla/></a></m:r>"));
  EXPECT_FALSE(shows("<r xmlns='urn:m'><other><global/></other></r>"));
}

TEST_F(DeclaredView, KnowsTheElementsOfAllSchemas) {
  load("xsd", OpenXSD);
  EXPECT_TRUE(shows("<r xmlns='urn:m'><typo xmlns=''/></r>"));
  load("dtd", "<!ELEMENT a (b?)><!ELEMENT b EMPTY>");
  EXPECT_FALSE(shows("<r xmlns='urn:m'><typo xmlns=''/></r>"));
  EXPECT_TRUE(shows("<r xmlns='urn:m'><b xmlns=''/></r>"));
}

TEST_F(DeclaredView, NarrowsTheWildcardsOfRelaxNG) {
  load("rnc", "start = element r { element a { empty }?, element b { any } } "
              "any = element * { any }*");
  EXPECT_TRUE(shows("<r><b><a/><c xmlns='urn:x'/></b></r>"));
  EXPECT_FALSE(shows("<r><b><c/></b></r>"));
}

TEST_F(DeclaredView, KeepsNamesWhoseNamespaceTheDocumentChooses) {
  load("dtd",
       "<!ELEMENT a (b)><!ELEMENT b EMPTY><!ATTLIST b xmlns CDATA #IMPLIED>");
  EXPECT_TRUE(shows("<a><b/></a>"));
}

TEST_F(DeclaredView, KeepsTheWildcardsOfOtherMetaLevels) {
  load("dtd", "<!ELEMENT a ANY>");
  EXPECT_FALSE(shows("<a><b/></a>"));
  load("xml", "<meta-level xmlns='urn:qopt:meta-level' version='1'><element "
              "name='c'><any/></element></meta-level>");
  EXPECT_TRUE(shows("<c><b/></c>"));
}
} // namespace
