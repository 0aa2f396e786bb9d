//===- Lowering.h - The state of one compilation of OQL to SQL ------------===//

#ifndef QOPT_LIB_PRINTER_OQL_LOWERING_H
#define QOPT_LIB_PRINTER_OQL_LOWERING_H

#include "qopt/IR/ObjectNodes.h"
#include "qopt/Printer/OQLToSQL.h"
#include "qopt/Schema/TableMapper.h"
#include "qopt/Support/Limits.h"
#include "llvm/ADT/DenseMap.h"

namespace qopt {

/// After a failure, every function still returns something, to be thrown away.
class Lowering {
public:
  /// \p Size is that of the source, in bytes.
  Lowering(Dialect Engine, std::function<bool(const Member &)> IsTotal,
           size_t Size = 0)
      : Engine(Engine), Tables(Engine, std::move(IsTotal)),
        Work(2000000 + 32 * Size) {}

  void numberParameters(const Node *Statement);
  void addDefinition(const DefinitionNode *D) {
    Definitions[D->getQuery()] = D->getChild(0);
  }
  std::string lowerStatement(const Node *N);
  std::string lowerScalar(const Node *N) { return getScalar(N, nullptr); }

  StringRef getFailure() const { return Tables.getFailure(); }
  SourceRange getFailureRange() const { return FailedAt; }

  /// If set, it is asked first for the text of every node.
  function_ref<std::optional<std::string>(const Node *)> Read;

private:
  struct Binding;
  using Scope = const Binding *;

  /// What an expression is in SQL. A collection is lowered where it is read.
  struct Value {
    enum Kind { Scalar, Object, Struct, Collection, Members, Partition };
    Kind K = Scalar;
    std::string Text = "NULL";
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
  using Columns = std::vector<std::string>;

  // LowerValues.cpp
  static Value makeScalar(std::string Text);
  static Value makeObject(SQLObject &Target);
  Value fail(const Node *At, const Twine &Why);
  Scope bind(const void *Name, Value Is, Scope Outer,
             const Node *Key = nullptr);
  Value evaluate(const Node *N, Scope Env);
  Value evaluateNode(const Node *N, Scope Env);
  Value readMember(const MemberNode *N, Scope Env);
  Value evaluateOperation(const OperationNode *N, Scope Env);
  Value takeElement(const Node *Collection, Scope Env);
  std::string getScalar(const Node *N, Scope Env);
  std::string getOperand(const Node *N, Scope Env);
  std::string getBinary(const BinaryNode *N, Scope Env);
  std::string getMembership(const Node *N, bool IsList, bool Not, Scope Env);
  std::string aggregate(StringRef Name, const Value *Item, const Node *At,
                        bool CountsNil);
  Value toStruct(const Value &V);
  Columns flatten(const Value &V, const Node *At);
  void nameColumns(const Value &V, const std::string &Name, Columns &Names);
  Value rebuild(const Value &Shape, ArrayRef<std::string> &From,
                SQLBlock *Home);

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
  std::string select(const Node *N, Scope Env, Value &Shape, bool Once);
  Value joinQuery(SQLBlock &Block, const std::string &Text, const Value &Shape);
  SQLBlock &makeBlock() { return Blocks.emplace_back(); }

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

#endif // QOPT_LIB_PRINTER_OQL_LOWERING_H
