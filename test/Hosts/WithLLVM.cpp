//===- WithLLVM.cpp - A host that has all of LLVM, and its own options ----===//

#include "qopt/QOpt.h"
#include "llvm/IR/LLVMContext.h"
#include "llvm/IR/Module.h"
#include "llvm/Support/CommandLine.h"

int main(int Argc, char **Argv) {
  // qopt-opt has options of the same names.
  llvm::cl::opt<std::string> Meta("meta"), Query("e");
  llvm::cl::ParseCommandLineOptions(Argc, Argv);
  qopt::Options Opts;
  Opts.Language = "xpath";
  Opts.Meta = Meta;
  Opts.Always = true;
  qopt::Optimizer Opt = llvm::ExitOnError()(qopt::Optimizer::create(Opts));
  llvm::LLVMContext Context;
  llvm::Module(Opt.optimize(Query).Text, Context).print(llvm::outs(), nullptr);
}
