//===- Staleness.cpp - Which answers of the meta-level a rewrite may keep -===//
//
// Types are taken to stay as they are, but customers are not: after a sign-up,
// `customer_id IN (3, 7)` no longer stands for `country = 'NL'`.
//
//===----------------------------------------------------------------------===//

#include "qopt/Analysis/Staleness.h"
#include "qopt/Analysis/Sessions.h"
#include "qopt/Database/TableMap.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Pass/PassContext.h"

using namespace qopt;

bool qopt::isChanging(const TableInfo *Table, const PassContext &Ctx) {
  if (!Table || !Ctx.getSchema())
    return false;
  // A new object is a new row in the tables of its parents too, and each object
  // of a subclass is one of the class.
  ArrayRef<const Class *> Classes = Ctx.getSchema()->getClasses();
  return llvm::any_of(Classes, [&](const Class *Own) {
    return Ctx.getTables().getTable(Own) == Table &&
           llvm::any_of(Classes, [&](const Class *C) {
             return C->IsChanging &&
                    (C->isSubclassOf(*Own) || Own->isSubclassOf(*C));
           });
  });
}

static bool readsTableThat(const Node *Query,
                           function_ref<bool(const TableInfo &)> Test) {
  return containsNode(Query, [&](const Node *N) {
    const auto *Source = dyn_cast<SourceNode>(N);
    const Variable *Var = Source ? Source->getVariable() : nullptr;
    return Var && Var->Table && Test(*Var->Table);
  });
}

BindKind qopt::getBindKind(const Node *Description, const PassContext &Ctx) {
  BindKind Asked = Ctx.getOptions().Bind;
  if (Asked != BindKind::Literal ||
      !readsTableThat(Description, [&](const TableInfo &Table) {
        return isChanging(&Table, Ctx);
      }))
    return Asked;
  // A live filter never fails, so it comes first. But PostgreSQL knows how many
  // rows each key has, and can use that only if it sees the keys.
  return Ctx.getTarget().Engine == Dialect::Postgres ? BindKind::Checked
                                                     : BindKind::Live;
}

bool qopt::mayEmbed(const Node *Description, const Region &R,
                    const PassContext &Ctx) {
  return !readsTableThat(Description, [&](const TableInfo &Table) {
    return !mayName(R, Ctx.getTables(), Table);
  });
}
