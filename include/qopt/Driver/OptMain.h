//===- OptMain.h - qopt-opt as a library ----------------------------------===//

#ifndef QOPT_DRIVER_OPTMAIN_H
#define QOPT_DRIVER_OPTMAIN_H

#include "qopt/Transforms/BuiltinPasses.h"

namespace qopt {

/// All of qopt-opt, with the passes in \p Registry. Returns the exit status.
int runOptMain(int Argc, const char *const *Argv,
               PassRegistry Registry = getBuiltinPasses());

} // namespace qopt

#endif // QOPT_DRIVER_OPTMAIN_H
