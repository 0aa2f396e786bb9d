//===- MarkupTest.cpp - Edits of a module, and how they print -------------===//

#include "qopt/Frontend/Sheets.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Printer/MarkupPrinter.h"
#include "gtest/gtest.h"

using namespace qopt;

namespace {
/// Edits the element <o> of a simplified stylesheet.
class MarkupTest : public testing::Test {
protected:
  void parse(StringRef Text, StringRef Prolog = "") {
    Before =
        (Prolog + "<r xsl:version='1.0' xmlns:xsl='" + XSLTNamespace + "'>\n")
            .str();
    Files.emplace(SourceFile("t.xsl", Before + Text.str() + "</r>"),
                  SheetOptions());
    Module = lowerXSLT(*Files, B);
    ASSERT_TRUE(Module);
  }
  const ElementNode *find(StringRef Name) const {
    const ElementNode *Found = nullptr;
    forEachElement(Module, [&](const ElementNode *E) {
      Found = E->getHead().Name == Name ? E : Found;
    });
    return Found;
  }
  const ElementNode *make(StringRef Name, NodeList Children = {}) {
    auto *Head = B.allocate<ElementHead>();
    Head->Name = Name;
    return B.create<ElementNode>(TypeKind::None, Children, Head);
  }
  const Node *attribute(StringRef Name, StringRef Value) {
    return B.create<AttributeNode>(TypeKind::None, {}, Name, Value);
  }
  const Node *edit(NodeList Children) {
    return rewriteEach<ElementNode>(Module, B, [&](const ElementNode *E) {
      return E == find("o") ? B.withChildren(E, Children) : E;
    });
  }
  /// What stands in the root once <o> has these children.
  std::string print(NodeList Children) {
    const auto *New = cast<ModuleNode>(edit(Children));
    EXPECT_EQ(llvm::toString(verify(New)), "");
    std::string Text = printMarkup(New->getFile(0), Files->getSources());
    StringRef Inside = Text;
    EXPECT_TRUE(Inside.consume_front(Before) && Inside.consume_back("</r>"));
    return Inside.str();
  }

  Builder B;
  std::optional<SheetFiles> Files;
  const ModuleNode *Module = nullptr;
  std::string Before;
};
} // namespace

TEST_F(MarkupTest, ChangesAddsAndDropsAttributes) {
  parse("<o a = '1&#48;'\n   xmlns:p='u' b='2' c='3' />");
  const ElementNode *O = find("o");
  EXPECT_EQ(
      print({O->getChild(0), attribute("c", "<\">"), attribute("d", "\n")}),
      "<o a = '1&#48;'\n   xmlns:p='u' c=\"&lt;&quot;>\" d=\"&#10;\" />");
}

TEST_F(MarkupTest, AddsAnElementAtTheIndentOfItsSiblings) {
  parse("<o>\n\t<a/>\n\t<!-- of b -->\n\t<b/>\n</o>");
  EXPECT_EQ(
      print({find("a"), make("n", {make("m")}), find("b")}),
      "<o>\n\t<a/>\n\t<n>\n\t  <m/>\n\t</n>\n\t<!-- of b -->\n\t<b/>\n</o>");
}

TEST_F(MarkupTest, FillsAnEmptyElement) {
  parse("  <o k='v'/>");
  EXPECT_EQ(print({find("o")->getChild(0), make("n")}),
            "  <o k='v'>\n    <n/>\n  </o>");
}

TEST_F(MarkupTest, MovesAnElementWithItsComment) {
  parse("<o>\n <a/>\n <!-- of b -->\n <b  x='&amp;'/>\n</o>");
  EXPECT_EQ(print({find("b"), find("a")}),
            "<o>\n <!-- of b -->\n <b  x='&amp;'/>\n <a/>\n</o>");
  EXPECT_EQ(print({make("n", {find("b")})}),
            "<o>\n <n>\n   <b  x='&amp;'/>\n </n>\n <!-- of b -->\n</o>");
}

TEST_F(MarkupTest, RemovesAnElementAndKeepsTheComments) {
  parse("<o>\r\n <!-- all -->\r\n <a/>\r\n <b/>\r\n</o>");
  EXPECT_EQ(print({find("b"), make("n")}),
            "<o>\r\n <!-- all -->\r\n <b/>\r\n <n/>\r\n</o>");
}

TEST_F(MarkupTest, KeepsStrippedSpaceOutOfText) {
  parse("<o>text<a/>\n <!--c--> <b/>\n</o>");
  const Node *Text = find("o")->getChild(0);
  EXPECT_EQ(print({Text, find("b")}), "<o>text<!--c--><b/>\n</o>");
  EXPECT_EQ(print({Text}), "<o>text<!--c--></o>");
}

TEST_F(MarkupTest, SpellsOutAnEntityOnlyIfItMust) {
  parse("<o>&e;<b/></o>", "<!DOCTYPE r [<!ENTITY e '<a/>1&lt;2'>]>");
  NodeVector Children(find("o")->getChildren());
  Children.back() = B.withChildren(find("b"), {attribute("k", "v")});
  EXPECT_EQ(print(Children), "<o>&e;<b k=\"v\"/></o>");
  Children.pop_back();
  EXPECT_EQ(print(Children), "<o><a/>1&lt;2</o>");
}

TEST_F(MarkupTest, TheVerifierChecksScopes) {
  parse("<o><xsl:variable name='v' select='1'/><a k='{$v}'/></o>");
  const Node *Binder = find("xsl:variable"), *Use = find("a");
  auto Check = [&](NodeList Children) {
    return llvm::toString(verify(edit(Children)));
  };
  EXPECT_EQ(Check({Binder, make("n", {Use})}), "");
  EXPECT_EQ(Check({Use, Binder}),
            "Parameter node: its variable is not in scope");
  EXPECT_EQ(Check({make("n", {Binder}), Use}),
            "Parameter node: its variable is not in scope");
  EXPECT_EQ(Check({Use}), "Parameter node: nothing binds its variable");
}
