//===- SQL.cpp - Takes a file of SQL statements through the passes --------===//

#include "qopt/Frontend/SQL.h"
#include "Driver/Compilation.h"
#include "qopt/Analysis/MLift.h"
#include "qopt/Database/Placeholders.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Printer/SQLPrinter.h"
#include "qopt/Target/ParserStack.h"

using namespace qopt;

static bool spellsOutView(const Node *Root) {
  return containsNode(Root, [](const Node *N) {
    return isa<ExtentNode>(N) && N->getOrigin() && !N->isParsed();
  });
}

/// Returns nothing for a statement that passes through.
static std::optional<std::string> compileStatement(Compilation &C,
                                                   const SQLStatement &S) {
  PassContext &Ctx = C.getContext();
  const SourceFile &Source = C.getSource();
  ParsedSQL Parsed = parseSQL(C.getDiagnostics(), S, Ctx.getTables(),
                              Ctx.getBuilder(), C.getViewTexts());
  if (Ctx.wantsRemarks())
    for (Diagnostic &D : Parsed.Remarks)
      C.getDiagnostics().report(std::move(D));
  // The result outlives a line of -each-line.
  Result &Out = C.getResult();
  unsigned StoppedAt = Out.StoppedAtLine;
  if (!StoppedAt && !Parsed.IsHarmless)
    Out.StoppedAtLine = Source.getLineColumn(S.Range.Begin).Line;
  if (!Parsed.Root)
    return std::nullopt;

  const Node *New = Parsed.Root;
  bool HadChanged = Out.Changed;
  if (StoppedAt) {
    Ctx.remark(S.getVerbRange(), "database-changed",
               "left the statement alone: line " + Twine(StoppedAt) +
                   " may change what its tables mean or hold");
  } else {
    for (Diagnostic &D : Parsed.MissingTables)
      C.getDiagnostics().report(std::move(D));
    New = C.runPipeline(New);
  }
  if (New != Parsed.Root && spellsOutView(New) &&
      !fitsParser(Ctx.getTarget(), New)) {
    Ctx.remark(S.getVerbRange(), "too-deep-for-target",
               "kept the original: the target may not parse a view's query so "
               "deep inside others");
    New = Parsed.Root;
    Out.Changed = HadChanged;
  }
  EmitKind Emit = C.getOptions().Emit;
  if (Emit == EmitKind::Description)
    return Ctx.getAnalysis<MLift>(Parsed.Root).printAsSQL();
  Dialect Engine = Ctx.getTarget().Engine;
  SQLPrinter P(Source, Engine);
  if (Emit != EmitKind::SQL && Emit != EmitKind::Query)
    return C.emit(S.Range, Parsed.Root, New, P);
  std::string Text = P.printInPlace(S.Range, Parsed.Root, New);
  if (New == Parsed.Root ||
      keepsPlaceholders(Engine, Source.getText(S.Range), Text))
    return Text;
  Ctx.remark(S.getVerbRange(), "placeholders",
             "kept the original: a driver would find other placeholders in the "
             "rewritten statement");
  Out.Changed = HadChanged;
  return std::nullopt;
}

std::string qopt::compileSQL(Compilation &C, SourceRange Range) {
  const SourceFile &Source = C.getSource();
  Expected<std::vector<SQLStatement>> Statements =
      splitSQL(Source, Range, C.getContext().getTarget().Engine);
  if (!Statements) {
    C.getDiagnostics().report(Statements.takeError());
    return {};
  }
  EmitKind Emit = C.getOptions().Emit;
  bool KeepsLayout = Emit == EmitKind::Query || Emit == EmitKind::SQL;
  std::string Text;
  unsigned Copied = Range.Begin;
  for (const SQLStatement &S : *Statements) {
    std::optional<std::string> Output = compileStatement(C, S);
    if (!Output)
      continue;
    if (KeepsLayout)
      Text += Source.getText({Copied, S.Range.Begin});
    Text += *Output;
    Copied = S.Range.End;
  }
  if (KeepsLayout)
    Text += Source.getText({Copied, Range.End});
  return Text;
}
