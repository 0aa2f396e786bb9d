//===- SchemaTest.cpp - Tests of the schema layer and of ODL --------------===//

#include "qopt/Frontend/ODL.h"
#include "qopt/Printer/ODLPrinter.h"
#include "qopt/Support/Diagnostics.h"
#include "gtest/gtest.h"

using namespace qopt;

namespace {

std::shared_ptr<Schema> readSchema(StringRef Text) {
  auto S = parseODL(SourceFile("test.odl", Text.str()));
  if (S)
    return *S;
  ADD_FAILURE() << toString(S.takeError()) << Text.str();
  return std::make_shared<Schema>();
}

std::string showSchema(const Schema &S) {
  std::string Text;
  llvm::raw_string_ostream OS(Text);
  printODL(S, OS);
  return Text;
}

std::string showPattern(const Schema &S, StringRef Owner, StringRef Name) {
  auto Pattern = getJoinPattern(*S.findClass(Owner)->findMember(Name));
  if (!Pattern)
    return "unmapped";
  auto Spell = [&](unsigned Var) -> std::string {
    if (llvm::is_contained(Pattern->From, Var))
      return "from";
    return llvm::is_contained(Pattern->To, Var) ? "to" : "_";
  };
  std::string Text;
  for (const JoinPattern::Atom &A : Pattern->Atoms) {
    Text += A.Table.str() + "(";
    for (const JoinPattern::Binding &B : A.Bindings)
      Text += " " + B.Column + "=" +
              (B.Var == Term::None ? B.Value.str() : Spell(B.Var));
    Text += " )";
  }
  return Text;
}

constexpr StringRef EveryFeature = R"(
class Kind table "my schema".`kind s` key (auth, code) {
  attribute string name via `Name`;
  attribute set<string> tags via tag((auth, code), tag);
  relationship set<Kind> may via may((a1, c1), (a2, c2));
  relationship set<Kind> also;
};
class Unit table unit key id { attribute long order; };
class Part table part key id
    always described by Kind via (auth, code)
    partly described by Unit as unit via unit_name references name {
  attribute set<struct { date at; Part part via child; }> assembly
      via assembly(parent);
  attribute struct { double x; double y; } place;
  relationship set<Part> sub = Part.assembly.part simulated by may;
  relationship Part parent via parent_id
      observed using (meta, unit) { (("E'\"", 1), "m"), (("a\nb", -2), "s") };
  relationship set<Part> child via part(parent_id, id);
};
class Car extends Part table part where kind in ("car", "van") {};
relation Edge table edge { Part a via a; string label; Part b via b; };
relation Near table near simulated by also { Part a via a; Part b via b; };
view spare(Part p, Part q) <- Edge(p, "spare", m), Part.child(m, q);
constraint sets: {"a", "b"} = select k.name from Kind as k
  where exists k.may as m where m.name = "x" or m.name like "y%";
constraint denial: not exists k in Kind : k in k.may;
constraint order: for all u in Unit, v in Unit where u != v : u.order != v.order;
constraint rule: (X.name != "q") <- Kind(X), may(X, Y), (Y.name is nil);
constraint down: {"a"} = select p.name from Part as p, p.sub as s;
)";

TEST(Schema, PrintsWhatItReads) {
  std::string Once = showSchema(*readSchema(EveryFeature));
  EXPECT_EQ(showSchema(*readSchema(Once)), Once);
  for (StringRef Piece :
       {"table `my schema`.`kind s` key (auth, code)",
        "partly described by Unit as unit via unit_name references name",
        R"((("E'\"", 1), "m"), (("a\nb", -2), "s"))", "sub = assembly.part",
        "simulated by also", "where kind in (\"car\", \"van\")",
        "constraint `sets 2`", "not exists Kind as k", "select p.meta.name"})
    EXPECT_TRUE(StringRef(Once).contains(Piece)) << Piece.str() << '\n' << Once;
}

TEST(Schema, RelationshipsAreJoins) {
  std::shared_ptr<Schema> S = readSchema(EveryFeature);
  ASSERT_TRUE(S->findClass("Part"));
  EXPECT_EQ(showPattern(*S, "Part", "child"), "part( id=to parent_id=from )");
  EXPECT_EQ(showPattern(*S, "Part", "parent"), "part( id=from parent_id=to )");
  EXPECT_EQ(showPattern(*S, "Part", "sub"), "assembly( parent=from child=to )");
  EXPECT_EQ(showPattern(*S, "Part", "Near"), "near( a=from b=to )");
  EXPECT_EQ(showPattern(*S, "Part", "spare"),
            "edge( a=from b=_ label=\"spare\" )part( id=to parent_id=_ )");
  EXPECT_EQ(showPattern(*S, "Kind", "also"), "unmapped");
}

TEST(Schema, Subtyping) {
  std::shared_ptr<Schema> S = readSchema(R"(
    class A {}; class B extends A {};
    class T { A a; B b; set<A> as_; set<B> bs;
              struct { A x; } narrow; struct { B x; long y; } wide; };)");
  auto Below = [&](StringRef X, StringRef Y) {
    const Class &T = *S->findClass("T");
    return T.findMember(X)->Ty.isSubtypeOf(T.findMember(Y)->Ty);
  };
  EXPECT_TRUE(Below("b", "a") && Below("bs", "as_") && Below("wide", "narrow"));
  EXPECT_FALSE(Below("a", "b") || Below("as_", "bs") ||
               Below("narrow", "wide") || Below("b", "as_"));
}

TEST(Schema, DescriptionClosesUnderInheritance) {
  std::shared_ptr<Schema> S = readSchema(R"(
    class P' {}; class Q' extends P' {};
    class P described by P' {}; class Q extends P {}; class R {};)");
  auto Describes = [&](StringRef Meta, StringRef Instance) {
    return S->describes(*S->findClass(Meta), *S->findClass(Instance));
  };
  EXPECT_TRUE(Describes("P'", "Q") && Describes("Q'", "P") &&
              Describes("Q'", "Q"));
  EXPECT_FALSE(Describes("P'", "R") || Describes("P", "P'"));
}

} // namespace
