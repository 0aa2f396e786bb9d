//===- Optimizer.h - The object that tools and hosts call -----------------===//

#ifndef QOPT_DRIVER_OPTIMIZER_H
#define QOPT_DRIVER_OPTIMIZER_H

#include "qopt/Pass/Bindings.h"
#include "qopt/Transforms/BuiltinPasses.h"

namespace qopt {

struct OutputFile {
  /// Relative to the folder that takes the output.
  std::string Path;
  std::string Bytes;
};

struct Result {
  /// The output. After an error, it is the input as it came.
  std::string Text;
  std::vector<Diagnostic> Diagnostics;
  PassLog Log;
  /// Whether a pass changed anything.
  bool Changed = false;
  /// Under Options::FollowsIncludes: a stylesheet, and then all that it needs.
  std::vector<OutputFile> Files = {};
  /// SQL: the line of the first statement that is not known to be harmless, or
  /// 0. Nothing after that statement is rewritten.
  unsigned StoppedAtLine = 0;

  bool hasErrors() const;
};

/// Loads a schema and a meta-level once, and then optimizes any number of
/// queries, from any number of threads.
class Optimizer {
public:
  /// What \p Given holds is used in place of the files that \p Opts names.
  static Expected<Optimizer>
  create(Options Opts, Resources Given = {},
         const PassRegistry &Registry = getBuiltinPasses());

  Result optimize(const SourceFile &Source, const Bindings &Values = {}) const;
  /// \p Query is in the language that the options name.
  Result optimize(StringRef Query, const Bindings &Values = {}) const;
  /// Takes \p Source as one more piece of an input. The result's log goes on
  /// from \p Log, that of the piece before.
  Result optimizeNext(const SourceFile &Source, PassLog Log) const;

  /// Optimizes the XPath expression that \p Build makes, and prints it. \p Read
  /// sees the optimized tree, which lives only as long as that call.
  Result optimizeIR(function_ref<const Node *(Builder &)> Build,
                    function_ref<void(const Node *)> Read = nullptr) const;

  const Options &getOptions() const { return Opts; }
  const Resources &getResources() const { return Data; }
  ArrayRef<PassInfo> getPipeline() const { return Pipeline; }

private:
  Optimizer() = default;

  Options Opts;
  Resources Data;
  std::vector<PassInfo> Pipeline;
};

/// Loads the meta-level of documents that -meta names.
Expected<std::shared_ptr<const MetaGraph>>
loadGraph(const Options &Opts, std::vector<Diagnostic> &Warnings);

/// The language that \p Opts names, or else the one that \p FileName's
/// extension does.
Expected<StringRef> getLanguageName(const Options &Opts, StringRef FileName);

} // namespace qopt

#endif // QOPT_DRIVER_OPTIMIZER_H
