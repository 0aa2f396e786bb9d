//===- RowFlow.h - Which rows of each table can matter to the answer ------===//
//
// A condition *governs* an item of a FROM if the answer is the same without the
// item's rows that never meet it. That holds whatever the other tables hold, so
// such facts can be combined, and none rests on a promise about the data.
//
// A WHERE or the ON of an inner join governs each item whose NULLs it rejects,
// and the ON of an outer join only those on the optional side:
//
//   SELECT * FROM gene g LEFT JOIN term t ON t.gene = g.id AND g.id < 9
//
// shows every gene, but only the terms of those below 9.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_ANALYSIS_ROWFLOW_H
#define QOPT_ANALYSIS_ROWFLOW_H

#include "qopt/IR/SelectNodes.h"
#include "qopt/Pass/PassContext.h"
#include "qopt/Schema/Catalogue.h"
#include "llvm/ADT/DenseMap.h"
#include <deque>

namespace qopt {

class RowFlow : public Analysis {
public:
  struct Item;

  /// A select block, as one of the branches of what its readers read.
  struct Branch {
    const SelectNode *Block;
    /// The value of each column. Empty if a star hides them.
    NodeVector Outputs;
    /// All that reads its rows. Empty if others do too, or through a limit.
    SmallVector<const Item *, 1> Readers = {};
    /// The engine computes it apart, and no join reaches into it.
    bool IsApart = false;
    /// The engine does not even take its reader's constants into it.
    bool IsOpaque = false;
    bool IsInSetOperation = false;
    bool IsPinned = false;
  };

  /// The item's rows matter only if they equal a row of From in one column.
  struct Match {
    unsigned Column;
    const Item *From;
    unsigned FromColumn;
    /// What that row must meet, beside what governs From.
    NodeVector Conditions;
    /// The engine can start at From, and look the item's rows up.
    bool IsJoin = true;
    /// The item stands among joins in parentheses that are computed apart.
    bool EntersGroup = false;
  };

  /// An item of a FROM, or the subquery of an IN.
  struct Item {
    /// Null for the subquery of a condition.
    const SourceNode *Source = nullptr;
    const Branch *In = nullptr;
    /// Set if it is a stored table, and the same for every session.
    const TableInfo *Table = nullptr;
    /// Set if it is a subquery, a view, or a CTE that is not recursive.
    const Node *Query = nullptr;
    /// Those of Query. Empty unless all of them are select blocks.
    SmallVector<const Branch *, 2> Branches;
    /// The conditions that govern it, and read nothing else.
    NodeVector Conditions;
    std::vector<Match> Matches;
    /// The Select or Source whose conditions can drop its rows, or null.
    const Node *Anchor = nullptr;
    /// The joins in parentheses, on an optional side, that it stands among.
    const Node *Group = nullptr;
    bool IsOptional = false;
    /// A view whose query must stay as it is.
    bool IsSealed = false;
    /// It stands in such a view, where a rewrite may not even name its table.
    bool IsHidden = false;
    /// It stands in text that must stay as it is.
    bool IsPinned = false;
    /// A pass has restricted these columns.
    SmallVector<unsigned, 1> Restricted;

    const Variable *getVariable() const {
      return Source ? Source->getVariable() : nullptr;
    }
  };

  RowFlow(const Node *Root, PassContext &Ctx);

  const std::deque<Item> &getItems() const { return Items; }
  /// The item that \p Value is a column of, if it is a known column.
  const Item *findItem(const Node *Value) const;
  /// How the values of a column compare, if they do so alike in all branches.
  const ColumnInfo *getType(const Item &Of, unsigned Column) const;
  /// Whether the rows of \p In with one value in \p Column come only from the
  /// rows with that value, so that a filter on it may come first.
  static bool passesFilter(const Branch &In, unsigned Column);
  /// Whether a CTE anywhere in the statement has that name.
  bool isDefined(StringRef Name) const;
  const std::deque<Branch> &getBranches() const { return Blocks; }

  /// Why no filter may be added anywhere in the statement, or empty.
  StringRef HeldBecause;
  SourceRange HeldAt;

private:
  friend class RowFlowBuilder;

  std::optional<ColumnInfo::Family> findAffinity(const Node *Value) const;
  bool mixesAffinities(const Item &Of) const;

  Dialect Engine;
  std::deque<Item> Items;
  std::deque<Branch> Blocks;
  llvm::DenseMap<const Variable *, Item *> Bound;
  SmallVector<StringRef> Defined;
  mutable llvm::DenseMap<std::pair<const Item *, unsigned>, const ColumnInfo *>
      Types;
};

/// Whether a constant compares with \p A as it does with \p B.
bool takesSameConstants(Dialect Engine, const ColumnInfo &A,
                        const ColumnInfo &B);

/// The one column of which \p Condition compares the bare value with constants,
/// so that it is not true of a NULL. Null if it has another shape.
const ColumnNode *findTestedColumn(const Node *Condition);

} // namespace qopt

#endif // QOPT_ANALYSIS_ROWFLOW_H
