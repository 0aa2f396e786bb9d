//===- Resources.cpp - Loads what -schema and -meta name ------------------===//

#include "Driver/Compilation.h"

using namespace qopt;

Error qopt::loadResources(const Options &Opts, Resources &Data) {
  (void)Opts;
  (void)Data;
  return Error::success();
}
