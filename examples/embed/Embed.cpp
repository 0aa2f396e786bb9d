//===- Embed.cpp - One optimizer, used from several threads ---------------===//

#include "qopt/QOpt.h"
#include <future>
#include <iostream>

int main() {
  qopt::Options Opts;
  Opts.Language = "xpath";
  Opts.Meta = META;
  Opts.Always = true;
  qopt::Expected<qopt::Optimizer> Opt = qopt::Optimizer::create(Opts);
  if (!Opt) {
    std::cerr << llvm::toString(Opt.takeError()) << '\n';
    return 1;
  }

  std::vector<std::future<qopt::Result>> Jobs;
  for (const char *Query : {"//item/name", "//person/price", "//item["})
    Jobs.push_back(std::async(std::launch::async,
                              [&, Query] { return Opt->optimize(Query); }));

  for (std::future<qopt::Result> &Job : Jobs) {
    qopt::Result R = Job.get();
    std::cout << R.Text << '\n';
    for (const qopt::Diagnostic &D : R.Diagnostics)
      if (D.Level != qopt::Severity::Note)
        std::cout << "  " << D.Name << " at column " << D.Begin.Column << ": "
                  << D.Message << '\n';
  }
}
