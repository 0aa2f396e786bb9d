//===- OQLCollections.cpp - Reads OQL's definitions and set operations ----===//

#include "llvm/ADT/ScopeExit.h"

#include "Frontend/OQL/OQLReader.h"

using namespace qopt;

const Node *OQLReader::readDefinition(OQL::DefinitionContext *Tree) {
  Defined D{getName(Tree->name()), nullptr, std::nullopt, {}};
  if (S.findClass(D.Name) || S.findExtent(D.Name))
    return fail(getRange(Tree->name()), "redefinition",
                "'" + D.Name + "' is " +
                    (S.findClass(D.Name) ? "a class" : "an extent") +
                    " already");
  // It is known even if it has an error, which its uses then do not repeat.
  auto Remember = llvm::make_scope_exit([&] { Definitions.push_back(D); });
  NodeVector Parts;
  for (OQL::FormalContext *Formal : Tree->formal()) {
    std::optional<ValueType> Ty = readType(Formal->type());
    if (!Ty)
      return nullptr;
    D.Parameters.push_back(*Ty);
    Parts.push_back(make<BindNode>(
        getRange(Formal), TypeKind::None, {},
        declare(getName(Formal->variable), D.Parameters.back())));
  }
  const Node *Body = readQuery(Tree->query());
  if (Body && !Parts.empty()) {
    Parts.push_back(Body);
    Body = make<OperationNode>({Parts[0]->getRange().Begin, getRange(Tree).End},
                               Body->getType(), Parts, StringRef("function"));
  }
  if (!Body)
    return nullptr;
  auto *Query = B.allocate<NamedQuery>();
  Query->Name = B.save(D.Name);
  D.Query = Query;
  D.Ty = typeOf(Body);
  return make<DefinitionNode>(getRange(Tree), TypeKind::None, Body, D.Query);
}

bool OQLReader::undefine(OQL::UndefinitionContext *Tree) {
  std::string Name = getName(Tree->name());
  size_t Before = Definitions.size();
  llvm::erase_if(Definitions, [&](const Defined &D) { return D.Name == Name; });
  if (Definitions.size() == Before)
    fail(getRange(Tree->name()), "unknown-name",
         "no definition named '" + Name + "'");
  return Definitions.size() != Before;
}

bool OQLReader::readImport(OQL::ImportationContext *Tree) {
  ScopedName Name;
  for (OQL::WordContext *Part : Tree->word())
    Name.Parts.push_back(getName(Part));
  // The packages of a language binding need not be modules of the schema.
  while (Name.Parts.size() > 1 && !lookUp(S, Name))
    Name.Parts.erase(Name.Parts.begin());
  SourceRange At = getRange(Tree->word().back());
  NameMeaning Found = resolveName(S, Name, {}, At, Diags);
  if (Found.Declared)
    fail(At, "unknown-name", "'" + Name.str() + "' is no class");
  if (Found.Of)
    Imports[Tree->name() ? getName(Tree->name()) : Name.Parts.back()] =
        Found.Of;
  return Found.Of;
}

const Node *OQLReader::makeBlock(SourceRange Range, NodeList Sources,
                                 const Node *Value, unsigned Traits) {
  auto Clause = [&](NodeList Items, ClauseNode::Role Role) {
    return B.create<ClauseNode>(TypeKind::None, Items, Role);
  };
  return make<SelectNode>(
      Range, save(ValueType::getSet(typeOf(Value))),
      {Clause(B.create<OutputNode>(TypeKind::None, Value), ClauseNode::Outputs),
       Clause(Sources, ClauseNode::From), nullptr, nullptr, nullptr, nullptr},
      Traits);
}

const Node *OQLReader::asQuery(const Node *Collection) {
  if (!expectCollection(Collection))
    return nullptr;
  if (isQuery(Collection))
    return Collection;
  NodeVector Sources;
  const Node *Item = iterate(Collection, Sources);
  return makeBlock(Collection->getRange(), Sources, Item);
}

const Node *OQLReader::combine(SetOperationNode::Form Form, bool All,
                               SourceRange Range, NodeVector Operands) {
  std::optional<ValueType> Ty;
  for (const Node *&Operand : Operands) {
    if (!(Operand = asQuery(Operand)))
      return nullptr;
    std::optional<ValueType> Both =
        Ty ? getCommonType(*Ty, typeOf(Operand)) : typeOf(Operand);
    if (!Both)
      return fail(Operand->getRange(), "type-mismatch",
                  "cannot combine '" + Ty->str() + "' with '" +
                      typeOf(Operand).str() + "'");
    Ty = Both;
  }
  return make<SetOperationNode>(Range, save(*Ty), Operands, Form, All);
}

const Node *OQLReader::readIntersection(OQL::IntersectionContext *Tree,
                                        bool IsOperand) {
  NodeVector Operands;
  std::vector<OQL::TermContext *> Terms = Tree->term();
  for (OQL::TermContext *Term : Terms) {
    OQL::SelectContext *Select = Term->select();
    if (Select && Select->orderBy() && (IsOperand || Terms.size() > 1))
      return fail(getRange(Select->orderBy()), "misplaced-order",
                  "a set operation has no order; select from it, and order "
                  "that");
    Operands.push_back(Select ? readSelect(Select)
                              : readExpression(Term->expression()));
    if (!Operands.back())
      return nullptr;
  }
  if (Operands.size() == 1)
    return Operands[0];
  return combine(SetOperationNode::Intersect, false, getRange(Tree), Operands);
}

const Node *OQLReader::readQuery(OQL::QueryContext *Tree) {
  std::vector<OQL::IntersectionContext *> Parts = Tree->intersection();
  std::vector<OQL::SetOperatorContext *> Ops = Tree->setOperator();
  NodeVector Run = {readIntersection(Parts[0], !Ops.empty())};
  for (size_t I = 0; I != Ops.size() && Run.back(); ++I) {
    Run.push_back(readIntersection(Parts[I + 1], true));
    bool Except = Ops[I]->EXCEPT(), All = Ops[I]->ALL();
    if (Run.back() && (I + 1 == Ops.size() || All != !!Ops[I + 1]->ALL() ||
                       Except != !!Ops[I + 1]->EXCEPT()))
      Run = {combine(
          Except ? SetOperationNode::Except : SetOperationNode::Union, All,
          {getRange(Tree).Begin, getRange(Parts[I + 1]).End}, Run)};
  }
  return Run.back();
}
