//===- OQL.cpp - Takes OQL through the pipeline ---------------------------===//

#include "qopt/Frontend/OQL.h"
#include "Driver/Compilation.h"
#include "qopt/Analysis/MatchViews.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Printer/OQLPrinter.h"
#include "qopt/Printer/OQLToSQL.h"

using namespace qopt;

static std::string emitOQLAsSQL(Compilation &C, const Node *Root) {
  PassContext &Ctx = C.getContext();
  auto Statements = compileToSQL(
      Root, Ctx.getTarget().Engine, C.getSource(),
      [&](const Member &Link) { return Link.Total == Member::Always; });
  if (!Statements) {
    Ctx.error(Statements.takeError());
    return {};
  }
  std::string Text;
  if (containsNode(Root, [](const Node *N) {
        const auto *Added = dyn_cast<RestrictionNode>(N);
        return Added && Added->getInfo().CanGoStale;
      }))
    Text = "/* qopt: holds for the present state of the meta-level */ ";
  for (const std::string &Statement : *Statements)
    Text += Statement + (C.getOptions().EachLine ? "; " : ";\n");
  return StringRef(Text).rtrim(' ').str();
}

std::string qopt::compileOQL(Compilation &C, SourceRange Range) {
  PassContext &Ctx = C.getContext();
  const Options &Opts = C.getOptions();
  bool OnlyParses = Opts.Passes.empty() && (Opts.Emit == EmitKind::Query ||
                                            Opts.Emit == EmitKind::None);
  OQLTypes Types;
  const Node *Old = parseOQL(Range, Ctx.getSchema(), Types, Ctx.getBuilder(),
                             C.getDiagnostics());
  if (!Old)
    return {};
  if (!Ctx.getSchema() && !OnlyParses) {
    Ctx.error(makeError(C.getSource().getName(), "no-schema",
                        "OQL needs a schema; name one with -schema"));
    return {};
  }
  const Node *New = C.runPipeline(Old);
  if (Opts.Emit == EmitKind::SQL)
    return emitOQLAsSQL(C, New);
  OQLPrinter Printer(C.getSource(), New);
  return C.emit(Range, Old, New, Printer);
}
