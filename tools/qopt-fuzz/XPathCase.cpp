//===- XPathCase.cpp - Shrinks a wrong answer to a lit test ---------------===//

#include "Shrink.h"
#include "XPathJudge.h"
#include "qopt/Meta/GraphFile.h"

using namespace qopt;

std::string XPathCase::rewrite() const {
  static const PassRegistry Registry = getBuiltinPasses();
  Resources Data;
  Data.Graph = Graph;
  Result R =
      llvm::cantFail(Optimizer::create(Opts, Data, Registry)).optimize(Query);
  return R.hasErrors() ? "error: " + R.Diagnostics.back().Message : R.Text;
}

static bool stillFails(const XPathCase &Case) {
  return isDescribed(*Case.Graph, Case.Document) &&
         XPathJudge::create(Case.Opts.Target, Case.Document.print())
                 ->compare(Case.Query, Case.rewrite()) == XPathJudge::Different;
}

std::string XPathCase::shrinkToTest() {
  auto StillFails = [&] { return stillFails(*this); };
  for (bool Changed = true; Changed;) {
    Changed = shrinkElement(Document, StillFails);
    Changed |= shrinkQuery(Query, [&] {
      return !StringRef(rewrite()).starts_with("error") && StillFails();
    });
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
