//===- Plugin.cpp - Passes that are built outside the tree ----------------===//

#include "qopt/Pass/Plugin.h"
#include "llvm/Support/FileSystem.h"
#include <dlfcn.h>

using namespace qopt;

Error qopt::loadPlugin(StringRef Path, PassRegistry &Registry) {
  auto Refuse = [&](const Twine &Why) {
    return makeError(Path, "bad-plugin", "cannot load the plugin: " + Why);
  };
  if (std::error_code Code =
          llvm::sys::fs::access(Path, llvm::sys::fs::AccessMode::Exist))
    return Refuse(Code.message());
  // Without a slash, dlopen() would search the system's folders.
  std::string File = (Path.contains('/') ? "" : "./") + Path.str();
  void *Library = dlopen(File.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (!Library) {
    StringRef Why = dlerror();
    Why.consume_front(File + ": ");
    return Refuse(Why + (Why.contains("undefined symbol")
                             ? "; was it built for another version of qopt?"
                             : ""));
  }
  const auto *Info =
      static_cast<const PluginInfo *>(dlsym(Library, "QOptPluginInfo"));
  if (!Info)
    return Refuse("it does not use QOPT_PLUGIN");
  if (Info->APIVersion != QOPT_PLUGIN_API_VERSION)
    return Refuse("it was built for version " + Twine(Info->APIVersion) +
                  " of the plugin API, and this qopt has version " +
                  Twine(QOPT_PLUGIN_API_VERSION));
  if (Info->LLVMVersion != LLVM_VERSION_MAJOR)
    return Refuse("it was built with LLVM " + Twine(Info->LLVMVersion) +
                  ", and this qopt with LLVM " + Twine(LLVM_VERSION_MAJOR));
  PassRegistry Extended = Registry;
  if (Error E = Info->RegisterPasses(Extended))
    return Refuse(takeDiagnostics(std::move(E)).front().Message);
  Registry = std::move(Extended);
  return Error::success();
}
