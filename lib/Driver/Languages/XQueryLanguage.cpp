//===- XQueryLanguage.cpp - Takes XQuery through the pipeline -------------===//

#include "Driver/PathScopes.h"
#include "qopt/Frontend/XQuery.h"
#include "qopt/IR/Namespaces.h"
#include "qopt/Printer/XPathPrinter.h"

using namespace qopt;

/// Why the meta-level says nothing of the context item, or an empty string.
static StringRef findUndescribedContext(const Prolog &Head) {
  if (Head.IsLibrary)
    return "a library module may be given any nodes";
  if (Head.ImportsSchema)
    return "under 'import schema', values have types and attributes defaults";
  if (Head.SetsContextItem)
    return "the query declares a context item of its own";
  if (Head.HasUnknownOption)
    return "the query declares an option that qopt does not know";
  return "";
}

std::string qopt::compileXQuery(Compilation &C, SourceRange Range) {
  PassContext &Ctx = C.getContext();
  PathScope Scope = makePathScope(Ctx);
  Error Fault =
      Scope.Version == XPathVersion::V1
          ? makeError(C.getSource().getName(), "bad-option",
                      Ctx.getTarget().Version == XPathVersion::V1
                          ? Ctx.getTarget().Name +
                                " runs no XQuery; use -target=saxon or basex"
                          : Twine("XQuery needs -std=2.0 or later"))
          : applyContext(C.getOptions().Context, Scope);
  if (Fault) {
    Ctx.error(std::move(Fault));
    return "";
  }
  const ProgramNode *Root =
      parseXQuery(C.getDiagnostics(), Range, Scope, Ctx.getBuilder());
  if (!Root)
    return "";

  const Prolog &Head = Root->getProlog();
  const NamespaceMap Namespaces =
      addBindings(Scope.Namespaces, Head.Namespaces);
  Scope.Namespaces = &Namespaces;
  Scope.HasCollation = Head.HasCollation;
  if (StringRef Why = findUndescribedContext(Head);
      Scope.Space && !Why.empty()) {
    Scope.Context = Scope.Space->getOnly(Scope.Space->getForeign());
    Ctx.remark({Root->getRange().Begin, Root->getRange().Begin}, "left-alone",
               "the meta-level is not used: " + Why);
  }
  Ctx.setPathScope(&Scope);
  const Node *New = C.runPipeline(Root);
  Ctx.setPathScope(nullptr);
  XPathPrinter Printer(C.getSource());
  return C.emit(Range, Root, New, Printer);
}
