//===- ParserSupport.h - Runs an ANTLR parser on source text --------------===//
//
// Every front end parses through a ParseSession:
//
//   ParseSession<grammar::RPQLexer, grammar::RPQParser> Session(Diags, Range);
//   if (auto *Tree = Session.parse(&grammar::RPQParser::query))
//     ... Session.getRange(Tree), Session.getText(Tree->path()) ...
//
// The start rule must end in EOF. Write long chains in a grammar as loops,
// `a (OR a)*`, not by left recursion, so that their depth stays small.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_FRONTEND_PARSERSUPPORT_H
#define QOPT_LIB_FRONTEND_PARSERSUPPORT_H

#include "qopt/Support/Diagnostics.h"

// The runtime's headers undefine EOF, so they come after LLVM's.
#include "antlr4-runtime.h"

namespace qopt {

/// What the lexer sees of ASCII letters. Token text keeps the user's case.
enum class LetterCase { AsWritten, Lower, Upper };

/// The part of a ParseSession that does not depend on the grammar.
class ParseSessionBase {
public:
  SourceRange getRange(const antlr4::Token *Token) const;
  SourceRange getRange(antlr4::tree::ParseTree *Tree) const;
  template <typename T> StringRef getText(T *Item) const {
    return Diags.getSource().getText(getRange(Item));
  }
  DiagnosticEngine &getDiagnostics() const { return Diags; }

  /// After a failed parse: the syntax error.
  const Diagnostic &getError() const { return Failure; }
  /// After a failed parse: whether a limit was the cause.
  bool isPastLimit() const { return Failure.Name == "too-deep"; }

protected:
  ParseSessionBase(DiagnosticEngine &Diags, SourceRange Range, LetterCase Case);
  ~ParseSessionBase();

  antlr4::CharStream *getInput() const { return Input.get(); }
  /// Parses in SLL mode, and again in LL mode if that fails.
  antlr4::ParserRuleContext *
  run(antlr4::Lexer &Lexer, antlr4::CommonTokenStream &Tokens,
      antlr4::Parser &Parser, function_ref<antlr4::ParserRuleContext *()> Rule);

private:
  class Listener;

  unsigned toOffset(size_t CodePoint) const;
  bool checkNesting(antlr4::CommonTokenStream &Tokens);
  void fail(SourceRange At, StringRef Name, const Twine &Message);
  void failAtCharacter(unsigned Offset);
  void failAtToken(antlr4::Parser &Parser, const antlr4::Token *Token);

  DiagnosticEngine &Diags;
  SourceRange Range;
  std::unique_ptr<antlr4::CharStream> Input;
  /// The byte offset of each code point. Empty for ASCII text.
  std::vector<unsigned> Offsets;
  Diagnostic Failure;
};

/// One parse of one range of the engine's source. It owns the parse tree.
template <typename LexerT, typename ParserT>
class ParseSession : public ParseSessionBase {
public:
  ParseSession(DiagnosticEngine &Diags, SourceRange Range,
               LetterCase Case = LetterCase::AsWritten)
      : ParseSessionBase(Diags, Range, Case), Lexer(getInput()), Tokens(&Lexer),
        Parser(&Tokens) {}

  /// Returns null for a syntax error, and reports nothing: see getError().
  template <typename ContextT>
  ContextT *tryParse(ContextT *(ParserT::*Rule)()) {
    return static_cast<ContextT *>(
        run(Lexer, Tokens, Parser, [&] { return (Parser.*Rule)(); }));
  }

  /// Returns null after reporting the first syntax error.
  template <typename ContextT> ContextT *parse(ContextT *(ParserT::*Rule)()) {
    ContextT *Tree = tryParse(Rule);
    if (!Tree)
      getDiagnostics().report(getError());
    return Tree;
  }

  LexerT &getLexer() { return Lexer; }
  antlr4::CommonTokenStream &getTokens() { return Tokens; }

private:
  LexerT Lexer;
  antlr4::CommonTokenStream Tokens;
  ParserT Parser;
};

} // namespace qopt

#endif // QOPT_LIB_FRONTEND_PARSERSUPPORT_H
