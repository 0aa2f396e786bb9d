//===- XPathCase.cpp - Shrinks a wrong answer to a lit test ---------------===//

#include "XPathJudge.h"
#include "qopt/Frontend/XPath.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Infer/Documents.h"
#include "qopt/Meta/GraphFile.h"
#include "qopt/Meta/Places.h"
#include "qopt/Printer/XPathPrinter.h"

using namespace qopt;

std::string XPathCase::rewrite() const {
  static const PassRegistry Registry = getBuiltinPasses();
  Resources Data;
  Data.Graph = Graph;
  Result R =
      llvm::cantFail(Optimizer::create(Opts, Data, Registry)).optimize(Query);
  return R.hasErrors() ? "error: " + R.Diagnostics.back().Message : R.Text;
}

bool XPathCase::isDescribed() const {
  std::string Text = Document.print();
  return checkDocuments(*Graph, XMLSource{"doc.xml", Text}).empty();
}

static bool stillFails(const XPathCase &Case) {
  return Case.isDescribed() &&
         XPathJudge::create(Case.Opts.Target, Case.Document.print())
                 ->compare(Case.Query, Case.rewrite()) == XPathJudge::Different;
}

/// Each query that lacks one part of \p Query, or is one part of it.
static std::vector<std::string> getSmallerQueries(const std::string &Query) {
  SourceFile Source("query", Query);
  DiagnosticEngine Diags(Source);
  Builder B;
  std::vector<std::string> Smaller;
  const Node *Root = parseXPath(Diags, Source.getRange(), PathScope(), B);
  auto Propose = [&](const Node *Old, const Node *New) {
    Smaller.push_back(XPathPrinter(Source).print(
        rewriteBottomUp(Root, B, [&](const Node *N, const Node *Was) {
          return Was == Old ? New : N;
        })));
  };
  walk(Root, [&](const Node *N) {
    for (auto [Index, Child] : llvm::enumerate(N->getChildren())) {
      if (!isa<StepNode>(N) && !isa<StepNode>(Child))
        Propose(N, Child);
      NodeVector Others(N->getChildren());
      Others.erase(Others.begin() + Index);
      if (isa<StepNode, PathNode>(N))
        Propose(N, B.withChildren(N, Others));
    }
    return true;
  });
  return Smaller;
}

/// Drops each of \p Items without which the case still fails.
template <typename T>
static bool dropItems(std::vector<T> &Items, const XPathCase &Case) {
  size_t Before = Items.size();
  for (size_t I = Items.size(); I-- > 0;) {
    T Item = std::move(Items[I]);
    Items.erase(Items.begin() + I);
    if (!stillFails(Case))
      Items.insert(Items.begin() + I, std::move(Item));
  }
  return Items.size() != Before;
}

static bool shrinkElement(XMLItem &Element, const XPathCase &Case) {
  bool Changed = dropItems(Element.Children, Case);
  Changed |= dropItems(Element.Attributes, Case);
  for (XMLItem &Child : Element.Children)
    Changed |= shrinkElement(Child, Case);
  return Changed;
}

std::string XPathCase::shrinkToTest() {
  for (bool Changed = true; Changed;) {
    Changed = shrinkElement(Document, *this);
    for (const std::string &Smaller : getSmallerQueries(Query)) {
      XPathCase Other = *this;
      Other.Query = Smaller;
      if (Smaller.size() < Query.size() &&
          !StringRef(Other.rewrite()).starts_with("error") &&
          stillFails(Other)) {
        Query = Smaller;
        Changed = true;
        break;
      }
    }
  }
  std::string Flags = " -meta=%t/meta.xml -ns=p=urn:p -variant=" +
                      std::to_string(Opts.Variant) +
                      (Opts.Always ? " -always" : "");
  std::string Run =
      Opts.Target == "libxml2"
          ? "qopt-run %t/query.xpath -data=%t/doc.xml -compare -param=n=2 "
            "-param=s=x -context='//@* | /descendant-or-self::node()'"
          : "%python %source/utils/xpath_engines.py " + Opts.Target +
                " %t/doc.xml %t/query.xpath";
  return "## The rewrite was: " + rewrite() + "\n# RUN: split-file %s %t\n" +
         "# RUN: " + Run + Flags + "\n\n#--- query.xpath\n" + Query +
         "\n#--- doc.xml\n" + Document.print() + "\n#--- meta.xml\n" +
         printMetaGraph(*Graph);
}
