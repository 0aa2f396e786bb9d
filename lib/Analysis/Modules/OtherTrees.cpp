//===- OtherTrees.cpp - What is known of nodes outside the source ---------===//

#include "Analysis/Modules/OtherTrees.h"
#include "qopt/Analysis/TemplateRules.h"
#include "qopt/IR/PathNodes.h"
#include "llvm/ADT/SetVector.h"

using namespace qopt;

bool OtherTrees::add(const OtherTrees &More) {
  if (!More)
    return false;
  bool WereFiles = AreFiles;
  AreFiles = More.AreFiles && (AreFiles || !Cause);
  if (HasAnyName || (Cause && !More.HasAnyName && !More.Names.test(Names)))
    return WereFiles != AreFiles;
  // The least known tree does the most harm.
  if (Names.none() || More.HasAnyName)
    Cause = More.Cause;
  HasAnyName = More.HasAnyName;
  Names |= More.Names;
  return true;
}

TreeNames::TreeNames(const ModuleNode *Module) {
  forEachElement(Module, [&](const ElementNode *Element) {
    const ElementHead &Head = Element->getHead();
    DeclaresModes |= Head.Kind == Construct::Mode;
    if (Head.Kind != Construct::Template)
      return;
    if (!Head.Symbol.empty())
      ByName[Head.Symbol].push_back(Element);
    if (Element->getPattern())
      for (StringRef Mode : Head.Modes)
        ByMode[Mode].push_back(Element);
  });
  // A simplified stylesheet is a rule for the root, in the default mode.
  for (const FileNode *File : Module->getFiles())
    if (File->getRoot()->is(Construct::Literal))
      ByMode[""].push_back(File->getRoot());
}

void TreeNames::addName(StringRef QName, OtherTrees &Trees) {
  StringRef Local = QName.substr(QName.find(':') + 1).trim();
  unsigned Number = Numbers.try_emplace(Local, Numbers.size()).first->second;
  if (Trees.Names.size() <= Number)
    Trees.Names.resize(Number + 1);
  Trees.Names.set(Number);
}

SmallVector<const ElementNode *> TreeNames::expand(const ElementNode *Element,
                                                   OtherTrees &Trees) {
  const ElementHead &Head = Element->getHead();
  SmallVector<const ElementNode *> Next;
  switch (Head.Kind) {
  case Construct::Literal:
    addName(Head.Name, Trees);
    break;
  case Construct::MakeElement: {
    const AttributeNode *Name = Element->findAttribute("name");
    Trees.HasAnyName |= !Name || Name->getValue().contains('{');
    addName(Name ? Name->getValue() : "", Trees);
    break;
  }
  case Construct::CopyOf: {
    const EmbeddedNode *Select = Element->getSelect();
    Trees.HasAnyName |=
        Select && Select->getRoot()->getType().mayBe(TypeKind::NodeSet) &&
        (getNodeKinds(Select->getRoot()) & (kinds::Element | kinds::Root));
    break;
  }
  case Construct::Call:
    Trees.HasAnyName |= !ByName.count(Head.Symbol);
    Next.append(ByName.lookup(Head.Symbol));
    break;
  case Construct::Apply:
    Trees.HasAnyName |=
        DeclaresModes || llvm::is_contained(Head.Modes, EveryMode);
    for (StringRef Mode : Head.Modes)
      Next.append(ByMode.lookup(Mode));
    Next.append(ByMode.lookup(EveryMode));
    break;
  // What these hold goes elsewhere, or becomes text.
  case Construct::MakeLeaf:
  case Construct::Variable:
  case Construct::Parameter:
  case Construct::Argument:
  case Construct::Sort:
    return {};
  case Construct::Template:
  case Construct::ForEach:
  case Construct::ForEachGroup:
  case Construct::If:
  case Construct::Choose:
  case Construct::When:
  case Construct::Otherwise:
    break;
  default:
    Trees.HasAnyName = true;
  }
  llvm::append_range(Next, getElements(Element->getContent()));
  return Next;
}

const OtherTrees &TreeNames::findBuiltBy(const ElementNode *Owner) {
  auto [It, IsNew] = Built.try_emplace(Owner);
  OtherTrees &Trees = It->second;
  if (!IsNew)
    return Trees;
  Trees.Cause = Owner;
  // Most trees of a large stylesheet take a few steps to prove unknown. This
  // keeps the others from taking quadratic time together.
  constexpr size_t MostInstructions = 2000;
  llvm::SetVector<const ElementNode *> Reached;
  for (const ElementNode *Child : getElements(Owner->getContent()))
    Reached.insert(Child);
  for (size_t I = 0; I < Reached.size() && !Trees.HasAnyName; ++I) {
    for (const ElementNode *Next : expand(Reached[I], Trees))
      Reached.insert(Next);
    Trees.HasAnyName |= Reached.size() > MostInstructions;
  }
  return Trees;
}

bool TreeNames::mayMatch(const Node *Pattern, const OtherTrees &Trees) const {
  if (!Trees || Trees.HasAnyName || !isa<PathNode>(Pattern))
    return bool(Trees);
  return llvm::none_of(Pattern->getChildren(), [&](const Node *Part) {
    const auto *Step = dyn_cast<StepNode>(Part);
    if (!Step || Step->getAxis() != Axis::Child ||
        Step->getTest().Kind != NodeTest::Name)
      return false;
    auto It = Numbers.find(Step->getTest().Local);
    return It == Numbers.end() || It->second >= Trees.Names.size() ||
           !Trees.Names.test(It->second);
  });
}
