//===- SheetCase.h - A stylesheet, its documents, and their judge ---------===//

#ifndef QOPT_TOOLS_QOPT_FUZZ_SHEETCASE_H
#define QOPT_TOOLS_QOPT_FUZZ_SHEETCASE_H

#include "XMLWorld.h"
#include "qopt/Driver/Optimizer.h"

namespace qopt {

/// An element of a stylesheet. The values of its attributes are not escaped.
struct SheetElement {
  std::string Name;
  std::vector<std::pair<std::string, std::string>> Attributes = {};
  std::vector<SheetElement> Children = {};
  /// What it says if it has no name, and so is text.
  std::string Text = {};

  SheetElement &set(std::string Attribute, std::string Value) {
    Attributes.emplace_back(std::move(Attribute), std::move(Value));
    return *this;
  }
  SheetElement &add(SheetElement Child) {
    Children.push_back(std::move(Child));
    return *this;
  }
  std::string print(unsigned Indent = 0) const;
};

/// The files of a stylesheet or a Schematron schema, by name. They may read
/// other.xml.
using SheetProgram = std::map<std::string, SheetElement>;
constexpr llvm::StringLiteral MainSheetName = "main.xsl",
                              MainSchemaName = "main.sch";

/// What a run of a stylesheet shows.
struct SheetOutcome {
  enum Ending { Ran, Failed, Refused, TooLong, CompilerCrashed };
  Ending End = Ran;
  /// The result and the messages, if it ran.
  std::string Output;
  /// Whether the compiler gave a warning.
  bool Warned = false;
};

/// An engine. It gets its files by their paths.
class SheetJudge {
public:
  virtual ~SheetJudge() = default;
  /// Compiles the stylesheet once, and runs it on each of \p Documents.
  virtual Expected<std::vector<SheetOutcome>>
  run(const std::string &Sheet, ArrayRef<std::string> Documents) = 0;
};

Expected<std::unique_ptr<SheetJudge>> createLibxsltJudge();
/// Saxon, or else Xalan.
Expected<std::unique_ptr<SheetJudge>> createJavaJudge(bool IsSaxon);

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_FUZZ_SHEETCASE_H
