//===- XPathMaker.h - Random XPath that mostly has answers ----------------===//

#ifndef QOPT_TOOLS_QOPT_FUZZ_XPATHMAKER_H
#define QOPT_TOOLS_QOPT_FUZZ_XPATHMAKER_H

#include "Fuzz.h"
#include "qopt/Engine/XPathEngine.h"

namespace qopt {

/// Its queries may read the number $n and the string $s.
class XPathMaker {
public:
  /// With \p IsTyped, the queries compile as XPath 2.0, and most of them run.
  XPathMaker(XPathEngine &Document, Random &R, bool IsTyped = false)
      : Document(Document), R(R), IsTyped(IsTyped) {}

  std::string makeQuery();
  std::string makeName();
  std::string makeLiteral();
  /// \p Context is an absolute path to the nodes that these start from. At a
  /// \p Depth of 0 most paths are absolute, and from 2 on none has a predicate.
  std::string makeNodes(const std::string &Context, unsigned Depth);
  std::string makeCondition(const std::string &Context, unsigned Depth);
  /// Steps, each with the slash before it.
  std::string makeSteps(const std::string &Context, unsigned Depth);
  bool selects(const std::string &Path);

private:
  /// A text from \p Make, mostly one with which \p Before selects a node.
  std::string steer(const std::string &Before,
                    function_ref<std::string()> Make);
  std::string makeStep();
  std::string makePath(const std::string &Context, unsigned Depth);
  std::string makePredicate(const std::string &Context, unsigned Depth);
  /// \p Nodes, as the argument of a function that takes one.
  std::string makeSingle(const std::string &Nodes);

  XPathEngine &Document;
  Random &R;
  bool IsTyped;
};

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_FUZZ_XPATHMAKER_H
