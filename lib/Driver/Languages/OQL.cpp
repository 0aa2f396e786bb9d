//===- OQL.cpp - Takes OQL through the pipeline ---------------------------===//

#include "qopt/Frontend/OQL.h"
#include "Driver/Compilation.h"
#include "qopt/Analysis/ObjectDescription.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Printer/OQLPrinter.h"
#include "qopt/Printer/OQLToSQL.h"

using namespace qopt;

/// About how much of its parser's stack SQLite needs for \p Statement.
static unsigned estimateParserStack(StringRef Statement) {
  SmallVector<unsigned> Open = {0};
  unsigned Most = 0;
  bool InString = false;
  for (auto [I, C] : llvm::enumerate(Statement)) {
    InString ^= C == '\'';
    if (C == '(' && !InString)
      Open.push_back(Open.back() +
                     (Statement.substr(I).starts_with("(SELECT") ? 10 : 4));
    if (C == ')' && !InString && Open.size() > 1)
      Open.pop_back();
    Most = std::max(Most, Open.back());
  }
  return Most;
}

static std::string emitOQLAsSQL(Compilation &C, const Node *Old,
                                const Node *Root) {
  PassContext &Ctx = C.getContext();
  auto Statements = compileToSQL(
      Root, Ctx.getTarget().Engine, C.getSource(), [&](const Member &Link) {
        const TableMap::Link *Mapped = Ctx.getTables().getLink(&Link);
        return Mapped && Mapped->ComparesAlike && isTotal(Link, Ctx);
      });
  if (!Statements) {
    Ctx.error(Statements.takeError());
    return {};
  }
  // Before version 3.46, that stack has 100 places.
  if (Root != Old && Ctx.getTarget().Engine == Dialect::SQLite &&
      llvm::any_of(*Statements, [](StringRef Text) {
        return estimateParserStack(Text) > 85;
      })) {
    Ctx.remark(Old->getRange(), "too-deep-for-target",
               "kept the original: SQLite may not parse the rewritten query");
    return emitOQLAsSQL(C, Old, Old);
  }
  std::string Text;
  if (containsNode(Root, [](const Node *N) {
        const auto *Added = dyn_cast<RestrictionNode>(N);
        return Added && Added->getInfo().CanGoStale;
      }))
    Text = "/* qopt: holds while the meta tables are unchanged */ ";
  for (const std::string &Statement : *Statements)
    Text += Statement + (C.getOptions().EachLine ? "; " : ";\n");
  return StringRef(Text).rtrim(' ').str();
}

static std::string emitOQLDescription(Compilation &C, const Node *Root) {
  bool EachLine = C.getOptions().EachLine;
  NodeVector Queries = describeQueries(Root, C.getContext());
  if (Queries.empty())
    C.getContext().warning(Root->getRange(), "not-described",
                           "no part of this is a described query");
  std::string Text;
  for (const Node *Query : Queries)
    Text += OQLPrinter(C.getSource(), Query, !EachLine).print(Query) +
            (EachLine ? "; " : ";\n");
  return EachLine ? StringRef(Text).rtrim().str() + "\n" : Text;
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
    return emitOQLAsSQL(C, Old, New);
  if (Opts.Emit == EmitKind::Description)
    return emitOQLDescription(C, Old);
  OQLPrinter Printer(C.getSource(), New);
  return C.emit(Range, Old, New, Printer);
}
