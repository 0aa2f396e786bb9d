//===- Lowering.cpp - From a SQL parse tree to the IR ---------------------===//

#include "Frontend/SQL/Commands.h"
#include "Frontend/SQL/Functions.h"
#include "qopt/Database/Placeholders.h"
#include "qopt/Database/SQLScanner.h"
#include "qopt/Support/Text.h"

#include "Frontend/SQL/Lowering.h"
#include "SQLLexer.h"

using namespace qopt;
using namespace qopt::sql;

StringRef Lowering::unquote(StringRef Quoted) {
  StringRef Inside = Quoted.drop_front().drop_back();
  char Quote = Quoted.back();
  if (!Inside.contains(Quote))
    return Inside;
  std::string Plain;
  for (size_t I = 0; I < Inside.size(); I += Inside[I] == Quote ? 2 : 1)
    Plain += Inside[I];
  return B.save(Plain);
}

Identifier Lowering::readName(antlr4::tree::ParseTree *Name) {
  StringRef Text = text(Name);
  if (StringRef("\"'`[").contains(Text.front()))
    return {unquote(Text), true};
  return {Text, false};
}

SmallVector<Identifier, 3>
Lowering::readNames(antlr4::ParserRuleContext *Name) {
  SmallVector<Identifier, 3> Parts;
  for (size_t I = 0; I < Name->children.size(); I += 2)
    Parts.push_back(readName(Name->children[I]));
  return Parts;
}

StringRef Lowering::fold(Identifier Name) {
  if (Engine != Dialect::Postgres)
    return Name.Text;
  // PostgreSQL cuts every name to 63 bytes.
  StringRef Text = Name.Text.take_front(63);
  return Name.IsQuoted ? Text : B.save(Text.lower());
}

/// All of \p Text but its operands and parentheses.
void Lowering::collectOperators(antlr4::tree::ParseTree *Text,
                                SmallVectorImpl<StringRef> &Words) {
  for (antlr4::tree::ParseTree *Child : Text->children) {
    auto *Rule = dynamic_cast<antlr4::RuleContext *>(Child);
    if (Rule && Rule->getRuleIndex() == Tree::RuleSuffix)
      collectOperators(Child, Words);
    else if (Rule
                 ? llvm::is_contained<std::initializer_list<size_t>>(
                       {Tree::RuleComparison, Tree::RuleOperatorSign,
                        Tree::RuleType, Tree::RuleTableName, Tree::RuleAnyName},
                       Rule->getRuleIndex())
                 : text(Child) != "(" && text(Child) != ")")
      Words.push_back(B.save(text(Child).lower()));
  }
}

const Node *Lowering::operation(SourceRange Range, StringRef Name,
                                NodeList Operands, unsigned Traits, TypeKind Ty,
                                antlr4::tree::ParseTree *Operators) {
  SmallVector<StringRef> Words;
  if (Operators)
    collectOperators(Operators, Words);
  return B.parsed<OperationNode>(Range, Ty, Operands, Name, Traits,
                                 B.saveArray<StringRef>(Words));
}

const Node *Lowering::clause(SourceRange Range, ClauseNode::Role Role,
                             NodeList Items) {
  return B.parsed<ClauseNode>(Range, TypeKind::None, Items, Role);
}

const Node *Lowering::makeColumn(const Binding *Of, unsigned At) {
  Field F = At == ColumnNode::Unknown ? Field{"*"} : Of->Fields[At];
  return B.create<ColumnNode>(TypeKind::Unknown, {}, Of ? Of->Var : nullptr, At,
                              F.Name, F.Info, F.IsInexact);
}

void Lowering::remark(SourceRange Range, const Twine &Message) {
  if (Result.Remarks.size() < MaxMessages)
    Result.Remarks.push_back(
        Diagnostic::get(Severity::Remark, Session.getDiagnostics().getSource(),
                        Range, "not-modelled", Message));
}

void Lowering::refuse(SourceRange Range, const Twine &What) {
  if (std::exchange(IsRefused, true))
    return;
  Result.Remarks.clear();
  remark(Range, "left the statement alone: qopt does not model " + What);
}

void Lowering::lowerStatement(Tree::QueryContext *Query) {
  FieldList Columns;
  const Node *Root = lowerQuery(Query, nullptr, Columns);
  if (NeedsTableNames && NumViewsRead && !std::exchange(SealsViews, true)) {
    Result = {};
    IsRefused = false;
    NumViewsRead = 0;
    return lowerStatement(Query);
  }
  Result.IsHarmless = !MayHaveEffects && !IsRefused;
  if (IsRefused)
    Result.Remarks.resize(1);
  else
    Result.Root = Root;
}

void sql::parseTree(
    DiagnosticEngine &Diags, SourceRange Range, Dialect Engine,
    function_ref<void(ParseSessionBase &, Tree::QueryContext *)> Use) {
  ParseSession<grammar::SQLLexer, Tree> Session(Diags, Range,
                                                LetterCase::Lower);
  grammar::SQLLexer &Lexer = Session.getLexer();
  Lexer.BracketsQuote = Engine == Dialect::SQLite;
  Lexer.BackslashEscapes = Engine == Dialect::Spark;
  Lexer.CommentsNest = Engine != Dialect::SQLite;
  Lexer.DollarsQuote = Engine == Dialect::Postgres || Engine == Dialect::DuckDB;
  Tree::StatementContext *Statement = Session.tryParse(&Tree::statement);
  Use(Session, Statement ? Statement->query() : nullptr);
}

static void reportSyntaxError(ParseSessionBase &Session, ParsedSQL &Result) {
  Diagnostic Failure = Session.getError();
  // No dialect has a use for a character that is named by its code point.
  if (Session.isPastLimit() || StringRef(Failure.Message).contains(" (U+")) {
    Session.getDiagnostics().report(std::move(Failure));
    return;
  }
  Failure.Level = Severity::Remark;
  Failure.Name = "not-modelled";
  Failure.Message.insert(0, "left the statement alone: ");
  Result.Remarks.push_back(std::move(Failure));
}

static ParsedSQL parseSQLQuery(DiagnosticEngine &Diags, SourceRange Range,
                               const TableMap &Tables, Builder &B,
                               ViewTexts *Views = nullptr) {
  Dialect Engine = Tables.getCatalogue().Engine;
  ParsedSQL Result;
  auto Format = readAsFormat(Engine, Diags.getSource().getText(Range));
  parseTree(Diags, Range, Engine,
            [&](auto &Session, Tree::QueryContext *Query) {
              if (!Query)
                return reportSyntaxError(Session, Result);
              Lowering(Session, Tables, B, Result, Format.has_value(), Views)
                  .lowerStatement(Query);
            });
  // No node stands for a comment, so nothing would keep it in its place.
  for (const Placeholder &P : Format.value_or(std::vector<Placeholder>())) {
    if (P.In != Placeholder::NameOrComment || !Result.Root)
      continue;
    unsigned At = P.Text.begin() - Diags.getSource().getText().begin();
    Result.Root = nullptr;
    Result.Remarks = {Diagnostic::get(
        Severity::Remark, Diags.getSource(), {At, At + unsigned(P.Text.size())},
        "placeholders",
        "left the statement alone: a driver may fill in this placeholder")};
  }
  return Result;
}

/// The query in a plain EXPLAIN, which does not run it. Empty if there is none.
static StringRef findExplainedQuery(Dialect Engine, StringRef Statement) {
  SQLScanner Scanner(Engine, Statement);
  if (!Scanner.next().is("explain"))
    return {};
  SQLWord W = Scanner.next();
  while (isListed(W.Text.lower(), "query plan verbose"))
    W = Scanner.next();
  if (!W.is("select") && !W.is("with"))
    return {};
  return Statement.substr(W.Text.begin() - Statement.begin());
}

ParsedSQL qopt::parseSQL(DiagnosticEngine &Diags, const SQLStatement &Statement,
                         const TableMap &Tables, Builder &B, ViewTexts *Views) {
  if (Statement.isQuery())
    return parseSQLQuery(Diags, Statement.Range, Tables, B, Views);
  const SourceFile &Source = Diags.getSource();
  Dialect Engine = Tables.getCatalogue().Engine;
  StringRef Text = Source.getText(Statement.Range);
  ParsedSQL Result;
  Result.Remarks.push_back(Diagnostic::get(
      Severity::Remark, Source, Statement.getVerbRange(), "not-modelled",
      "left the statement alone: it is no query that qopt models"));
  // A planner may call the functions in the query that it explains.
  if (unsigned Size = findExplainedQuery(Engine, Text).size()) {
    DiagnosticEngine Ignored(Source);
    unsigned End = Statement.Range.End;
    Result.IsHarmless =
        parseSQLQuery(Ignored, {End - Size, End}, Tables, B).IsHarmless;
  } else {
    Result.IsHarmless = isHarmlessCommand(Engine, Text);
  }
  return Result;
}
