//===- ODL.cpp - Reads a schema -------------------------------------------===//
//
// Declarations may come in any order, so the reader works in stages: names,
// parents, members, paths, views, homomorphisms and constraints. It stops after
// the first stage that finds a fault.
//
//===----------------------------------------------------------------------===//

#include "qopt/Frontend/ODL.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"

#include "Frontend/OQL/SchemaReader.h"

#include "ODLLexer.h"

using namespace qopt;

Constant ODLReader::getConstant(ODL::ConstantContext *Tree) const {
  if (Tree->STRING())
    return Constant::string(getName(Tree));
  if (Tree->NUMBER())
    return Constant::number((Tree->MINUS() ? "-" : "") +
                            getName(Tree->NUMBER()));
  if (Tree->NIL())
    return {};
  return {Constant::Boolean, Tree->TRUE() ? "true" : "false"};
}

std::vector<antlr4::tree::ParseTree *>
ODLReader::split(ODL::DottedNameContext *Tree) {
  std::vector<antlr4::tree::ParseTree *> Names = {Tree->name()};
  llvm::append_range(Names, Tree->word());
  return Names;
}

ColumnList SchemaReader::getColumns(ODL::ColumnsContext *Tree) const {
  ColumnList Columns;
  if (Tree)
    for (ODL::IdentifierContext *Name : Tree->identifier())
      Columns.push_back(getName(Name));
  return Columns;
}

TableName SchemaReader::getTable(ODL::TableContext *Tree) const {
  if (Tree->DOT())
    return {getName(Tree->identifier(0)), getName(Tree->identifier(1))};
  return {"", getName(Tree->identifier(0))};
}

void SchemaReader::declareClass(ODL::ClassDeclContext *Tree) {
  std::string Name = getName(Tree->word());
  if (S.findClass(Name)) {
    fail(Tree->word(), "redefinition", "'" + Name + "' is declared twice");
    return;
  }
  Class &C = S.addClass(Name, Tree->CLASS() ? Class::Objects : Class::Relation);
  C.Range = getRange(Tree->word());
  Classes.emplace_back(Tree, &C);
  Editable[&C] = &C;
}

void SchemaReader::readHeader(ODL::ClassDeclContext *Tree, Class &C) {
  for (ODL::ClauseContext *Clause : Tree->clause()) {
    if ((Clause->TABLE() && !C.Table.empty()) ||
        (Clause->KEY() && !C.Key.empty()) ||
        (Clause->CHANGING() && C.IsChanging)) {
      fail(Clause, "redefinition", "'" + C.Name + "' has this clause twice");
    } else if (Clause->CHANGING()) {
      C.IsChanging = true;
    } else if (Clause->KEY()) {
      C.Key = getColumns(Clause->columns());
    } else if (Clause->TABLE()) {
      C.Table = getTable(Clause->table());
      if (!Clause->WHERE())
        continue;
      C.KindColumn = getName(Clause->word(0));
      for (ODL::ConstantContext *Value : Clause->IN()
                                             ? Clause->constantSet()->constant()
                                             : std::vector{Clause->constant()})
        C.KindValues.push_back(getConstant(Value));
    } else if (Clause->EXTENDS()) {
      for (ODL::WordContext *Name : Clause->word()) {
        const Class *Parent = getClass(Name);
        if (!Parent)
          continue;
        if (Parent->K != Class::Objects || C.K != Class::Objects)
          fail(Name, "relation-inherits", "only classes can inherit");
        else if (Parent->isSubclassOf(C))
          fail(Name, "inheritance-cycle",
               "'" + C.Name + "' would inherit from itself");
        else
          C.Parents.push_back(Parent);
      }
    }
  }
}

std::optional<ValueType> SchemaReader::readType(ODL::TypeContext *Tree) {
  if (Tree->STRUCT()) {
    Class &Fields = S.addClass("", Class::Tuple);
    Fields.Range = getRange(Tree->STRUCT());
    if (Tree->memberDecl().empty())
      fail(Tree, "empty-tuple", "a tuple type needs at least one field");
    for (ODL::MemberDeclContext *Field : Tree->memberDecl())
      readMember(Field, Fields);
    return ValueType::get(Fields);
  }
  std::string Name = getName(Tree->word()), Lower = StringRef(Name).lower();
  if (Tree->type()) {
    if (Lower != "set")
      fail(Tree->word(), "unknown-type", "the only collection type is 'set'");
    std::optional<ValueType> Element = readType(Tree->type());
    return Element ? std::optional(ValueType::getSet(*Element)) : std::nullopt;
  }
  // A class may have the name of an atomic type, with a capital or in quotes.
  std::optional<ValueType> Atomic = findAtomicType(Lower);
  if (Atomic && (Name == Lower || !S.findClass(Name)) &&
      !Session.getText(Tree).starts_with("`"))
    return Atomic;
  const Class *Of = getClass(Tree->word());
  if (Of && Of->K == Class::Relation)
    fail(Tree, "unknown-type", "the relation '" + Name + "' is not a type");
  return Of ? std::optional(ValueType::get(*Of)) : std::nullopt;
}

static bool declaresMember(const Class &C, StringRef Name) {
  return llvm::any_of(C.Members,
                      [&](const Member *M) { return M->Name == Name; });
}

bool SchemaReader::isFree(Class &Owner, antlr4::tree::ParseTree *Name) {
  return !declaresMember(Owner, getName(Name)) ||
         fail(Name, "redefinition",
              "the member '" + getName(Name) + "' is declared twice");
}

/// Ties \p M to the inherited member of its name, if there is one.
void SchemaReader::inherit(Member &M) {
  for (const Class *Parent : M.Owner->Parents)
    if (!M.Overridden)
      M.Overridden = Parent->findMember(M.Name);
  if (!M.Overridden)
    return;
  if (M.Total == Member::Unstated)
    M.Total = M.Overridden->Total;
}

void SchemaReader::readLink(ODL::LinkDeclContext *Tree, Class &Owner) {
  const Class *Meta = getClass(Tree->meta);
  if (!Meta || (Tree->role && !isFree(Owner, Tree->role)))
    return;
  if (!Tree->role && declaresMember(Owner, "meta")) {
    fail(Tree->meta, "desc-two-meta-classes",
         "'" + Owner.Name +
             "' has a meta-class already; name this link with 'as'");
    return;
  }
  Member &M = S.addLink(Owner, Tree->role ? getName(Tree->role) : "meta", *Meta,
                        getColumns(Tree->own));
  M.Range = getRange(Tree->meta);
  M.IsImplicit = !Tree->role;
  M.References = getColumns(Tree->target);
  M.Total = Tree->ALWAYS()   ? Member::Always
            : Tree->PARTLY() ? Member::Partly
                             : Member::Unstated;
  inherit(M);
}

void SchemaReader::readMember(ODL::MemberDeclContext *Tree, Class &Owner) {
  std::optional<ValueType> Ty = readType(Tree->type());
  if (!Ty || !isFree(Owner, Tree->word()))
    return;
  if (Tree->RELATIONSHIP() && Ty->getItem().K != ValueType::Object)
    fail(Tree->type(), "relationship-type",
         "a relationship must lead to a class, not to '" + Ty->str() + "'");
  Member &M = S.addMember(Owner, getName(Tree->word()), *Ty);
  M.Range = getRange(Tree->word());
  inherit(M);
  if (ODL::MappingContext *Map = Tree->mapping()) {
    M.Columns = getColumns(Map->own);
    M.References = getColumns(Map->target);
    if (Map->table())
      M.Via = {getTable(Map->table()), getColumns(Map->from),
               getColumns(Map->to)};
  } else if (M.Overridden || Tree->dottedName()) {
    M.Columns.clear();
  }
  if (Tree->dottedName()) {
    M.K = Member::Path;
    Paths.emplace_back(Tree->dottedName(), &M);
  }
  for (ODL::SimulationContext *Simulation : Tree->simulation())
    Simulations.emplace_back(Simulation, &M);
}

void SchemaReader::readBody(ODL::ClassDeclContext *Tree, Class &C) {
  if (C.Key.empty() && !C.Parents.empty())
    C.Key = C.Parents.front()->Key;
  for (ODL::ClauseContext *Clause : Tree->clause())
    if (Clause->linkDecl())
      readLink(Clause->linkDecl(), C);
  for (ODL::MemberDeclContext *M : Tree->memberDecl())
    readMember(M, C);
  for (const std::string &Column : C.Key)
    if (!C.findMember(Column) && !C.Table.empty())
      S.addMember(C, Column, ValueType()).IsImplicit = true;
}

void SchemaReader::read(ODL::SchemaContext *Tree) {
  auto Stage = [&](const auto &Items, auto Read) {
    if (!Diags.getNumErrors())
      for (const auto &Item : Items)
        Read(Item);
  };
  Stage(Tree->classDecl(), [&](auto *C) { declareClass(C); });
  Stage(Classes, [&](auto &C) { readHeader(C.first, *C.second); });

  // Parents first, so that a member knows what it overrides.
  llvm::DenseMap<const Class *, unsigned> Depth;
  for (bool Changed = true; Changed;) {
    Changed = false;
    for (auto [Decl, C] : Classes)
      for (const Class *Parent : C->Parents)
        if (unsigned Above = Depth.lookup(Parent); Depth[C] <= Above) {
          Depth[C] = Above + 1;
          Changed = true;
        }
  }
  llvm::stable_sort(Classes, [&](const auto &A, const auto &B) {
    return Depth.lookup(A.second) < Depth.lookup(B.second);
  });
  Stage(Classes, [&](auto &C) { readBody(C.first, *C.second); });
  Stage(Tree->viewDecl(), [&](auto *View) { declareView(View); });
  Stage(Classes, [&](auto &C) { declareBinaryRelation(C.first, *C.second); });
  Stage(Paths, [&](auto &P) { readPath(P.first, *P.second); });
  Stage(Views, [&](auto &V) { readViewBody(*this, V.first, *V.second); });
  Stage(Simulations, [&](auto &H) { readSimulation(H.first, *H.second); });
  llvm::StringSet<> Names;
  Stage(Tree->constraintDecl(), [&](ODL::ConstraintDeclContext *C) {
    if (Names.insert(getName(C->word())).second)
      readConstraint(*this, C);
    else
      fail(C->word(), "redefinition",
           "the constraint '" + getName(C->word()) + "' is declared twice");
  });
}

Expected<std::shared_ptr<Schema>> qopt::parseODL(SourceFile Source) {
  auto S = std::make_shared<Schema>();
  S->setSource(std::make_shared<SourceFile>(std::move(Source)));
  DiagnosticEngine Diags(*S->getSource());
  ParseSession<grammar::ODLLexer, ODL> Session(
      Diags, S->getSource()->getRange(), LetterCase::Lower);
  if (ODL::SchemaContext *Tree = Session.parse(&ODL::schema))
    SchemaReader({Session, Diags, *S}).read(Tree);
  if (Error E = Diags.takeErrors())
    return E;
  if (Error E = verifySchema(*S))
    return E;
  return S;
}

Expected<std::shared_ptr<Schema>> qopt::loadSchema(StringRef Path) {
  Expected<SourceFile> Source = SourceFile::load(Path);
  if (!Source)
    return Source.takeError();
  return parseODL(std::move(*Source));
}
