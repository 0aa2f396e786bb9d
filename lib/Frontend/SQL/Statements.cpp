//===- Statements.cpp - Finds where SQL statements end --------------------===//
//
// Most statements of a dump or a migration are no queries, and may be in syntax
// that qopt has never seen. So this knows only what can hide a semicolon.
//
//===----------------------------------------------------------------------===//

#include "qopt/Frontend/SQL.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

namespace {
class StatementScanner {
public:
  StatementScanner(const SourceFile &Source, SourceRange Range, Dialect Engine)
      : Source(Source), Text(Source.getText().take_front(Range.End)),
        At(Range.Begin), Engine(Engine) {}

  Expected<std::vector<SQLStatement>> run();

private:
  Error skipBlanks();
  Error skipToken();
  Error skipQuoted(char Close, bool Escapes);
  Error scanStatement(SQLStatement &S);
  void skipPast(StringRef End) {
    size_t Found = Text.find(End, At);
    At = Found == StringRef::npos ? Text.size() : Found + End.size();
  }
  Error fail(unsigned Offset, const Twine &Message) const {
    return makeError(Source, {Offset, Offset + 1}, "syntax", Message);
  }
  StringRef rest() const { return Text.substr(At); }
  bool isPostgresLike() const {
    return Engine == Dialect::Postgres || Engine == Dialect::DuckDB;
  }

  const SourceFile &Source;
  StringRef Text;
  unsigned At;
  Dialect Engine;
};
} // namespace

static bool isSQLWordByte(char C) {
  return llvm::isAlnum(C) || C == '_' || !llvm::isASCII(C);
}

Error StatementScanner::skipBlanks() {
  while (At < Text.size()) {
    if (llvm::isSpace(Text[At])) {
      ++At;
    } else if (rest().starts_with("--")) {
      At = std::min(
          Text.size(),
          Text.find_first_of(Engine == Dialect::SQLite ? "\n" : "\r\n", At));
    } else if (rest().starts_with("/*")) {
      unsigned Begin = At, Depth = 1;
      for (At += 2; Depth && At < Text.size();) {
        bool Closes = rest().starts_with("*/");
        bool Opens = Engine != Dialect::SQLite && rest().starts_with("/*");
        Depth += int(Opens) - int(Closes);
        At += Opens || Closes ? 2 : 1;
      }
      // SQLite lets the end of the input close a comment.
      if (Depth && Engine != Dialect::SQLite)
        return fail(Begin, "this comment is never closed");
    } else {
      break;
    }
  }
  return Error::success();
}

Error StatementScanner::skipQuoted(char Close, bool Escapes) {
  for (unsigned Begin = At++;; ++At) {
    if (At >= Text.size())
      return fail(Begin, "this quote is never closed");
    if (Text[At] == Close &&
        (Close == ']' || Text.substr(At + 1).empty() || Text[At + 1] != Close))
      break;
    At += Text[At] == Close || (Escapes && Text[At] == '\\');
  }
  ++At;
  return Error::success();
}

Error StatementScanner::skipToken() {
  char C = Text[At];
  if (C == '\'' || C == '"' || C == '`')
    return skipQuoted(C, Engine == Dialect::Spark && C != '`');
  if (C == '[' && Engine == Dialect::SQLite)
    return skipQuoted(']', false);
  if (isPostgresLike() && rest().starts_with_insensitive("e'")) {
    ++At;
    return skipQuoted('\'', true);
  }
  if (C == '$' && isPostgresLike()) {
    StringRef Name = rest().drop_front().take_while(isSQLWordByte);
    StringRef Tag = rest().take_front(Name.size() + 2);
    if (Tag.size() == Name.size() + 2 && Tag.back() == '$' &&
        !llvm::isDigit(Tag[1])) {
      if (!Text.substr(At + Tag.size()).contains(Tag))
        return fail(At, "this quote is never closed");
      At += Tag.size();
      skipPast(Tag);
      return Error::success();
    }
  }
  ++At;
  if (isSQLWordByte(C))
    while (At < Text.size() && (isSQLWordByte(Text[At]) || Text[At] == '$'))
      ++At;
  return Error::success();
}

Error StatementScanner::scanStatement(SQLStatement &S) {
  SmallVector<unsigned> Open;
  // The body of a trigger or function holds statements, up to its `; END`.
  bool MayHaveBody = false, InBody = false, ReadsInput = false;
  StringRef Last;
  while (At < Text.size() && (Text[At] != ';' || InBody || !Open.empty())) {
    unsigned Begin = At;
    if (Error E = skipToken())
      return E;
    StringRef Token = Text.slice(Begin, At);
    S.Range.End = At;
    // No verb is longer, but a stray string may be huge.
    constexpr size_t MaxVerbSize = 20;
    if (Last.empty())
      S.Verb = Token.take_front(MaxVerbSize).lower();
    if (Token == "(") {
      Open.push_back(Begin);
    } else if (Token == ")") {
      if (Open.empty())
        return fail(Begin, "this ')' closes nothing");
      Open.pop_back();
    } else if (S.Verb == "create") {
      MayHaveBody |=
          Engine == Dialect::SQLite && Token.equals_insensitive("trigger");
      InBody |= MayHaveBody && Token.equals_insensitive("begin");
      InBody |= Last.equals_insensitive("begin") &&
                Token.equals_insensitive("atomic");
      InBody &= Last != ";" || !Token.equals_insensitive("end");
    } else if (S.Verb == "copy") {
      ReadsInput |= Token.equals_insensitive("stdin");
    }
    Last = Token;
    if (Error E = skipBlanks())
      return E;
  }
  if (!Open.empty())
    return fail(Open.back(), "this '(' is never closed");
  if (ReadsInput)
    skipPast("\n\\.");
  return Error::success();
}

Expected<std::vector<SQLStatement>> StatementScanner::run() {
  std::vector<SQLStatement> Statements;
  while (true) {
    if (Error E = skipBlanks())
      return E;
    if (At >= Text.size())
      return Statements;
    if (Text[At] == ';') {
      ++At;
      continue;
    }
    SQLStatement &S = Statements.emplace_back();
    S.Range.Begin = At;
    if (Text[At] == '.' || Text[At] == '\\') {
      // A command to the engine's shell ends with its line.
      StringRef Line = rest().take_until([](char C) { return C == '\n'; });
      S.Verb = Line.take_until(llvm::isSpace).str();
      S.Range.End = At += Line.rtrim().size();
    } else if (Error E = scanStatement(S)) {
      return E;
    }
  }
}

Expected<std::vector<SQLStatement>>
qopt::splitSQL(const SourceFile &Source, SourceRange Range, Dialect Engine) {
  return StatementScanner(Source, Range, Engine).run();
}
