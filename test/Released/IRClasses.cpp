//===- IRClasses.cpp - Each member of each class of the IR ----------------===//

#include "Declarations.h"

using namespace qopt;

void use(Type &X, const Type &C) {
  is<TypeKind &>(X.Kind);
  is<const ValueType *&>(X.Detail);
  (void)Type();
  (void)Type(a<TypeKind>(), a<const ValueType *>());
  is<bool>(C.is(a<TypeKind>()));
  is<bool>(C.mayBe(a<TypeKind>()));
}

void use(Node &, const Node &C) {
  is<NodeKind>(C.getKind());
  is<StringRef>(C.getKindName());
  is<Type>(C.getType());
  is<NodeList>(C.getChildren());
  is<const Node *>(C.getChild(a<unsigned int>()));
  is<unsigned int>(C.getDepth());
  is<SourceRange>(C.getRange());
  is<bool>(C.isParsed());
  is<const Node *>(C.getOrigin());
  is<bool>(C.hasParens());
  C.printDetails(a<raw_ostream &>());
  is<StringRef>(C.findFault());
}

void use(LiteralNode &X, const LiteralNode &C) {
  is<const Node &>(X);
  is<bool>(isa<LiteralNode>(a<const Node *>()));
  (void)LiteralNode(a<LiteralKind>(), a<StringRef>());
  is<LiteralKind>(C.getLiteralKind());
  is<StringRef>(C.getValue());
  is<bool>(C.isString());
  is<bool>(C.isNumber());
  is<bool>(C.isBoolean(a<bool>()));
  C.printDetails(a<raw_ostream &>());
}

void use(ParameterNode &X, const ParameterNode &C) {
  is<const Node &>(X);
  is<bool>(isa<ParameterNode>(a<const Node *>()));
  (void)ParameterNode(a<StringRef>());
  is<StringRef>(C.getSpelling());
  C.printDetails(a<raw_ostream &>());
}

void use(UnaryNode &X, const UnaryNode &C) {
  is<const Node &>(X);
  is<bool>(isa<UnaryNode>(a<const Node *>()));
  (void)UnaryNode(a<Operator>());
  is<Operator>(C.getOperator());
  is<const Node *>(C.getOperand());
  C.printDetails(a<raw_ostream &>());
  is<StringRef>(C.findFault());
}

void use(BinaryNode &X, const BinaryNode &C) {
  is<const Node &>(X);
  is<bool>(isa<BinaryNode>(a<const Node *>()));
  (void)BinaryNode(a<Operator>());
  is<Operator>(C.getOperator());
  is<const Node *>(C.getLeft());
  is<const Node *>(C.getRight());
  C.printDetails(a<raw_ostream &>());
  is<StringRef>(C.findFault());
}

void use(LogicalNode &X, const LogicalNode &C) {
  is<const Node &>(X);
  is<bool>(isa<LogicalNode>(a<const Node *>()));
  (void)LogicalNode(a<Operator>());
  is<Operator>(C.getOperator());
  is<bool>(C.isAnd());
  C.printDetails(a<raw_ostream &>());
  is<StringRef>(C.findFault());
}

void use(UnionNode &X, const UnionNode &C) {
  is<const Node &>(X);
  is<bool>(isa<UnionNode>(a<const Node *>()));
  is<StringRef>(C.findFault());
}

void use(CallNode &X, const CallNode &C) {
  is<const Node &>(X);
  is<bool>(isa<CallNode>(a<const Node *>()));
  (void)CallNode(a<StringRef>());
  is<StringRef>(C.getName());
  C.printDetails(a<raw_ostream &>());
}

void use(OpaqueNode &X, const OpaqueNode &C) {
  is<const Node &>(X);
  is<bool>(isa<OpaqueNode>(a<const Node *>()));
  (void)OpaqueNode(a<StringRef>());
  is<StringRef>(C.getWhat());
  C.printDetails(a<raw_ostream &>());
  is<StringRef>(C.findFault());
}

void use(Builder &X) {
  is<const Node *>(X.withParens(a<const Node *>()));
  is<const Node *>(X.at(a<const Node *>(), a<SourceRange>()));
  is<const LiteralNode *>(X.getBoolean(a<bool>()));
  is<const LiteralNode *>(X.getNumber(a<StringRef>()));
  is<const LiteralNode *>(X.getString(a<StringRef>()));
  is<const Node *>(X.getLogical(a<Operator>(), a<NodeList>()));
  is<const BinaryNode *>(
      X.getComparison(a<Operator>(), a<const Node *>(), a<const Node *>()));
  is<StringRef>(X.save(a<const Twine &>()));
}

void use(NodeTest &X, const NodeTest &C) {
  are<NodeTest::Form>({NodeTest::Name, NodeTest::AnyInNamespace,
                       NodeTest::AnyName, NodeTest::AnyNode, NodeTest::Text,
                       NodeTest::Comment, NodeTest::Instruction});
  is<NodeTest::Form &>(X.Kind);
  is<StringRef &>(X.Prefix);
  is<StringRef &>(X.URI);
  is<StringRef &>(X.Local);
  is<NodeTest>(NodeTest::get(a<NodeTest::Form>()));
  is<bool>(C.isPrincipal());
  is<std::string>(C.getSpelling());
  (void)NodeTest{a<NodeTest::Form>(), a<StringRef>(), a<StringRef>(),
                 a<StringRef>()};
}

void use(StepNode &X, const StepNode &C) {
  is<const Node &>(X);
  is<bool>(isa<StepNode>(a<const Node *>()));
  (void)StepNode(a<Axis>(), a<NodeTest>());
  (void)StepNode(a<Axis>(), a<NodeTest>(), a<SourceRange>(), a<bool>());
  is<Axis>(C.getAxis());
  is<const NodeTest &>(C.getTest());
  is<NodeList>(C.getPredicates());
  is<bool>(C.namesAxis());
  is<SourceRange>(C.getTestRange());
  is<bool>(C.isBare(a<Axis>()));
  C.printDetails(a<raw_ostream &>());
  is<StringRef>(C.findFault());
}

void use(PathNode &X, const PathNode &C) {
  is<const Node &>(X);
  is<bool>(isa<PathNode>(a<const Node *>()));
  (void)PathNode(a<bool>());
  is<bool>(C.isAbsolute());
  C.printDetails(a<raw_ostream &>());
  is<StringRef>(C.findFault());
}

void use(FilterNode &X, const FilterNode &C) {
  is<const Node &>(X);
  is<bool>(isa<FilterNode>(a<const Node *>()));
  is<const Node *>(C.getBase());
  is<NodeList>(C.getPredicates());
  is<StringRef>(C.findFault());
}

void use(ClosureNode &X, const ClosureNode &C) {
  is<const Node &>(X);
  is<bool>(isa<ClosureNode>(a<const Node *>()));
  is<const Node *>(C.getBody());
  is<StringRef>(C.findFault());
}

void use(Variable &X) {
  is<StringRef &>(X.Name);
  is<const Class *&>(X.Of);
  is<const TableInfo *&>(X.Table);
  is<bool &>(X.IsHidden);
  (void)Variable{a<StringRef>(), a<const Class *>(), a<const TableInfo *>(),
                 a<bool>()};
}

void use(NamedQuery &X) {
  is<StringRef &>(X.Name);
  is<bool &>(X.IsRecursive);
  is<bool &>(X.IsMaterialized);
  (void)NamedQuery{a<StringRef>(), a<bool>(), a<bool>()};
}

void use(ClauseNode &X, const ClauseNode &C) {
  is<const Node &>(X);
  is<bool>(isa<ClauseNode>(a<const Node *>()));
  are<ClauseNode::Role>({ClauseNode::With, ClauseNode::Outputs,
                         ClauseNode::From, ClauseNode::On, ClauseNode::Using,
                         ClauseNode::Where, ClauseNode::GroupBy,
                         ClauseNode::Having, ClauseNode::Other,
                         ClauseNode::OrderBy, ClauseNode::Limit});
  (void)ClauseNode(a<ClauseNode::Role>());
  is<ClauseNode::Role>(C.getRole());
  is<bool>(C.holdsConditions());
  C.printDetails(a<raw_ostream &>());
  is<StringRef>(C.findFault());
}

void use(SelectNode &X, const SelectNode &C) {
  is<const Node &>(X);
  is<bool>(isa<SelectNode>(a<const Node *>()));
  are<SelectNode::Part>({SelectNode::Outputs, SelectNode::From,
                         SelectNode::Where, SelectNode::GroupBy,
                         SelectNode::Having, SelectNode::Other,
                         SelectNode::Parts});
  (void)SelectNode();
  (void)SelectNode(a<unsigned int>());
  is<bool>(C.hasTrait(a<unsigned int>()));
  is<NodeList>(C.get(a<SelectNode::Part>()));
  C.printDetails(a<raw_ostream &>());
  is<StringRef>(C.findFault());
}

void use(OutputNode &X, const OutputNode &C) {
  is<const Node &>(X);
  is<bool>(isa<OutputNode>(a<const Node *>()));
  (void)OutputNode();
  (void)OutputNode(a<StringRef>(), a<unsigned int>());
  is<StringRef>(C.getAlias());
  is<bool>(C.hasTrait(a<unsigned int>()));
  is<const Node *>(C.getValue());
  C.printDetails(a<raw_ostream &>());
}

void use(StarNode &X, const StarNode &C) {
  is<const Node &>(X);
  is<bool>(isa<StarNode>(a<const Node *>()));
  (void)StarNode(a<bool>());
  is<bool>(C.isExact());
}

void use(SourceNode &X, const SourceNode &C) {
  is<const Node &>(X);
  is<bool>(isa<SourceNode>(a<const Node *>()));
  (void)SourceNode(a<const Variable *>());
  (void)SourceNode(a<const Variable *>(), a<JoinKind>(), a<SourceRange>());
  is<const Variable *>(C.getVariable());
  is<JoinKind>(C.getJoin());
  is<bool>(C.isInner());
  is<SourceRange>(C.getItemRange());
  is<const Node *>(C.getCollection());
  is<const ClauseNode *>(C.getCondition());
  C.printDetails(a<raw_ostream &>());
  is<StringRef>(C.findFault());
}

void use(ExtentNode &X, const ExtentNode &C) {
  is<const Node &>(X);
  is<bool>(isa<ExtentNode>(a<const Node *>()));
  (void)ExtentNode(a<StringRef>(), a<const Class *>());
  (void)ExtentNode(a<StringRef>(), a<const Class *>(), a<const NamedQuery *>());
  is<StringRef>(C.getName());
  is<const Class *>(C.getClass());
  is<const NamedQuery *>(C.getQuery());
  C.printDetails(a<raw_ostream &>());
}

void use(VarRefNode &X, const VarRefNode &C) {
  is<const Node &>(X);
  is<bool>(isa<VarRefNode>(a<const Node *>()));
  (void)VarRefNode(a<const Variable *>());
  is<const Variable *>(C.getVariable());
  C.printDetails(a<raw_ostream &>());
}

void use(MemberNode &X, const MemberNode &C) {
  is<const Node &>(X);
  is<bool>(isa<MemberNode>(a<const Node *>()));
  (void)MemberNode(a<const Member *>());
  is<const Member *>(C.getMember());
  is<const Node *>(C.getBase());
  C.printDetails(a<raw_ostream &>());
}

void use(ColumnNode &X, const ColumnNode &C) {
  is<const Node &>(X);
  is<bool>(isa<ColumnNode>(a<const Node *>()));
  is<unsigned int>(ColumnNode::Unknown);
  (void)ColumnNode(a<const Variable *>(), a<unsigned int>(), a<StringRef>(),
                   a<const ColumnInfo *>());
  (void)ColumnNode(a<const Variable *>(), a<unsigned int>(), a<StringRef>(),
                   a<const ColumnInfo *>(), a<bool>());
  is<const Variable *>(C.getVariable());
  is<unsigned int>(C.getPosition());
  is<StringRef>(C.getName());
  is<const ColumnInfo *>(C.getInfo());
  is<bool>(C.isInexact());
  is<bool>(C.isQualified(a<const SourceFile &>()));
  C.printDetails(a<raw_ostream &>());
}

void use(OutputRefNode &X, const OutputRefNode &C) {
  is<const Node &>(X);
  is<bool>(isa<OutputRefNode>(a<const Node *>()));
  (void)OutputRefNode(a<unsigned int>());
  is<unsigned int>(C.getPosition());
  C.printDetails(a<raw_ostream &>());
}

void use(ParenNode &X) {
  is<const Node &>(X);
  is<bool>(isa<ParenNode>(a<const Node *>()));
}

void use(OperationNode &X, const OperationNode &C) {
  is<const Node &>(X);
  is<bool>(isa<OperationNode>(a<const Node *>()));
  (void)OperationNode(a<StringRef>());
  (void)OperationNode(a<StringRef>(), a<unsigned int>());
  is<StringRef>(C.getName());
  is<bool>(C.hasTrait(a<unsigned int>()));
  C.printDetails(a<raw_ostream &>());
}

void use(ExistsNode &X) {
  is<const Node &>(X);
  is<bool>(isa<ExistsNode>(a<const Node *>()));
}

void use(InListNode &X) {
  is<const Node &>(X);
  is<bool>(isa<InListNode>(a<const Node *>()));
}

void use(InQueryNode &X) {
  is<const Node &>(X);
  is<bool>(isa<InQueryNode>(a<const Node *>()));
}

void use(SetOperationNode &X, const SetOperationNode &C) {
  is<const Node &>(X);
  is<bool>(isa<SetOperationNode>(a<const Node *>()));
  are<SetOperationNode::Form>(
      {SetOperationNode::Union, SetOperationNode::Intersect,
       SetOperationNode::Except, SetOperationNode::Mixed});
  (void)SetOperationNode(a<SetOperationNode::Form>());
  (void)SetOperationNode(a<SetOperationNode::Form>(), a<bool>());
  is<SetOperationNode::Form>(C.getForm());
  is<bool>(C.keepsRepeats());
  C.printDetails(a<raw_ostream &>());
  is<StringRef>(C.findFault());
}

void use(QueryNode &X, const QueryNode &C) {
  is<const Node &>(X);
  is<bool>(isa<QueryNode>(a<const Node *>()));
  are<QueryNode::Part>({QueryNode::With, QueryNode::Body, QueryNode::OrderBy,
                        QueryNode::Limit, QueryNode::Parts});
  (void)QueryNode();
  (void)QueryNode(a<unsigned int>());
  is<bool>(C.hasTrait(a<unsigned int>()));
  is<const Node *>(C.getBody());
  is<StringRef>(C.findFault());
}

void use(DefinitionNode &X, const DefinitionNode &C) {
  is<const Node &>(X);
  is<bool>(isa<DefinitionNode>(a<const Node *>()));
  (void)DefinitionNode(a<const NamedQuery *>());
  is<const NamedQuery *>(C.getQuery());
  C.printDetails(a<raw_ostream &>());
}

void use(Restriction &X) {
  is<bool &>(X.CanGoStale);
  is<const Variable *&>(X.Var);
  is<const Member *&>(X.Link);
  is<double &>(X.Share);
  is<bool &>(X.CoversJoins);
  (void)Restriction{a<bool>(), a<const Variable *>(), a<const Member *>(),
                    a<double>(), a<bool>()};
}

void use(RestrictionNode &X, const RestrictionNode &C) {
  is<const Node &>(X);
  is<bool>(isa<RestrictionNode>(a<const Node *>()));
  (void)RestrictionNode(a<const Restriction &>());
  is<const Restriction &>(C.getInfo());
  C.printDetails(a<raw_ostream &>());
}

void use(VerbatimNode &X, const VerbatimNode &C) {
  is<const Node &>(X);
  is<bool>(isa<VerbatimNode>(a<const Node *>()));
  (void)VerbatimNode(a<StringRef>());
  is<StringRef>(C.getText());
  C.printDetails(a<raw_ostream &>());
}
