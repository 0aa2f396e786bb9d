//===- Functions.cpp - All that is no plain member of a class -------------===//

#include "Declarations.h"

using namespace qopt;

void useNamespace() {
  are<TypeKind>({TypeKind::Unknown, TypeKind::None, TypeKind::Boolean,
                 TypeKind::Number, TypeKind::String, TypeKind::NodeSet,
                 TypeKind::Object, TypeKind::Tuple, TypeKind::Collection});
  is<StringRef>(getTypeName(a<TypeKind>()));
  is<StringRef>(findDeclaredEncoding(a<StringRef>()));
  are<NodeKind>(
      {NodeKind::Literal,      NodeKind::Parameter, NodeKind::Unary,
       NodeKind::Binary,       NodeKind::Logical,   NodeKind::Union,
       NodeKind::Call,         NodeKind::Opaque,    NodeKind::Path,
       NodeKind::Step,         NodeKind::Filter,    NodeKind::Closure,
       NodeKind::Clause,       NodeKind::Select,    NodeKind::Output,
       NodeKind::Star,         NodeKind::Source,    NodeKind::Extent,
       NodeKind::VarRef,       NodeKind::Member,    NodeKind::Column,
       NodeKind::OutputRef,    NodeKind::Paren,     NodeKind::Operation,
       NodeKind::Exists,       NodeKind::InList,    NodeKind::InQuery,
       NodeKind::SetOperation, NodeKind::Query,     NodeKind::Definition,
       NodeKind::Restriction,  NodeKind::Verbatim,  NodeKind::Bind});
  is<NodeList>(a<ArrayRef<const Node *>>());
  is<NodeVector>(a<SmallVector<const Node *, 4>>());
  dump(a<const Node *>(), a<raw_ostream &>());
  is<Error>(verify(a<const Node *>()));
  are<LiteralKind>({LiteralKind::Null, LiteralKind::Boolean,
                    LiteralKind::Number, LiteralKind::String});
  are<Operator>({Operator::Equal, Operator::NotEqual, Operator::Less,
                 Operator::LessEqual, Operator::Greater, Operator::GreaterEqual,
                 Operator::Add, Operator::Subtract, Operator::Multiply,
                 Operator::Divide, Operator::Modulo, Operator::And,
                 Operator::Or, Operator::Not, Operator::Negate});
  is<StringRef>(getSpelling(a<Operator>()));
  is<bool>(isComparison(a<Operator>()));
  is<Operator>(getSwapped(a<Operator>()));
  is<bool>(isBooleanLiteral(a<const Node *>(), a<bool>()));
  are<EmitKind>({EmitKind::Query, EmitKind::SQL, EmitKind::XPath,
                 EmitKind::Description, EmitKind::Conjunctive,
                 EmitKind::Constraints, EmitKind::IR, EmitKind::Dot,
                 EmitKind::None});
  are<BindKind>({BindKind::Literal, BindKind::Live});
  are<Severity>(
      {Severity::Error, Severity::Warning, Severity::Remark, Severity::Note});
  is<StringRef>(getSeverityName(a<Severity>()));
  is<Error>(makeError(a<Diagnostic>()));
  is<Error>(makeError(a<StringRef>(), a<StringRef>(), a<const Twine &>()));
  is<Error>(makeError(a<const SourceFile &>(), a<SourceRange>(), a<StringRef>(),
                      a<const Twine &>()));
  is<Error>(makeUnknownNameError(a<const Twine &>(), a<StringRef>(),
                                 a<ArrayRef<StringRef>>()));
  is<std::vector<Diagnostic>>(takeDiagnostics(a<Error>()));
  are<Dialect>(
      {Dialect::SQLite, Dialect::Postgres, Dialect::DuckDB, Dialect::Spark});
  is<StringRef>(getDialectName(a<Dialect>()));
  is<std::optional<Dialect>>(parseDialect(a<StringRef>()));
  is<std::string>(quoteName(a<Dialect>(), a<StringRef>()));
  is<std::string>(spellName(a<Dialect>(), a<StringRef>()));
  is<std::string>(quoteString(a<Dialect>(), a<StringRef>()));
  is<std::optional<std::string>>(
      spellLiteral(a<Dialect>(), a<const Datum &>()));
  is<bool>(
      matchesName(a<Dialect>(), a<StringRef>(), a<bool>(), a<StringRef>()));
  are<TargetFamily>({TargetFamily::RPQ, TargetFamily::XPath, TargetFamily::OQL,
                     TargetFamily::SQL});
  is<ArrayRef<Target>>(getTargets());
  is<const Target *>(findTarget(a<StringRef>()));
  is<PassFunction>(
      a<std::function<const Node *(const Node *, PassContext &)>>());
  is<const Node *>(runPipeline(a<ArrayRef<PassInfo>>(), a<const Node *>(),
                               a<PassContext &>(), a<PassLog &>()));
  is<PassRegistry>(getBuiltinPasses());
  is<int>(runOptMain(a<int>(), a<const char *const *>()));
  is<int>(runOptMain(a<int>(), a<const char *const *>(), a<PassRegistry>()));
  is<Expected<std::shared_ptr<const MetaGraph>>>(
      loadGraph(a<const Options &>(), a<std::vector<Diagnostic> &>()));
  is<Expected<StringRef>>(
      getLanguageName(a<const Options &>(), a<StringRef>()));
  are<Axis>({Axis::Child, Axis::Descendant, Axis::DescendantOrSelf, Axis::Self,
             Axis::Attribute, Axis::Namespace, Axis::Parent, Axis::Ancestor,
             Axis::AncestorOrSelf, Axis::FollowingSibling,
             Axis::PrecedingSibling, Axis::Following, Axis::Preceding});
  is<unsigned>(NumAxes);
  is<StringRef>(getAxisName(a<Axis>()));
  walk(a<const Node *>(), a<function_ref<bool(const Node *)>>());
  is<bool>(
      containsNode(a<const Node *>(), a<function_ref<bool(const Node *)>>()));
  is<const Node *>(mapChildren(a<const Node *>(), a<Builder &>(),
                               a<function_ref<const Node *(const Node *)>>()));
  is<const Node *>(rewriteBottomUp(
      a<const Node *>(), a<Builder &>(),
      a<function_ref<const Node *(const Node *, const Node *)>>()));
  is<NodeList>(getItems(a<const Node *>()));
  are<unsigned>({traits::None, traits::Volatile, traits::MayFail,
                 traits::RejectsNull, traits::Aggregate, traits::Window,
                 traits::DependsOnOrder, traits::ReadsInOrder, traits::Inexact,
                 traits::Unknown, traits::Distinct, traits::NamedByText});
  are<JoinKind>({JoinKind::Comma, JoinKind::Inner, JoinKind::Cross,
                 JoinKind::Left, JoinKind::Right, JoinKind::Full,
                 JoinKind::Other});
  is<const Node *>(skipParens(a<const Node *>()));
  is<bool>(isQuery(a<const Node *>()));
  is<NodeVector>(getRowValues(a<const Node *>()));
  collectConjuncts(a<const Node *>(), a<SmallVectorImpl<const Node *> &>());
  is<NodeVector>(getOutputValues(a<const SelectNode *>()));
  is<bool>(hasTrait(a<const Node *>(), a<unsigned int>()));
  is<bool>(containsTrait(a<const Node *>(), a<unsigned int>()));
  is<bool>(containsParameter(a<const Node *>()));
  is<bool>(comparesAlike(a<Dialect>(), a<const ColumnInfo &>(),
                         a<const ColumnInfo &>()));
  is<Row>(a<std::vector<Datum>>());
  is<Error>(loadPlugin(a<StringRef>(), a<PassRegistry &>()));
}

// The templates.
void useTemplates(Builder &B, const Node *N, const CallNode *Call) {
  is<const CallNode *>(B.create<CallNode>(a<Type>(), a<NodeList>(), "f"));
  is<const CallNode *>(
      B.parsed<CallNode>(a<SourceRange>(), a<Type>(), a<NodeList>(), "f"));
  is<const CallNode *>(B.withChildren(Call, a<NodeList>()));
  is<const CallNode *>(B.withChild(Call, 0, N));
  is<ArrayRef<int>>(B.saveArray(a<ArrayRef<int>>()));
  is<Variable *>(B.allocate<Variable>());
  is<const Node *>(
      rewriteEach<CallNode>(N, B, [](const CallNode *C) { return C; }));
  is<bool>(NodeImpl<CallNode, NodeKind::Call>::classof(N));
}

// The names that come from LLVM.
void useLLVM(const Node *N, SmallVectorImpl<int> &, raw_ostream &,
             const Twine &) {
  is<const CallNode *>(cast<CallNode>(N));
  is<const CallNode *>(cast_or_null<CallNode>(N));
  is<const CallNode *>(dyn_cast<CallNode>(N));
  is<const CallNode *>(dyn_cast_or_null<CallNode>(N));
  is<bool>(isa_and_nonnull<CallNode>(N));
  is<size_t>(a<SmallVector<int, 1> &>().size());
}

// The tables.
void useTables() {
#define NODE(Name) is<NodeKind>(NodeKind::Name);
#include "qopt/IR/NodeKinds.def"
#define OPERATOR(Name, Spelling)                                               \
  is<Operator>(Operator::Name), is<StringRef>(Spelling);
#include "qopt/IR/Operators.def"
}
