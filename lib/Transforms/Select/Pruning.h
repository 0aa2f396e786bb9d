//===- Pruning.h - Filters that prune partitions as the query runs --------===//

#ifndef QOPT_LIB_TRANSFORMS_SELECT_PRUNING_H
#define QOPT_LIB_TRANSFORMS_SELECT_PRUNING_H

#include "qopt/Conversion/SQLBuilder.h"
#include "qopt/Pass/PassContext.h"

namespace qopt {

/// A filter that keeps more of a partitioned table costs what it saves.
inline constexpr double MaxPruningShare = 0.6;

/// A built-in type that compares with \p Column, or empty. The column's own may
/// be a domain that refuses NULL.
StringRef findPlainType(const Node *Column);

/// \p Test, spelled so that PostgreSQL expects it to keep nearly all rows, and
/// still prunes by it. \p Test itself if \p Column has no plain type. \p Guard
/// may be a subquery of that type, which is NULL unless it fails.
const Node *hideSelectivity(SQLBuilder &SQL, const Node *Column,
                            const Node *Test, const Node *Guard = nullptr);

/// Why \p New is no better than \p Old, or empty. It has one more such filter,
/// which keeps \p Share of the table that is partitioned by \p Column.
StringRef findPruningLoss(const Node *Old, const Node *New,
                          const ColumnInfo &Column, double Share,
                          PassContext &Ctx);

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_SELECT_PRUNING_H
