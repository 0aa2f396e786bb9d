//===- GeodeReader.h - Turns Geode's parse tree into typed IR -------------===//
//
// Geode's objects are Java's, which may have more than the schema says. So
// nothing is an error here: what is not known to mean what a node of the IR
// means is opaque.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_FRONTEND_OQL_GEODEREADER_H
#define QOPT_LIB_FRONTEND_OQL_GEODEREADER_H

#include "llvm/ADT/DenseSet.h"

#include "Frontend/OQL/ObjectReader.h"

#include "GeodeParser.h"

namespace qopt {

using Geode = grammar::GeodeParser;

/// Whether the text has a region, a hint or the like, which ODMG has not.
bool looksLikeGeode(SourceRange Range, DiagnosticEngine &Diags);

/// As parseOQL().
ParsedOQL parseGeode(SourceRange Range, const Schema *S, OQLTypes &Types,
                     Builder &B, DiagnosticEngine &Diags);

/// Null means that a limit was passed, which has been reported.
class GeodeReader : ObjectReader {
public:
  GeodeReader(ParseSessionBase &Session, const Schema &S, OQLTypes &Types,
              Builder &B)
      : ObjectReader(Session, S, Types, B) {}

  const Node *readProgram(Geode::ProgramContext *Tree, SourceRange Range);

private:
  /// Where a condition stands. In a Filter, false and UNDEFINED act alike.
  enum Position { Filter, Value };

  // Geode.cpp
  std::string getName(ParseTree *Tree) const;
  const Node *readQuery(Geode::QueryContext *Tree, Position At = Value);
  const Node *readIterator(Geode::IteratorContext *Tree, size_t FirstOfBlock);
  const Node *readField(Geode::FieldContext *Tree, size_t Index,
                        bool IsDistinct);
  const Node *readAggregate(Geode::PrimaryContext *Tree, bool IsDistinct);
  const Node *readSortKey(Geode::SortKeyContext *Tree, NodeList Outputs);
  const Node *readSelect(Geode::SelectContext *Tree);
  const Node *makeClause(SourceRange Range, NodeList Items,
                         ClauseNode::Role Role);

  // GeodeConditions.cpp
  const Node *readExpression(Geode::ExpressionContext *Tree,
                             Position At = Value);
  const Node *readComparison(Geode::ComparisonContext *Tree, Position At);
  const Node *readEquality(SourceRange Range, bool IsEqual, const Node *Left,
                           const Node *Right, Position At);
  const Node *readOrdering(SourceRange Range, Operator Op, const Node *Left,
                           const Node *Right);
  const Node *readArithmetic(Geode::ArithmeticContext *Tree, Position At);
  const Node *readMembership(Geode::MembershipContext *Tree, Position At);
  /// An Operation on the parsed node \p N that has the same text.
  const Node *wrap(const Node *N, StringRef Name,
                   unsigned Traits = traits::None);
  const Node *makeTest(SourceRange Range, NodeList Operands, const Twine &What,
                       unsigned Traits);

  // GeodePaths.cpp
  const Node *readUnary(Geode::UnaryContext *Tree, Position At);
  const Node *readStep(const Node *Base, Geode::StepContext *Tree,
                       SourceRange Range);
  const Node *readCollectionMethod(const Node *Base, StringRef Name,
                                   SourceRange Range);
  const Node *readAttribute(const Node *Base, const Member &M,
                            SourceRange Range);
  const Node *readPrimary(Geode::PrimaryContext *Tree, Position At);
  const Node *readToken(antlr4::Token *Token);
  const Node *readRegion(StringRef Text, SourceRange Range);
  const Node *readName(Geode::NameContext *Tree);
  void readQueries(Geode::QueriesContext *Tree, NodeVector &Items);

  /// The variables whose objects may have members that the schema has not.
  llvm::DenseSet<const Variable *> Open;
};

} // namespace qopt

#endif // QOPT_LIB_FRONTEND_OQL_GEODEREADER_H
