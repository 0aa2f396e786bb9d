//===- ODL.cpp - Takes a schema as the input ------------------------------===//
//
// There is nothing to optimize in a schema, but it can be checked by itself,
// printed in full, drawn, and have its constraints translated down.
//
//===----------------------------------------------------------------------===//

#include "qopt/Frontend/ODL.h"
#include "Driver/Compilation.h"
#include "qopt/Analysis/LowerConstraints.h"
#include "qopt/Printer/ODLPrinter.h"
#include "qopt/Printer/SchemaDot.h"

using namespace qopt;

std::string qopt::compileODL(Compilation &C, SourceRange Range) {
  const SourceFile &Source = C.getSource();
  EmitKind Emit = C.getOptions().Emit;
  Expected<std::shared_ptr<Schema>> S =
      C.getOptions().EachLine
          ? makeError("", "bad-option", "a schema cannot be read by the line")
          : parseODL(Source);
  if (!S) {
    C.getDiagnostics().report(S.takeError());
    return {};
  }
  std::string Text;
  llvm::raw_string_ostream OS(Text);
  if (Emit == EmitKind::Query)
    OS << Source.getText(Range);
  else if (Emit == EmitKind::IR)
    printODL(**S, OS);
  else if (Emit == EmitKind::Constraints)
    printConstraints(lowerConstraints(**S), OS);
  else if (Emit == EmitKind::Dot)
    OS << drawSchema(**S);
  else if (Emit != EmitKind::None)
    C.getDiagnostics().report(
        makeError(Source.getName(), "bad-emit",
                  "a schema takes -emit=query, ir, constraints, dot or none"));
  return Text;
}
