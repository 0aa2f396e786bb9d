//===- Compilation.cpp - One source on its way through an optimizer -------===//

#include "Driver/Compilation.h"
#include "qopt/Analysis/ConjunctiveForm.h"
#include "qopt/Analysis/LowerConstraints.h"
#include "qopt/Printer/ODLPrinter.h"
#include "qopt/Support/Limits.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

const Node *Compilation::runPipeline(ArrayRef<PassInfo> Pipeline,
                                     const Node *Root) {
  const Node *New = qopt::runPipeline(Pipeline, Root, Ctx, Out.Log);
  Out.Changed |= New != Root;
  return New;
}

std::string Compilation::emitIR(const Node *Root) {
  std::string Text;
  llvm::raw_string_ostream OS(Text);
  if (Root->getDepth() <= limits::MaxDepth)
    dump(Root, OS);
  else
    getDiagnostics().error(Root->getRange(), "too-deep",
                           "the IR is too deep to show");
  return Text + Ctx.takeShown();
}

std::string Compilation::emit(SourceRange Range, const Node *Old,
                              const Node *New, Printer &P) {
  std::string Text;
  switch (getOptions().Emit) {
  case EmitKind::Query:
    return P.printInPlace(Range, Old, New);
  case EmitKind::IR:
    return emitIR(New);
  case EmitKind::Conjunctive:
  case EmitKind::Constraints:
    if (!Ctx.getSchema()) {
      Ctx.error(makeError(
          getSource().getName(), "no-schema",
          "this kind of -emit needs a schema; name one with -schema=FILE.odl"));
    } else if (getOptions().Emit == EmitKind::Conjunctive) {
      Text = printConjunctiveForm(Old, Ctx);
    } else if (!std::exchange(HasShownConstraints, true)) {
      llvm::raw_string_ostream OS(Text);
      printConstraints(lowerConstraints(*Ctx.getSchema()), OS);
    }
    break;
  case EmitKind::None:
    break;
  default:
    getDiagnostics().report(
        makeError(getSource().getName(), "bad-emit",
                  "this kind of -emit does not apply to this language; leave "
                  "it out, or write -emit=ir"));
  }
  return Text;
}
