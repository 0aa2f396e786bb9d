//===- XPath.cpp - Runs XPath on one document -----------------------------===//

#include "Run.h"
#include "qopt/Engine/XPathEngine.h"
#include "qopt/Support/Files.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

std::string qopt::dropXPathComments(StringRef Query) {
  std::string Text;
  while (!Query.empty()) {
    size_t Size = 1;
    if (Query.consume_front("(:")) {
      Query = Query.split(":)").second;
      Text += ' ';
      continue;
    }
    if (Query[0] == '"' || Query[0] == '\'')
      Size = std::min(Query.find(Query[0], 1), Query.size() - 1) + 1;
    Text += Query.take_front(Size);
    Query = Query.drop_front(Size);
  }
  return StringRef(Text).trim().str();
}

std::vector<std::string> qopt::splitXPaths(StringRef Text, bool EachLine) {
  SmallVector<StringRef> Pieces = {Text};
  if (EachLine)
    Pieces = llvm::to_vector(llvm::split(Text, '\n'));
  std::vector<std::string> Queries;
  for (StringRef Piece : Pieces)
    if (std::string Query = dropXPathComments(Piece); !Query.empty())
      Queries.push_back(std::move(Query));
  return Queries;
}

Expected<std::map<std::string, std::string>>
qopt::getXPathVariables(const RunRequest &Request) {
  std::map<std::string, std::string> Variables;
  for (StringRef Binding : Request.Parameters) {
    if (!Binding.contains('='))
      return makeError("", "bad-option",
                       "for XPath, -param takes NAME=VALUE, not '" + Binding +
                           "'");
    auto [Name, Value] = Binding.split('=');
    Variables[Name.ltrim('$').str()] = Value;
  }
  return Variables;
}

namespace {
struct XPathRun {
  const RunRequest &Request;
  XPathEngine &Engine;
  /// The context nodes. Null is the document node.
  std::vector<_xmlNode *> Starts;

  Expected<std::vector<XPathAnswer>> evaluate(const CompiledXPath &Query);
  /// The text to print, and whether both forms agree.
  Expected<std::pair<std::string, bool>> run(const std::string &Old,
                                             const std::string &New);
};
} // namespace

Expected<std::vector<XPathAnswer>>
XPathRun::evaluate(const CompiledXPath &Query) {
  std::vector<XPathAnswer> Answers;
  for (_xmlNode *Start : Starts) {
    Expected<XPathAnswer> Answer = Engine.run(Query, Start);
    if (!Answer)
      return Answer.takeError();
    Answers.push_back(std::move(*Answer));
  }
  return Answers;
}

Expected<std::pair<std::string, bool>> XPathRun::run(const std::string &Old,
                                                     const std::string &New) {
  CompiledXPath OldForm, NewForm;
  std::vector<XPathAnswer> Before, After;
  if (Error E = Engine.compile(New).moveInto(NewForm))
    return E;
  if (Error E = evaluate(NewForm).moveInto(After))
    return E;
  std::string Text;
  if (!Request.Compare) {
    for (const XPathAnswer &Answer : After)
      Text += Answer.print();
    return std::pair(Text, true);
  }

  if (Error E = Engine.compile(Old).moveInto(OldForm))
    return E;
  if (Error E = evaluate(OldForm).moveInto(Before))
    return E;
  auto [A, B] = std::mismatch(Before.begin(), Before.end(), After.begin());
  if (A != Before.end())
    return std::pair("DIFFERENT ANSWERS: " + A->summarize() + " became " +
                         B->summarize() + "\n",
                     false);
  Text = "same answer: " +
         (Before.size() == 1
              ? Before[0].summarize()
              : "from " + std::to_string(Before.size()) + " context nodes");
  if (Old == New)
    return std::pair(Text + "; not rewritten\n", true);
  Expected<std::string> Times = compareTimes(
      Request, [&] { return evaluate(OldForm).takeError(); },
      [&] { return evaluate(NewForm).takeError(); });
  if (!Times)
    return Times.takeError();
  return std::pair(Text + "; " + *Times, true);
}

Expected<int> qopt::runXPath(const RunRequest &Request, XMLTree Document,
                             StringRef Rewritten) {
  const Options &Opts = Request.Opts;
  XPathEngine Engine(std::move(Document), Opts.Namespaces);
  Expected<std::map<std::string, std::string>> Variables =
      getXPathVariables(Request);
  if (!Variables)
    return Variables.takeError();
  for (const auto &[Name, Value] : *Variables)
    Engine.setVariable(Name, Value);
  Expected<XPathAnswer> Context =
      Engine.run(Opts.Context.empty() ? "/" : dropXPathComments(Opts.Context));
  if (!Context)
    return Context.takeError();

  XPathRun Run{Request, Engine, Context->getNodes()};
  int Status = 0;
  std::vector<std::string> Old = splitXPaths(Request.Source.getText(),
                                             Opts.EachLine),
                           New = splitXPaths(Rewritten, Opts.EachLine);
  for (auto [Before, After] : llvm::zip(Old, New)) {
    Expected<std::pair<std::string, bool>> Outcome = Run.run(Before, After);
    if (!Outcome)
      return Outcome.takeError();
    if (Error E = writeFileAtomically("-", Outcome->first))
      return E;
    Status |= !Outcome->second;
  }
  return Status;
}
