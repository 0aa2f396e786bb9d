//===- Vocabulary.cpp - The names of a meta-level, and those of a sheet ---===//

#include "Lint/Checks/LintState.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/SelectNodes.h"
#include "qopt/IR/XQueryNodes.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

DeclaredNames::DeclaredNames(const MetaGraph *Graph) {
  for (unsigned N = 1; Graph && N < Graph->size(); ++N) {
    const MetaNode &Node = (*Graph)[N];
    if (!Node.isWildcard()) {
      Elements[Node.Name.Local].insert(Node.Name.URI);
      Namespaces.insert(Node.Name.URI);
    }
    for (const MetaAttribute &A : Node.Attributes)
      Attributes[A.Name.Local].insert(A.Name.URI);
  }
}

bool DeclaredNames::has(const StepNode *Step) const {
  const NodeTest &Test = Step->getTest();
  const auto &Names =
      Step->getAxis() == Axis::Attribute ? Attributes : Elements;
  auto It = Names.find(Test.Local);
  return It != Names.end() &&
         (Test.Kind == NodeTest::AnyNamespace || It->second.count(Test.URI));
}

std::set<StringRef> DeclaredNames::getNamespaces(StringRef Local) const {
  std::set<StringRef> All = Elements.lookup(Local);
  All.merge(Attributes.lookup(Local));
  return All;
}

void Vocabulary::addFunction(StringRef Symbol) {
  auto [URI, Local] = Symbol.drop_front().rsplit('}');
  Functions[URI.str()].insert(Local.str());
}

void Vocabulary::addElement(const ElementNode *Element) {
  const ElementHead &Head = Element->getHead();
  StringRef Kind = getLocalPart(Head.Name);
  const AttributeNode *Name = Element->findAttribute("name");
  if (Name && Kind == "function")
    addFunction(expandName(Name->getValue(), *Head.Namespaces));
  if (Name && (Kind == "element" || Kind == "attribute"))
    ++Uses[getLocalPart(Name->getValue())];
  if (Element->is(Construct::Literal) || Element->is(Construct::Data)) {
    ++Uses[Kind];
    for (const Node *A : Element->getAttributes())
      ++Uses[getLocalPart(cast<AttributeNode>(A)->getName())];
  }
  // A stylesheet that Schematron includes is not read.
  IsClosed &= Kind != "include" && Kind != "import";
}

void Vocabulary::addAll(const Node *Root) {
  walk(Root, [&](const Node *N) {
    if (const Variable *Var = N->getBound())
      Variables.insert(getLocalPart(Var->Name).str());
    if (const auto *Step = dyn_cast<StepNode>(N))
      ++Uses[Step->getTest().Local];
    else if (const auto *Element = dyn_cast<ElementNode>(N))
      addElement(Element);
    else if (const auto *Function = dyn_cast<FunctionNode>(N))
      addFunction(Function->getSymbol());
    else if (isCallOf(N, Builtin::FunctionAvailable))
      if (const auto *Name = dyn_cast<LiteralNode>(N->getChild(0)))
        Probed.insert(getLocalPart(Name->getValue()));
    return true;
  });
}

Vocabulary::Vocabulary(const Node *Root, PassContext &Ctx) {
  const auto *Module = dyn_cast<ModuleNode>(Root);
  IsClosed = Module &&
             Module->getTraits().Language == SheetLanguage::Schematron &&
             llvm::none_of(Ctx.getDiagnostics().getDiagnostics(),
                           [](const Diagnostic &D) {
                             return D.Name == getCheckName(Check::UnreadFile);
                           });
  addAll(Root);
  const auto *Program = dyn_cast<ProgramNode>(Root);
  if (!Program)
    return;
  for (const ProgramNode *Library : Program->getProlog().Libraries)
    addAll(Library);
  // The names that a constructor writes are only in its text.
  walk(Root, [&](const Node *N) {
    if (!isCompound(N, CompoundKind::Constructor))
      return true;
    SmallVector<StringRef> Words;
    llvm::SplitString(Ctx.getSource().getText(N->getRange()), Words,
                      " \t\r\n<>/:={");
    for (StringRef Word : Words)
      ++Uses[Word];
    return false;
  });
}
