//===- OQLPaths.cpp - Reads OQL's names and paths -------------------------===//

#include "qopt/Support/Text.h"

#include "Frontend/OQL/OQLReader.h"

using namespace qopt;

/// Adds a source over \p Collection, and returns its hidden variable's value.
const Node *OQLReader::iterate(const Node *Collection, NodeVector &Sources) {
  const ValueType &Item = typeOf(Collection).getItem();
  const Variable *Var = declare("", Item);
  SourceRange Range = Collection->getRange();
  Sources.push_back(B.at(
      B.create<SourceNode>(TypeKind::None, {Collection, nullptr}, Var), Range));
  return B.at(B.create<VarRefNode>(save(Item), {}, Var), Range);
}

const Node *OQLReader::readMember(const Node *Base, StringRef Name,
                                  SourceRange At, SourceRange Range) {
  if (!typeOf(Base).Of)
    return fail(At, "bad-path",
                "a value of type '" + typeOf(Base).str() + "' has no members");
  auto Steps = resolveMember(*typeOf(Base).Of, Name, At, Diags);
  if (Steps.empty())
    return nullptr;
  for (const Member *Link : ArrayRef(Steps).drop_back())
    Base = B.at(B.create<MemberNode>(save(Link->Ty), Base, Link->getOriginal()),
                Range);
  const Node *Value = make<MemberNode>(Range, save(Steps.back()->Ty), Base,
                                       Steps.back()->getOriginal());
  // Behind a hidden variable, the text is that of the whole path.
  const Variable *Start = getPathStart(Base);
  return Value && Start && Start->IsHidden ? B.at(Value, Range) : Value;
}

/// Reads a path up to its last step, and adds a source for each set before it.
const Node *OQLReader::readSteps(OQL::PathContext *Tree, NodeVector &Sources,
                                 bool IsSource) {
  std::vector<OQL::StepContext *> All = Tree->step();
  ArrayRef<OQL::StepContext *> Steps = All;
  auto UpTo = [&](OQL::StepContext *Step) {
    return SourceRange{getRange(Tree).Begin, getRange(Step).End};
  };
  const Node *Value = nullptr;
  if (const Declaration *Enum = findEnum(Tree)) {
    std::string Label = getName(Steps[0]->word());
    if (!llvm::is_contained(Enum->Labels, Label))
      return fail(getRange(Steps[0]->word()), "unknown-name",
                  "'" + Enum->Name + "' has no label named '" + Label + "'");
    Value = make<LiteralNode>(UpTo(Steps[0]), save(getDeclaredType(*Enum)), {},
                              LiteralKind::String, B.save(Label));
    Steps = Steps.drop_front();
  } else {
    Value = readPrimary(Tree->primary(), IsSource && Steps.empty());
  }
  size_t Before = Sources.size();
  for (OQL::StepContext *Step : Steps) {
    while (Value && Step->word() && typeOf(Value).isSet())
      Value = iterate(Value, Sources);
    if (!Value)
      return nullptr;
    SourceRange At = Step->word() ? getRange(Step->word()) : getRange(Step);
    if (Sources.size() > limits::MaxDepth)
      return fail(At, "too-deep", "the path is too long");
    std::string Name = Step->word() ? getName(Step->word()) : "";
    if (Step->word() && !Step->LPAREN() && !hasMethod(typeOf(Value), Name)) {
      Value = readMember(Value, Name, At, UpTo(Step));
      continue;
    }
    if (Sources.size() != Before)
      return fail(At, "bad-path",
                  "this needs one value, but the path runs through a "
                  "collection; range over that in 'from'");
    NodeVector Arguments;
    if (!readQueries(Step->queries(), Arguments))
      return nullptr;
    Value = Step->word() ? callMethod(Value, Name, At, UpTo(Step), Arguments)
                         : readIndex(Value, Step, UpTo(Step));
  }
  return Value;
}

const Node *OQLReader::readPath(OQL::PathContext *Tree) {
  NodeVector Sources;
  const Node *Value = readSteps(Tree, Sources, false);
  if (!Value || Sources.empty())
    return Value;
  if (typeOf(Value).isSet() || typeOf(Value).K == ValueType::Object)
    Value = iterate(Value, Sources);
  return makeBlock(getRange(Tree), Sources, Value);
}

const Node *OQLReader::readToken(antlr4::Token *Token) {
  SourceRange Range = Session.getRange(Token);
  StringRef Text = Session.getText(Token);
  switch (Token->getType()) {
  case OQL::PARAMETER:
    return make<ParameterNode>(Range, save(ValueType::Any), {}, Text);
  case OQL::STRING:
    return make<LiteralNode>(Range, save(ValueType::String), {},
                             LiteralKind::String, B.save(unquoteToken(Text)));
  case OQL::NUMBER:
    return make<LiteralNode>(Range, save(getTypeOf(Constant::number(Text))), {},
                             LiteralKind::Number, Text);
  case OQL::NIL:
    return make<LiteralNode>(Range, save(ValueType::Any), {}, LiteralKind::Null,
                             StringRef());
  default:
    return make<LiteralNode>(Range, save(ValueType::Boolean), {},
                             LiteralKind::Boolean, B.save(Text.lower()));
  }
}

const Node *OQLReader::readExtent(const Class &Of, SourceRange Range) {
  return make<ExtentNode>(Range, save(ValueType::getSet(ValueType::get(Of))),
                          {}, StringRef(Of.Name), &Of);
}

const Node *OQLReader::readName(OQL::ScopedNameContext *Tree, bool IsSource) {
  std::string Name = getName(Tree->name(0));
  SourceRange Range = getRange(Tree);
  auto ReadScoped = [&]() -> const Node * {
    NameMeaning Found = resolveName(S, getScopedName(Tree), {}, Range, Diags);
    if (Found.Declared)
      fail(Range, "unknown-name", "'" + Found.Declared->Name + "' is no class");
    return Found.Of ? readExtent(*Found.Of, Range) : nullptr;
  };
  if (Tree->name(1))
    return ReadScoped();
  const Class *Of = Imports.lookup(Name);
  Of = Of ? Of : S.findClass(Name);
  // After `from`, no variable hides a class: a pass may name one there.
  for (const Named &V : llvm::reverse(Scope))
    if (V.Name == Name && !(Of && IsSource))
      return make<VarRefNode>(Range, save(V.Ty), {}, V.Var);
  if (Of)
    return readExtent(*Of, Range);
  for (const Defined &D : llvm::reverse(Definitions)) {
    if (D.Name != Name)
      continue;
    if (D.Ty && !D.Parameters.empty())
      return fail(Range, "arity",
                  "'" + Name + "' takes " +
                      pluralize(D.Parameters.size(), "argument"));
    return D.Ty ? make<ExtentNode>(Range, save(*D.Ty), {}, D.Query->Name,
                                   nullptr, D.Query)
                : nullptr;
  }

  // A member of exactly one variable needs no path.
  const Named *Owner = nullptr;
  SmallVector<StringRef> Known;
  for (const Named &V : Scope) {
    Known.push_back(V.Name);
    DiagnosticEngine Quiet(Diags.getSource());
    if (!V.IsIterator || !V.Ty.Of ||
        (resolveMember(*V.Ty.Of, Name, Range, Quiet).empty() &&
         !hasMethod(V.Ty, Name)))
      continue;
    if (Owner)
      return fail(Range, "ambiguous-name",
                  "both '" + Owner->Name + "' and '" + V.Name +
                      "' have a member named '" + Name + "'");
    Owner = &V;
  }
  if (Owner)
    return hasMethod(Owner->Ty, Name)
               ? callMethod(refer(*Owner), Name, Range, Range, {})
               : readMember(refer(*Owner), Name, Range, Range);
  if ((Of = S.findExtent(Name)))
    return readExtent(*Of, Range);
  if (std::optional<ValueType> Enum = findLabel(S, Name))
    return make<LiteralNode>(Range, save(*Enum), {}, LiteralKind::String,
                             B.save(Name));
  if (Session.getText(Tree).equals_insensitive("undefined"))
    return make<OperationNode>(Range, save(ValueType::Any), {},
                               StringRef("undefined"), traits::Volatile);
  if (lookUp(S, getScopedName(Tree)))
    return ReadScoped();
  for (const Class *C : S.getClasses()) {
    Known.push_back(C->Name);
    if (!C->Extent.empty())
      Known.push_back(C->Extent);
  }
  for (const Declaration &D : S.getDeclarations())
    llvm::append_range(Known, D.Labels);
  for (const Defined &D : Definitions)
    Known.push_back(D.Name);
  reportUnknownName(Diags, Range,
                    "no class, variable or definition named '" + Name + "'",
                    Name, Known);
  return nullptr;
}

bool OQLReader::readQueries(OQL::QueriesContext *Tree, NodeVector &Items) {
  if (Tree)
    for (OQL::QueryContext *Query : Tree->query())
      if (!Items.emplace_back(readQuery(Query)))
        return false;
  return true;
}

const Node *OQLReader::readPrimary(OQL::PrimaryContext *Tree, bool IsSource) {
  if (Tree->token)
    return readToken(Tree->token);
  NodeVector Items;
  if (Tree->STRUCT())
    return readFields(Tree->fields(), Items)
               ? make<OperationNode>(getRange(Tree), save(makeTuple(Items)),
                                     Items, StringRef("struct"))
               : nullptr;
  if (Tree->literalType)
    return readTypedLiteral(Tree);
  if (Tree->scopedName() && !Tree->LPAREN())
    return readName(Tree->scopedName(), IsSource);
  if (Tree->properties())
    return readConstruction(Tree);
  if (Tree->scopedName() || Tree->DISTINCT())
    return readCall(Tree);
  if (!readQueries(Tree->queries(), Items))
    return nullptr;
  if (Tree->LPAREN() && Items.size() == 1)
    return B.withParens(Items[0]);
  return makeCollection(getRange(Tree), Tree->LPAREN() ? "bag" : "set", Items);
}
