//===- SQLWords.cpp - SQL text as words, without a grammar ----------------===//

#include "qopt/Schema/SQLWords.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"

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

static bool continuesSQLWord(char C) {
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
  StringRef Word = Rest.take_while(continuesSQLWord);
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

/// The placeholder that starts \p Text, if one does.
static StringRef matchPlaceholder(Dialect D, StringRef Text) {
  StringRef Word = Text.drop_front().take_while(continuesSQLWord);
  bool Numbered = !Word.empty() && llvm::isDigit(Word.front());
  switch (Text.front()) {
  case '?':
    if (D == Dialect::Postgres)
      return {};
    return Text.take_front(Numbered ? 1 + Word.size() : 1);
  case '%':
    if (D != Dialect::Postgres)
      return {};
    if (!Text.starts_with("%("))
      return Text.take_front(Word == "s" ? 2 : 0);
    Word = Text.drop_front(2).take_while(continuesSQLWord);
    return Text.take_front(
        Text.substr(2 + Word.size()).starts_with(")s") ? 4 + Word.size() : 0);
  case '@':
  case ':':
    if (D != Dialect::SQLite && (D != Dialect::Spark || Text.front() == '@'))
      return {};
    [[fallthrough]];
  case '$':
    return Text.take_front(
        Word.empty() || Word.contains('$') ? 0 : 1 + Word.size());
  default:
    return {};
  }
}

std::vector<Placeholder> qopt::findPlaceholders(Dialect D,
                                                StringRef Statement) {
  std::vector<Placeholder> Found;
  llvm::StringMap<size_t> Named;
  size_t Count = 0;
  SQLScanner Scanner(D, Statement);
  for (SQLWord W = Scanner.next(); !W.Text.empty(); W = Scanner.next()) {
    StringRef Rest = Statement.substr(W.Text.begin() - Statement.begin());
    if (Rest.starts_with("::") || Rest.starts_with("%%")) {
      Scanner.next();
      continue;
    }
    Placeholder P{matchPlaceholder(D, Rest), Count, {}};
    if (P.Text.empty())
      continue;
    StringRef Label = P.Text.drop_front();
    if (Label.consume_front("("))
      Label = Label.drop_back(2);
    else if (W.is("%"))
      Label = {};
    // To SQLite, $1 is a name like any other.
    size_t Number = 0;
    if ((D != Dialect::SQLite || W.is("?")) &&
        !Label.getAsInteger(10, Number) && Number > 0) {
      P.Index = Number - 1;
    } else if (!Label.empty()) {
      P.Name = Label;
      P.Index = Named.try_emplace(P.Text, Count).first->second;
    }
    Count = std::max(Count, P.Index + 1);
    Found.push_back(P);
  }
  return Found;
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
