//===- OQLReader.h - Turns OQL's parse tree into typed IR -----------------===//

#ifndef QOPT_LIB_FRONTEND_OQL_OQLREADER_H
#define QOPT_LIB_FRONTEND_OQL_OQLREADER_H

#include "llvm/ADT/StringMap.h"

#include "Frontend/OQL/ObjectReader.h"

#include "OQLParser.h"

namespace qopt {

using OQL = grammar::OQLParser;

class OQLReader : ObjectReader {
public:
  OQLReader(ParseSessionBase &Session, const Schema &S, OQLTypes &Types,
            Builder &B)
      : ObjectReader(Session, S, Types, B) {}

  const Node *readProgram(OQL::ProgramContext *Tree, SourceRange Range);

private:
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
  bool readImport(OQL::ImportationContext *Tree);
  bool undefine(OQL::UndefinitionContext *Tree);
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
  const Node *readName(OQL::ScopedNameContext *Tree, bool IsSource);
  const Node *readExtent(const Class &Of, SourceRange Range);
  bool readQueries(OQL::QueriesContext *Tree, NodeVector &Items);

  // OQLCalls.cpp
  const Node *readCall(OQL::PrimaryContext *Tree);
  const Node *readAggregate(OQL::PrimaryContext *Tree, StringRef Name);
  const Node *makeCollection(SourceRange Range, StringRef Name, NodeList Items);

  // OQLObjects.cpp
  bool checkAssignable(const Node *Value, const ValueType &Ty);
  /// The one variable in scope that has the method \p Name.
  const Named *findReceiver(StringRef Name) const;
  const Node *callMethod(const Node *Receiver, StringRef Name, SourceRange At,
                         SourceRange Range, NodeList Arguments);
  const Node *readIndex(const Node *Base, OQL::StepContext *Tree,
                        SourceRange Range);
  const Node *readCast(OQL::CastContext *Tree, const Node *Operand,
                       SourceRange Range);
  const Node *readConstruction(OQL::PrimaryContext *Tree,
                               NodeVector Values = {});
  const Node *readTypedLiteral(OQL::PrimaryContext *Tree);
  /// The enum with which \p Tree starts, as `Color.red` does, or null.
  const Declaration *findEnum(OQL::PathContext *Tree) const;

  // OQL.cpp
  std::string getName(ParseTree *Tree) const {
    return unquoteToken(Session.getText(Tree));
  }
  std::optional<ValueType> getCommonType(const ValueType &A,
                                         const ValueType &B);
  bool expect(const Node *N, ValueType::Kind K);
  bool expectCollection(const Node *N);
  bool checkComparable(const Node *A, const Node *B, bool Ordered);
  std::optional<ValueType> readType(OQL::TypeContext *Tree);
  ScopedName getScopedName(OQL::ScopedNameContext *Tree) const;

  std::vector<Defined> Definitions;
  Block *Current = nullptr;
  /// The classes that `import` has named.
  llvm::StringMap<const Class *> Imports;
};

} // namespace qopt

#endif // QOPT_LIB_FRONTEND_OQL_OQLREADER_H
