//===- GeodePrinter.cpp - Prints Geode's OQL ------------------------------===//
//
// Geode has no quantifiers, and no paths through collections. So each step of
// such a path is an iterator, and a quantifier's iterators join its block's.
//
//===----------------------------------------------------------------------===//

#include "qopt/Printer/GeodePrinter.h"
#include "qopt/IR/Builder.h"
#include "qopt/Printer/OQLPrinter.h"
#include "qopt/Schema/Schema.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

static std::string quoteForGeode(StringRef Text, char Quote) {
  std::string Out(1, Quote);
  for (char C : Text)
    Out.append(C == Quote ? 2 : 1, C);
  return Out + Quote;
}

static std::string spellGeodeName(StringRef Name) {
  // The reserved words of Geode's manual, and the keywords of hints.
  static constexpr StringRef Reserved =
      " abs all and andthen any array as asc avg bag boolean by byte char "
      "collection count date declare define desc dictionary distinct double "
      "element enum except exists false first flatten float for from group "
      "having hint import in int intersect interval is_defined is_undefined "
      "last like limit list listtoset long map max min mod nil not null nvl "
      "octet or order orelse query select set short some string struct sum "
      "time timestamp to_date trace true type undefine undefined union unique "
      "where ";
  bool IsPlain =
      !llvm::isDigit(Name[0]) && !Reserved.contains(" " + Name.lower() + " ") &&
      llvm::all_of(Name, [](char C) { return llvm::isAlnum(C) || C == '_'; });
  return IsPlain ? Name.str() : quoteForGeode(Name, '"');
}

static std::string spellGeodeRegion(const Class &Of) {
  StringRef Name = Of.Extent.empty() ? Of.Name : Of.Extent;
  bool IsPlain = llvm::all_of(Name, [](char C) {
    return llvm::isAlnum(C) || StringRef("_-/").contains(C);
  });
  std::string Text;
  for (StringRef Part : llvm::split(Name, '/'))
    Text += "/" + (IsPlain ? Part.str() : quoteForGeode(Part, '\''));
  return Text;
}

static std::string spellGeodeLiteral(const LiteralNode *N) {
  // A leading zero would make it octal, and only a `long` takes 64 bits.
  if (int64_t Number = 0;
      N->isNumber() && !N->getValue().getAsInteger(10, Number))
    return std::to_string(Number) + (llvm::isInt<32>(Number) ? "" : "L");
  return N->isString() ? quoteForGeode(N->getValue(), '\'')
                       : N->getValue().upper();
}

bool GeodePrinter::needsParens(const Node *Parent, unsigned Index) const {
  const Node *Child = Parent->getChild(Index);
  if (Parent->getOrigin())
    return false;
  const auto *Logical = dyn_cast<LogicalNode>(Child);
  return isQuery(Child) || (Logical && !Logical->isAnd());
}

void GeodePrinter::nameVariable(const SourceNode *Item) {
  const Variable *Var = Item->getVariable();
  std::string Name = Var->Name.str();
  if (Var->IsHidden || IsInRestriction)
    Name = makeVariableName(Item, Source.getText(), [&](StringRef Other) {
      return llvm::is_contained(llvm::make_second_range(Names), Other);
    });
  Names[Var] = Name;
}

void GeodePrinter::printConditions(NodeList Conditions, StringRef Break) {
  Builder Scratch;
  printChildren(
      Scratch.create<ClauseNode>(TypeKind::None, Conditions, ClauseNode::Where),
      (Break + "AND ").str());
}

static void flattenQuantifiers(const SelectNode *Block, NodeVector &Sources,
                               NodeVector &Conditions) {
  llvm::append_range(Sources, Block->get(SelectNode::From));
  for (const Node *N : Block->get(SelectNode::Where))
    if (isa<ExistsNode>(N) && !N->getOrigin())
      flattenQuantifiers(cast<SelectNode>(N->getChild(0)), Sources, Conditions);
    else
      Conditions.push_back(N);
}

/// A fresh block is a description query, whose repeated rows mean nothing.
void GeodePrinter::printBlock(const SelectNode *Block) {
  NodeVector Sources, Conditions;
  flattenQuantifiers(Block, Sources, Conditions);
  for (const Node *Item : Sources)
    nameVariable(cast<SourceNode>(Item));
  write("SELECT DISTINCT ");
  if (const Node *Outputs = Block->getChild(SelectNode::Outputs))
    printChildren(Outputs, ", ");
  else
    write("*");
  for (const Node *Item : Sources) {
    write(Item == Sources[0] ? " FROM " : ", ");
    printChild(Item, 0);
    write(" " + Names[cast<SourceNode>(Item)->getVariable()]);
  }
  write(Conditions.empty() ? "" : " WHERE ");
  printConditions(Conditions, " ");
}

void GeodePrinter::printOperation(const OperationNode *N) {
  bool IsList = N->getName() == "not in";
  write(IsList ? "NOT (" : "");
  printChild(N, 0);
  write(IsList                      ? " IN SET("
        : N->getName() == "is null" ? " = NULL"
                                    : " != NULL");
  printChildren(N, ", ", 1);
  write(IsList ? "))" : "");
}

void GeodePrinter::printFresh(const Node *N) {
  switch (N->getKind()) {
  case NodeKind::Literal:
    return write(spellGeodeLiteral(cast<LiteralNode>(N)));
  case NodeKind::Extent:
    return write(spellGeodeRegion(*cast<ExtentNode>(N)->getClass()));
  case NodeKind::VarRef: {
    auto It = Names.find(getPathStart(N));
    return write(It == Names.end() ? getPathStart(N)->Name : It->second);
  }
  case NodeKind::Member: {
    const Member *M = cast<MemberNode>(N)->getMember();
    // The user's iterator may have no name.
    size_t Start = Out.size();
    printChild(N, 0);
    return write((Out.size() == Start ? "" : ".") + spellGeodeName(M->Name) +
                 (M->Ty.Enum ? ".toString()" : ""));
  }
  case NodeKind::Binary:
    return printChildren(
        N, (" " + getSpelling(cast<BinaryNode>(N)->getOperator()) + " ").str());
  case NodeKind::Logical:
    return printChildren(N, cast<LogicalNode>(N)->isAnd() ? " AND " : " OR ");
  case NodeKind::InList:
    printChild(N, 0);
    write(" IN SET(");
    printChildren(N, ", ", 1);
    return write(")");
  case NodeKind::InQuery:
    return printChildren(N, " IN ");
  case NodeKind::Exists:
    printChild(N, 0);
    return write(".size > 0");
  case NodeKind::Operation:
    return printOperation(cast<OperationNode>(N));
  case NodeKind::Select:
    return printBlock(cast<SelectNode>(N));
  case NodeKind::Restriction: {
    llvm::SaveAndRestore Inside(IsInRestriction, true);
    printChild(N, 0);
    if (cast<RestrictionNode>(N)->getInfo().CanGoStale &&
        !std::exchange(HasWarnedOfKeys, true))
      write(" /* qopt: holds while the meta tables are unchanged */");
    return;
  }
  default:
    return printChildren(N, ", ");
  }
}

void GeodePrinter::printRebuilt(const Node *N) {
  const auto *Block = dyn_cast<SelectNode>(N);
  if (!Block)
    return Printer::printRebuilt(N);
  const Node *Origin = N->getOrigin();
  std::vector<Edit> Edits;
  for (unsigned Part = 0; Part != SelectNode::Parts; ++Part)
    if (Part != SelectNode::Where &&
        Origin->getChild(Part) != N->getChild(Part))
      Edits.push_back(replaceChild(Origin->getChild(Part), N, Part));

  const Node *Where = Origin->getChild(SelectNode::Where);
  NodeList All = Block->get(SelectNode::Where), Old = getItems(Where);
  NodeList Added = All.drop_back(Old.size());
  unsigned At = Where ? Where->getRange().Begin + StringRef("WHERE").size()
                      : Origin->getChild(SelectNode::From)->getRange().End;
  StringRef Break =
      Where ? getBreakBefore(Source.getText(), Where->getRange().Begin) : " ";
  if (!Added.empty())
    Edits.push_back({{At, At}, [&] {
                       write(Where ? " " : " WHERE ");
                       printConditions(Added, Break);
                       write(Where ? Break + "AND" : "");
                     }});
  for (auto [Was, Is] : llvm::zip(Old, All.take_back(Old.size()))) {
    // What is not modelled may be a cast, which binds less tightly than AND.
    bool Parens = !Added.empty() && Old.size() == 1 && !Was->hasParens() &&
                  (isa<LogicalNode>(Was) || hasTrait(Was, traits::MayFail));
    Edits.push_back({Was->getRange(), [this, Is = Is, Parens] {
                       write(Parens ? "(" : "");
                       printNode(Is);
                       write(Parens ? ")" : "");
                     }});
  }
  splice(N->getRange(), std::move(Edits));
}
