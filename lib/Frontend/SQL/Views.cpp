//===- Views.cpp - Lowers the queries of the views that a statement reads -===//
//
// A view's query becomes the child of its name. If a pass changes it, it is
// printed in the place of that name, and so must mean the same there. Where it
// might not, the view is sealed: passes may read its query, and never change
// it.
//
//   CREATE VIEW big AS SELECT * FROM part WHERE size > 9;
//   WITH part AS (...) SELECT * FROM big;     -- the CTE would capture `part`
//
//===----------------------------------------------------------------------===//

#include "Frontend/SQL/Functions.h"
#include "qopt/IR/ObjectNodes.h"
#include "qopt/IR/Rewrite.h"
#include "llvm/ADT/StringExtras.h"

#include "Frontend/SQL/Lowering.h"

using namespace qopt;
using namespace qopt::sql;

/// Views that each read several others multiply, and may form a cycle. One past
/// these limits is a table like any other.
static constexpr unsigned MaxViewDepth = 6, MaxViewsRead = 64;
/// A longer query takes more time to parse than most statements take to run.
static constexpr size_t MaxViewBytes = 32768;

SourceRange ViewTexts::find(const TableInfo &View) {
  auto [It, IsNew] = Ranges.try_emplace(&View);
  if (!IsNew || !Sources.hasRoomFor(View.Definition.size()))
    return It->second;
  if (auto Text = llvm::expectedToOptional(
          SourceFile::decode("<view " + View.Name + ">", View.Definition)))
    It->second = Sources.add(std::move(*Text));
  return It->second;
}

/// Whether the first block of \p Query spells each column that it shows as the
/// table does. A subquery's column takes the spelling, and a view's does not.
static bool spellsStoredNames(const Node *Query, const SourceFile &Source) {
  while (isa<ParenNode, SetOperationNode, QueryNode>(Query))
    Query =
        Query->getChild(isa<QueryNode>(Query) ? unsigned(QueryNode::Body) : 0);
  const auto *Block = dyn_cast<SelectNode>(Query);
  return Block &&
         llvm::all_of(Block->get(SelectNode::Outputs), [&](const Node *N) {
           const auto *Column = dyn_cast<ColumnNode>(N->getChild(0));
           return !cast<OutputNode>(N)->getAlias().empty() ||
                  isa<StarNode>(N->getChild(0)) ||
                  (Column && Source.getText(Column->getRange())
                                 .rtrim("\"`]")
                                 .ends_with(Column->getName()));
         });
}

/// Whether \p N is a value that the engine printed in the style of qopt's
/// session, or names a collation that another role may not name.
static bool isSpelledForSession(const Node *N) {
  const auto *Operation = dyn_cast<OperationNode>(N);
  if (!Operation)
    return false;
  StringRef Name = Operation->getName();
  if (Name.starts_with("as ")) {
    // Only the ISO style starts with the year.
    const auto *Literal = dyn_cast<LiteralNode>(N->getChild(0));
    return !Literal ||
           Literal->getValue().take_while(llvm::isDigit).size() != 4;
  }
  return isListed(Name, "cast suffix literal constructor") &&
         Operation->hasTrait(traits::Volatile | traits::Inexact);
}

/// Whether the text of \p Query would mean the same in the FROM of \p S.
bool Lowering::keepsMeaning(const Node *Query, const Scope &S) const {
  bool SeesColumns = S.Outer || !CommonTables.empty() || Reader;
  return !containsNode(Query, [&](const Node *N) {
    if (const auto *Source = dyn_cast<SourceNode>(N)) {
      const Variable *Var = Source->getVariable();
      return Var && Var->Table && isCommonTable(Var->Table->Name);
    }
    if (Engine != Dialect::SQLite)
      return isSpelledForSession(N);
    // To SQLite, "a" and TRUE are values only where no column has that name.
    const auto *Literal = dyn_cast<LiteralNode>(N);
    return SeesColumns && Literal && Literal->isParsed() &&
           (Literal->getType().is(TypeKind::Boolean) ||
            text(N->getRange()).starts_with("\""));
  });
}

bool Lowering::isCommonTable(StringRef Name) const {
  return llvm::any_of(CommonTables,
                      [&](const CommonTable &Table) {
                        return Table.Query->Name.equals_insensitive(Name);
                      }) ||
         (Reader && Reader->isCommonTable(Name));
}

const Node *Lowering::lowerView(Binding &Bound, const Scope &S) {
  const TableInfo &View = *Bound.Var->Table;
  Lowering *Statement = this;
  unsigned Depth = 0;
  for (; Statement->Reader; Statement = Statement->Reader)
    ++Depth;
  if (!Texts || View.Definition.empty() ||
      View.Definition.size() > MaxViewBytes || Depth >= MaxViewDepth ||
      Statement->NumViewsRead >= MaxViewsRead)
    return nullptr;
  ++Statement->NumViewsRead;
  SourceRange Range = Texts->find(View);
  if (!Range.isValid())
    return nullptr;

  const Node *Query = nullptr;
  FieldList Columns;
  DiagnosticEngine Ignored(Texts->getSource());
  parseTree(Ignored, Range, Engine, [&](auto &Own, Tree::QueryContext *Text) {
    Query = Text ? lowerViewQuery(Own, Text, View, Columns) : nullptr;
  });
  if (!Query || Columns.Fields.size() != View.Columns.size() ||
      containsParameter(Query))
    return nullptr;

  bool HasSameNames = spellsStoredNames(Query, Texts->getSource());
  SmallVector<StringRef> Names;
  for (auto [Own, Shown] : llvm::zip(Bound.Fields, Columns.Fields)) {
    HasSameNames &= Own.Name == Shown.Name;
    Names.push_back(Own.Name);
    // The catalogue knows less of a view's column than of a table's.
    if (!Columns.HasUnknownOrder && !Tables.isMapped(&View)) {
      Own.Info = Shown.Info ? Shown.Info : Own.Info;
      Own.IsInexact = Shown.IsInexact;
      Own.Values = Shown.Values;
    }
  }
  StringRef Definition = View.Definition;
  bool IsSealed = Statement->SealsViews || View.GuardsAccess ||
                  Tables.isMapped(&View) || !keepsMeaning(Query, S) ||
                  Definition.find_first_of("\r\n") != StringRef::npos ||
                  (Statement->HasFormatParameters && Definition.contains('%'));
  return B.parsed<OperationNode>(
      Range, TypeKind::Collection, {Query}, IsSealed ? "sealed view" : "view",
      traits::None,
      HasSameNames ? ArrayRef<StringRef>() : B.saveArray<StringRef>(Names));
}

const Node *Lowering::lowerViewQuery(ParseSessionBase &Own,
                                     Tree::QueryContext *Text,
                                     const TableInfo &View,
                                     FieldList &Columns) {
  ParsedSQL Parsed;
  Lowering Inner(Own, Tables, B, Parsed, /*HasFormatParameters=*/false, Texts);
  Inner.Reader = this;
  const Node *Query = Inner.lowerQuery(Text, nullptr, Columns);
  NeedsTableNames |= Inner.NeedsTableNames;
  // A view finds a table in its own schema, whatever stands before that on the
  // search path. PostgreSQL has printed the names for that path.
  auto IsElsewhere = [&](const Node *N) {
    const auto *Source = dyn_cast<SourceNode>(N);
    const auto *Table =
        Source ? dyn_cast<ExtentNode>(Source->getCollection()) : nullptr;
    if (!Table || Table->getQuery())
      return asOperation(N, "member of") != nullptr;
    const TableInfo *Info = Source->getVariable()->Table;
    return !Info || (Engine != Dialect::Postgres && View.Schema != "temp" &&
                     Info->Schema != View.Schema);
  };
  bool IsModelled = !Inner.MayHaveEffects && Parsed.Remarks.empty() &&
                    !containsNode(Query, IsElsewhere);
  return IsModelled ? Query : nullptr;
}
