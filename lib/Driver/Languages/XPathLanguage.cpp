//===- XPathLanguage.cpp - Takes XPath through the pipeline ---------------===//

#include "Driver/PathScopes.h"
#include "qopt/Frontend/XPath.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Printer/XPathPrinter.h"
#include "qopt/Support/Limits.h"

using namespace qopt;

static Error verifyHostIR(const Node *Root, const Target &T) {
  auto Refuse = [](const Twine &Why) {
    return makeError("", "invalid-ir", Why);
  };
  if (T.Family != TargetFamily::XPath)
    return Refuse("only XPath can be built without text");
  if (!Root || Root->getDepth() > limits::MaxDepth)
    return Refuse("the IR is null, or too deep");
  if (containsNode(Root, [](const Node *N) {
        return !isa<LiteralNode, ParameterNode, UnaryNode, BinaryNode,
                    LogicalNode, UnionNode, CallNode, PathNode, StepNode,
                    FilterNode>(N);
      }))
    return Refuse("the IR holds a node that XPath cannot say");
  return verify(Root);
}

std::string qopt::compileHostIR(Compilation &C, const HostIR &Host) {
  PassContext &Ctx = C.getContext();
  const Node *Root = Host.Build(Ctx.getBuilder());
  PathScope Scope = makePathScope(Ctx);
  Error Fault = verifyHostIR(Root, Ctx.getTarget());
  if (!Fault)
    Fault = applyContext(C.getOptions().Context, Scope);
  if (Fault) {
    Ctx.error(std::move(Fault));
    return "";
  }
  Ctx.setPathScope(&Scope);
  const Node *New = C.runPipeline(Root);
  Ctx.setPathScope(nullptr);
  if (Host.Read)
    Host.Read(New);
  return XPathPrinter(C.getSource()).print(New);
}

/// Whether \p Line holds one comment and nothing else.
static bool isXPathComment(StringRef Line) {
  Line = Line.trim();
  return Line.starts_with("(:") && Line.find(":)", 2) == Line.size() - 2;
}

std::string qopt::compileXPath(Compilation &C, SourceRange Range) {
  PassContext &Ctx = C.getContext();
  const Options &Opts = C.getOptions();
  StringRef Text = C.getSource().getText(Range);
  if (Opts.EachLine && isXPathComment(Text))
    return Opts.Emit == EmitKind::Query ? Text.str() : "";
  PathScope Scope = makePathScope(Ctx);
  if (Error E = applyContext(Opts.Context, Scope)) {
    Ctx.error(std::move(E));
    return "";
  }
  DiagnosticEngine Faults(C.getSource());
  const Node *Root = parseXPath(Faults, Range, Scope, Ctx.getBuilder());
  for (Diagnostic &D : Faults.take()) {
    if (D.Name == "version" && Ctx.getTarget().Version == XPathVersion::V1)
      D.note(Ctx.getTarget().Name +
             " reads only XPath 1.0; -target=saxon and basex read 3.1");
    C.getDiagnostics().report(std::move(D));
  }
  if (!Root)
    return "";
  Ctx.setPathScope(&Scope);
  const Node *New = C.runPipeline(Root);
  Ctx.setPathScope(nullptr);
  XPathPrinter Printer(C.getSource());
  if (Opts.Emit == EmitKind::XPath)
    return Printer.printInPlace(Range, Root, New);
  return C.emit(Range, Root, New, Printer);
}
