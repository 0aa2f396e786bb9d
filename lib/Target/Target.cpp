//===- Target.cpp - The list of targets -----------------------------------===//

#include "qopt/Target/Target.h"
#include "qopt/Target/PathCosts.h"
#include "qopt/Target/SelectCosts.h"

using namespace qopt;

// Seek, Fetch, Build, Probe, MetaJoin, Correlate; UsesIndexes, UnnestsExists,
// HashesJoins, CanHideIndexes; MaxShare, MinGain.
static const SelectCosts SQLiteCosts = {8,    6,     10,    0.5,  3,   0,
                                        true, false, false, true, 0.2, 1.3};
static const SelectCosts PostgresCosts = {20,   3,    3,    1,     2,   0,
                                          true, true, true, false, 0.1, 1.15};
static const SelectCosts ColumnStoreCosts = {
    0, 0, 10, 1, 1, 20, false, true, true, false, 0.1, 1.4};
static const SelectCosts SparkCosts = {0,    1,    10,    1,   1,   20,  false,
                                       true, true, false, 0.5, 1.4, true};

#define PRICES(Name, ...)                                                      \
  static constexpr WorkVector Name##Prices = {__VA_ARGS__};
#include "PathPrices.def"

// Folds filtered slashes, streams, is lazy; quirks; gain.
static const PathCosts LibxmlCosts = {libxml2Prices,      false, true, false,
                                      MisordersMixedSets, 1.7};
static const PathCosts PugiCosts = {pugixmlPrices, true,           false,
                                    true,          UnsortedUnions, 1.7};
static const PathCosts SaxonCosts = {saxonPrices,
                                     true,
                                     false,
                                     true,
                                     MisordersTextParents | ChecksStaticTypes,
                                     2};
static const PathCosts XalanCosts = {xalanPrices,
                                     true,
                                     false,
                                     true,
                                     MisreadsUnions | FoldsCountedSlashes |
                                         MisordersOrSelf | SharesNamespaceNodes,
                                     2};

ArrayRef<Target> qopt::getTargets() {
  static const Target Targets[] = {
      {"rpq", TargetFamily::RPQ},
      {"libxml2", TargetFamily::XPath, &LibxmlCosts},
      {"pugixml",
       TargetFamily::XPath,
       &PugiCosts,
       nullptr,
       {},
       /*MatchesNamesAsWritten=*/true},
      {"saxon", TargetFamily::XPath, &SaxonCosts},
      {"xalan", TargetFamily::XPath, &XalanCosts},

      {"oql", TargetFamily::OQL},
      // The stack of SQLite's parser grows only from version 3.46 on.
      {"sqlite", TargetFamily::SQL, nullptr, &SQLiteCosts, Dialect::SQLite,
       false, /*ParserStack=*/100},
      {"postgres", TargetFamily::SQL, nullptr, &PostgresCosts,
       Dialect::Postgres},
      {"duckdb", TargetFamily::SQL, nullptr, &ColumnStoreCosts,
       Dialect::DuckDB},
      {"spark", TargetFamily::SQL, nullptr, &SparkCosts, Dialect::Spark},
  };
  return Targets;
}

const Target *qopt::findTarget(StringRef Name) {
  for (const Target &T : getTargets())
    if (T.Name == Name)
      return &T;
  return nullptr;
}
