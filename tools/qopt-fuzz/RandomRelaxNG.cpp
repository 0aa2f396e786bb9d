//===- RandomRelaxNG.cpp - Random RELAX NG, in both syntaxes --------------===//

#include "RandomSchemas.h"

using namespace qopt;

namespace {
/// One piece of a schema, in each syntax.
struct BothSyntaxes {
  std::string XML, Compact;

  void operator+=(const BothSyntaxes &Next) {
    XML += Next.XML;
    Compact += Next.Compact;
  }
};

class RelaxNGMaker {
public:
  explicit RelaxNGMaker(Random &R) : R(R) {}
  RandomSchema make();

private:
  BothSyntaxes makeValue();
  BothSyntaxes makeAttribute(const std::string &Name);
  BothSyntaxes makeElement(unsigned Depth);
  BothSyntaxes makeChildren(unsigned Depth);
  BothSyntaxes makeDefinition(const std::string &Name, StringRef Combine = "");

  Random &R;
};
} // namespace

static BothSyntaxes wrapPattern(const std::string &Tag,
                                const BothSyntaxes &Inner,
                                const std::string &Before,
                                const std::string &After) {
  return {"<" + Tag + ">" + Inner.XML + "</" +
              StringRef(Tag).split(' ').first.str() + ">",
          Before + Inner.Compact + After};
}

static BothSyntaxes joinPatterns(StringRef Tag, const BothSyntaxes &A,
                                 const BothSyntaxes &B) {
  const char *Operator = Tag == "group"    ? ", "
                         : Tag == "choice" ? " | "
                                           : " & ";
  return wrapPattern(
      Tag.str(), {A.XML + B.XML, A.Compact + Operator + B.Compact}, "(", ")");
}

BothSyntaxes RelaxNGMaker::makeValue() {
  static const BothSyntaxes Values[] = {
      {"<value>x</value>", "'x'"},
      {"<value type='string'>y</value>", "xsd:string 'y'"},
      {"<value type='int'>2</value>", "xsd:int '2'"},
      {"<data type='boolean'/>", "xsd:boolean"},
      {"<data type='token'/>", "xsd:token"},
      {"<list><oneOrMore><value>x</value></oneOrMore></list>", "list { 'x'+ }"},
      {"<empty/>", "empty"},
      {"<text/>", "text"}};
  const BothSyntaxes &First = R.pick(Values);
  return R.chance(40) ? joinPatterns("choice", First, R.pick(Values)) : First;
}

BothSyntaxes RelaxNGMaker::makeAttribute(const std::string &Name) {
  auto MakeOne = [&] {
    return wrapPattern("attribute name='" + Name + "'", makeValue(),
                       "attribute " + Name + " { ", " }");
  };
  BothSyntaxes One = MakeOne();
  if (R.chance(15))
    return joinPatterns("choice", One, MakeOne());
  return R.chance(70) ? wrapPattern("optional", One, "(", ")?") : One;
}

BothSyntaxes RelaxNGMaker::makeElement(unsigned Depth) {
  static const BothSyntaxes Classes[] = {
      {"<choice><name>a</name><name>d</name></choice>", "a | d"},
      {"<anyName/>", "*"},
      {"<nsName ns='urn:p'/>", "p:*"},
      {"<anyName><except><nsName/></except></anyName>", "* - own:*"},
      {"<anyName><except><nsName><except><name>a</name></except></nsName></"
       "except></anyName>",
       "* - (own:* - a)"}};
  std::string Name = R.pick({"a", "a", "b", "b", "c", "d", "p:a"});
  BothSyntaxes Class = R.chance(15)
                           ? R.pick(Classes)
                           : BothSyntaxes{"<name>" + Name + "</name>", Name};
  BothSyntaxes Inside =
      Depth == 0 || R.chance(20) ? makeValue() : makeChildren(Depth);
  if (R.chance(40))
    Inside = joinPatterns(
        "group", makeAttribute(R.pick({"k", "k", "v", "p:k"})), Inside);
  else if (R.chance(15))
    Inside = joinPatterns(
        "group",
        joinPatterns(
            "choice", makeAttribute("k"),
            {"<oneOrMore><attribute><anyName/></attribute></oneOrMore>",
             "attribute * { text }+"}),
        Inside);
  return wrapPattern("element", {Class.XML + Inside.XML, Inside.Compact},
                     "element " + Class.Compact + " { ", " }");
}

BothSyntaxes RelaxNGMaker::makeChildren(unsigned Depth) {
  std::string Name = R.pick({"x", "y", "z"});
  BothSyntaxes Result = {"<ref name='" + Name + "'/>", Name};
  if (Depth > 0 && R.chance(60)) {
    Result = makeChildren(Depth - 1);
    const char *Tag =
        R.pick({"group", "group", "choice", "choice", "interleave"});
    Result = joinPatterns(Tag, Result, makeChildren(Depth - 1));
  } else if (R.chance(50)) {
    Result = makeElement(0);
  } else if (R.chance(15)) {
    Result = R.pick<BothSyntaxes>(
        {{"<notAllowed/>", "notAllowed"},
         {"<text/>", "text"},
         {"<externalRef href='leaf.rng' ns='urn:p'/>",
          "external 'leaf.rnc' inherit = p"},
         {"<grammar><start><ref name='x'/></start><define name='x'><parentRef "
          "name='y'/></define></grammar>",
          "grammar { start = x  x = parent y }"}});
  }
  switch (R.below(7)) {
  case 0:
  case 1:
    return wrapPattern("optional", Result, "(", ")?");
  case 2:
    return wrapPattern("zeroOrMore", Result, "(", ")*");
  case 3:
    return wrapPattern("oneOrMore", Result, "(", ")+");
  default:
    return Result;
  }
}

BothSyntaxes RelaxNGMaker::makeDefinition(const std::string &Name,
                                          StringRef Combine) {
  std::string Tag = "define name='" + Name + "'", Sign = " = ";
  if (!Combine.empty()) {
    Tag += " combine='" + Combine.str() + "'";
    Sign = Combine == "choice" ? " |= " : " &= ";
  }
  BothSyntaxes Define =
      wrapPattern(Tag, makeElement(R.below(3)), Name + Sign, "");
  Define += {"\n", "\n"};
  return Define;
}

RandomSchema RelaxNGMaker::make() {
  BothSyntaxes Base, Main{"<start><ref name='x'/></start>\n", "start = x\n"};
  for (const char *Name : {"x", "y", "z"})
    Base += makeDefinition(Name);
  Main += wrapPattern("include href='base.rng'",
                      R.chance(40) ? makeDefinition("y") : BothSyntaxes(),
                      "include 'base.rnc' { ", "}\n");
  if (R.chance(40))
    Main += makeDefinition("z", R.pick({"choice", "interleave"}));
  if (R.chance(30))
    Main += makeDefinition("x", "choice");
  BothSyntaxes Leaf = {"<start><element name='b'><empty/></element></start>",
                       "start = element b { empty }"};

  RandomSchema S;
  S.Elements.insert(S.Elements.end(), {"p:a", "p:b"});
  S.Twin = "s.rnc";
  auto Add = [&](const std::string &Name, const BothSyntaxes &Text) {
    S.Files.emplace_back(
        Name + ".rng",
        "<grammar xmlns='http://relaxng.org/ns/structure/1.0' xmlns:p='urn:p' "
        "datatypeLibrary='http://www.w3.org/2001/XMLSchema-datatypes'>\n" +
            Text.XML + "</grammar>\n");
    S.Files.emplace_back(Name + ".rnc",
                         "namespace p = 'urn:p'\nnamespace own = inherit\n" +
                             Text.Compact + "\n");
  };
  Add("s", Main);
  Add("base", Base);
  Add("leaf", Leaf);
  return S;
}

RandomSchema qopt::makeRandomRelaxNG(Random &R) {
  return RelaxNGMaker(R).make();
}
