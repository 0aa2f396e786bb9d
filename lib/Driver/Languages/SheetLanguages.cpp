//===- SheetLanguages.cpp - Takes XSLT and Schematron through the pipeline ===//

#include "Driver/PathScopes.h"
#include "qopt/Document/MarkupFile.h"
#include "qopt/Document/URI.h"
#include "qopt/Frontend/Sheets.h"
#include "qopt/Printer/MarkupPrinter.h"
#include "qopt/Transforms/ModulePasses.h"

using namespace qopt;

static std::string findSheetOptionFault(Compilation &C) {
  const Options &Opts = C.getOptions();
  if (Opts.Emit != EmitKind::Query && Opts.Emit != EmitKind::IR &&
      Opts.Emit != EmitKind::None)
    return "for a whole file, -emit takes only 'query', 'ir' and 'none'";
  if (Opts.EachLine || !Opts.Context.empty())
    return "-each-line and -context do not apply to a whole file";
  const Target &T = C.getContext().getTarget();
  if (T.MatchesNamesAsWritten || T.MayTrimText)
    return (T.Name + " runs neither XSLT nor Schematron").str();
  return "";
}

/// Under -emit=none a sheet is linted, whatever the pipeline is.
static std::vector<PassInfo> getSheetPipeline(Compilation &C) {
  auto Lints = [](const PassInfo &Pass) { return Pass.Lints; };
  std::vector<PassInfo> Passes = C.getOptimizer().getPipeline();
  if (C.getOptions().Emit == EmitKind::None && llvm::none_of(Passes, Lints))
    llvm::copy_if(getBuiltinPasses().getPasses(), std::back_inserter(Passes),
                  [&](const PassInfo &P) { return P.Members && Lints(P); });
  return adaptToModules(Passes);
}

using SheetFrontEnd = const ModuleNode *(SheetFiles &, Builder &);

/// \p C is over the sources of \p Files.
static std::string compileModule(Compilation &C, SheetFiles &Files,
                                 SheetFrontEnd Lower) {
  const Options &Opts = C.getOptions();
  const ModuleNode *Old = Lower(Files, C.getContext().getBuilder());
  if (!Old)
    return "";
  std::vector<PassInfo> Pipeline = getSheetPipeline(C);
  const auto *New = cast<ModuleNode>(C.runPipeline(Pipeline, Old));
  if (!Opts.FollowsIncludes && !Pipeline.empty() && Files.hasNeighbours())
    C.getDiagnostics().report(Diagnostic::get(
        Severity::Note, C.getSource().getName(), "left-alone",
        "the files that this one includes are left alone; -o FOLDER/ takes "
        "them too"));
  if (Opts.Emit != EmitKind::Query)
    return Opts.Emit == EmitKind::IR ? C.emitIR(New) : "";
  auto Print = [&](unsigned Number) {
    return printMarkup(New->getFile(Number), Files.getSources());
  };
  std::vector<OutputFile> &Out = C.getResult().Files;
  if (Opts.ListsChangedFiles) {
    for (unsigned Number = 1; Number < Files.size(); ++Number)
      if (const SourceFile &File = Files.getFile(Number).getSource();
          New->getFile(Number) != Old->getFile(Number))
        Out.push_back(
            {getAbsolutePath(File.getName()), File.encode(Print(Number))});
  } else if (Opts.FollowsIncludes) {
    for (auto &[Path, Bytes] : planCopy(Files, Print))
      Out.push_back({std::move(Path), std::move(Bytes)});
  }
  return Print(0);
}

static std::string compileSheet(Compilation &C, SheetFrontEnd Lower) {
  PassContext &Ctx = C.getContext();
  if (std::string Fault = findSheetOptionFault(C); !Fault.empty()) {
    Ctx.error(makeError(C.getSource().getName(), "bad-option", Fault));
    return "";
  }
  const Options &Opts = C.getOptions();
  SheetOptions Reading{Opts.FollowsIncludes, Opts.Explain};
  Reading.Version = Ctx.getTarget().Version;
  Reading.Standard = findStandard(Opts);
  Reading.IgnoresDefaultNamespace =
      Reading.Version == XPathVersion::V1 && Opts.Emit != EmitKind::None;
  SheetFiles Files(C.getSource(), Reading);
  Compilation Whole(C.getOptimizer(), Files.getDiagnostics(), Ctx.getTarget(),
                    C.getResult());
  std::string Text = compileModule(Whole, Files, Lower);
  for (Diagnostic &D : Files.takeDiagnostics())
    C.getDiagnostics().report(std::move(D));
  return Text;
}

std::string qopt::compileXSLT(Compilation &C, SourceRange) {
  return compileSheet(C, lowerXSLT);
}

std::string qopt::compileSchematron(Compilation &C, SourceRange) {
  return compileSheet(C, lowerSchematron);
}
