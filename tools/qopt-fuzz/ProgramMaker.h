//===- ProgramMaker.h - Random stylesheets from a grammar -----------------===//
//
// Programs.grammar is read at run time. A line `symbol:` is followed by its
// alternatives, indented by two spaces; a deeper line goes on with the one
// before. An alternative may start with `later:` (XSLT 2.0 on Saxon), or with
// the one target that it is for, as in `libxml2:`, and then with a weight such
// as `3x`. Between backquotes stands
//
//   symbol       one of its alternatives, or the text that is bound to it
//   symbol*1-3   that, one to three times
//   name=symbol  nothing, but `name` is bound to one expansion from here on
//   #            a number that has not come before
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_TOOLS_QOPT_FUZZ_PROGRAMMAKER_H
#define QOPT_TOOLS_QOPT_FUZZ_PROGRAMMAKER_H

#include "SheetCase.h"
#include "llvm/ADT/StringMap.h"

namespace qopt {

class ProgramMaker {
public:
  static Expected<ProgramMaker> load(StringRef Target);
  /// Fails if the grammar is at fault.
  Expected<SheetProgram> makeProgram(Random &R);

private:
  struct Alternative {
    std::string Text;
    unsigned Weight = 1;
    bool NeedsLater = false;
  };

  std::string expandText(StringRef Text, Random &R);
  std::string expandSymbol(StringRef Symbol, Random &R);

  llvm::StringMap<std::vector<Alternative>> Rules;
  bool ForSaxon = false;

  // Of the program that is being made.
  llvm::StringMap<std::string> Bound;
  unsigned Version = 1, NumNumbers = 0;
  std::string Undefined;
};

/// Documents in which many values are equal, with their inferred meta-level.
/// Some have each name at one depth, and the others are of any shape.
XMLWorld makeRecordWorld(Random &R);

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_FUZZ_PROGRAMMAKER_H
