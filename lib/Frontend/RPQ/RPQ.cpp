//===- RPQ.cpp - Parses the paper's path language -------------------------===//

#include "qopt/Frontend/RPQ.h"
#include "qopt/Document/Names.h"
#include "qopt/Meta/Places.h"
#include "qopt/Support/Limits.h"

#include "Frontend/ParserSupport.h"
#include "RPQLexer.h"
#include "RPQParser.h"

using namespace qopt;
using grammar::RPQParser;

namespace {
class RPQReader {
public:
  RPQReader(const ParseSessionBase &Session, const PathScope &Scope, Builder &B)
      : Session(Session), Scope(Scope), B(B) {}

  const Node *read(RPQParser::PathContext *Tree) {
    return readList<UnionNode>(Tree->sequence(), TypeKind::NodeSet);
  }

private:
  const Node *read(RPQParser::SequenceContext *Tree) {
    return readList<PathNode>(Tree->postfix(), TypeKind::NodeSet,
                              /*Absolute=*/false);
  }
  const Node *read(RPQParser::PostfixContext *Tree);
  const Node *read(RPQParser::PrimaryContext *Tree);
  const Node *read(RPQParser::ConditionContext *Tree);
  const Node *readStep(RPQParser::NameContext *Tree, Axis Direction);
  const Node *readString(antlr4::tree::TerminalNode *Token);

  /// A node of class T over \p Items, or the only one of them.
  template <typename T, typename ItemT, typename... ArgTs>
  const Node *readList(const ItemT &Items, Type Ty, ArgTs... Args) {
    NodeVector Children;
    for (auto *Item : Items)
      Children.push_back(read(Item));
    if (Children.size() == 1)
      return Children[0];
    return B.parsed<T>({Session.getRange(Items.front()).Begin,
                        Session.getRange(Items.back()).End},
                       Ty, Children, Args...);
  }

  const ParseSessionBase &Session;
  const PathScope &Scope;
  Builder &B;
};
} // namespace

const Node *RPQReader::read(RPQParser::PostfixContext *Tree) {
  const Node *N = read(Tree->primary());
  for (RPQParser::SuffixContext *Suffix : Tree->suffix()) {
    SourceRange Range{Session.getRange(Tree).Begin,
                      Session.getRange(Suffix).End};
    if (Suffix->STAR()) {
      N = B.parsed<ClosureNode>(Range, TypeKind::NodeSet, N);
      continue;
    }
    const Node *Conditions = readList<LogicalNode>(
        Suffix->condition(), TypeKind::Boolean, Operator::And);
    N = B.parsed<FilterNode>(Range, TypeKind::NodeSet, {N, Conditions});
  }
  return N;
}

const Node *RPQReader::read(RPQParser::PrimaryContext *Tree) {
  if (Tree->name())
    return readStep(Tree->name(), Axis::Child);
  if (Tree->path())
    return B.withParens(read(Tree->path()));
  if (Tree->LBRACE())
    return B.parsed<UnionNode>(Session.getRange(Tree), TypeKind::NodeSet, {});
  return B.parsed<PathNode>(Session.getRange(Tree), TypeKind::NodeSet, {},
                            /*Absolute=*/false);
}

const Node *RPQReader::read(RPQParser::ConditionContext *Tree) {
  if (Tree->path())
    return read(Tree->path());
  return B.parsed<BinaryNode>(
      Session.getRange(Tree), TypeKind::Boolean,
      {readStep(Tree->name(), Axis::Attribute), readString(Tree->STRING())},
      Operator::Equal);
}

const Node *RPQReader::readStep(RPQParser::NameContext *Tree, Axis Direction) {
  SourceRange Range = Session.getRange(Tree);
  StringRef Name = B.save(Session.getText(Tree).trim('`'));
  NodeTest Test{NodeTest::Name, {}, {}, Name};
  if (Name.contains(':'))
    std::tie(Test.Prefix, Test.Local) = Name.split(':');
  if (Tree->QUOTED_NAME() &&
      (!isNCName(Test.Local) || (Name.contains(':') && !isNCName(Test.Prefix))))
    Session.getDiagnostics().error(Range, "bad-name",
                                   "this is not an XML name");
  else if (std::optional<StringRef> URI = Scope.getURI(Test.Prefix))
    Test.URI = B.save(*URI);
  else if (Scope.Space)
    Session.getDiagnostics().error(Range, "unbound-prefix",
                                   "the prefix '" + Test.Prefix +
                                       "' is not bound; add -ns " +
                                       Test.Prefix + "=URI");
  return B.parsed<StepNode>(Range, TypeKind::NodeSet, {}, Direction, Test);
}

const Node *RPQReader::readString(antlr4::tree::TerminalNode *Token) {
  StringRef Text = Session.getText(Token);
  std::string Value;
  for (size_t I = 1; I + 1 < Text.size(); I += Text[I] == Text[0] ? 2 : 1)
    Value += Text[I];
  return B.parsed<LiteralNode>(Session.getRange(Token), TypeKind::String, {},
                               LiteralKind::String, B.save(Value));
}

const Node *qopt::parseRPQ(DiagnosticEngine &Diags, SourceRange Range,
                           const PathScope &Scope, Builder &B) {
  ParseSession<grammar::RPQLexer, RPQParser> Session(Diags, Range);
  RPQParser::QueryContext *Tree = Session.parse(&RPQParser::query);
  if (!Tree)
    return nullptr;
  unsigned Errors = Diags.getNumErrors();
  const Node *Root = RPQReader(Session, Scope, B).read(Tree->path());
  if (Root->getDepth() > limits::MaxDepth)
    Diags.error(Root->getRange(), "too-deep",
                "the query is nested more than " + Twine(limits::MaxDepth) +
                    " levels deep");
  return Diags.getNumErrors() == Errors ? Root : nullptr;
}

std::vector<StringRef> qopt::findRPQComments(StringRef Query) {
  std::vector<StringRef> Comments;
  while (true) {
    Query = Query.substr(Query.find_first_of("#\"'`"));
    if (Query.empty())
      return Comments;
    if (Query[0] != '#') {
      Query = Query.drop_front().split(Query[0]).second;
      continue;
    }
    Comments.push_back(Query.take_front(Query.find_first_of("\r\n")));
    Query = Query.drop_front(Comments.back().size());
  }
}
