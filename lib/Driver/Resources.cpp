//===- Resources.cpp - Loads what -schema and -meta name ------------------===//

#include "Driver/Compilation.h"
#include "qopt/Frontend/ODL.h"

using namespace qopt;

Error qopt::loadResources(const Options &Opts, Resources &Data) {
  if (!Opts.Schema.empty() && !Data.TheSchema) {
    Expected<std::shared_ptr<Schema>> S = loadSchema(Opts.Schema);
    if (!S)
      return S.takeError();
    Data.TheSchema = std::move(*S);
  }
  return Error::success();
}
