//===- HTMLHints.h - What a path from a browser gets wrong in HTML --------===//
//
// A browser adds a `tbody`, ignores the case of names, and matches one class
// among several. libxml2's tree and XPath do none of that.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_ANALYSIS_HTMLHINTS_H
#define QOPT_ANALYSIS_HTMLHINTS_H

#include "qopt/Analysis/DeadSteps.h"

namespace qopt {

class Reachability;

/// Adds to \p Dead what HTML explains of \p Step, which finds nothing from \p
/// From. Returns whether that is the cause.
bool explainByHTML(DeadStep &Dead, const StepNode *Step, const PlaceSet &From,
                   const Places &Space);

/// `@class = 'a'`, where some element has `a` as one of several classes.
struct MissedClass {
  /// Such a list of classes.
  std::string Example;
  /// A test that finds it too.
  std::string Test;

  std::string getNote() const;
};
std::optional<MissedClass> findMissedClass(const Node *Comparison,
                                           const Reachability &Reach);

} // namespace qopt

#endif // QOPT_ANALYSIS_HTMLHINTS_H
