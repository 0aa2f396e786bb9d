//===- Target.cpp - The list of targets -----------------------------------===//

#include "qopt/Target/Target.h"

using namespace qopt;

ArrayRef<Target> qopt::getTargets() {
  static const Target Targets[] = {
      {"rpq", TargetFamily::RPQ},      {"libxml2", TargetFamily::XPath},

      {"oql", TargetFamily::OQL},      {"sqlite", TargetFamily::SQL},
      {"postgres", TargetFamily::SQL}, {"duckdb", TargetFamily::SQL},
      {"spark", TargetFamily::SQL},
  };
  return Targets;
}

const Target *qopt::findTarget(StringRef Name) {
  for (const Target &T : getTargets())
    if (T.Name == Name)
      return &T;
  return nullptr;
}
