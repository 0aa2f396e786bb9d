//===- OQLReader.h - Turns OQL's parse tree into typed IR -----------------===//

#ifndef QOPT_LIB_FRONTEND_OQL_OQLREADER_H
#define QOPT_LIB_FRONTEND_OQL_OQLREADER_H

#include "Frontend/OQL/Names.h"
#include "qopt/Frontend/OQL.h"
#include "qopt/IR/ObjectNodes.h"
#include "qopt/Support/Limits.h"
#include "llvm/ADT/DenseMap.h"

#include "Frontend/ParserSupport.h"

#include "OQLParser.h"

namespace qopt {

using OQL = grammar::OQLParser;

/// What returns null or false has reported why.
class OQLReader {
public:
  OQLReader(ParseSessionBase &Session, const Schema &S, OQLTypes &Types,
            Builder &B)
      : Session(Session), Diags(Session.getDiagnostics()), S(S), Types(Types),
        B(B) {}

  const Node *readProgram(OQL::ProgramContext *Tree, SourceRange Range);

private:
  using ParseTree = antlr4::tree::ParseTree;

  struct Named {
    std::string Name;
    const Variable *Var;
    ValueType Ty;
    /// Its members may be read without naming it.
    bool IsIterator = false;
  };
  struct Defined {
    std::string Name;
    const NamedQuery *Query;
    /// Unset if the definition has an error.
    std::optional<ValueType> Ty;
    std::vector<ValueType> Parameters;
  };
  /// The select block to which aggregates of rows belong.
  struct Block {
    bool TakesAggregates = false;
    bool HasAggregates = false;
    const Variable *Partition = nullptr;
  };

  // OQLCollections.cpp
  const Node *readDefinition(OQL::DefinitionContext *Tree);
  const Node *readQuery(OQL::QueryContext *Tree);
  const Node *readIntersection(OQL::IntersectionContext *Tree, bool IsOperand);
  const Node *combine(SetOperationNode::Form Form, bool All, SourceRange Range,
                      NodeVector Operands);
  const Node *makeBlock(SourceRange Range, NodeList Sources, const Node *Value,
                        unsigned Traits = traits::None);
  const Node *asQuery(const Node *Collection);

  // OQLQueries.cpp
  const Node *readSelect(OQL::SelectContext *Tree);
  bool readBinding(OQL::PathContext *Path, ParseTree *Name, SourceRange Range,
                   size_t FirstOfBlock, NodeVector &Sources);
  const Node *readWhere(ParseTree *Clause, OQL::ExpressionContext *Condition);
  const Node *readGroupBy(OQL::GroupByContext *Tree);
  const Node *readOrderBy(OQL::OrderByContext *Tree, const Node *Outputs,
                          bool IsDistinct);
  bool readFields(OQL::FieldsContext *Tree, NodeVector &Outputs);
  const Node *makeRow(size_t First);
  bool checkGrouped(const Node *N, const Node *From, NodeList Keys);
  const Node *readQuantifier(OQL::QuantifierContext *Tree);
  const Node *makeQuantifier(SourceRange Range, bool ForAll, NodeList Sources,
                             const Node *Condition);

  // OQLExpressions.cpp
  const Node *readExpression(OQL::ExpressionContext *Tree);
  const Node *readNegation(OQL::NegationContext *Tree);
  const Node *readComparison(OQL::ComparisonContext *Tree);
  const Node *readRelation(OQL::ComparisonContext *Tree, const Node *Left);
  const Node *readMembership(OQL::ComparisonContext *Tree, const Node *Left);
  const Node *readSum(OQL::SumContext *Tree);
  const Node *readProduct(OQL::ProductContext *Tree);
  const Node *compute(antlr4::Token *Op, SourceRange Range, const Node *Left,
                      const Node *Right);
  const Node *readUnary(OQL::UnaryContext *Tree);

  // OQLPaths.cpp
  const Node *readPath(OQL::PathContext *Tree);
  const Node *readSteps(OQL::PathContext *Tree, NodeVector &Sources,
                        bool IsSource);
  const Node *readMember(const Node *Base, StringRef Name, SourceRange At,
                         SourceRange Range);
  const Node *iterate(const Node *Collection, NodeVector &Sources);
  const Node *readPrimary(OQL::PrimaryContext *Tree, bool IsSource);
  const Node *readToken(antlr4::Token *Token);
  const Node *readName(OQL::NameContext *Tree, bool IsSource);
  const Node *readCall(OQL::PrimaryContext *Tree);
  const Node *readAggregate(OQL::PrimaryContext *Tree, StringRef Name);
  const Node *makeCollection(SourceRange Range, StringRef Name, NodeList Items);
  bool readQueries(OQL::QueriesContext *Tree, NodeVector &Items);

  // OQL.cpp
  SourceRange getRange(ParseTree *Tree) const { return Session.getRange(Tree); }
  std::string getName(ParseTree *Tree) const {
    return unquoteToken(Session.getText(Tree));
  }
  std::nullptr_t fail(SourceRange At, StringRef Name, const Twine &Message);
  Type save(const ValueType &Ty);
  Type save(ValueType::Kind K) { return save(ValueType::get(K)); }
  static const ValueType &typeOf(const Node *N) { return *N->getType().Detail; }
  /// A tuple type with a field for each of \p Outputs.
  ValueType makeTuple(NodeList Outputs);
  std::optional<ValueType> getCommonType(const ValueType &A,
                                         const ValueType &B);
  bool expect(const Node *N, ValueType::Kind K);
  bool expectCollection(const Node *N);
  bool checkComparable(const Node *A, const Node *B, bool Ordered);
  const Variable *declare(StringRef Name, const ValueType &Ty);
  const Node *refer(const Named &V);
  template <typename T, typename... ArgTs>
  const Node *make(SourceRange Range, Type Ty, NodeList Children,
                   ArgTs... Args) {
    const Node *N = B.parsed<T>(Range, Ty, Children, Args...);
    if (N->getDepth() > limits::MaxDepth)
      return fail(Range, "too-deep", "the expression is nested too deeply");
    if (Ty.Detail && countFields(*Ty.Detail) > MaxFields)
      return fail(Range, "too-large",
                  "this has more than " + Twine(MaxFields) + " fields");
    return N;
  }
  /// Those of nested structs too, which a few definitions can make billions.
  uint64_t countFields(const ValueType &Ty);

  /// Far more columns than any engine's row has, and still quick to walk.
  static constexpr unsigned MaxFields = 100000;

  ParseSessionBase &Session;
  DiagnosticEngine &Diags;
  const Schema &S;
  OQLTypes &Types;
  Builder &B;
  std::vector<Named> Scope;
  std::vector<Defined> Definitions;
  Block *Current = nullptr;
  llvm::DenseMap<const Class *, uint64_t> NumFields;
};

} // namespace qopt

#endif // QOPT_LIB_FRONTEND_OQL_OQLREADER_H
