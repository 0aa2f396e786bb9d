//===- Plugin.h - Passes that are built outside the tree ------------------===//

#ifndef QOPT_PASS_PLUGIN_H
#define QOPT_PASS_PLUGIN_H

#include "qopt/Pass/PassManager.h"
#include "llvm/Config/llvm-config.h"

/// Rises with each change to the installed headers that breaks built plugins.
#define QOPT_PLUGIN_API_VERSION 2

namespace qopt {

struct PluginInfo {
  /// Stays the first field for ever.
  uint32_t APIVersion;
  uint32_t LLVMVersion;
  Error (*RegisterPasses)(PassRegistry &);
};

/// Loads a shared library for good, and has it add its passes. The program must
/// export qopt's symbols, as qopt-opt does. On an error \p Registry is
/// unchanged.
Error loadPlugin(StringRef Path, PassRegistry &Registry);

} // namespace qopt

/// Makes a plugin of a function `Error(PassRegistry &)`. Use it once, outside
/// any namespace.
#define QOPT_PLUGIN(RegisterPasses)                                            \
  extern "C" __attribute__((visibility("default")))                            \
  const qopt::PluginInfo QOptPluginInfo = {QOPT_PLUGIN_API_VERSION,            \
                                           LLVM_VERSION_MAJOR, RegisterPasses}

#endif // QOPT_PASS_PLUGIN_H
