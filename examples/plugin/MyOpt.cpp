//===- MyOpt.cpp - qopt-opt with one more pass ----------------------------===//

#include "qopt/QOpt.h"

qopt::Error addExamplePasses(qopt::PassRegistry &Registry);

int main(int Argc, char **Argv) {
  qopt::PassRegistry Registry = qopt::getBuiltinPasses();
  llvm::cantFail(addExamplePasses(Registry));
  return qopt::runOptMain(Argc, Argv, std::move(Registry));
}
