//===- SheetLanguages.cpp - Takes XSLT and Schematron through the pipeline ===//

#include "Driver/Sheets/Sheet.h"

using namespace qopt;

static std::string findSheetOptionFault(Compilation &C) {
  const Options &Opts = C.getOptions();
  if (Opts.Emit != EmitKind::Query && Opts.Emit != EmitKind::None)
    return "for a whole file, -emit takes only 'query' and 'none'";
  if (Opts.EachLine || !Opts.Context.empty())
    return "-each-line and -context do not apply to a whole file";
  if (C.getContext().getTarget().MatchesNamesAsWritten)
    return (C.getContext().getTarget().Name +
            " runs neither XSLT nor Schematron")
        .str();
  return "";
}

static std::string compileSheet(Compilation &C,
                                void (*Trace)(Sheet &, const xmlNode *)) {
  if (std::string Fault = findSheetOptionFault(C); !Fault.empty()) {
    C.getContext().error(
        makeError(C.getSource().getName(), "bad-option", Fault));
    return "";
  }
  Sheet S(C);
  if (const xmlNode *Root = S.openMain())
    Trace(S, Root);
  if (C.getDiagnostics().getNumErrors())
    return "";
  std::string Text = C.getOptions().FollowsIncludes
                         ? rewriteIntoFolder(S)
                         : rewriteModule(S, S.getModules().front());
  if (!C.getOptions().FollowsIncludes &&
      (isLinting(C) || C.getResult().Changed) &&
      !S.getModules().front().Neighbours.empty())
    C.getDiagnostics().report(Diagnostic::get(
        Severity::Note, C.getSource().getName(), "left-alone",
        "the files that this one includes are left alone; -o FOLDER/ takes "
        "them too"));
  return C.getOptions().Emit == EmitKind::None ? "" : Text;
}

std::string qopt::compileXSLT(Compilation &C, SourceRange) {
  return compileSheet(C, traceXSLT);
}

std::string qopt::compileSchematron(Compilation &C, SourceRange) {
  return compileSheet(C, traceSchematron);
}
