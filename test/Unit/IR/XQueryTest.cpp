//===- XQueryTest.cpp - Edits of XQuery's nodes, and their text -----------===//

#include "qopt/Frontend/XQuery.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/SelectNodes.h"
#include "qopt/Meta/Places.h"
#include "qopt/Printer/XPathPrinter.h"
#include "gtest/gtest.h"

using namespace qopt;

namespace {
struct ParsedProgram {
  explicit ParsedProgram(const char *Text)
      : Source("test", Text), Diags(Source) {
    PathScope Scope;
    Scope.Version = XPathVersion::V31;
    Root = parseXQuery(Diags, Source.getRange(), Scope, B);
  }
  std::string print(const Node *New) {
    EXPECT_FALSE(llvm::errorToBool(verify(New)));
    return XPathPrinter(Source).printInPlace(Source.getRange(), Root, New);
  }
  /// The text, with \p New in place of each variable.
  std::string substitute(const Node *New) {
    return print(rewriteEach<ParameterNode>(
        Root, B, [&](const ParameterNode *) { return New; }));
  }
  /// \p Parent with a binder of $n before its child at \p Index.
  const Node *insertBinder(const Node *Parent, unsigned Index,
                           BinderKind Kind) {
    NodeVector Children(Parent->getChildren());
    Children.insert(Children.begin() + Index,
                    B.create<BinderNode>(TypeKind::None, B.getString("a&\""),
                                         Kind, B.allocate<Variable>(), "$n"));
    return B.withChildren(Parent, Children);
  }

  SourceFile Source;
  DiagnosticEngine Diags;
  Builder B;
  const ProgramNode *Root;
};

TEST(XQueryPrinter, AddsParenthesesOnlyWhereNeeded) {
  ParsedProgram P("f($v), $v => f(), $v?a, $v cast as t, 1 ! $v, let $a := $v "
                  "return $v");
  const Node *One = P.B.getNumber("1");
  EXPECT_EQ(P.substitute(P.B.create<IfNode>(TypeKind::Number, {One, One, One})),
            "f(if (1) then 1 else 1), (if (1) then 1 else 1) => f(), (if (1) "
            "then 1 else 1)?a, (if (1) then 1 else 1) cast as t, 1 ! (if (1) "
            "then 1 else 1), let $a := if (1) then 1 else 1 return if (1) then "
            "1 else 1");
  EXPECT_EQ(
      P.substitute(P.B.create<SequenceNode>(TypeKind::Atomic, {One, One})),
      "f((1, 1)), (1, 1) => f(), (1, 1)?a, (1, 1) cast as t, 1 ! (1, 1), "
      "let $a := (1, 1) return (1, 1)");
}

TEST(XQueryPrinter, KeepsALoneSlashFromAWord) {
  ParsedProgram P("$v | a | $v, $v union a, a | $v and b");
  EXPECT_EQ(P.substitute(P.B.create<PathNode>(TypeKind::NodeSet, {}, true)),
            "/ | a | /, (/) union a, (a | /) and b");
}

TEST(XQueryPrinter, AddsAClause) {
  ParsedProgram P(
      "for $a at $i in (1),\n  $b in 2, $c in 3 where ($c) return $i");
  EXPECT_EQ(
      P.print(P.B.withChild(
          P.Root, 0, P.insertBinder(P.Root->getBody(), 3, BinderKind::Let))),
      "for $a at $i in (1),\n  $b in 2 let $n := \"a&amp;&quot;\" for $c in "
      "3 where ($c) return $i");
}

TEST(XQueryPrinter, AddsAGlobalAfterTheNamespaces) {
  ParsedProgram P("declare namespace p = 'u';\n(1)");
  EXPECT_EQ(P.print(P.insertBinder(P.Root, 0, BinderKind::Global)),
            "declare namespace p = 'u';\ndeclare variable $n := "
            "\"a&amp;&quot;\";\n(1)");
}
} // namespace
