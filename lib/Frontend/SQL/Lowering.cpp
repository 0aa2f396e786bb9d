//===- Lowering.cpp - From a SQL parse tree to the IR ---------------------===//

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

const Node *Lowering::operation(SourceRange Range, StringRef Name,
                                NodeList Operands, unsigned Traits,
                                TypeKind Ty) {
  return B.parsed<OperationNode>(Range, Ty, Operands, Name, Traits);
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
  // More would only bury the rest, and each costs a copy of its line.
  if (Result.Remarks.size() < 20)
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
  if (IsRefused)
    Result.Remarks.resize(1);
  else
    Result.Root = Root;
}

ParsedSQL qopt::parseSQL(DiagnosticEngine &Diags, SourceRange Range,
                         const TableMap &Tables, Builder &B) {
  Dialect Engine = Tables.getCatalogue().Engine;
  ParseSession<grammar::SQLLexer, Tree> Session(Diags, Range,
                                                LetterCase::Lower);
  grammar::SQLLexer &Lexer = Session.getLexer();
  Lexer.BracketsQuote = Engine == Dialect::SQLite;
  Lexer.BackslashEscapes = Engine == Dialect::Spark;
  Lexer.CommentsNest = Engine != Dialect::SQLite;
  Lexer.DollarsQuote = Engine == Dialect::Postgres || Engine == Dialect::DuckDB;

  ParsedSQL Result;
  Tree::StatementContext *Statement = Session.tryParse(&Tree::statement);
  if (!Statement) {
    Diagnostic Failure = Session.getError();
    // No dialect has a use for a character that is named by its code point.
    if (Session.isPastLimit() || StringRef(Failure.Message).contains(" (U+")) {
      Diags.report(std::move(Failure));
      return Result;
    }
    Failure.Level = Severity::Remark;
    Failure.Name = "not-modelled";
    Failure.Message.insert(0, "left the statement alone: ");
    Result.Remarks.push_back(std::move(Failure));
    return Result;
  }
  bool HasFormatParameters =
      llvm::any_of(Session.getTokens().getTokens(), [](antlr4::Token *Token) {
        return Token->getType() == Tree::FORMAT_PARAMETER;
      });
  Lowering(Session, Tables, B, Result, HasFormatParameters)
      .lowerStatement(Statement->query());
  return Result;
}
