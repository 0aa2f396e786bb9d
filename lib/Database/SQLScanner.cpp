//===- SQLScanner.cpp - SQL text as words, without a grammar --------------===//

#include "qopt/Database/SQLScanner.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

std::string SQLWord::getName() const {
  if (Text.size() < 2 || !StringRef("\"'`[").contains(Text.front()))
    return Text.str();
  std::string Name;
  for (size_t I = 1; I + 1 < Text.size(); ++I) {
    Name += Text[I];
    if (Text[I] == Text.back())
      ++I;
  }
  return Name;
}

bool qopt::isSQLWordPart(char C) {
  return llvm::isAlnum(C) || C == '_' || C == '$' || !llvm::isASCII(C);
}

/// The length of the quoted text whose opening quote is at \p Start.
static size_t measureQuoted(StringRef Text, size_t Start, bool Backslashes) {
  char Quote = Text[Start];
  for (size_t I = Start + 1; I < Text.size(); ++I) {
    bool Doubled = I + 1 < Text.size() && Text[I + 1] == Quote;
    if (Text[I] == Quote && !Doubled)
      return I + 1;
    if (Text[I] == Quote || (Backslashes && Text[I] == '\\'))
      ++I;
  }
  return Text.size();
}

/// The length of \p Text through the first \p Closer at or after \p From.
static size_t measureThrough(StringRef Text, StringRef Closer, size_t From) {
  size_t At = Text.find(Closer, From);
  return At == StringRef::npos ? Text.size() : At + Closer.size();
}

void SQLScanner::skipSpace() {
  while (true) {
    Rest = Rest.ltrim();
    if (Rest.starts_with("--")) {
      Rest = Rest.drop_until([&](char C) {
        return C == '\n' || (C == '\r' && Engine != Dialect::SQLite);
      });
      continue;
    }
    if (!Rest.consume_front("/*"))
      return;
    for (unsigned Open = 1; Open && !Rest.empty();) {
      if (Rest.consume_front("*/"))
        --Open;
      else if (Engine != Dialect::SQLite && Rest.consume_front("/*"))
        ++Open;
      else
        Rest = Rest.drop_front();
    }
  }
}

size_t SQLScanner::measureWord() const {
  char C = Rest.front();
  bool LikePostgres = Engine == Dialect::Postgres || Engine == Dialect::DuckDB;
  if (C == '\'' || C == '"')
    return measureQuoted(Rest, 0, Engine == Dialect::Spark);
  if (C == '`' && !LikePostgres)
    return measureQuoted(Rest, 0, false);
  if (C == '[' && Engine == Dialect::SQLite)
    return measureThrough(Rest, "]", 1);
  if (LikePostgres && Rest.starts_with_insensitive("e'"))
    return measureQuoted(Rest, 1, true);
  StringRef Word = Rest.take_while(isSQLWordPart);
  if (LikePostgres && C == '$' && Word.size() > 1 && !llvm::isDigit(Word[1]))
    if (size_t Second = Word.find('$', 1); Second != StringRef::npos)
      return measureThrough(Rest, Word.take_front(Second + 1), Second + 1);
  return std::max<size_t>(Word.size(), 1);
}

SQLWord SQLScanner::next() {
  skipSpace();
  if (Rest.empty())
    return {};
  StringRef Text = Rest.take_front(measureWord());
  Rest = Rest.drop_front(Text.size());
  if (Text == "(")
    return {Text, Depth++};
  return {Text, Text == ")" ? --Depth : Depth};
}

std::vector<StringRef> qopt::splitStatements(Dialect D, StringRef Text) {
  std::vector<StringRef> Statements;
  SQLScanner Scanner(D, Text);
  bool Inside = false;
  for (SQLWord W = Scanner.next(); !W.Text.empty(); W = Scanner.next()) {
    if (Inside && !W.is(";")) {
      const char *Begin = Statements.back().begin();
      Statements.back() = StringRef(Begin, W.Text.end() - Begin);
    } else if ((Inside = !W.is(";"))) {
      Statements.push_back(W.Text);
    }
  }
  return Statements;
}

bool qopt::isSystemName(StringRef Name) {
  return llvm::any_of<std::initializer_list<StringRef>>(
      {"sqlite_", "pragma_", "pg_", "duckdb_", "information_schema"},
      [&](StringRef Prefix) { return Name.starts_with_insensitive(Prefix); });
}

bool qopt::hasOuterWord(Dialect D, StringRef Statement, StringRef Keyword) {
  SQLScanner Scanner(D, Statement);
  for (SQLWord W = Scanner.next(); !W.Text.empty(); W = Scanner.next())
    if (W.Depth == 0 && W.is(Keyword))
      return true;
  return false;
}

bool qopt::startsAsQuery(Dialect D, StringRef Statement) {
  SQLWord First = SQLScanner(D, Statement).next();
  for (StringRef Keyword : {"select", "with", "values", "table", "from", "(",
                            "explain", "show", "describe", "summarize"})
    if (First.is(Keyword))
      return true;
  return false;
}
