//===- ODL.cpp - Reads a schema -------------------------------------------===//
//
// Declarations may come in any order, so the reader works in stages: names,
// parents, types, members, inverses, paths, views, homomorphisms and
// constraints. It stops after the first stage that finds a fault.
//
//===----------------------------------------------------------------------===//

#include "qopt/Frontend/ODL.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Support/SaveAndRestore.h"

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

std::optional<Constant>
ODLReader::getConstant(ODL::ElementContext *Tree) const {
  if (Tree->constant())
    return getConstant(Tree->constant());
  if (findLabel(S, getName(Tree)))
    return Constant::string(getName(Tree));
  fail(Tree, "unknown-name",
       "no enum has the label '" + getName(Tree) + "'; a string needs quotes");
  return std::nullopt;
}

ScopedName ODLReader::getScopedName(antlr4::tree::ParseTree *Tree) const {
  auto *Scoped = dynamic_cast<ODL::ScopedNameContext *>(Tree);
  if (!Scoped)
    return {{getName(Tree)}};
  ScopedName Name{{}, Scoped->root != nullptr};
  for (ODL::WordContext *Part : Scoped->word())
    Name.Parts.push_back(getName(Part));
  return Name;
}

const Class *ODLReader::getClass(antlr4::tree::ParseTree *Tree) const {
  NameMeaning Found =
      resolveName(S, getScopedName(Tree), Scope, getRange(Tree), Diags);
  if (Found.Declared)
    fail(Tree, "unknown-name", "'" + Found.Declared->Name + "' is no class");
  return Found.Of;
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

void SchemaReader::enter(const Class &C) {
  Scope = C.Scope;
  Scope.push_back(C.getOwnName().str());
}

bool SchemaReader::claim(antlr4::tree::ParseTree *Name) {
  std::vector<std::string> Path = Scope;
  Path.push_back(getName(Name));
  return Claimed.insert(Path).second ||
         fail(Name, "redefinition", "'" + Path.back() + "' is declared twice");
}

void SchemaReader::declareClass(ODL::ClassDeclContext *Tree) {
  if (!claim(Tree->word()))
    return;
  Class &C = S.addClass(getName(Tree->word()),
                        Tree->RELATION() ? Class::Relation : Class::Objects);
  C.Range = getRange(Tree->word());
  C.Scope = Scope;
  C.IsInterface = Tree->INTERFACE();
  Classes.emplace_back(Tree, &C);
  Editable[&C] = &C;
  llvm::SaveAndRestore Outside(Scope);
  enter(C);
  declareTypes(Tree, &C);
}

void SchemaReader::declareAll(ArrayRef<ODL::DefinitionContext *> Definitions) {
  for (ODL::DefinitionContext *Tree : Definitions) {
    if (ODL::ModuleDeclContext *Module = Tree->moduleDecl()) {
      Scope.push_back(getName(Module->word()));
      declareAll(Module->definition());
      Scope.pop_back();
    } else if (Tree->classDecl()) {
      declareClass(Tree->classDecl());
    } else if (Tree->declaration()) {
      declareTypes(Tree, nullptr);
    } else if (Tree->viewDecl() || Tree->constraintDecl()) {
      Rules.emplace_back(Tree, Scope);
    }
  }
}

/// Gives each class a name that no other has.
void SchemaReader::qualifyClasses() {
  llvm::StringMap<unsigned> Uses;
  for (auto [Tree, C] : Classes)
    ++Uses[C->Name];
  for (auto [Tree, C] : Classes)
    if (Uses[C->Name] > 1 && !C->Scope.empty())
      C->Name = llvm::join(C->Scope, "::") + "::" + C->Name;
}

void SchemaReader::readParents(ODL::ClauseContext *Clause, Class &C) {
  for (ODL::ScopedNameContext *Name : Clause->scopedName()) {
    // ODMG's root has no members, and its first editions say here how long the
    // objects last.
    StringRef Text = Session.getText(Name);
    if ((Text == "Object" || Text == "persistent" || Text == "transient") &&
        !lookUp(S, getScopedName(Name), Scope))
      continue;
    const Class *Parent = getClass(Name);
    if (!Parent)
      continue;
    if (Parent->K != Class::Objects || C.K != Class::Objects)
      fail(Name, "relation-inherits", "only classes can inherit");
    else if (C.IsInterface && !Parent->IsInterface)
      fail(Name, "interface-inherits",
           "an interface can inherit only from interfaces");
    else if (Parent->isSubclassOf(C))
      fail(Name, "inheritance-cycle",
           "'" + C.Name + "' would inherit from itself");
    else
      C.Parents.push_back(Parent);
  }
  std::stable_partition(C.Parents.begin(), C.Parents.end(),
                        [](const Class *P) { return !P->IsInterface; });
}

void SchemaReader::readHeader(ODL::ClassDeclContext *Tree, Class &C) {
  Scope = C.Scope;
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
      C.KindColumn = getName(Clause->word());
      if (Clause->constant())
        C.KindValues = {getConstant(Clause->constant())};
      else
        for (ODL::ElementContext *Value : Clause->constantSet()->element())
          C.KindValues.push_back(getConstant(Value).value_or(Constant()));
    } else {
      readParents(Clause, C);
    }
  }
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
    if (const Member *Above = Parent->findMember(M.Name);
        Above && !M.Overridden &&
        (!Above->Owner->IsInterface || M.Owner->IsInterface || Above->isLink()))
      M.Overridden = Above;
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

void SchemaReader::readMembers(ODL::MemberDeclContext *Tree, Class &Owner) {
  std::optional<ValueType> Ty = readType(Tree->type());
  if (!Ty)
    return;
  if (Tree->RELATIONSHIP() && Ty->getItem().K != ValueType::Object)
    fail(Tree->type(), "relationship-type",
         "a relationship must lead to a class, not to '" + Ty->str() + "'");
  std::vector<ODL::DeclaratorContext *> Names = Tree->declarator();
  if (Names.size() > 1 && Names.back()->getStop() != Tree->getStop())
    fail(Names[1], "syntax",
         "a member that has clauses needs a declaration of its own");
  for (ODL::DeclaratorContext *Name : Names)
    if (isFree(Owner, Name->word()))
      readMember(
          Tree, Name->word(),
          S.addMember(Owner, getName(Name->word()), addDimensions(Name, *Ty)));
}

void SchemaReader::readMember(ODL::MemberDeclContext *Tree,
                              ODL::WordContext *Name, Member &M) {
  M.Range = getRange(Name);
  M.IsReadOnly = Tree->READONLY();
  M.IsAttribute = Tree->ATTRIBUTE();
  inherit(M);
  for (ODL::InverseContext *Inverse : Tree->inverse())
    Inverses.push_back({Inverse->scopedName(), &M, Scope});
  EditableMembers[&M] = &M;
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
  enter(C);
  if (C.Key.empty() && !C.Parents.empty())
    C.Key = C.Parents.front()->Key;
  for (ODL::ClauseContext *Clause : Tree->clause())
    if (Clause->linkDecl())
      readLink(Clause->linkDecl(), C);
  for (ODL::MemberDeclContext *M : Tree->memberDecl())
    readMembers(M, C);
  for (ODL::MethodDeclContext *M : Tree->methodDecl())
    readMethod(M, C);
  for (ODL::ClauseContext *Clause : Tree->clause())
    for (ODL::PropertyContext *Property : Clause->property())
      readProperty(Property, C);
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
  declareAll(Tree->definition());
  qualifyClasses();
  Stage(InlineStructs, [&](const InlineStruct &P) { declareInline(P); });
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
  Stage(S.getDeclarations(), [&](const Declaration &D) { define(D); });
  Stage(Classes, [&](auto &C) { readBody(C.first, *C.second); });
  Stage(Inverses, [&](const PendingInverse &P) { readInverse(P); });
  Stage(Inverses, [&](const PendingInverse &P) { pairWithInverse(*P.Of); });
  Stage(Rules, [&](auto &Rule) {
    Scope = Rule.second;
    if (ODL::ViewDeclContext *View = Rule.first->viewDecl())
      declareView(View);
  });
  Stage(Classes, [&](auto &C) { declareBinaryRelation(C.first, *C.second); });
  Stage(Paths, [&](auto &P) { readPath(P.first, *P.second); });
  Stage(Rules, [&](auto &Rule) {
    Scope = Rule.second;
    if (Member *View = Views.lookup(Rule.first->viewDecl()))
      readViewBody(*this, Rule.first->viewDecl(), *View);
  });
  Stage(Simulations, [&](auto &H) { readSimulation(H.first, *H.second); });
  llvm::StringSet<> Names;
  Stage(Rules, [&](auto &Rule) {
    Scope = Rule.second;
    ODL::ConstraintDeclContext *C = Rule.first->constraintDecl();
    if (!C)
      return;
    if (Names.insert(getName(C->word())).second)
      readConstraint(*this, C);
    else
      fail(C->word(), "redefinition",
           "the constraint '" + getName(C->word()) + "' is declared twice");
  });
  Stage(S.getClasses(), [&](const Class *C) { addImplicitConstraints(*C); });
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
