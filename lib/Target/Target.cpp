//===- Target.cpp - The list of targets -----------------------------------===//

#include "qopt/Target/Target.h"
#include "qopt/Target/PathCosts.h"
#include "qopt/Target/SelectCosts.h"

using namespace qopt;

// SelectCosts.h says what each figure means. They are round figures, of which
// only the ratios matter, and bench/sql_speed.py shows what a change does.

/// It joins by nested loops over B-trees, so a temporary index is dear and a
/// short list is cheap. An index pays up to a larger share than elsewhere,
/// since its scans are no faster for being sequential.
static constexpr SelectCosts SQLiteCosts = {
    /*Seek=*/8,
    /*Fetch=*/6,
    /*Build=*/10,
    /*Probe=*/0.5,
    /*MetaJoin=*/3,
    /*Correlate=*/0,
    /*UsesIndexes=*/true,
    /*UnnestsExists=*/false,
    /*HashesJoins=*/false,
    /*CanHideIndexes=*/true,
    /*MaxShare=*/0.2,
    /*MinGain=*/1.3,
    /*SkipsPartitions=*/false,
    /*HasBloomFilters=*/true};
/// Its scans and hash joins are quick beside a descent of an index. A smaller
/// gain is trusted, since its own planner supplies the estimates.
static constexpr SelectCosts PostgresCosts = {
    /*Seek=*/20,
    /*Fetch=*/3,
    /*Build=*/3,
    /*Probe=*/1,
    /*MetaJoin=*/2,
    /*Correlate=*/0,
    /*UsesIndexes=*/true,
    /*UnnestsExists=*/true,
    /*HashesJoins=*/true,
    /*CanHideIndexes=*/false,
    /*MaxShare=*/0.1,
    /*MinGain=*/1.15};
/// It always scans, and so fast that all else is dear. A filter only spares
/// rows from being hashed or collected, so it must promise a larger gain.
static constexpr SelectCosts ColumnStoreCosts = {
    /*Seek=*/0,
    /*Fetch=*/0,
    /*Build=*/10,
    /*Probe=*/1,
    /*MetaJoin=*/1,
    /*Correlate=*/20,
    /*UsesIndexes=*/false,
    /*UnnestsExists=*/true,
    /*HashesJoins=*/true,
    /*CanHideIndexes=*/false,
    /*MaxShare=*/0.1,
    /*MinGain=*/1.4};
/// A column store that skips partitions. A row in one that it reads costs as in
/// a scan, so a list pays even if it keeps half of them.
static constexpr SelectCosts SparkCosts = {
    /*Seek=*/0,
    /*Fetch=*/1,
    /*Build=*/10,
    /*Probe=*/1,
    /*MetaJoin=*/1,
    /*Correlate=*/20,
    /*UsesIndexes=*/false,
    /*UnnestsExists=*/true,
    /*HashesJoins=*/true,
    /*CanHideIndexes=*/false,
    /*MaxShare=*/0.5,
    /*MinGain=*/1.4,
    /*SkipsPartitions=*/true};

#define PRICES(Name, ...)                                                      \
  static constexpr WorkVector Name##Prices = {__VA_ARGS__};
#include "PathPrices.def"

/// Half of the fit's estimates are within 1.4x of the measured time, so the
/// gain that is asked lies above that. Times on a JVM scatter more.
static constexpr double NativeLeastGain = 1.7, JavaLeastGain = 2;

static const PathCosts LibxmlCosts = {libxml2Prices,
                                      /*FoldsFilteredSlashes=*/false,
                                      /*Streams=*/true,
                                      /*IsLazy=*/false,
                                      MisordersMixedSets,
                                      NativeLeastGain,
                                      /*IndexesNames=*/false,
                                      /*SearchesForPatterns=*/true,
                                      /*MatchesAttributesLoosely=*/true};
static const PathCosts PugiCosts = {
    pugixmlPrices,     /*FoldsFilteredSlashes=*/true,
    /*Streams=*/false, /*IsLazy=*/true,
    UnsortedUnions,    NativeLeastGain};
static const PathCosts SaxonCosts = {
    saxonPrices,
    /*FoldsFilteredSlashes=*/true,
    /*Streams=*/false,
    /*IsLazy=*/true,
    MisordersTextParents | ChecksStaticTypes | FoldsDescendantNodes |
        ComparesNothingToEmpty | MisparsesSimpleMaps | LoopsOnLooseWhere |
        CountsDuplicates | SkipsUnreadStarts,
    JavaLeastGain,
    /*IndexesNames=*/true,
    /*SearchesForPatterns=*/false,
    /*MatchesAttributesLoosely=*/false,
    /*CachesNumbers=*/false,
    /*LiftsFromLoops=*/true};
/// Its own prices are not fitted. It is lazy, and infers types, as Saxon does.
static const PathCosts BaseXCosts = {saxonPrices,
                                     /*FoldsFilteredSlashes=*/true,
                                     /*Streams=*/false,
                                     /*IsLazy=*/true,
                                     ChecksStaticTypes | BindsKindTestsEarly |
                                         LosesSelf | MisordersBuiltNodes |
                                         DropsDeadCode,
                                     JavaLeastGain};
static const PathCosts XalanCosts = {
    xalanPrices,
    /*FoldsFilteredSlashes=*/true,
    /*Streams=*/false,
    /*IsLazy=*/true,
    MisreadsUnions | FoldsCountedSlashes | MisordersOrSelf |
        SharesNamespaceNodes | LooksUpEmptySets | MiscountsFilters |
        MiswalksDescendants | KeepsFoundOrder,
    JavaLeastGain,
    /*IndexesNames=*/true,
    /*SearchesForPatterns=*/false,
    /*MatchesAttributesLoosely=*/false,
    /*CachesNumbers=*/true};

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
      {"saxon",
       TargetFamily::XPath,
       &SaxonCosts,
       nullptr,
       {},
       false,
       0,
       XPathVersion::V31},
      // Before version 10, its option CHOP is on by default.
      {"basex",
       TargetFamily::XPath,
       &BaseXCosts,
       nullptr,
       {},
       false,
       0,
       XPathVersion::V31,
       /*MayTrimText=*/true},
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
