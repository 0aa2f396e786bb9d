//===- Diagnostics.cpp - Errors, warnings and remarks as data -------------===//

#include "qopt/Support/Diagnostics.h"
#include "qopt/Support/Passwords.h"
#include "qopt/Support/Text.h"
#include "llvm/Support/Unicode.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

StringRef qopt::getSeverityName(Severity Level) {
  static constexpr const char *Names[] = {"error", "warning", "remark", "note"};
  return Names[unsigned(Level)];
}

/// Makes source text safe for a terminal, with one space for a tab.
static std::string blankControls(StringRef Text) {
  std::string Result = Text.str();
  for (char &C : Result)
    if (uint8_t(C) < ' ' || C == '\x7F') // The last is ASCII's DEL.
      C = ' ';
  return Result;
}

static unsigned getDisplayWidth(StringRef Text) {
  int Width = llvm::sys::unicode::columnWidthUTF8(Text);
  return Width < 0 ? countCharacters(Text) : Width;
}

/// The line of \p Range with a caret under it. A long line is cut to a window.
static std::string drawSnippet(const SourceFile &Source, SourceRange Range,
                               unsigned LineNumber) {
  // The bytes on each side of the caret: the width of a wide terminal.
  constexpr unsigned Window = 120;
  SourceRange Line = Source.getLineRange(LineNumber);
  unsigned Begin = std::min(Range.Begin, Line.End);
  StringRef Before = Source.getText({Line.Begin, Begin});
  StringRef Rest = Source.getText({Begin, Line.End});

  StringRef Left = Before.take_back(Window);
  Left = Left.drop_while(isContinuationByte);
  std::string Head = (Left.size() < Before.size() ? "..." : "");
  Head += blankControls(Left);
  std::string Tail = blankControls(abbreviate(Rest, Window));
  unsigned Marked = getDisplayWidth(
      blankControls(abbreviate(Rest.take_front(Range.size()), Window)));
  return Head + Tail + "\n" + std::string(getDisplayWidth(Head), ' ') + "^" +
         std::string(Marked ? Marked - 1 : 0, '~');
}

Diagnostic Diagnostic::get(Severity Level, StringRef File, StringRef Name,
                           const Twine &Message) {
  Diagnostic D;
  D.Level = Level;
  // A connection string may be given wherever a file is expected.
  D.File = hidePassword(File);
  D.Name = Name.str();
  D.Message = Message.str();
  return D;
}

Diagnostic Diagnostic::get(Severity Level, const SourceFile &Source,
                           SourceRange Range, StringRef Name,
                           const Twine &Message) {
  auto [File, Written] = Source.locate(Range);
  Diagnostic D = get(Level, File->getName(), Name, Message);
  if (!Range.isValid())
    return D;
  D.Begin = File->getLineColumn(Written.Begin);
  D.End = File->getLineColumn(Written.End);
  D.Snippet = drawSnippet(*File, Written, D.Begin.Line);
  return D;
}

Diagnostic &Diagnostic::note(const Twine &Text) {
  Notes.push_back(get(Severity::Note, "", Name, Text));
  return *this;
}

static void printPlace(raw_ostream &OS, const Diagnostic &D) {
  if (D.File.empty())
    return;
  OS << D.File;
  if (D.Begin.Line)
    OS << ':' << D.Begin.Line;
  if (D.Begin.Line && D.Begin.Column)
    OS << ':' << D.Begin.Column;
  OS << ": ";
}

void Diagnostic::print(raw_ostream &OS) const {
  static constexpr raw_ostream::Colors Colors[] = {
      raw_ostream::RED, raw_ostream::MAGENTA, raw_ostream::BLUE,
      raw_ostream::CYAN};
  OS.changeColor(raw_ostream::SAVEDCOLOR, /*Bold=*/true);
  printPlace(OS, *this);
  OS.changeColor(Colors[unsigned(Level)], /*Bold=*/true);
  OS << getSeverityName(Level) << ": ";
  OS.resetColor() << blankControls(Message) << '\n';
  if (!Snippet.empty()) {
    auto [Line, Caret] = StringRef(Snippet).rsplit('\n');
    OS << Line << '\n';
    OS.changeColor(raw_ostream::GREEN, /*Bold=*/true) << Caret;
    OS.resetColor() << '\n';
  }
  for (const Diagnostic &Note : Notes)
    Note.print(OS);
}

char DiagnosticError::ID;

void DiagnosticError::log(raw_ostream &OS) const {
  printPlace(OS, Diag);
  OS << Diag.Message;
}

std::error_code DiagnosticError::convertToErrorCode() const {
  return std::make_error_code(std::errc::invalid_argument);
}

Error qopt::makeError(Diagnostic D) {
  return llvm::make_error<DiagnosticError>(std::move(D));
}

Error qopt::makeError(StringRef File, StringRef Name, const Twine &Message) {
  return makeError(Diagnostic::get(Severity::Error, File, Name, Message));
}

Error qopt::makeError(const SourceFile &Source, SourceRange Range,
                      StringRef Name, const Twine &Message) {
  return makeError(
      Diagnostic::get(Severity::Error, Source, Range, Name, Message));
}

std::vector<Diagnostic> qopt::takeDiagnostics(Error E) {
  std::vector<Diagnostic> Result;
  llvm::handleAllErrors(
      std::move(E),
      [&](const DiagnosticError &D) { Result.push_back(D.getDiagnostic()); },
      [&](const llvm::ErrorInfoBase &Other) {
        Result.push_back(
            Diagnostic::get(Severity::Error, "", "error", Other.message()));
      });
  return Result;
}

Diagnostic &DiagnosticEngine::report(Diagnostic D) {
  NumErrors += D.Level == Severity::Error;
  return Diags.emplace_back(std::move(D));
}

Diagnostic &DiagnosticEngine::report(Severity Level, SourceRange Range,
                                     StringRef Name, const Twine &Message) {
  return report(Diagnostic::get(Level, Source, Range, Name, Message));
}

void DiagnosticEngine::report(Error E) {
  for (Diagnostic &D : takeDiagnostics(std::move(E)))
    report(std::move(D));
}

std::vector<Diagnostic> DiagnosticEngine::take() {
  NumErrors = 0;
  return std::exchange(Diags, {});
}

std::vector<Diagnostic> DiagnosticEngine::takeAfter(size_t Count) {
  std::vector<Diagnostic> Later(std::make_move_iterator(Diags.begin() + Count),
                                std::make_move_iterator(Diags.end()));
  Diags.resize(Count);
  for (const Diagnostic &D : Later)
    NumErrors -= D.Level == Severity::Error;
  return Later;
}

Error DiagnosticEngine::takeErrors() {
  Error All = Error::success();
  for (Diagnostic &D : take())
    if (D.Level == Severity::Error)
      All = llvm::joinErrors(std::move(All), makeError(std::move(D)));
  return All;
}

Error qopt::makeUnknownNameError(const Twine &Kind, StringRef Name,
                                 ArrayRef<StringRef> Known) {
  // With no better hint the list is all the help there is, so it may be long.
  constexpr unsigned MaxChoices = 32;
  std::optional<StringRef> Near = suggestName(Name, Known);
  std::string Hint = Near ? ("did you mean '" + *Near + "'?").str()
                          : "the choices are " + listNames(Known, MaxChoices);
  return makeError("", "unknown-name",
                   "unknown " + Kind + " '" + hidePassword(Name) + "'; " +
                       Hint);
}
