//===- SchemaReader.h - Turns ODL's parse tree into a schema --------------===//

#ifndef QOPT_LIB_FRONTEND_OQL_SCHEMAREADER_H
#define QOPT_LIB_FRONTEND_OQL_SCHEMAREADER_H

#include "llvm/ADT/DenseMap.h"

#include "Frontend/OQL/ODLReader.h"

namespace qopt {

class SchemaReader : ODLReader {
public:
  explicit SchemaReader(const ODLReader &Reader) : ODLReader(Reader) {}
  void read(ODL::SchemaContext *Tree);

private:
  ColumnList getColumns(ODL::ColumnsContext *Tree) const;
  TableName getTable(ODL::TableContext *Tree) const;
  void declareClass(ODL::ClassDeclContext *Tree);
  void readHeader(ODL::ClassDeclContext *Tree, Class &C);
  void readBody(ODL::ClassDeclContext *Tree, Class &C);
  std::optional<ValueType> readType(ODL::TypeContext *Tree);
  bool isFree(Class &Owner, antlr4::tree::ParseTree *Name);
  void inherit(Member &M);
  void readLink(ODL::LinkDeclContext *Tree, Class &Owner);
  void readMember(ODL::MemberDeclContext *Tree, Class &Owner);
  void readPath(ODL::DottedNameContext *Tree, Member &M);
  Member *declareView(const Class &From, antlr4::tree::ParseTree *Name,
                      const Class &To);
  void declareView(ODL::ViewDeclContext *Tree);
  void declareBinaryRelation(ODL::ClassDeclContext *Tree, Class &C);
  bool findLinks(ODL::SimulationContext *Tree, Homomorphism &H);
  void readSimulation(ODL::SimulationContext *Tree, const Member &M);

  std::vector<std::pair<ODL::ClassDeclContext *, Class *>> Classes;
  llvm::DenseMap<const Class *, Class *> Editable;
  std::vector<std::pair<ODL::DottedNameContext *, Member *>> Paths;
  std::vector<std::pair<ODL::ViewDeclContext *, Member *>> Views;
  std::vector<std::pair<ODL::SimulationContext *, const Member *>> Simulations;
};

} // namespace qopt

#endif // QOPT_LIB_FRONTEND_OQL_SCHEMAREADER_H
