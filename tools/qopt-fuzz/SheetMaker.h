//===- SheetMaker.h - Random stylesheets that mostly do something ---------===//
//
// Each place in the program has a witness: one node of a sample document on
// which it may run. Its expressions are steered by that node.
//
// To add an instruction, write a function in SheetInstructions.cpp and give it
// a row in the table there. It may append to Declarations, for a key.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_TOOLS_QOPT_FUZZ_SHEETMAKER_H
#define QOPT_TOOLS_QOPT_FUZZ_SHEETMAKER_H

#include "SheetCase.h"
#include "XPathMaker.h"

namespace qopt {

class SheetMaker {
public:
  /// \p Guide is a described document. With \p ForSaxon, the program may use
  /// what libxslt lacks, and the other way round. With \p ReadsLittle it is
  /// short and has no extension, so that a projection can drop something.
  SheetMaker(XPathEngine &Guide, Random &R, bool ForSaxon, bool ReadsLittle);
  SheetProgram makeProgram();

private:
  /// An expression that gives nodes, and one of them. Null is the root, which
  /// also stands in where none is known.
  struct Nodes {
    std::string Text;
    _xmlNode *Witness = nullptr;
  };
  /// Where an instruction stands.
  struct Site {
    _xmlNode *Witness = nullptr;
    /// A template calls only those of the next level, so that all runs end.
    unsigned Level = 0;
    /// How many instructions may still stand inside one another.
    unsigned Room = 0;
    /// Whether there is a current template rule, as xsl:apply-imports needs.
    bool InRule = false;
    /// The variables that hold nodes, each with its `$`.
    std::vector<Nodes> Variables;

    /// Inside an instruction that keeps the focus, and one that loops.
    Site inside() const {
      return {Witness, Level, Room - 1, InRule, Variables};
    }
    Site over(const Nodes &Each) const {
      return {Each.Witness, Level, Room - 1, false, Variables};
    }
  };
  static constexpr unsigned NumLevels = 3;

  // In SheetMaker.cpp: expressions and declarations.
  _xmlNode *findWitness(const std::string &Path, _xmlNode *Start);
  Nodes makeStart(const Site &At);
  Nodes makeSelect(const Site &At);
  std::string makeTest(const Site &At);
  /// An expression for a place that takes a string.
  std::string makeText(const Site &At);
  Nodes makePattern();
  SheetElement makeTemplate(unsigned Level, bool IsNamed, const Site &Top);
  SheetElement makeRoot() const;
  std::string makeFreshName(StringRef Stem);
  static std::string getMode(unsigned Level);

  // In SheetInstructions.cpp. An instruction may add a variable to its Site.
  SheetElement fill(SheetElement Parent, Site At);
  SheetElement makeInstruction(Site &At);
  SheetElement makeSort(const Site &Outer, const Nodes &Sorted);
  SheetElement withArgument(SheetElement Call, const Site &At);
  SheetElement withFallback(SheetElement Later, const Site &At);
  SheetElement makeIdentity();
  SheetElement makeListing(Site &At);
  SheetElement makeValueOf(Site &At);
  SheetElement makeLiteralElement(Site &At);
  SheetElement makeVariable(Site &At);
  SheetElement makeTemporaryTree(Site &At);
  SheetElement makeIf(Site &At);
  SheetElement makeChoose(Site &At);
  SheetElement makeForEach(Site &At);
  SheetElement makeApply(Site &At);
  SheetElement makeCall(Site &At);
  SheetElement makeNextRule(Site &At);
  SheetElement makeExtension(Site &At);
  SheetElement makeGrouping(Site &At);
  SheetElement makeCopyOfSelected(Site &At);
  SheetElement makeTypedVariable(Site &At);
  SheetElement makeTypedContent(Site &At);
  SheetElement makeTry(Site &At);

  XPathEngine &Guide;
  Random &R;
  const bool ForSaxon, ReadsLittle;
  /// Of XSLT. libxslt runs a later one in forwards-compatible mode.
  const unsigned Version;
  /// Whether the program meets other trees, after which less is rewritten.
  const bool UsesOtherTrees;
  XPathMaker Paths;
  std::vector<SheetElement> Declarations;
  unsigned NumNames = 0;
};

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_FUZZ_SHEETMAKER_H
