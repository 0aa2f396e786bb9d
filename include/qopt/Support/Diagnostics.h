//===- Diagnostics.h - Errors, warnings and remarks as data ---------------===//
//
// The library never prints. What can fail returns an Error that holds a
// Diagnostic; what can find many things reports them to a DiagnosticEngine.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_SUPPORT_DIAGNOSTICS_H
#define QOPT_SUPPORT_DIAGNOSTICS_H

#include "qopt/Support/Source.h"

namespace qopt {

enum class Severity { Error, Warning, Remark, Note };

StringRef getSeverityName(Severity Level);

/// One message. It owns all that it shows, so it outlives its source.
struct Diagnostic {
  Severity Level = Severity::Error;
  /// A stable name for tools, such as "never-matches".
  std::string Name;
  std::string Message;
  /// The pass that said it, if any.
  std::string Pass;
  /// Empty if the message is about no file.
  std::string File;
  /// Line 0 means the whole file, and column 0 the whole line.
  LineColumn Begin, End;
  /// The source line, and under it a caret that marks the text at fault.
  std::string Snippet;
  std::vector<Diagnostic> Notes;

  static Diagnostic get(Severity Level, StringRef File, StringRef Name,
                        const Twine &Message);
  static Diagnostic get(Severity Level, const SourceFile &Source,
                        SourceRange Range, StringRef Name,
                        const Twine &Message);

  /// Attaches a note with no place of its own.
  Diagnostic &note(const Twine &Text);
  /// Prints in Clang's form, in colour if \p OS has it enabled.
  void print(raw_ostream &OS) const;
};

/// An llvm::Error that knows its place.
class DiagnosticError : public llvm::ErrorInfo<DiagnosticError> {
public:
  static char ID;

  explicit DiagnosticError(Diagnostic D) : Diag(std::move(D)) {}
  const Diagnostic &getDiagnostic() const { return Diag; }
  void log(raw_ostream &OS) const override;
  std::error_code convertToErrorCode() const override;

private:
  Diagnostic Diag;
};

Error makeError(Diagnostic D);
/// An error about a whole file, or about none if \p File is empty.
Error makeError(StringRef File, StringRef Name, const Twine &Message);
Error makeError(const SourceFile &Source, SourceRange Range, StringRef Name,
                const Twine &Message);

/// "unknown <Kind> 'x'", with a "did you mean" or the names that there are.
Error makeUnknownNameError(const Twine &Kind, StringRef Name,
                           ArrayRef<StringRef> Known);

/// Unpacks every error that \p E holds.
std::vector<Diagnostic> takeDiagnostics(Error E);

/// Collects the diagnostics about one source. A returned reference is valid
/// until the next report.
class DiagnosticEngine {
public:
  explicit DiagnosticEngine(const SourceFile &Source) : Source(Source) {}

  const SourceFile &getSource() const { return Source; }

  Diagnostic &report(Diagnostic D);
  Diagnostic &report(Severity Level, SourceRange Range, StringRef Name,
                     const Twine &Message);
  void report(Error E);
  Diagnostic &error(SourceRange Range, StringRef Name, const Twine &Message) {
    return report(Severity::Error, Range, Name, Message);
  }
  Diagnostic &warning(SourceRange Range, StringRef Name, const Twine &Message) {
    return report(Severity::Warning, Range, Name, Message);
  }
  Diagnostic &remark(SourceRange Range, StringRef Name, const Twine &Message) {
    return report(Severity::Remark, Range, Name, Message);
  }

  unsigned getNumErrors() const { return NumErrors; }
  ArrayRef<Diagnostic> getDiagnostics() const { return Diags; }
  std::vector<Diagnostic> take();
  /// Removes and returns all but the first \p Count.
  std::vector<Diagnostic> takeAfter(size_t Count);
  /// Removes everything, and returns the errors joined into one, or success.
  Error takeErrors();

private:
  const SourceFile &Source;
  std::vector<Diagnostic> Diags;
  unsigned NumErrors = 0;
};

} // namespace qopt

#endif // QOPT_SUPPORT_DIAGNOSTICS_H
