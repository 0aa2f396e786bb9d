//===- Verifier.cpp - Checks the rules of the IR --------------------------===//

#include "qopt/IR/ModuleNodes.h"
#include "qopt/IR/PathNodes.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/SelectNodes.h"
#include "qopt/Support/Diagnostics.h"
#include "llvm/ADT/DenseSet.h"

using namespace qopt;

namespace {
class Verifier {
public:
  explicit Verifier(const Node *Root);
  /// The first rule that is broken at or below \p N, or an empty string.
  std::string check(const Node *N);

private:
  StringRef findScopeFault(const Node *N) const;

  /// Any other tree may be a part of a module, and use its variables.
  bool IsWhole;
  llvm::DenseSet<const Variable *> Bound, InScope;
};
} // namespace

Verifier::Verifier(const Node *Root) : IsWhole(isa<ModuleNode>(Root)) {
  walk(Root, [&](const Node *N) {
    if (const Variable *Var = N->getBound())
      Bound.insert(Var);
    return true;
  });
}

static StringRef findRangeFault(const Node *N) {
  // Each file, view and value of an attribute has offsets of its own.
  if (!N->isParsed() || isa<ModuleNode, AttributeNode, ExtentNode>(N))
    return {};
  for (const Node *Child : N->getChildren())
    if (Child && Child->getOrigin() &&
        (Child->getRange().Begin < N->getRange().Begin ||
         Child->getRange().End > N->getRange().End))
      return "a child's text lies outside its parent's";
  return {};
}

static StringRef findTypeFault(const Node *N) {
  Type Ty = N->getType();
  if (isa<StepNode, ClosureNode, UnionNode>(N) && !Ty.mayBe(TypeKind::NodeSet))
    return "it must be a set of nodes";
  if (isa<StepNode, FilterNode, CallNode, EmbeddedNode>(N) &&
      llvm::any_of(N->getChildren(), [](const Node *Child) {
        return Child->getType().is(TypeKind::None);
      }))
    return "each of its children must have a value";
  return {};
}

StringRef Verifier::findScopeFault(const Node *N) const {
  const auto *Use = dyn_cast<ParameterNode>(N);
  const Variable *Var = Use ? Use->getVariable() : nullptr;
  if (!Var)
    return {};
  if (!Bound.contains(Var))
    return IsWhole ? "nothing binds its variable" : "";
  return Var->IsGlobal || InScope.contains(Var)
             ? ""
             : "its variable is not in scope";
}

std::string Verifier::check(const Node *N) {
  StringRef Own = N->findFault();
  for (auto *Find : {findRangeFault, findTypeFault})
    Own = Own.empty() ? Find(N) : Own;
  Own = Own.empty() ? findScopeFault(N) : Own;
  if (!Own.empty())
    return (N->getKindName() + " node: " + Own).str();

  SmallVector<const Variable *> Entered;
  for (const Node *Child : N->getChildren()) {
    if (!Child)
      continue;
    if (std::string Fault = check(Child); !Fault.empty())
      return Fault;
    if (const Variable *Var = Child->getBound();
        Var && InScope.insert(Var).second)
      Entered.push_back(Var);
  }
  for (const Variable *Var : Entered)
    InScope.erase(Var);
  return {};
}

Error qopt::verify(const Node *Root) {
  std::string Fault = Root ? Verifier(Root).check(Root) : "";
  if (Fault.empty())
    return Error::success();
  return makeError("", "invalid-ir", Fault);
}
