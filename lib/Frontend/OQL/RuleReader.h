//===- RuleReader.h - Turns the body of a rule into a conjunction ---------===//

#ifndef QOPT_LIB_FRONTEND_OQL_RULEREADER_H
#define QOPT_LIB_FRONTEND_OQL_RULEREADER_H

#include "llvm/ADT/StringMap.h"

#include "Frontend/OQL/ODLReader.h"

namespace qopt {

/// The picks made at each `or`, stepped through like an odometer.
class Choices {
public:
  unsigned pick(unsigned Count) {
    if (Next == Picks.size())
      Picks.emplace_back(0, Count);
    return Picks[Next++].first;
  }
  bool advance() {
    Next = 0;
    while (!Picks.empty() && ++Picks.back().first == Picks.back().second)
      Picks.pop_back();
    return !Picks.empty();
  }

private:
  std::vector<std::pair<unsigned, unsigned>> Picks;
  unsigned Next = 0;
};

/// Builds one conjunction. What returns false or nothing has reported why.
class RuleReader : ODLReader {
public:
  RuleReader(const ODLReader &Reader, Choices &Or, bool InView)
      : ODLReader(Reader), Or(Or), InView(InView) {}

  bool readView(ODL::ViewDeclContext *Tree, const Member &View);
  bool readStatement(ODL::StatementContext *Tree);

  Conjunction Body;
  std::optional<Comparison> Head;

private:
  using ParseTree = antlr4::tree::ParseTree;

  ValueType getType(const Term &T) const;
  unsigned step(unsigned From, const Member &Via);
  std::optional<Term> follow(Term From, ArrayRef<ParseTree *> Names,
                             bool ThroughSets);
  std::optional<Term> readOperand(ODL::OperandContext *Tree,
                                  bool ThroughSets = false);
  bool checkComparable(const Term &A, const Term &B, ParseTree *At);
  bool readSet(ODL::ConstantSetContext *Tree, Comparison &Into);
  std::optional<Comparison> readComparison(ODL::ComparisonContext *Tree,
                                           bool Negated);
  bool readBinding(ODL::BindingContext *Tree);
  bool readBlock(ArrayRef<ODL::BindingContext *> Bindings,
                 ODL::ConditionContext *Where);
  bool readCondition(ODL::ConditionContext *Tree, bool Negated);
  bool readFactor(ODL::FactorContext *Tree, bool Negated);
  bool unify(ODL::OperandContext *Argument, const Term &Value);
  std::optional<unsigned> getObject(ODL::OperandContext *Argument,
                                    const Class *Of);
  bool readAtom(ODL::AtomContext *Tree);
  bool readAtoms(ArrayRef<ODL::AtomContext *> Atoms);

  Choices &Or;
  bool InView;
  llvm::StringMap<Term> Terms;
  /// The datalog variables that an atom has named.
  llvm::StringMap<bool> Used;
};

} // namespace qopt

#endif // QOPT_LIB_FRONTEND_OQL_RULEREADER_H
