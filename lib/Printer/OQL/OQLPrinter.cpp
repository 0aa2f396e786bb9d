//===- OQLPrinter.cpp - Prints OQL's expressions --------------------------===//

#include "qopt/Printer/OQLPrinter.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Schema/Schema.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

namespace {
enum class Binds {
  Query,
  Quantifier,
  Or,
  And,
  Not,
  Test,
  Sum,
  Product,
  Sign,
  Path
};
} // namespace

static bool isInfixTest(StringRef Name) {
  return Name.starts_with("is ") || Name.starts_with("not ") ||
         Name == "like" || Name == "between";
}

static Binds getBinding(const Node *N) {
  // It may be an operator of any kind.
  if (hasTrait(N, traits::Unknown) || asOperation(N, "as is"))
    return Binds::Test;
  if (const auto *Op = dyn_cast<OperationNode>(N))
    return Op->getName() == "for all"   ? Binds::Quantifier
           : Op->getName() == "||"      ? Binds::Sum
           : isInfixTest(Op->getName()) ? Binds::Test
                                        : Binds::Path;
  if (const auto *Binary = dyn_cast<BinaryNode>(N))
    return isComparison(Binary->getOperator())           ? Binds::Test
           : Binary->getOperator() <= Operator::Subtract ? Binds::Sum
                                                         : Binds::Product;
  if (const auto *Unary = dyn_cast<UnaryNode>(N))
    return Unary->getOperator() != Operator::Not ? Binds::Sign
           : getBinding(Unary->getOperand()) == Binds::Quantifier
               ? Binds::Quantifier
               : Binds::Not;
  if (const auto *Logical = dyn_cast<LogicalNode>(N)) {
    // Its text may end in a quantifier, which would take in what follows.
    const Node *Last = N->getChildren().back();
    if (N->getOrigin() && !Last->hasParens() &&
        getBinding(Last) == Binds::Quantifier)
      return Binds::Quantifier;
    return Logical->isAnd() ? Binds::And : Binds::Or;
  }
  if (const auto *Block = dyn_cast<SelectNode>(N)) {
    const Node *Outputs = Block->getChild(SelectNode::Outputs);
    bool IsPath = N->getOrigin() && Outputs && !Outputs->getOrigin();
    return IsPath ? Binds::Path : Binds::Query;
  }
  if (const auto *Literal = dyn_cast<LiteralNode>(N))
    return Literal->isNumber() && Literal->getValue().starts_with("-")
               ? Binds::Sign
               : Binds::Path;
  if (isa<RestrictionNode>(N))
    return std::max(getBinding(N->getChild(0)), Binds::And);
  return isa<SetOperationNode, QueryNode>(N) ? Binds::Query
         : isa<ExistsNode>(N)                ? Binds::Quantifier
         : isa<InListNode, InQueryNode>(N)   ? Binds::Test
                                             : Binds::Path;
}

bool OQLPrinter::needsParens(const Node *Parent, unsigned Index) const {
  const Node *Child = Parent->getChild(Index);
  Binds Inner = getBinding(Child), Outer = getBinding(Parent);
  if (isa<SourceNode, MemberNode>(Parent))
    return Inner < Binds::Path;
  if (isa<QueryNode, DefinitionNode>(Parent))
    return false;
  if (const auto *Clause = dyn_cast<ClauseNode>(Parent))
    return Inner < (Clause->holdsConditions() ? Binds::And : Binds::Quantifier);
  if (isa<RestrictionNode>(Parent))
    return Inner < Binds::And;
  if (isa<OutputNode, BindNode>(Parent))
    return Inner == Binds::Query;
  if (const auto *Unary = dyn_cast<UnaryNode>(Parent))
    return Unary->getOperator() == Operator::Not
               ? Inner < Binds::Not && !isa<ExistsNode>(Child) &&
                     !asOperation(Child, "for all")
               : Inner < Binds::Path;
  if (const auto *Logical = dyn_cast<LogicalNode>(Parent))
    return Inner < (Logical->isAnd() ? Binds::And : Binds::Or);
  if (Outer == Binds::Path || isa<SetOperationNode>(Parent))
    return Inner == Binds::Query &&
           (Parent->getChildren().size() > 1 || !isa<OperationNode>(Parent));
  return Inner < Outer || (Inner == Outer && (Index || Outer == Binds::Test));
}

OQLPrinter::OQLPrinter(const SourceFile &Source, const Node *Root,
                       bool BreaksLines)
    : Printer(Source), BreaksLines(BreaksLines) {
  walk(Root, [&](const Node *N) {
    if (const auto *Ref = dyn_cast<VarRefNode>(N))
      ++Reads[Ref->getVariable()];
    if (const auto *Item = dyn_cast<SourceNode>(N))
      Taken.insert(Item->getVariable()->Name);
    const auto *From = dyn_cast<ClauseNode>(N);
    if (!From || From->getRole() != ClauseNode::From)
      return true;
    for (unsigned I = 0, E = From->getChildren().size(); I != E; ++I) {
      const auto *Item = cast<SourceNode>(From->getChild(I));
      const Variable *Var = Item->getVariable();
      if (!Var->IsHidden)
        continue;
      Hidden[Var] = Item;
      const Node *Next =
          I + 1 == E ? nullptr : From->getChild(I + 1)->getChild(0);
      // Only a path's next step can stand for it: one of a set, or an object.
      const auto *Step = dyn_cast_or_null<MemberNode>(Next);
      bool Continues =
          Step && getPathStart(Step) == Var &&
          Item->getCollection()->getType().is(TypeKind::Collection);
      Reads[Var] += Continues ? -1 : 1;
    }
    return true;
  });
}

std::string qopt::makeVariableName(const SourceNode *Item, StringRef Text,
                                   function_ref<bool(StringRef)> IsTaken) {
  const auto *Step = dyn_cast<MemberNode>(Item->getCollection());
  std::string Stem =
      Step
          ? StringRef(Step->getMember()->Name).take_while(llvm::isAlpha).lower()
          : "";
  for (unsigned Number = 1;; ++Number) {
    std::string Name = (Stem.empty() ? "item" : Stem) + std::to_string(Number);
    if (!Text.contains(Name) && !IsTaken(Name))
      return Name;
  }
}

void OQLPrinter::printVariable(const Variable *Var) {
  const SourceNode *Item = Hidden.lookup(Var);
  if (!Item)
    return write(Var->Name);
  if (!isShown(Item))
    return printChild(Item, 0);
  std::string &Name = Names[Var];
  if (Name.empty())
    Name = makeVariableName(Item, Source.getText(), [&](StringRef Other) {
      return !Taken.insert(Other).second;
    });
  write(Name);
}

void OQLPrinter::printOperation(const OperationNode *N) {
  StringRef Name = N->getName();
  if (Name == "for all")
    return printForAll(N);
  if (Name == "desc" || isInfixTest(Name) || Name == "||") {
    printChild(N, 0);
    write(" " + (Name == "not in query"  ? "not in"
                 : Name == "is null"     ? "is nil"
                 : Name == "is not null" ? "is not nil"
                                         : Name));
    write(Name == "not in" ? " set(" : N->getChildren().size() > 1 ? " " : "");
    printChildren(N, Name == "not in" ? ", " : " and ", 1);
    return write(Name == "not in" ? ")" : "");
  }
  if (Name == "call") {
    printChild(N, 0);
    write("(");
  } else if (Name.consume_back(" distinct")) {
    write(Name + "(distinct ");
  } else {
    write(Name + (Name == "count" && N->getChildren().empty() ? "(*" : "("));
  }
  printChildren(N, ", ", Name == "call");
  write(")");
}

/// What stands between the operands of \p N. It keeps the user's guards.
static StringRef getConnective(const LogicalNode *N, const SourceFile &Source) {
  StringRef Guard = N->isAnd() ? " andthen " : " orelse ";
  const Node *Origin = N->getOrigin();
  if (Origin && Source
                    .getText({Origin->getChild(0)->getRange().End,
                              Origin->getChild(1)->getRange().Begin})
                    .contains_insensitive(Guard.trim()))
    return Guard;
  return N->isAnd() ? " and " : " or ";
}

void OQLPrinter::printFresh(const Node *N) {
  switch (N->getKind()) {
  case NodeKind::Literal: {
    const auto *Literal = cast<LiteralNode>(N);
    if (Literal->getLiteralKind() == LiteralKind::Null)
      return write("nil");
    return write(Literal->isString() ? quoteString(Literal->getValue())
                                     : Literal->getValue().str());
  }
  case NodeKind::Parameter:
    return write(cast<ParameterNode>(N)->getSpelling());
  case NodeKind::Verbatim:
    return write(cast<VerbatimNode>(N)->getText());
  case NodeKind::Extent:
    return write(quoteName(cast<ExtentNode>(N)->getName()));
  case NodeKind::VarRef:
    return printVariable(cast<VarRefNode>(N)->getVariable());
  case NodeKind::OutputRef:
    return write(Twine(cast<OutputRefNode>(N)->getPosition() + 1));
  case NodeKind::Member:
    printChild(N, 0);
    return write("." + quoteName(cast<MemberNode>(N)->getMember()->Name));
  case NodeKind::Unary:
    write(cast<UnaryNode>(N)->getOperator() == Operator::Not ? "not " : "-");
    return printChild(N, 0);
  case NodeKind::Binary:
    return printChildren(
        N, (" " + getSpelling(cast<BinaryNode>(N)->getOperator()) + " ").str());
  case NodeKind::Logical:
    return printChildren(N, getConnective(cast<LogicalNode>(N), Source));
  case NodeKind::InList:
    printChild(N, 0);
    write(" in set(");
    printChildren(N, ", ", 1);
    return write(")");
  case NodeKind::InQuery:
    return printChildren(N, " in ");
  case NodeKind::Operation:
    return printOperation(cast<OperationNode>(N));
  case NodeKind::Restriction:
    printChild(N, 0);
    if (cast<RestrictionNode>(N)->getInfo().CanGoStale &&
        !std::exchange(HasWarnedOfKeys, true))
      write(" /* qopt: holds while the meta tables are unchanged */");
    return;
  case NodeKind::Output:
    if (StringRef Alias = cast<OutputNode>(N)->getAlias(); !Alias.empty())
      write(quoteName(Alias) + ": ");
    return printChild(N, 0);
  case NodeKind::Bind:
    if (const Variable *Var = cast<BindNode>(N)->getVariable(); !Var->IsHidden)
      write(Var->Name + ": ");
    return printChild(N, 0);
  case NodeKind::Exists: {
    const auto *Block = dyn_cast<SelectNode>(N->getChild(0));
    bool IsQuantifier = Block && !Block->getChild(SelectNode::Outputs);
    write(IsQuantifier ? "exists " : "exists(");
    printNode(N->getChild(0));
    return write(IsQuantifier ? "" : ")");
  }
  case NodeKind::Select:
    return printFreshBlock(cast<SelectNode>(N));
  case NodeKind::SetOperation: {
    const auto *Set = cast<SetOperationNode>(N);
    StringRef Space = BreaksLines ? "\n" : " ";
    StringRef Word = Set->getForm() == SetOperationNode::Intersect ? "intersect"
                     : Set->getForm() == SetOperationNode::Except  ? "except"
                     : Set->keepsRepeats()                         ? "union all"
                                                                   : "union";
    return printChildren(N, (Space + Word + Space).str());
  }
  case NodeKind::Query:
    for (const Node *Definition : getItems(N->getChild(QueryNode::With))) {
      printNode(Definition);
      write("; ");
    }
    printChild(N, QueryNode::Body);
    if (const Node *Order = N->getChild(QueryNode::OrderBy)) {
      write(" ");
      printNode(Order);
    }
    return;
  case NodeKind::Definition:
    write("define " + quoteName(cast<DefinitionNode>(N)->getQuery()->Name) +
          " as ");
    return printChild(N, 0);
  case NodeKind::Clause: {
    ClauseNode::Role Role = cast<ClauseNode>(N)->getRole();
    write(Role == ClauseNode::GroupBy   ? "group by "
          : Role == ClauseNode::Having  ? "having "
          : Role == ClauseNode::OrderBy ? "order by "
                                        : "");
    // A list of one is that value itself, and its name is not part of it.
    if (Role == ClauseNode::Outputs && N->getChildren().size() == 1)
      return printChild(N->getChild(0), 0);
    return printChildren(N, Role == ClauseNode::Having ? " and "
                            : Role == ClauseNode::With ? "; "
                                                       : ", ");
  }
  default:
    return printChildren(N, ", ");
  }
}

Printer::Edit OQLPrinter::replace(const Node *Old, const Node *Parent,
                                  unsigned Index) {
  const Node *New = Parent->getChild(Index);
  if (New->getOrigin() == Old->getOrigin())
    return {Old->getRange(), [=] { printNode(New); }};
  return replaceChild(Old, Parent, Index);
}

/// Whether the parsed node \p N is `x < some e` or `x < all e`.
static bool isQuantifiedComparison(const Node *N) {
  if (!isa<ExistsNode>(N) && !asOperation(N, "for all"))
    return false;
  const auto *Search = dyn_cast<SelectNode>(N->getChild(0));
  return Search && !Search->getOrigin() &&
         !Search->get(SelectNode::From).back()->getOrigin();
}

void OQLPrinter::printRebuilt(const Node *N) {
  if (const auto *Block = dyn_cast<SelectNode>(N))
    return printRebuiltBlock(Block);
  // Spelled as a quantifier, `? < some f(?)` would swap its parameters.
  if (isQuantifiedComparison(N->getOrigin()) && containsParameter(N))
    return printNode(N->getOrigin());
  if (const OperationNode *ForAll = asOperation(N, "for all"))
    return printForAll(ForAll);
  NodeList Old = N->getOrigin()->getChildren(), New = N->getChildren();
  std::vector<Edit> Edits;
  bool Splices = Old.size() == New.size();
  for (unsigned I = 0; Splices && I != Old.size(); ++I) {
    if (Old[I] == New[I])
      continue;
    Splices = Old[I] && New[I] && Old[I]->getOrigin();
    if (Splices)
      Edits.push_back(replace(Old[I], N, I));
  }
  // A quantifier that gains its first condition would take in what follows it.
  const auto *Search = dyn_cast_or_null<SelectNode>(Old[0]);
  bool Opens = isa<ExistsNode>(N) && Search &&
               !Search->getChild(SelectNode::Outputs) &&
               (!Search->getOrigin() || !Search->getChild(SelectNode::Where));
  bool Parens = Opens && !N->hasParens();
  write(Parens ? "(" : "");
  if (Splices)
    splice(N->getRange(), std::move(Edits));
  else
    printFresh(N);
  write(Parens ? ")" : "");
}
