//===- OQL.cpp - Reads and type-checks OQL --------------------------------===//

#include "llvm/ADT/SetVector.h"

#include "Frontend/OQL/OQLReader.h"

#include "OQLLexer.h"

using namespace qopt;

std::nullptr_t OQLReader::fail(SourceRange At, StringRef Name,
                               const Twine &Message) {
  Diags.error(At, Name, Message);
  return nullptr;
}

Type OQLReader::save(const ValueType &Ty) {
  static constexpr TypeKind Kinds[] = {TypeKind::Unknown, TypeKind::Boolean,
                                       TypeKind::Number,  TypeKind::Number,
                                       TypeKind::String,  TypeKind::Object,
                                       TypeKind::Tuple,   TypeKind::Collection};
  return {Kinds[Ty.K], &Types.Types.emplace_back(Ty)};
}

uint64_t OQLReader::countFields(const ValueType &Ty) {
  if (Ty.isSet())
    return countFields(*Ty.Element) + 1;
  if (Ty.K != ValueType::Tuple)
    return 1;
  if (uint64_t Known = NumFields.lookup(Ty.Of))
    return Known;
  uint64_t Count = 1;
  for (const Member *Field : Ty.Of->Members)
    Count += countFields(Field->Ty);
  return NumFields[Ty.Of] = Count;
}

ValueType OQLReader::makeTuple(NodeList Outputs) {
  Class &Tuple = Types.Tuples.addClass("", Class::Tuple);
  for (const Node *Output : Outputs)
    Types.Tuples.addMember(Tuple, cast<OutputNode>(Output)->getAlias(),
                           typeOf(Output->getChild(0)));
  return ValueType::get(Tuple);
}

/// The least type above both. Tuples go by position, as rows do in SQL, and
/// take the first one's names.
std::optional<ValueType> OQLReader::getCommonType(const ValueType &X,
                                                  const ValueType &Y) {
  if (X.isAtomic() && Y.isAtomic()) {
    if (!areComparable(X, Y))
      return std::nullopt;
    return X.K == ValueType::Any || Y.K == ValueType::Any ? ValueType()
           : X.K == Y.K                                   ? X
                        : ValueType::get(ValueType::Real);
  }
  if (X.K != Y.K)
    return std::nullopt;
  if (X.isSet()) {
    std::optional<ValueType> Item = getCommonType(*X.Element, *Y.Element);
    return Item ? std::optional(ValueType::getSet(*Item)) : std::nullopt;
  }
  if (X.Of == Y.Of)
    return X;
  if (X.K == ValueType::Object) {
    llvm::SmallSetVector<const Class *, 8> Above;
    Above.insert(X.Of);
    for (unsigned I = 0; I != Above.size(); ++I) {
      const Class *C = Above[I];
      if (Y.Of->isSubclassOf(*C))
        return ValueType::get(*C);
      Above.insert(C->Parents.begin(), C->Parents.end());
    }
    return std::nullopt;
  }
  auto GetFields = [](const Class &C) {
    std::vector<const Member *> Fields = C.Members;
    llvm::erase_if(Fields, [](const Member *M) { return M->IsImplicit; });
    return Fields;
  };
  std::vector<const Member *> Left = GetFields(*X.Of), Right = GetFields(*Y.Of);
  if (Left.size() != Right.size())
    return std::nullopt;
  Class &Tuple = Types.Tuples.addClass("", Class::Tuple);
  for (auto [First, Second] : llvm::zip(Left, Right)) {
    std::optional<ValueType> Field = getCommonType(First->Ty, Second->Ty);
    // The same names in another order are a slip, not a wish.
    if (!Field ||
        (First->Name != Second->Name && Y.Of->findMember(First->Name)))
      return std::nullopt;
    Types.Tuples.addMember(Tuple, First->Name, *Field);
  }
  return ValueType::get(Tuple);
}

bool OQLReader::expect(const Node *N, ValueType::Kind K) {
  if (!N)
    return false;
  if (areComparable(typeOf(N), ValueType::get(K)))
    return true;
  StringRef Wanted = K == ValueType::Boolean  ? "a condition"
                     : K == ValueType::String ? "a string"
                     : K == ValueType::Any    ? "an atomic value"
                                              : "a number";
  fail(N->getRange(), "type-mismatch",
       "expected " + Wanted + ", but this has type '" + typeOf(N).str() + "'");
  return false;
}

bool OQLReader::expectCollection(const Node *N) {
  if (N && !typeOf(N).isSet())
    fail(N->getRange(), "type-mismatch",
         "expected a collection, but this has type '" + typeOf(N).str() + "'");
  return N && typeOf(N).isSet();
}

bool OQLReader::checkComparable(const Node *Left, const Node *Right,
                                bool Ordered) {
  if (!Left || !Right)
    return false;
  if (Ordered &&
      !(expect(Left, ValueType::Any) && expect(Right, ValueType::Any)))
    return false;
  const ValueType &X = typeOf(Left), &Y = typeOf(Right);
  // A parameter may stand for an object, by its key.
  if (getCommonType(X, Y) ||
      (isa<ParameterNode>(Left) && Y.K == ValueType::Object) ||
      (isa<ParameterNode>(Right) && X.K == ValueType::Object))
    return true;
  Diagnostic &D =
      Diags.error(Right->getRange(), "type-mismatch",
                  "cannot compare '" + X.str() + "' with '" + Y.str() + "'");
  if (X.isSet() != Y.isSet())
    D.note("to test the elements of a collection, use 'in' or 'exists'");
  return false;
}

const Variable *OQLReader::declare(StringRef Name, const ValueType &Ty) {
  auto *Var = B.allocate<Variable>();
  Var->Name = Name.empty() ? "" : B.save(quoteName(Name));
  Var->Of = Ty.Of;
  Var->IsHidden = Name.empty();
  if (!Name.empty())
    Scope.push_back({Name.str(), Var, Ty});
  return Var;
}

const Node *OQLReader::refer(const Named &V) {
  return B.create<VarRefNode>(save(V.Ty), {}, V.Var);
}

const Node *OQLReader::readProgram(OQL::ProgramContext *Tree,
                                   SourceRange Range) {
  // Each run of definitions is the With clause of all that follows it.
  std::vector<const Node *> Statements;
  for (OQL::StatementContext *Statement : Tree->statement()) {
    Scope.clear();
    Current = nullptr;
    Statements.push_back(Statement->query()
                             ? readQuery(Statement->query())
                             : readDefinition(Statement->definition()));
  }
  if (llvm::is_contained(Statements, nullptr))
    return nullptr;
  NodeVector Rest;
  auto Join = [&](unsigned Begin) {
    std::reverse(Rest.begin(), Rest.end());
    return Rest.size() == 1
               ? Rest[0]
               : make<OperationNode>({Begin, Range.End}, TypeKind::None, Rest,
                                     StringRef("program"));
  };
  for (size_t End = Statements.size(); End;) {
    size_t Begin = End;
    while (Begin && isa<DefinitionNode>(Statements[Begin - 1]))
      --Begin;
    if (Begin == End) {
      Rest.push_back(Statements[--End]);
      continue;
    }
    SourceRange Run{Statements[Begin]->getRange().Begin,
                    Statements[End - 1]->getRange().End};
    const Node *With = make<ClauseNode>(
        Run, TypeKind::None, ArrayRef(Statements).slice(Begin, End - Begin),
        ClauseNode::With);
    const Node *Body = With ? Join(Run.End) : nullptr;
    if (!Body)
      return nullptr;
    Rest = {make<QueryNode>({Run.Begin, Range.End}, Body->getType(),
                            {With, Body, nullptr, nullptr})};
    if (!Rest[0])
      return nullptr;
    End = Begin;
  }
  return Join(Range.Begin);
}

const Node *qopt::parseOQL(SourceRange Range, const Schema *S, OQLTypes &Types,
                           Builder &B, DiagnosticEngine &Diags) {
  ParseSession<grammar::OQLLexer, OQL> Session(Diags, Range, LetterCase::Lower);
  OQL::ProgramContext *Tree = Session.parse(&OQL::program);
  if (!Tree)
    return nullptr;
  if (!S)
    return B.parsed<OpaqueNode>(Range, TypeKind::Unknown, {},
                                "OQL without a schema");
  return OQLReader(Session, *S, Types, B).readProgram(Tree, Range);
}
