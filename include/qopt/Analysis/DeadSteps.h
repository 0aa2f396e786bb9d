//===- DeadSteps.h - Why a step finds nothing, and what it may mean -------===//

#ifndef QOPT_ANALYSIS_DEADSTEPS_H
#define QOPT_ANALYSIS_DEADSTEPS_H

#include "qopt/Meta/Places.h"

namespace qopt {

struct DeadStep {
  enum Cause { Unknown, Misplaced, WrongNamespace } Why = Unknown;
  /// What it asks for: "@id".
  std::string Asked;
  /// "it does not occur on /shop".
  std::string Reason;
  /// What it may mean to ask for, or nothing.
  std::string Meant;
  /// If there is no doubt of that: the edit that makes it so.
  SourceRange Replaced;
  std::string Replacement;
  std::vector<std::string> Notes;

  /// "; did you mean 'a'?", or nothing.
  std::string getHint() const;
  std::string getMessage() const {
    return "'" + Asked + "' can never match: " + Reason + getHint();
  }
};

/// For a step whose test no named place on its axis from \p From passes. \p
/// Engine is named if it matches names as they are written.
DeadStep explainDeadStep(const StepNode *Step, const PlaceSet &From,
                         const PathScope &Scope, StringRef Engine);

/// The one of \p Known that \p Typo most likely means.
struct NearName {
  /// Empty if none is near enough.
  std::string Name;
  /// Whether a slip of one or two keys explains it, and fits no other.
  bool IsSure = false;
};
NearName findNearName(StringRef Typo, const std::set<std::string> &Known);

/// The elements and attributes in \p Set, or else whatever it has.
std::string listPlaces(const Places &Space, const PlaceSet &Set);
/// A note that lists \p Known.
std::string listWhatOccurs(const std::set<std::string> &Known);

} // namespace qopt

#endif // QOPT_ANALYSIS_DEADSTEPS_H
