//===- OQL.cpp - Reads and type-checks OQL --------------------------------===//

#include "llvm/ADT/SetVector.h"

#include "Frontend/OQL/GeodeReader.h"
#include "Frontend/OQL/OQLReader.h"

#include "OQLLexer.h"

using namespace qopt;

/// The least type above both. Tuples go by position, as rows do in SQL, and
/// take the first one's names.
std::optional<ValueType> OQLReader::getCommonType(const ValueType &X,
                                                  const ValueType &Y) {
  if (X.isAtomic() && Y.isAtomic()) {
    if (!areComparable(X, Y))
      return std::nullopt;
    if (X.K == ValueType::Any || Y.K == ValueType::Any)
      return ValueType();
    return X.K != Y.K ? ValueType::get(ValueType::Real) : Y.Enum ? Y : X;
  }
  if (X.K != Y.K)
    return std::nullopt;
  if (X.isSet()) {
    std::optional<ValueType> Item = getCommonType(*X.Element, *Y.Element);
    if (!Item)
      return std::nullopt;
    return ValueType::getSet(*Item,
                             X.Form == Y.Form ? X.Form : ValueType::AsSet);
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
  // A `date` compares with any atomic value, but a literal of one does not.
  bool Misfits = (asOperation(Left, "temporal") && Y.K != ValueType::Any) ||
                 (asOperation(Right, "temporal") && X.K != ValueType::Any);
  // A parameter may stand for an object, by its key.
  if ((!Misfits && getCommonType(X, Y)) ||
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

ScopedName OQLReader::getScopedName(OQL::ScopedNameContext *Tree) const {
  ScopedName Name;
  for (OQL::NameContext *Part : Tree->name())
    Name.Parts.push_back(getName(Part));
  if (const Class *Of = Imports.lookup(Name.str())) {
    Name = {Of->Scope, true};
    Name.Parts.push_back(Of->getOwnName().str());
  }
  return Name;
}

std::optional<ValueType> OQLReader::readType(OQL::TypeContext *Tree) {
  SourceRange Range = getRange(Tree);
  if (Tree->collection) {
    std::optional<ValueType::Collection> Form =
        findCollection(getName(Tree->collection));
    if (!Form ||
        Tree->type().size() != (Form == ValueType::Dictionary ? 2U : 1U)) {
      fail(Range, "unknown-type",
           "expected 'set<T>', 'bag<T>', 'list<T>', 'array<T>' or "
           "'dictionary<K, V>'");
      return std::nullopt;
    }
    std::optional<ValueType> First = readType(Tree->type(0));
    if (!First || Form != ValueType::Dictionary)
      return First ? std::optional(ValueType::getSet(*First, *Form)) : First;
    std::optional<ValueType> Second = readType(Tree->type(1));
    return Second ? makeDictionary(Types.Tuples, *First, *Second) : Second;
  }
  ScopedName Name;
  if (Tree->scopedName()) {
    Name = getScopedName(Tree->scopedName());
  } else if (Tree->ENUM()) {
    for (OQL::NameContext *Part : Tree->name())
      Name.Parts.push_back(getName(Part));
  } else {
    Name.Parts = {getName(Tree->children[0]) + " " +
                  getName(Tree->children[1])};
  }
  if (std::optional<ValueType> Atomic =
          findAtomicType(StringRef(Name.str()).lower());
      Atomic && !lookUp(S, Name))
    return Atomic;
  NameMeaning Found = resolveName(S, Name, {}, Range, Diags);
  if (Found.Of)
    return ValueType::get(*Found.Of);
  if (Found && !Found.Declared->isType())
    fail(Range, "unknown-type", "'" + Name.str() + "' is not a type");
  if (!Found || !Found.Declared->isType())
    return std::nullopt;
  return getDeclaredType(*Found.Declared);
}

const Node *OQLReader::readProgram(OQL::ProgramContext *Tree,
                                   SourceRange Range) {
  // Each run of definitions is the With clause of all that follows it.
  std::vector<const Node *> Statements;
  for (OQL::StatementContext *Statement : Tree->statement()) {
    Scope.clear();
    Current = nullptr;
    if (Statement->query())
      Statements.push_back(readQuery(Statement->query()));
    else if (Statement->definition())
      Statements.push_back(readDefinition(Statement->definition()));
    else if (Statement->importation() ? !readImport(Statement->importation())
                                      : !undefine(Statement->undefinition()))
      Statements.push_back(nullptr);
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

/// Whether a `from` ranges over a parameter, which only Geode's can.
static bool rangesOverParameter(antlr4::CommonTokenStream &Tokens) {
  auto Is = [&](size_t I, size_t Type) {
    return I < Tokens.size() && Tokens.get(I)->getType() == Type;
  };
  for (size_t I = 0; I != Tokens.size(); ++I)
    if (Is(I, OQL::FROM) &&
        (Is(I + 1, OQL::PARAMETER) ||
         (Is(I + 1, OQL::LPAREN) && Is(I + 2, OQL::PARAMETER) &&
          Is(I + 3, OQL::RPAREN))))
      return true;
  return false;
}

ParsedOQL qopt::parseOQL(SourceRange Range, const Schema *S, OQLTypes &Types,
                         Builder &B, DiagnosticEngine &Diags) {
  ParseSession<grammar::OQLLexer, OQL> Session(Diags, Range, LetterCase::Lower);
  OQL::ProgramContext *Tree = Session.tryParse(&OQL::program);
  if (Tree ? S && rangesOverParameter(Session.getTokens())
           : looksLikeGeode(Range, Diags))
    return parseGeode(Range, S, Types, B, Diags);
  if (!Tree) {
    Diags.report(Session.getError());
    return {};
  }
  if (!S)
    return {B.parsed<OpaqueNode>(Range, TypeKind::Unknown, {},
                                 "OQL without a schema")};
  return {OQLReader(Session, *S, Types, B).readProgram(Tree, Range)};
}
