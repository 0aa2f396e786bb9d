//===- Options.cpp - What an optimizer is asked to do ---------------------===//

#include "qopt/Pass/Options.h"
#include "llvm/ADT/STLExtras.h"

using namespace qopt;

std::vector<std::string> Options::getMetas() const {
  std::vector<std::string> All = MoreMeta;
  if (!Meta.empty())
    All.insert(All.begin(), Meta);
  return All;
}

void Options::addMeta(const std::string &Source) {
  if (Meta.empty())
    Meta = Source;
  else if (!Source.empty() && !llvm::is_contained(getMetas(), Source))
    MoreMeta.push_back(Source);
}
