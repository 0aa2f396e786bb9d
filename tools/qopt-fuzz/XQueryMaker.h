//===- XQueryMaker.h - Random XQuery that mostly has answers --------------===//
//
// A query grows from the forms in XQueryForms.cpp. To cover a construct, add a
// form there. In a form, `a~b~c` is one of a, b and c, and % starts a hole:
//
//   %N  nodes           %U  nodes, which join those before them
//   %P  a path          %S  steps from the nodes before them
//   %C  a condition     %A  one atomic value     %V  any items
//   %T  some clauses    %X  foreign nodes        %J  a join
//   %F  `$x in` nodes   %L  `$x :=` nodes        %B  `$x`, for the last nodes
//   %v  the last variable                        %u  the one before it
//   %K  steps to a value, from %v    %k  from %u    %.  from the focus
//   %E  an element's name   %Q  a literal        %O  an operator of a join
//   %R  a call of one of the query's functions          %-  ends the last
//   variable
//   %>  makes the last nodes the focus           %D  sets the default namespace
//
// Variables, the focus and the namespace hold to the end of the form.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_TOOLS_QOPT_FUZZ_XQUERYMAKER_H
#define QOPT_TOOLS_QOPT_FUZZ_XQUERYMAKER_H

#include "XPathMaker.h"

namespace qopt {

/// The forms that may fill a hole. '^' has those of the prolog's first
/// declaration, and 'f' those of functions.
ArrayRef<const char *> getXQueryForms(char Hole);

/// Makes one query, on one line. It may read other.xml.
class XQueryMaker {
public:
  XQueryMaker(XPathEngine &Document, Random &R)
      : Paths(Document, R, /*IsTyped=*/true), R(R) {}

  std::string makeQuery();

private:
  /// A guide is an absolute XPath 1.0 for about the nodes of an expression. It
  /// steers the steps that follow towards an answer.
  struct Named {
    std::string Name, Guide;
  };
  struct Scope {
    std::vector<Named> Variables;
    /// The guide of the focus. It is empty in a function.
    std::string Focus = "/.";
    bool HasDefaultNamespace = false;
    unsigned Depth = 0, Loops = 0;
  };

  std::string expand(StringRef Form);
  std::string fill(char Hole);
  /// Expands a form for \p Hole, in a scope of its own.
  std::string makeNested(char Hole);
  std::string makeNodes();
  std::string makePath();
  std::string makeSteps();
  std::string makeKey(const std::string &Guide);
  std::string makeBinding(bool IsLoop);
  std::string makeFunction();
  std::string bindVariable();
  /// \p XPath, of version 1.0, with the name tests of later versions.
  std::string respell(StringRef XPath);

  XPathMaker Paths;
  Random &R;
  Scope Here;
  /// The guide of the last nodes.
  std::string Last = "/.";
  std::vector<Named> Functions;
  unsigned VariablesMade = 0;
};

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_FUZZ_XQUERYMAKER_H
