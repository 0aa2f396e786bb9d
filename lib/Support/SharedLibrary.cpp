//===- SharedLibrary.cpp - A C library that is loaded at its first use ----===//

#include "qopt/Support/SharedLibrary.h"
#include <dlfcn.h>

using namespace qopt;

SharedLibrary::SharedLibrary(const char *File)
    // A wheel has its own copy, which python/bundle.py renames in this way.
    : Handle(dlopen(("qopt-" + std::string(File)).c_str(),
                    RTLD_NOW | RTLD_LOCAL)) {
  if (!Handle)
    Handle = dlopen(File, RTLD_NOW | RTLD_LOCAL);
  if (!Handle)
    Failure = dlerror();
}

void *SharedLibrary::findFunction(const char *Name) {
  void *Function = Handle ? dlsym(Handle, Name) : nullptr;
  if (Handle && !Function)
    Failure = std::string("it lacks ") + Name;
  return Function;
}
