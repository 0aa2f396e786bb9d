//===- SchemaReader.h - Turns ODL's parse tree into a schema --------------===//

#ifndef QOPT_LIB_FRONTEND_OQL_SCHEMAREADER_H
#define QOPT_LIB_FRONTEND_OQL_SCHEMAREADER_H

#include "llvm/ADT/DenseMap.h"
#include <map>
#include <set>

#include "Frontend/OQL/ODLReader.h"

namespace qopt {

class SchemaReader : ODLReader {
public:
  explicit SchemaReader(const ODLReader &Reader) : ODLReader(Reader) {}
  void read(ODL::SchemaContext *Tree);

private:
  using ParseTree = antlr4::tree::ParseTree;

  /// A declaration whose type is read when it is first needed.
  struct PendingType {
    /// A newType, or a declaration.
    ParseTree *Tree;
    /// Which of a typedef's names this is.
    ODL::DeclaratorContext *Declarator;
    Declaration *Declared;
    enum { Unread, Reading, Read, Failed } State = Unread;
  };
  /// `attribute struct Address {...} home;`
  struct InlineStruct {
    ODL::NewTypeContext *Tree;
    const Class *Owner;
    std::vector<std::string> Scope;
  };
  struct PendingInverse {
    ODL::ScopedNameContext *Name;
    Member *Of;
    std::vector<std::string> Scope;
  };
  struct TypeSize {
    uint64_t Fields = 1;
    unsigned Depth = 1;
  };

  // ODL.cpp
  ColumnList getColumns(ODL::ColumnsContext *Tree) const;
  TableName getTable(ODL::TableContext *Tree) const;
  void enter(const Class &C);
  /// Whether the scope had nothing of this name yet.
  bool claim(ParseTree *Name);
  void declareAll(ArrayRef<ODL::DefinitionContext *> Definitions);
  void declareClass(ODL::ClassDeclContext *Tree);
  void qualifyClasses();
  void readParents(ODL::ClauseContext *Clause, Class &C);
  void readHeader(ODL::ClassDeclContext *Tree, Class &C);
  void readBody(ODL::ClassDeclContext *Tree, Class &C);
  bool isFree(Class &Owner, ParseTree *Name);
  void inherit(Member &M);
  void readLink(ODL::LinkDeclContext *Tree, Class &Owner);
  void readMembers(ODL::MemberDeclContext *Tree, Class &Owner);
  void readMember(ODL::MemberDeclContext *Tree, ODL::WordContext *Name,
                  Member &M);

  // ODLTypes.cpp
  void declareTypes(ParseTree *Tree, const Class *Owner, bool InMember = false);
  void declare(Declaration::Kind K, ParseTree *Tree, ODL::WordContext *Name,
               const Class *Owner,
               ODL::DeclaratorContext *Declarator = nullptr);
  void declareInline(const InlineStruct &Struct);
  bool define(const Declaration &D);
  std::optional<ValueType> readDefinition(const PendingType &P);
  ValueType readFields(ODL::FieldsContext *Tree);
  std::optional<ValueType> readType(ODL::TypeContext *Tree);
  std::optional<ValueType> readNewType(ODL::NewTypeContext *Tree);
  std::optional<ValueType> readNamedType(ODL::ScopedNameContext *Tree);
  std::optional<ValueType> readTemplate(ODL::TypeContext *Tree);
  ValueType addDimensions(ODL::DeclaratorContext *Tree, ValueType Ty) const;
  TypeSize measure(const ValueType &Ty);
  void readMethod(ODL::MethodDeclContext *Tree, Class &Owner);

  // ODLPromises.cpp
  void readProperty(ODL::PropertyContext *Tree, Class &C);
  void readInverse(const PendingInverse &P);
  void pairWithInverse(Member &M);
  void addImplicitConstraints(const Class &C);

  // ODLRelationships.cpp
  void readPath(ODL::DottedNameContext *Tree, Member &M);
  Member *declareView(const Class &From, ParseTree *Name, const Class &To);
  void declareView(ODL::ViewDeclContext *Tree);
  void declareBinaryRelation(ODL::ClassDeclContext *Tree, Class &C);
  bool findLinks(ODL::SimulationContext *Tree, Homomorphism &H);
  void readSimulation(ODL::SimulationContext *Tree, const Member &M);

  std::set<std::vector<std::string>> Claimed;
  std::vector<std::pair<ODL::ClassDeclContext *, Class *>> Classes;
  llvm::DenseMap<const Class *, Class *> Editable;
  llvm::DenseMap<const Member *, Member *> EditableMembers;
  std::map<const Declaration *, PendingType> Types;
  llvm::DenseMap<ParseTree *, const Declaration *> Declares;
  std::vector<InlineStruct> InlineStructs;
  llvm::DenseMap<const Class *, TypeSize> Sizes;
  unsigned TypeDepth = 0;
  std::vector<PendingInverse> Inverses;
  std::vector<std::pair<ODL::DottedNameContext *, Member *>> Paths;
  /// Views and constraints, each with its scope.
  std::vector<std::pair<ODL::DefinitionContext *, std::vector<std::string>>>
      Rules;
  llvm::DenseMap<ODL::ViewDeclContext *, Member *> Views;
  std::vector<std::pair<ODL::SimulationContext *, const Member *>> Simulations;
};

} // namespace qopt

#endif // QOPT_LIB_FRONTEND_OQL_SCHEMAREADER_H
