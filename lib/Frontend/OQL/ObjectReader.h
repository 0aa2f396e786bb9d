//===- ObjectReader.h - What the readers of OQL's dialects share ----------===//

#ifndef QOPT_LIB_FRONTEND_OQL_OBJECTREADER_H
#define QOPT_LIB_FRONTEND_OQL_OBJECTREADER_H

#include "Frontend/OQL/Names.h"
#include "qopt/Frontend/OQL.h"
#include "qopt/IR/ObjectNodes.h"
#include "qopt/Support/Limits.h"
#include "llvm/ADT/DenseMap.h"

#include "Frontend/ParserSupport.h"

namespace qopt {

/// Makes typed nodes. What returns null or false has reported why.
class ObjectReader {
protected:
  using ParseTree = antlr4::tree::ParseTree;

  struct Named {
    std::string Name;
    const Variable *Var;
    ValueType Ty;
    /// Its members may be read without naming it.
    bool IsIterator = false;
  };

  ObjectReader(ParseSessionBase &Session, const Schema &S, OQLTypes &Types,
               Builder &B)
      : Session(Session), Diags(Session.getDiagnostics()), S(S), Types(Types),
        B(B) {}

  SourceRange getRange(ParseTree *Tree) const { return Session.getRange(Tree); }
  std::nullptr_t fail(SourceRange At, StringRef Name, const Twine &Message);
  Type save(const ValueType &Ty);
  Type save(ValueType::Kind K) { return save(ValueType::get(K)); }
  static const ValueType &typeOf(const Node *N) { return *N->getType().Detail; }
  /// A tuple type with a field for each of \p Outputs.
  ValueType makeTuple(NodeList Outputs);
  /// A struct of the variables in scope from \p First on.
  const Node *makeRow(size_t First);
  const Variable *declare(StringRef Name, const ValueType &Ty);
  const Node *refer(const Named &V);
  /// What qopt does not model. \p What names it in messages: "a cast".
  const Node *makeOpaque(SourceRange Range, const ValueType &Ty,
                         NodeList Children, const Twine &What,
                         unsigned Traits = traits::MayFail);
  template <typename T, typename... ArgTs>
  const Node *make(SourceRange Range, Type Ty, NodeList Children,
                   ArgTs... Args) {
    const Node *N = B.parsed<T>(Range, Ty, Children, Args...);
    if (N->getDepth() > limits::MaxDepth)
      return fail(Range, "too-deep", "the expression is nested too deeply");
    if (Ty.Detail && countFields(*Ty.Detail) > MaxFields)
      return fail(Range, "too-large",
                  "this has more than " + Twine(MaxFields) + " fields");
    return N;
  }
  /// Those of nested structs too, which a few definitions can make billions.
  uint64_t countFields(const ValueType &Ty);

  /// Far more columns than any engine's row has, and still quick to walk.
  static constexpr unsigned MaxFields = 100000;

  ParseSessionBase &Session;
  DiagnosticEngine &Diags;
  const Schema &S;
  OQLTypes &Types;
  Builder &B;
  std::vector<Named> Scope;

private:
  llvm::DenseMap<const Class *, uint64_t> NumFields;
};

} // namespace qopt

#endif // QOPT_LIB_FRONTEND_OQL_OBJECTREADER_H
