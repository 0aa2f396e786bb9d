//===- Lowering.h - The state of one conversion of OQL to SQL -------------===//

#ifndef QOPT_LIB_CONVERSION_OQL_LOWERING_H
#define QOPT_LIB_CONVERSION_OQL_LOWERING_H

#include "qopt/Conversion/OQLToSQL.h"
#include "qopt/Conversion/TableMapper.h"
#include "qopt/IR/ObjectNodes.h"
#include "qopt/Support/Limits.h"
#include "llvm/ADT/DenseMap.h"

namespace qopt {

/// After a failure, every function still returns something, to be thrown away.
class Lowering {
public:
  /// \p Size is that of the source, in bytes.
  Lowering(SQLBuilder &SQL, std::function<bool(const Member &)> IsTotal,
           size_t Size = 0)
      : SQL(SQL), Engine(SQL.getDialect()), Tables(SQL, std::move(IsTotal)),
        Work(BaseSteps + StepsPerByte * Size) {}

  void numberParameters(const Node *Statement);
  void addDefinition(const DefinitionNode *D) {
    Definitions[D->getQuery()] = D->getChild(0);
  }
  const Node *lowerStatement(const Node *N);
  const Node *lowerScalar(const Node *N) { return getScalar(N, nullptr); }

  StringRef getFailure() const { return Tables.getFailure(); }
  SourceRange getFailureRange() const { return FailedAt; }

  /// If set, it is asked first for the SQL of every node.
  function_ref<const Node *(const Node *)> Read;

private:
  /// A step is a node that is converted or will be printed. Real queries take
  /// a few for each byte; the base stops an explosion within a second.
  static constexpr uint64_t BaseSteps = 8'000'000, StepsPerByte = 128;

  struct Binding;
  using Scope = const Binding *;

  /// What an expression is in SQL. A collection is lowered where it is read.
  struct Value {
    enum Kind { Scalar, Object, Struct, Collection, Members, Partition };
    Kind K = Scalar;
    /// A Scalar's. Null after a failure.
    const Node *Term = nullptr;
    SQLObject *Target = nullptr;
    std::vector<std::string> Names;
    std::vector<Value> Fields;
    /// The collection, the Member of Target, or the block with the partition.
    const Node *Source = nullptr;
    Scope Where = nullptr;
  };
  /// The value of a variable, of an aggregate, or of a key of `group by`.
  struct Binding {
    const void *Name;
    const Node *Key;
    Value Is;
    Scope Outer;
  };

  // LowerValues.cpp
  static Value makeScalar(const Node *Term);
  static Value makeObject(SQLObject &Target);
  Value fail(const Node *At, const Twine &Why);
  /// Charges \p N as a tree: what is shared is printed each time.
  void charge(const Node *N);
  Scope bind(const void *Name, Value Is, Scope Outer,
             const Node *Key = nullptr);
  Value evaluate(const Node *N, Scope Env);
  Value evaluateNode(const Node *N, Scope Env);
  Value readMember(const MemberNode *N, Scope Env);
  Value evaluateOperation(const OperationNode *N, Scope Env);
  Value takeElement(const Node *Collection, Scope Env);
  const Node *getScalar(const Node *N, Scope Env);
  const Node *getOperand(const Node *N, Scope Env);
  /// Fails unless SQL orders \p Operands as OQL does.
  bool checkOrdered(NodeList Operands);
  const Node *getBinary(const BinaryNode *N, Scope Env);
  const Node *getMembership(const Node *N, bool IsList, bool Not, Scope Env);
  const Node *aggregate(StringRef Name, const Value *Item, const Node *At,
                        bool CountsNil);
  Value toStruct(const Value &V);
  NodeVector flatten(const Value &V, const Node *At);
  void nameColumns(const Value &V, const std::string &Name,
                   std::vector<std::string> &Names);
  Value rebuild(const Value &Shape, NodeList &From, SQLBlock *Home);

  // LowerQueries.cpp
  Value iterate(SQLBlock &Block, const Value &Items, bool Once, StringRef Hint);
  Value iterateNode(SQLBlock &Block, const Node *N, Scope Env, bool Once,
                    StringRef Hint);
  Scope openSources(SQLBlock &Block, const SelectNode *Select, Scope Env,
                    bool Once);
  Scope openGroups(SQLBlock &Block, const SelectNode *Select, const Node *Order,
                   Scope Env);
  Value openBlock(SQLBlock &Block, const SelectNode *Select, const Node *Order,
                  Scope &Env, bool Once);
  Value openPartition(SQLBlock &Block, const Value &Group);
  const Node *select(const Node *N, Scope Env, Value &Shape, bool Once);
  Value joinQuery(SQLBlock &Block, const Node *Query, const Value &Shape);
  /// `a AS c1, b AS c2`, and `Row.c1, Row.c2` to read them.
  NodeVector numberColumns(NodeList Values);
  NodeVector readColumns(const Variable *Row, size_t Count);
  SQLBlock &makeBlock() { return Blocks.emplace_back(); }

  SQLBuilder &SQL;
  Dialect Engine;
  TableMapper Tables;
  SourceRange FailedAt;
  /// Each use of a definition is lowered anew, so their size can explode.
  Budget Work;
  unsigned Depth = 0;
  std::deque<Binding> Bindings;
  std::deque<SQLBlock> Blocks;
  llvm::DenseMap<const NamedQuery *, const Node *> Definitions;
  /// By the offset at which each is written.
  llvm::DenseMap<unsigned, unsigned> Parameters;
};

} // namespace qopt

#endif // QOPT_LIB_CONVERSION_OQL_LOWERING_H
