//===- OQL.cpp - Takes OQL through the pipeline ---------------------------===//

#include "qopt/Frontend/OQL.h"
#include "Driver/Compilation.h"
#include "qopt/Analysis/ObjectDescription.h"
#include "qopt/Conversion/OQLDialects.h"
#include "qopt/Conversion/OQLToSQL.h"
#include "qopt/Printer/GeodePrinter.h"
#include "qopt/Printer/OQLPrinter.h"
#include "qopt/Printer/SQLPrinter.h"
#include "qopt/Target/ParserStack.h"

using namespace qopt;

static std::string emitOQLAsSQL(Compilation &C, const Node *Old,
                                const Node *Root) {
  PassContext &Ctx = C.getContext();
  const Target &T = Ctx.getTarget();
  SQLBuilder SQL(Ctx.getBuilder(), T.Engine);
  Expected<NodeVector> Statements =
      convertOQLToSQL(Root, SQL, C.getSource(), [&](const Member &Link) {
        const TableMap::Link *Mapped = Ctx.getTables().getLink(&Link);
        return Mapped && Mapped->ComparesAlike && isTotal(Link, Ctx);
      });
  if (!Statements) {
    Ctx.error(Statements.takeError());
    return {};
  }
  std::string Text = canGoStale(Root) ? StaleKeysComment.str() + " " : "";
  for (const Node *Statement : *Statements) {
    if (Root != Old && !fitsParser(T, Statement)) {
      Ctx.remark(Old->getRange(), "too-deep-for-target",
                 "kept the original: SQLite may not parse the rewritten query");
      return emitOQLAsSQL(C, Old, Old);
    }
    Text += printSQL(Statement, T.Engine, SQLStyle::Translated) +
            (C.getOptions().EachLine ? "; " : ";\n");
  }
  return StringRef(Text).rtrim(' ').str();
}

static std::string emitOQLDescription(Compilation &C, const Node *Root,
                                      bool IsGeode) {
  bool EachLine = C.getOptions().EachLine;
  NodeVector Queries = describeQueries(Root, C.getContext());
  if (Queries.empty())
    C.getContext().warning(Root->getRange(), "not-described",
                           "no part of this is a described query");
  std::string Text;
  for (const Node *Query : Queries) {
    if (!IsGeode)
      Query = fitToODMG(Query, *C.getContext().getSchema(),
                        C.getContext().getBuilder());
    Text += IsGeode ? GeodePrinter(C.getSource()).print(Query)
                    : OQLPrinter(C.getSource(), Query, !EachLine).print(Query);
    Text += EachLine ? "; " : ";\n";
  }
  return EachLine ? StringRef(Text).rtrim().str() + "\n" : Text;
}

static std::string emitGeode(Compilation &C, SourceRange Range, const Node *Old,
                             const Node *New) {
  PassContext &Ctx = C.getContext();
  New = fitToGeode(
      Old, New, Ctx.getBuilder(), [&](SourceRange At, StringRef Why) {
        Ctx.remark(At, "not-for-geode", "left a restriction out: " + Why);
      });
  GeodePrinter Printer(C.getSource());
  return C.emit(Range, Old, New, Printer);
}

std::string qopt::compileOQL(Compilation &C, SourceRange Range) {
  PassContext &Ctx = C.getContext();
  const Options &Opts = C.getOptions();
  bool OnlyParses = Opts.Passes.empty() && (Opts.Emit == EmitKind::Query ||
                                            Opts.Emit == EmitKind::None);
  OQLTypes Types;
  auto [Old, IsGeode] = parseOQL(Range, Ctx.getSchema(), Types,
                                 Ctx.getBuilder(), C.getDiagnostics());
  if (!Old)
    return {};
  if (!Ctx.getSchema() && !OnlyParses) {
    Ctx.error(
        makeError(C.getSource().getName(), "no-schema",
                  "OQL needs a schema; name one with -schema=FILE.odl, such as "
                  "what 'qopt-meta infer DATABASE -o FILE.odl' writes"));
    return {};
  }
  if (Opts.Bind == BindKind::Checked) {
    Ctx.error(makeError(C.getSource().getName(), "bad-option",
                        "-bind=checked is for SQL: OQL cannot make a query "
                        "fail; use -bind=live, which is never stale"));
    return {};
  }
  const Node *New = C.runPipeline(Old);
  if (Opts.Emit == EmitKind::SQL)
    return emitOQLAsSQL(C, Old, New);
  if (Opts.Emit == EmitKind::Description)
    return emitOQLDescription(C, Old, IsGeode);
  if (IsGeode)
    return emitGeode(C, Range, Old, New);
  if (Opts.Emit == EmitKind::Query && New != Old)
    New = fitToODMG(New, *Ctx.getSchema(), Ctx.getBuilder());
  OQLPrinter Printer(C.getSource(), New);
  return C.emit(Range, Old, New, Printer);
}
