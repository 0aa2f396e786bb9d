//===- Threads.cpp - Eight threads give the answers of one ----------------===//
//
// threads LANGUAGE META SCHEMA QUERIES, with one query a line. The threads run
// first, so that they meet every cache while it is cold.
//
//===----------------------------------------------------------------------===//

#include "qopt/QOpt.h"
#include <fstream>
#include <future>
#include <iostream>

using namespace qopt;

static std::vector<std::string>
optimizeAll(const Optimizer &Opt, ArrayRef<std::string> Queries, size_t First) {
  std::vector<std::string> Answers(Queries.size());
  for (size_t Step = 0; Step < 3 * Queries.size(); ++Step) {
    size_t I = (First + Step) % Queries.size();
    Result R = Opt.optimize(Queries[I]);
    Answers[I] = (R.Changed ? "+" : "=") + R.Text;
    for (const Diagnostic &D : R.Diagnostics)
      Answers[I] += "\n" + D.Message;
  }
  return Answers;
}

int main(int Argc, char **Argv) {
  if (Argc != 5)
    return 2;
  Options Opts;
  Opts.Language = Argv[1];
  Opts.Meta = Argv[2];
  Opts.Schema = Argv[3];
  Opts.Always = Opts.Explain = true;
  Opts.MetaTimeoutMs = 0;
  Optimizer Opt = llvm::ExitOnError()(Optimizer::create(Opts));
  std::vector<std::string> Queries;
  std::ifstream File(Argv[4]);
  for (std::string Line; std::getline(File, Line);)
    Queries.push_back(Line);

  std::vector<std::future<std::vector<std::string>>> Threads(8);
  for (size_t I = 0; I < Threads.size(); ++I)
    Threads[I] = std::async(std::launch::async, optimizeAll, std::cref(Opt),
                            ArrayRef(Queries), I);
  for (auto &Thread : Threads)
    Thread.wait();
  std::vector<std::string> Alone = optimizeAll(Opt, Queries, 0);
  auto Agreeing = llvm::count_if(
      Threads, [&](auto &Thread) { return Thread.get() == Alone; });
  auto Changed = llvm::count_if(Alone, [](StringRef A) { return A[0] == '+'; });
  std::cout << Opts.Language << ": " << Agreeing << " of 8 threads agree; "
            << Changed << " of " << Queries.size() << " queries rewritten\n";
  return Agreeing == 8 && Changed ? 0 : 1;
}
