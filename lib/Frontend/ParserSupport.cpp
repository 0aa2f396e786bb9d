//===- ParserSupport.cpp - Runs an ANTLR parser on source text ------------===//

#include "qopt/Support/Limits.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/ConvertUTF.h"

#include "Frontend/ParserSupport.h"
#include "PredictionCaches.h"

using namespace qopt;

namespace {

class CaseFoldingStream : public antlr4::ANTLRInputStream {
public:
  CaseFoldingStream(const std::string &Text, LetterCase Case)
      : ANTLRInputStream(Text), Case(Case) {}

  size_t LA(ssize_t I) override {
    size_t C = ANTLRInputStream::LA(I);
    if (C > 'z' || Case == LetterCase::AsWritten)
      return C;
    return Case == LetterCase::Lower ? llvm::toLower(C) : llvm::toUpper(C);
  }

private:
  LetterCase Case;
};

/// Unwinds out of the runtime at the first fault.
struct StopParsing {};

} // namespace

/// Stops at the first error, and before the parser's recursion gets too deep.
class ParseSessionBase::Listener : public antlr4::BaseErrorListener,
                                   public antlr4::tree::ParseTreeListener {
public:
  explicit Listener(ParseSessionBase &Session) : Session(Session) {}

  void syntaxError(antlr4::Recognizer *Source, antlr4::Token *Token, size_t,
                   size_t, const std::string &, std::exception_ptr) override {
    if (Token)
      Session.failAtToken(*static_cast<antlr4::Parser *>(Source), Token);
    else
      Session.failAtCharacter(Session.toOffset(
          static_cast<antlr4::Lexer *>(Source)->tokenStartCharIndex));
    throw StopParsing();
  }

  void enterEveryRule(antlr4::ParserRuleContext *Rule) override {
    if (++Depth <= limits::MaxDepth)
      return;
    Session.fail(Session.getRange(Rule->getStart()), "too-deep",
                 "the expression is nested too deeply");
    throw StopParsing();
  }
  void exitEveryRule(antlr4::ParserRuleContext *) override { --Depth; }
  void visitTerminal(antlr4::tree::TerminalNode *) override {}
  void visitErrorNode(antlr4::tree::ErrorNode *) override {}

private:
  ParseSessionBase &Session;
  unsigned Depth = 0;
};

ParseSessionBase::ParseSessionBase(DiagnosticEngine &Diags, SourceRange Range,
                                   LetterCase Case)
    : Diags(Diags), Range(Range) {
  StringRef Text = Diags.getSource().getText(Range);
  std::string Seen = Text.str();
  // The runtime would drop a leading U+FEFF, and every offset would be off.
  if (Text.starts_with("\xEF\xBB\xBF"))
    Seen.replace(0, 3, " ");
  Input = std::make_unique<CaseFoldingStream>(Seen, Case);
  if (llvm::isASCII(Text))
    return;
  for (unsigned I = 0; I != Text.size(); ++I)
    if (!isContinuationByte(Text[I]))
      Offsets.push_back(I);
}

ParseSessionBase::~ParseSessionBase() = default;

unsigned ParseSessionBase::toOffset(size_t CodePoint) const {
  if (Offsets.empty())
    return Range.Begin + std::min<size_t>(CodePoint, Range.size());
  return CodePoint < Offsets.size() ? Range.Begin + Offsets[CodePoint]
                                    : Range.End;
}

SourceRange ParseSessionBase::getRange(const antlr4::Token *Token) const {
  if (Token->getType() != antlr4::Token::EOF)
    return {toOffset(Token->getStartIndex()),
            toOffset(Token->getStopIndex() + 1)};
  unsigned End = Range.Begin + Diags.getSource().getText(Range).rtrim().size();
  return {End, End};
}

SourceRange ParseSessionBase::getRange(antlr4::tree::ParseTree *Tree) const {
  if (auto *Leaf = dynamic_cast<antlr4::tree::TerminalNode *>(Tree))
    return getRange(Leaf->getSymbol());
  auto *Rule = static_cast<antlr4::ParserRuleContext *>(Tree);
  unsigned Begin = getRange(Rule->getStart()).Begin;
  unsigned End = Rule->getStop() ? getRange(Rule->getStop()).End : Begin;
  return {Begin, std::max(Begin, End)};
}

void ParseSessionBase::fail(SourceRange At, StringRef Name,
                            const Twine &Message) {
  Failure =
      Diagnostic::get(Severity::Error, Diags.getSource(), At, Name, Message);
}

/// What a character that is often pasted from a web page should have been.
static StringRef explainCharacter(llvm::UTF32 C) {
  if ((C >= 0x2018 && C <= 0x201F) || C == 0xAB || C == 0xBB)
    return ", a curly quote; use a straight quote (' or \")";
  if (C == 0xA0 || C == 0x202F || (C >= 0x2000 && C <= 0x200B))
    return ", a special space; use a plain space";
  if ((C >= 0x2010 && C <= 0x2015) || C == 0x2212)
    return ", a dash; use '-'";
  return "";
}

void ParseSessionBase::failAtCharacter(unsigned Offset) {
  StringRef Rest = Diags.getSource().getText({Offset, Range.End});
  const llvm::UTF8 *Next = Rest.bytes_begin();
  llvm::UTF32 C = 0;
  if (!Rest.empty())
    llvm::convertUTF8Sequence(&Next, Rest.bytes_end(), &C,
                              llvm::strictConversion);
  StringRef Text = Rest.take_front(Next - Rest.bytes_begin());
  SourceRange At{Offset, Offset + unsigned(Text.size())};
  if (C == '"' || C == '\'' || C == '`')
    return fail(At, "syntax", "this quote is never closed");
  std::string Code =
      C < 0x20 || C > 0x7E ? " (U+" + llvm::utohexstr(C, false, 4) + ")" : "";
  fail(At, "syntax",
       "unexpected character '" + Text + "'" + Code + explainCharacter(C));
}

void ParseSessionBase::failAtToken(antlr4::Parser &Parser,
                                   const antlr4::Token *Token) {
  std::string Message =
      Token->getType() == antlr4::Token::EOF
          ? "unexpected end of input"
          : "unexpected '" + abbreviate(getText(Token), 40) + "'";
  // The parser knows what may follow only where it has not looked ahead.
  std::vector<ssize_t> Next = Parser.getExpectedTokens().toList();
  if (Token == Parser.getCurrentToken() && !Next.empty() && Next.size() <= 4) {
    llvm::ListSeparator Or(" or ");
    Message += "; expected ";
    for (ssize_t Type : Next) {
      std::string Name = Type < 0 ? "the end of the input"
                                  : Parser.getVocabulary().getDisplayName(Type);
      Message += (Twine(StringRef(Or)) + StringRef(Name).lower()).str();
    }
  }
  fail(getRange(Token), "syntax", Message);
}

bool ParseSessionBase::checkNesting(antlr4::CommonTokenStream &Tokens) {
  unsigned Depth = 0;
  for (size_t I = 0, E = Tokens.size(); I != E; ++I) {
    StringRef Text = getText(Tokens.get(I));
    if ((Text == ")" || Text == "]") && Depth)
      --Depth;
    if ((Text == "(" || Text == "[") && ++Depth > limits::MaxNesting) {
      fail(getRange(Tokens.get(I)), "too-deep",
           "brackets are nested more than " + Twine(limits::MaxNesting) +
               " deep");
      return false;
    }
  }
  return true;
}

antlr4::ParserRuleContext *
ParseSessionBase::run(antlr4::Lexer &Lexer, antlr4::CommonTokenStream &Tokens,
                      antlr4::Parser &Parser,
                      function_ref<antlr4::ParserRuleContext *()> Rule) {
  using antlr4::atn::PredictionMode;
  PredictionLoan ForLexer(Lexer), ForParser(Parser);
  auto Attempt = [&](PredictionMode Mode) {
    Listener Watcher(*this);
    Lexer.addErrorListener(&Watcher);
    Parser.addErrorListener(&Watcher);
    Parser.addParseListener(&Watcher);
    Parser.getInterpreter<antlr4::atn::ParserATNSimulator>()->setPredictionMode(
        Mode);
    antlr4::ParserRuleContext *Tree = nullptr;
    try {
      Tokens.fill();
      if (checkNesting(Tokens))
        Tree = Rule();
    } catch (const StopParsing &) {
      Tree = nullptr;
    }
    Lexer.removeErrorListeners();
    Parser.removeErrorListeners();
    Parser.removeParseListeners();
    return Tree;
  };

  Lexer.removeErrorListeners();
  Parser.removeErrorListeners();
  if (antlr4::ParserRuleContext *Tree = Attempt(PredictionMode::SLL))
    return Tree;
  bool LexedAll = Tokens.size() && Tokens.get(Tokens.size() - 1)->getType() ==
                                       antlr4::Token::EOF;
  if (!LexedAll || isPastLimit())
    return nullptr;
  Parser.reset();
  return Attempt(PredictionMode::LL);
}
