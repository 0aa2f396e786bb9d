//===- Sessions.h - What may differ between two sessions ------------------===//
//
// qopt asks the meta-level in one session, and the rewritten query runs in
// another: later, in another time zone, and as another role.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_ANALYSIS_SESSIONS_H
#define QOPT_ANALYSIS_SESSIONS_H

#include "qopt/IR/Region.h"

namespace qopt {

class PassContext;
class TableMap;

/// Whether \p C, a condition of \p R that reads only columns and has no
/// volatile part, is known to be true of the same rows in every session.
bool isPortable(const Region::Condition &C, const Region &R,
                const PassContext &Ctx);

/// Whether each role that may read what \p R reads may also read \p Columns of
/// \p Table. With no columns, it asks about all of them.
bool mayName(const Region &R, const TableMap &Tables, const TableInfo &Table,
             ArrayRef<unsigned> Columns = {});

} // namespace qopt

#endif // QOPT_ANALYSIS_SESSIONS_H
