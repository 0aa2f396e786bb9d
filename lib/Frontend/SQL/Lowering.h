//===- Lowering.h - From a SQL parse tree to the IR -----------------------===//

#ifndef QOPT_LIB_FRONTEND_SQL_LOWERING_H
#define QOPT_LIB_FRONTEND_SQL_LOWERING_H

#include "Frontend/SQL/Scope.h"
#include "qopt/Frontend/SQL.h"

#include "Frontend/ParserSupport.h"
#include "SQLParser.h"

namespace qopt::sql {

using Tree = grammar::SQLParser;

/// The remarks, or the warnings, on one statement. More would only bury the
/// rest, and each costs a copy of its line.
constexpr size_t MaxMessages = 20;

/// A CTE that is in scope.
struct CommonTable : FieldList {
  enum State { Waiting, Lowering, Done };

  NamedQuery *Query = nullptr;
  State Progress = Waiting;
  /// Whether it can be named before it is Done.
  bool IsVisibleEarly = false;
  /// Whether the definition lists the names of its columns.
  bool HasOwnNames = false;
};

/// Whether \p N reads a column or an output.
bool readsRows(const Node *N);

/// Parses the query at \p Range, and gives \p Use its tree, or null.
void parseTree(
    DiagnosticEngine &Diags, SourceRange Range, Dialect Engine,
    function_ref<void(ParseSessionBase &, Tree::QueryContext *)> Use);

/// Lowers one statement, or the query of one view. Queries.cpp, Sources.cpp,
/// Views.cpp, Expressions.cpp and Calls.cpp each hold a part.
class Lowering {
public:
  Lowering(ParseSessionBase &Session, const TableMap &Tables, Builder &B,
           ParsedSQL &Result, bool HasFormatParameters, ViewTexts *Texts)
      : Session(Session), Tables(Tables), B(B), Result(Result),
        Engine(Tables.getCatalogue().Engine),
        HasFormatParameters(HasFormatParameters), Texts(Texts),
        Numbers(Engine) {}

  void lowerStatement(Tree::QueryContext *Query);

private:
  /// Where a query stands.
  enum Position { Anywhere, UnderExists };
  /// A source whose condition waits until all names in its FROM are bound.
  struct PendingSource {
    Tree::SourceContext *Item;
    Tree::JoinedContext *Join;
    const Node *Collection = nullptr;
    std::vector<PendingSource> Group;
    /// Its bindings.
    size_t Begin = 0, End = 0;
  };

  // Queries.cpp
  const Node *lowerQuery(Tree::QueryContext *Query, Scope *Outer,
                         FieldList &Columns, Position Place = Anywhere,
                         CommonTable *Defined = nullptr);
  const Node *lowerWith(Tree::WithClauseContext *With, Scope *Outer);
  const Node *lowerTerm(Tree::TermContext *Term, Scope *Outer,
                        FieldList &Columns);
  const Node *lowerSetOperation(Tree::QueryContext *Query, Scope *Outer,
                                FieldList &Columns, CommonTable *Defined);
  const Node *lowerSelect(Tree::SelectContext *Select, Scope &S, Position Place,
                          Tree::OrderClauseContext *Order);
  const Node *lowerOutput(Tree::OutputContext *Output, Scope &S,
                          bool IgnoresStar, bool KeepsText);
  const Node *lowerStar(Tree::StarContext *Star, Scope &S, FieldList &Columns);
  const Node *lowerSortKey(Tree::ExprContext *Key, Scope &S, bool OutputsFirst);
  const Node *lowerOrder(Tree::OrderClauseContext *Order, Scope &S);
  const Node *lowerLimits(Tree::QueryContext *Query, Scope *Outer);
  const Node *lowerConditions(antlr4::ParserRuleContext *Clause,
                              Tree::ExprContext *Condition,
                              ClauseNode::Role Role, Scope &S);
  bool hasBareColumn(const Node *Value, NodeList Keys, NodeList Outputs,
                     const Scope &S) const;
  void rename(FieldList &Columns, Tree::NameListContext *Names);

  // Sources.cpp
  const Node *lowerFrom(Tree::FromClauseContext *From, Scope &S);
  std::vector<PendingSource> bindSources(Tree::SourcesContext *Sources,
                                         Scope &S);
  void bindSource(PendingSource &Source, Scope &S);
  /// A view is looked into only if it stands in the FROM of \p S.
  const Node *bindTable(Tree::TableNameContext *Name, Binding &Bound,
                        const Scope *S = nullptr);
  const Node *finishSources(SourceRange Range,
                            std::vector<PendingSource> &Sources, Scope &S);
  const Node *lowerUsing(const PendingSource &Source, JoinKind Join,
                         size_t First, Scope &S);

  // Views.cpp
  /// The child of the view's name. Null if qopt does not model its query.
  const Node *lowerView(Binding &Bound, const Scope &S);
  const Node *lowerViewQuery(ParseSessionBase &Own, Tree::QueryContext *Text,
                             const TableInfo &View, FieldList &Columns);
  bool keepsMeaning(const Node *Query, const Scope &S) const;
  /// Whether a CTE that is in scope, or around the view's reader, has \p Name.
  bool isCommonTable(StringRef Name) const;

  // Expressions.cpp
  const Node *lower(Tree::ExprContext *E, Scope &S);
  const Node *lower(Tree::ConjunctionContext *E, Scope &S);
  const Node *lower(Tree::PredicateContext *E, Scope &S);
  const Node *lower(Tree::OperandContext *E, Scope &S);
  const Node *lower(Tree::FactorContext *E, Scope &S);
  const Node *lower(Tree::PrimaryContext *E, Scope &S);
  const Node *lowerTest(const Node *Left, Tree::TestContext *Test,
                        SourceRange Range, Scope &S);
  const Node *lowerLiteral(Tree::LiteralContext *Literal);
  const Node *lowerString(SourceRange Range);
  const Node *lowerName(antlr4::ParserRuleContext *Name, Scope &S);
  /// Lowers each outermost expression and query below \p Parent.
  void lowerParts(antlr4::tree::ParseTree *Parent, Scope &S, NodeVector &Parts);
  bool convertsImplicitly(NodeList Operands) const;

  // Calls.cpp
  const Node *lowerCall(Tree::CallContext *Call, Scope &S);
  const Node *lowerCase(Tree::PrimaryContext *E, Scope &S);
  const Node *lowerScalarQuery(Tree::PrimaryContext *E, Scope &S);
  unsigned getAggregateTraits(Tree::CallContext *Call, StringRef Name,
                              NodeList Parts, unsigned Traits);
  bool addsExactly(const Node *N);
  bool hasSafeArguments(StringRef Name, NodeList Arguments);
  unsigned getCastTraits(const Node *Value, StringRef Type);
  /// Null unless this casts a literal or a parameter to a date or a time.
  const Node *lowerTimeLiteral(SourceRange Range, const Node *Value,
                               StringRef Type);
  bool isUserFunction(StringRef Name) const;
  /// Records that the statement calls \p Name, in lower case.
  void noteCall(StringRef Name);
  unsigned getOperatorTraits(StringRef Sign, const Node *Left,
                             const Node *Right);

  // Lowering.cpp
  template <typename T> SourceRange range(T *Item) const {
    return Session.getRange(Item);
  }
  template <typename T> StringRef text(T *Item) const {
    return Session.getText(Item);
  }
  StringRef text(SourceRange Range) const {
    return Session.getDiagnostics().getSource().getText(Range);
  }
  Identifier readName(antlr4::tree::ParseTree *Name);
  /// The parts of a name with dots.
  SmallVector<Identifier, 3> readNames(antlr4::ParserRuleContext *Name);
  /// \p Name as the engine would store it.
  StringRef fold(Identifier Name);
  StringRef unquote(StringRef Quoted);
  void collectOperators(antlr4::tree::ParseTree *Text,
                        SmallVectorImpl<StringRef> &Words);
  const Node *operation(SourceRange Range, StringRef Name, NodeList Operands,
                        unsigned Traits, TypeKind Ty = TypeKind::Unknown,
                        antlr4::tree::ParseTree *Operators = nullptr);
  const Node *clause(SourceRange Range, ClauseNode::Role Role, NodeList Items);
  /// A column with no text of its own. Without \p Of it may be any column.
  const Node *makeColumn(const Binding *Of = nullptr,
                         unsigned At = ColumnNode::Unknown);
  void remark(SourceRange Range, const Twine &Message);
  /// Gives up on the statement.
  void refuse(SourceRange Range, const Twine &What);

  ParseSessionBase &Session;
  const TableMap &Tables;
  Builder &B;
  ParsedSQL &Result;
  Dialect Engine;
  /// A driver may replace each `%s`, and each `%%` by `%`.
  bool HasFormatParameters;
  ViewTexts *Texts;
  NumberRanges Numbers;
  /// For a view's query: what lowers the query that reads the view.
  Lowering *Reader = nullptr;
  unsigned NumViewsRead = 0;
  /// A name may hold only for a table or view, and not for a subquery in its
  /// place: `main.v.a`, `v.rowid`.
  bool NeedsTableNames = false;
  bool SealsViews = false;
  bool IsRefused = false;
  /// It may run code that qopt does not know.
  bool MayHaveEffects = false;
  /// Innermost last.
  std::deque<CommonTable> CommonTables;
};

} // namespace qopt::sql

#endif // QOPT_LIB_FRONTEND_SQL_LOWERING_H
