//===- SQL.cpp - Takes a file of SQL statements through the passes --------===//

#include "qopt/Frontend/SQL.h"
#include "Driver/Compilation.h"
#include "qopt/Analysis/MLift.h"
#include "qopt/Printer/SQLPrinter.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

/// Whether \p Text has \p Word in it, and not as a part of a longer name.
static bool mentionsWord(StringRef Text, StringRef Word) {
  auto IsInName = [&](size_t At) {
    return At < Text.size() && (llvm::isAlnum(Text[At]) || Text[At] == '_');
  };
  for (size_t At = Text.find_insensitive(Word); At != StringRef::npos;
       At = Text.find_insensitive(Word, At + 1))
    if (!IsInName(At - 1) && !IsInName(At + Word.size()))
      return true;
  return false;
}

/// Whether the statements after \p S, which qopt does not model, may see other
/// tables, meta-level rows or comparisons than the database has now.
static bool mayChangeMeaning(const SQLStatement &S, StringRef Text,
                             const PassContext &Ctx) {
  auto IsOneOf = [&](std::initializer_list<StringRef> Verbs) {
    return llvm::is_contained(Verbs, S.Verb);
  };
  if (IsOneOf({"use", "attach", "call", "do", "execute", "import", "\\c",
               "\\connect", "\\i", ".open", ".read", ".restore"}))
    return true;
  if (IsOneOf({"set", "reset", "pragma", "select"}))
    return llvm::any_of<std::initializer_list<StringRef>>(
        {"search_path", "schema", "case_sensitive_like", "default_collation",
         "standard_conforming_strings"},
        [&](StringRef Word) { return mentionsWord(Text, Word); });
  bool Defines = IsOneOf({"create", "alter", "drop"});
  bool Writes = IsOneOf({"insert", "update", "delete", "replace", "merge",
                         "truncate", "copy", "with", "\\copy", ".import"});
  if (!Defines && !Writes)
    return false;
  // The table that it changes stands before any query that it holds.
  if (S.Verb != "with")
    Text = Text.take_front(Text.find_insensitive("select "));
  else if (!mentionsWord(Text, "insert") && !mentionsWord(Text, "update") &&
           !mentionsWord(Text, "delete"))
    return false;
  if (Defines && mentionsWord(Text.take_front(24), "index"))
    return S.Verb == "drop";
  const TableMap &Tables = Ctx.getTables();
  return llvm::any_of(Tables.getCatalogue().Tables, [&](const TableInfo &T) {
    return (Defines || Tables.isMetaTable(&T)) && mentionsWord(Text, T.Name);
  });
}

namespace {
/// The statements of one file, in order.
class ScriptCompiler {
public:
  explicit ScriptCompiler(Compilation &C) : C(C), Ctx(C.getContext()) {}

  /// Returns nothing for a statement that passes through.
  std::optional<std::string> compile(const SQLStatement &S);

private:
  Compilation &C;
  PassContext &Ctx;
  /// The line of the first statement that may have changed the database.
  unsigned ChangedAt = 0;
  bool MadeTables = false;
};
} // namespace

std::optional<std::string> ScriptCompiler::compile(const SQLStatement &S) {
  const SourceFile &Source = C.getSource();
  SourceRange Verb{S.Range.Begin, S.Range.Begin + unsigned(S.Verb.size())};
  ParsedSQL Parsed;
  if (S.isQuery())
    Parsed = parseSQL(C.getDiagnostics(), S.Range, Ctx.getTables(),
                      Ctx.getBuilder());
  else
    Ctx.remark(Verb, "not-modelled",
               "left the statement alone: it is no query that qopt models");
  if (Ctx.wantsRemarks())
    for (Diagnostic &D : Parsed.Remarks)
      C.getDiagnostics().report(std::move(D));
  if (!Parsed.Root) {
    MadeTables |= S.Verb == "create" || S.Verb == "alter";
    if (!ChangedAt && mayChangeMeaning(S, Source.getText(S.Range), Ctx))
      ChangedAt = Source.getLineColumn(S.Range.Begin).Line;
    return std::nullopt;
  }

  const Node *New = Parsed.Root;
  if (ChangedAt) {
    Ctx.remark(Verb, "database-changed",
               "left the statement alone: line " + Twine(ChangedAt) +
                   " may change what its tables mean or hold");
  } else {
    if (!MadeTables)
      for (Diagnostic &D : Parsed.MissingTables)
        C.getDiagnostics().report(std::move(D));
    New = C.runPipeline(New);
  }
  if (C.getOptions().Emit == EmitKind::Description)
    return Ctx.getAnalysis<MLift>(Parsed.Root).printAsSQL();
  SQLPrinter P(Source, Ctx.getTarget().Engine);
  if (C.getOptions().Emit == EmitKind::SQL)
    return P.printInPlace(S.Range, Parsed.Root, New);
  return C.emit(S.Range, Parsed.Root, New, P);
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
  ScriptCompiler Script(C);
  std::string Text;
  unsigned Copied = Range.Begin;
  for (const SQLStatement &S : *Statements) {
    std::optional<std::string> Output = Script.compile(S);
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
