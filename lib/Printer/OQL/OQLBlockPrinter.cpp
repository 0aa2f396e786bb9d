//===- OQLBlockPrinter.cpp - Prints OQL's select blocks and quantifiers ---===//
//
// A path such as `x.part.prop` has a hidden variable for the part between. Once
// a condition reads that variable, the path is split there:
//
//   exists x.part as part1 where part1.meta.category = "car_body"
//   and exists part1.prop as p where ...
//
//===----------------------------------------------------------------------===//

#include "qopt/IR/Rewrite.h"
#include "qopt/Printer/OQLPrinter.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

static const Variable *getSourceVariable(const Node *Source) {
  return cast<SourceNode>(Source)->getVariable();
}

/// Whether \p N reads a variable of \p Sources for which \p Test holds.
static bool readsSource(const Node *N, NodeList Sources,
                        function_ref<bool(const Variable *)> Test) {
  return containsNode(N, [&](const Node *Part) {
    const auto *Ref = dyn_cast<VarRefNode>(Part);
    return Ref && Test(Ref->getVariable()) &&
           llvm::any_of(Sources, [&](const Node *Source) {
             return getSourceVariable(Source) == Ref->getVariable();
           });
  });
}

bool OQLPrinter::isShown(const Node *Source) const {
  const Variable *Var = getSourceVariable(Source);
  return !Var->IsHidden || Reads.lookup(Var) > 0;
}

std::vector<OQLPrinter::Binding>
OQLPrinter::getBindings(const SelectNode *Block) const {
  std::vector<Binding> Bindings;
  for (NodeList Rest = Block->get(SelectNode::From); !Rest.empty();) {
    size_t Length = 1;
    while (!isShown(Rest[Length - 1]))
      ++Length;
    Bindings.push_back(Rest.take_front(Length));
    Rest = Rest.drop_front(Length);
  }
  return Bindings;
}

/// The block's conditions, those that passes added first.
NodeVector OQLPrinter::getConditions(const SelectNode *Block) const {
  NodeVector Conditions(Block->get(SelectNode::Where));
  std::stable_partition(Conditions.begin(), Conditions.end(),
                        llvm::IsaPred<RestrictionNode>);
  return Conditions;
}

void OQLPrinter::printBinding(Binding Path, bool NameFirst) {
  const Variable *Var = getSourceVariable(Path.back());
  if (NameFirst) {
    printVariable(Var);
    write(" in ");
  }
  printChild(Path.back(), 0);
  if (!NameFirst) {
    write(" as ");
    printVariable(Var);
  }
}

/// \p IsLast says that nothing follows that a quantifier could take in.
void OQLPrinter::printConditions(NodeList Conditions, StringRef Break,
                                 bool IsLast) {
  Builder Scratch;
  const Node *List =
      Scratch.create<ClauseNode>(TypeKind::None, Conditions, ClauseNode::Where);
  for (auto [I, Condition] : llvm::enumerate(Conditions)) {
    write(I ? Break + "and " : "");
    bool Ends = IsLast && I + 1 == Conditions.size();
    if (Ends && (Conditions.size() == 1 || !isa<LogicalNode>(Condition)) &&
        !isQuery(Condition))
      printNode(Condition);
    else
      printChild(List, I);
  }
}

/// Prints a quantifier's bindings, one inside the other. It takes from
/// \p Conditions those that can be tested before the last binding.
void OQLPrinter::printNested(ArrayRef<Binding> Bindings, NodeVector &Conditions,
                             StringRef Keyword, StringRef Break) {
  for (; Bindings.size() > 1; Bindings = Bindings.drop_front()) {
    printBinding(Bindings[0], Keyword == ":");
    NodeList Later(Bindings[1].begin(), Bindings.back().end());
    NodeVector Early;
    llvm::erase_if(Conditions, [&](const Node *Condition) {
      // A user's condition stays where it is, behind whatever guards it.
      if ((Condition->getOrigin() && !BreaksLines) ||
          readsSource(Condition, Later, [](auto *) { return true; }))
        return false;
      Early.push_back(Condition);
      return true;
    });
    write(Break + Keyword + " ");
    printConditions(Early, Break, false);
    write(Early.empty() ? "exists " : Break + "and exists ");
  }
  printBinding(Bindings[0], Keyword == ":");
}

void OQLPrinter::printFreshBlock(const SelectNode *Block) {
  // An inner block lines up with the condition of the outer one.
  size_t Indent = StringRef("where ").size() * Nesting;
  std::string Break =
      BreaksLines ? "\n" + std::string(Indent, ' ') : std::string(" ");
  llvm::SaveAndRestore Inside(Nesting, Nesting + 1);
  std::vector<Binding> Bindings = getBindings(Block);
  NodeVector Conditions = getConditions(Block);
  if (const Node *Outputs = Block->getChild(SelectNode::Outputs)) {
    write(Block->hasTrait(traits::Distinct) ? "select distinct " : "select ");
    printFresh(Outputs);
    for (const Binding &Path : Bindings) {
      write(&Path == Bindings.data() ? " from " : ", ");
      printBinding(Path, false);
    }
  } else {
    printNested(Bindings, Conditions, "where", Break);
  }
  write(Conditions.empty() ? "" : Break + "where ");
  printConditions(Conditions, Break, true);
  for (SelectNode::Part Part : {SelectNode::GroupBy, SelectNode::Having})
    if (const Node *Clause = Block->getChild(Part)) {
      write(Break);
      printNode(Clause);
    }
}

StringRef qopt::getBreakBefore(StringRef Text, unsigned Offset) {
  StringRef Before = Text.take_front(Offset).rtrim(" \t");
  if (!Before.consume_back("\n"))
    return " ";
  Before.consume_back("\r");
  return Text.slice(Before.size(), Offset);
}

void OQLPrinter::editConditions(const SelectNode *Block,
                                const NodeVector &Conditions, StringRef Break,
                                std::vector<Edit> &Edits) {
  const auto *Origin = cast<SelectNode>(Block->getOrigin());
  const Node *Where = Origin->getChild(SelectNode::Where);
  if (!Where) {
    unsigned End = Origin->getChild(SelectNode::From)->getRange().End;
    Edits.push_back({{End, End}, [this, &Conditions] {
                       write(Conditions.empty() ? "" : " where ");
                       printConditions(Conditions, " ", true);
                     }});
    return;
  }
  SourceRange Range = Where->getRange();
  unsigned Start =
      Range.Begin +
      StringRef(Source.getText()[Range.Begin] == ':' ? ":" : "where").size();
  NodeList Old = Where->getChildren();
  size_t Added = Conditions.size() - Old.size();
  if (Conditions.size() < Old.size() ||
      !llvm::all_of_zip(Old, ArrayRef(Conditions).drop_front(Added),
                        [](const Node *A, const Node *B) {
                          return A == B || A == B->getOrigin();
                        })) {
    Edits.push_back({{Start, Range.End}, [this, &Conditions, Break] {
                       write(Conditions.empty() ? " true" : " ");
                       printConditions(Conditions, Break, true);
                     }});
    return;
  }
  if (Added)
    Edits.push_back({{Start, Start}, [this, &Conditions, Added, Break] {
                       write(" ");
                       printConditions(ArrayRef(Conditions).take_front(Added),
                                       Break, false);
                       write(Break + "and");
                     }});
  for (auto [Was, Is] :
       llvm::zip(Old, ArrayRef(Conditions).drop_front(Added))) {
    bool Parens = Added && isa<LogicalNode>(Was) && !Was->hasParens();
    if (Was != Is || Parens)
      Edits.push_back({Was->getRange(), [this, Is = Is, Parens] {
                         write(Parens ? "(" : "");
                         printNode(Is);
                         write(Parens ? ")" : "");
                       }});
  }
}

void OQLPrinter::printRebuiltBlock(const SelectNode *Block) {
  const auto *Origin = cast<SelectNode>(Block->getOrigin());
  const Node *Outputs = Origin->getChild(SelectNode::Outputs);
  NodeList Old = Origin->get(SelectNode::From),
           New = Block->get(SelectNode::From);
  bool IsPath = Outputs && !Outputs->getOrigin();
  if (IsPath || !llvm::equal(llvm::map_range(Old, getSourceVariable),
                             llvm::map_range(New, getSourceVariable))) {
    write(IsPath ? "(" : "");
    printFreshBlock(Block);
    return write(IsPath ? ")" : "");
  }

  NodeVector Conditions = getConditions(Block);
  auto IsHidden = [](const Variable *Var) { return Var->IsHidden; };
  if (Block->getChild(SelectNode::Other)) {
    // A new variable would be a new field of `partition`. So the path stays
    // whole, and what was added for its inner steps is left out.
    llvm::erase_if(Conditions, [&](const Node *Condition) {
      return isa<RestrictionNode>(Condition) &&
             readsSource(Condition, New, IsHidden);
    });
    for (const Node *Item : New)
      if (IsHidden(getSourceVariable(Item)) &&
          Item->getChild(0)->getType().is(TypeKind::Collection))
        Reads[getSourceVariable(Item)] = 0;
  }

  const Node *Where = Origin->getChild(SelectNode::Where);
  unsigned Keyword = Where ? Where->getRange().Begin : 0;
  StringRef Break = Where ? getBreakBefore(Source.getText(), Keyword) : " ";
  std::vector<Binding> Bindings = getBindings(Block);
  std::vector<Edit> Edits;
  bool IsSplit = false;
  for (size_t First = 0, Last = 0; First != Bindings.size(); First = ++Last) {
    while (IsHidden(getSourceVariable(Bindings[Last].back())))
      ++Last;
    NodeList Path(Bindings[First].begin(), Bindings[Last].end());
    NodeList Was = Old.slice(Path.begin() - New.begin(), Path.size());
    if (First == Last && Path == Was)
      continue;
    IsSplit |= First != Last;
    ArrayRef<Binding> Run = ArrayRef(Bindings).slice(First, Last - First + 1);
    if (!Outputs) {
      // This decides which conditions are left for the edit that follows.
      std::string Text = std::exchange(Out, {});
      printNested(Run, Conditions,
                  Where && Source.getText()[Keyword] == ':' ? ":" : "where",
                  Break);
      std::swap(Text, Out);
      Edits.push_back({Was.back()->getRange(), [this, Text] { write(Text); }});
      continue;
    }
    Edits.push_back({Was.back()->getRange(), [this, Run] {
                       for (const Binding &Part : Run) {
                         write(&Part == Run.data() ? "" : ", ");
                         printBinding(Part, false);
                       }
                     }});
  }
  editConditions(Block, Conditions, Break, Edits);

  for (unsigned Part :
       {SelectNode::Outputs, SelectNode::GroupBy, SelectNode::Having}) {
    const Node *Was = Origin->getChild(Part), *Is = Block->getChild(Part);
    // `*` must not take in the new variables.
    if (Was && IsSplit && Source.getText(Was->getRange()) == "*")
      Edits.push_back({Was->getRange(), [this, Is] { printFresh(Is); }});
    else if (Was != Is)
      Edits.push_back({Was->getRange(), [this, Is] { printNode(Is); }});
  }
  splice(Block->getRange(), std::move(Edits));
}

void OQLPrinter::printForAll(const OperationNode *N) {
  const auto *Search = cast<SelectNode>(N->getChild(0));
  const auto *Was =
      N->getOrigin() ? cast<SelectNode>(N->getOrigin()->getChild(0)) : nullptr;
  const Node *Old = Was ? Was->get(SelectNode::Where)[0]->getChild(0) : nullptr;
  NodeList Tests = Search->get(SelectNode::Where);
  if (Old && Old->getOrigin() && Tests.size() == 1 &&
      Was->get(SelectNode::From) == Search->get(SelectNode::From) &&
      asOperation(Tests[0], "is not true"))
    return splice(N->getRange(), {replace(Old, Tests[0], 0)});
  bool Parens = Old && !Old->getOrigin() && !N->hasParens();
  write(Parens ? "(not exists " : "not exists ");
  printFreshBlock(Search);
  write(Parens ? ")" : "");
}
