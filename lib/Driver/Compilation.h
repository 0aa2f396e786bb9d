//===- Compilation.h - One source on its way through an optimizer ---------===//

#ifndef QOPT_LIB_DRIVER_COMPILATION_H
#define QOPT_LIB_DRIVER_COMPILATION_H

#include "qopt/Driver/Optimizer.h"
#include "qopt/Printer/Printer.h"

namespace qopt {

class ViewTexts;

/// The arguments of Optimizer::optimizeIR().
struct HostIR {
  function_ref<const Node *(Builder &)> Build;
  function_ref<void(const Node *)> Read;
};

/// What a language needs to take text through the pipeline.
class Compilation {
public:
  Compilation(const Optimizer &Opt, DiagnosticEngine &Diags, const Target &T,
              Result &Out, ViewTexts *Views = nullptr)
      : Opt(Opt), Ctx(Diags, Opt.getOptions(), T, Opt.getResources()), Out(Out),
        Views(Views) {}

  PassContext &getContext() { return Ctx; }
  const Optimizer &getOptimizer() const { return Opt; }
  Result &getResult() const { return Out; }
  const Options &getOptions() const { return Opt.getOptions(); }
  const SourceFile &getSource() const { return Ctx.getSource(); }
  DiagnosticEngine &getDiagnostics() const { return Ctx.getDiagnostics(); }
  /// Null unless the database has views.
  ViewTexts *getViewTexts() const { return Views; }

  const Node *runPipeline(ArrayRef<PassInfo> Pipeline, const Node *Root);
  const Node *runPipeline(const Node *Root) {
    return runPipeline(Opt.getPipeline(), Root);
  }

  /// The dump of \p Root, and then what the analyses in the pipeline showed.
  std::string emitIR(const Node *Root);
  /// The output for -emit=query, ir and none, where the passes made \p New of
  /// \p Old, which stands in \p Range. Any other -emit is an error.
  std::string emit(SourceRange Range, const Node *Old, const Node *New,
                   Printer &P);

private:
  const Optimizer &Opt;
  PassContext Ctx;
  Result &Out;
  ViewTexts *Views;
  bool HasShownConstraints = false;
};

// Each returns the output for a range of the source: a whole file, or a line.
#define LANGUAGE(Name, Extensions, DefaultTarget, Compile)                     \
  std::string Compile(Compilation &C, SourceRange Range);
#include "Driver/Languages.def"

std::string compileHostIR(Compilation &C, const HostIR &Host);

/// Compiles each line that is not blank by itself. With \p KeepsLayout, the
/// blank lines and the line breaks are those of the source.
std::string compileEachLine(const SourceFile &Source, bool KeepsLayout,
                            function_ref<std::string(SourceRange)> Compile);

/// Loads what -schema and -meta name, unless \p Data holds it already.
Error loadResources(const Options &Opts, Resources &Data);

} // namespace qopt

#endif // QOPT_LIB_DRIVER_COMPILATION_H
