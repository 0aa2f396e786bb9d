//===- RPQ.cpp - Takes a path query through the pipeline ------------------===//

#include "qopt/Frontend/RPQ.h"
#include "Driver/PathScopes.h"
#include "qopt/Analysis/PathAutomaton.h"
#include "qopt/Printer/RPQPrinter.h"
#include "qopt/Printer/XPathPrinter.h"

using namespace qopt;

/// Puts the comments of \p Input that \p Output has lost on lines before it.
static std::string keepComments(StringRef Input, const std::string &Output) {
  std::multiset<StringRef> Kept;
  for (StringRef Comment : findRPQComments(Output))
    Kept.insert(Comment);
  std::string Lost;
  for (StringRef Comment : findRPQComments(Input))
    if (auto It = Kept.find(Comment); It != Kept.end())
      Kept.erase(It);
    else
      Lost += (Comment + Input.detectEOL()).str();
  return Lost + Output;
}

std::string qopt::compileRPQ(Compilation &C, SourceRange Range) {
  PassContext &Ctx = C.getContext();
  const Options &Opts = C.getOptions();
  StringRef Text = C.getSource().getText(Range);
  if (Opts.EachLine && Text.ltrim().starts_with("#"))
    return Opts.Emit == EmitKind::Query ? Text.str() : "";
  if (!Opts.Context.empty()) {
    Ctx.error(makeError("", "bad-option",
                        "-context is for XPath; a path query starts at the "
                        "root element"));
    return "";
  }
  PathScope Scope = makePathScope(Ctx);
  if (Scope.Space)
    Scope.Context = Scope.Space->getRootElements();
  const Node *Root =
      parseRPQ(C.getDiagnostics(), Range, Scope, Ctx.getBuilder());
  if (!Root)
    return "";
  Ctx.setPathScope(&Scope);
  const Node *New = C.runPipeline(Root);
  Ctx.setPathScope(nullptr);

  if (Opts.Emit == EmitKind::Dot)
    return drawPruning(Root, New, Scope, Ctx);
  if (Opts.Emit == EmitKind::XPath) {
    const Node *XPath = convertPathToXPath(New, Root->getRange(), Scope,
                                           findDescents(New, Scope), Ctx);
    return XPath ? XPathPrinter(C.getSource()).print(XPath) + "\n" : "";
  }
  RPQPrinter Printer(C.getSource());
  std::string Output = C.emit(Range, Root, New, Printer);
  return Opts.Emit == EmitKind::Query ? keepComments(Text, Output) : Output;
}
