//===- SheetInstructions.cpp - Random instructions of XSLT ----------------===//

#include "SheetMaker.h"

using namespace qopt;

SheetElement SheetMaker::makeInstruction(Site &At) {
  bool Nests = At.Room > 0, Calls = At.Level + 1 < NumLevels;
  bool IsLater = Version > 1, IsTyped = IsLater && ForSaxon;
  const struct {
    SheetElement (SheetMaker::*Make)(Site &);
    unsigned Weight;
    bool Fits;
  } Table[] = {
      {&SheetMaker::makeListing, 6, true},
      {&SheetMaker::makeValueOf, 4, true},
      {&SheetMaker::makeLiteralElement, 2, true},
      {&SheetMaker::makeVariable, 4, true},
      {&SheetMaker::makeTemporaryTree, 2, UsesOtherTrees},
      {&SheetMaker::makeIf, 3, Nests},
      {&SheetMaker::makeChoose, 1, Nests},
      {&SheetMaker::makeForEach, 6, Nests},
      {&SheetMaker::makeApply, 12, Calls},
      {&SheetMaker::makeCall, 6, Calls},
      {&SheetMaker::makeNextRule, 3, At.InRule},
      {&SheetMaker::makeExtension, 1, Nests && !ReadsLittle},
      {&SheetMaker::makeGrouping, 3, Nests && IsLater},
      {&SheetMaker::makeCopyOfSelected, 2, Nests && Version > 2},
      {&SheetMaker::makeTypedVariable, 6, IsTyped},
      {&SheetMaker::makeTypedContent, 2, IsTyped},
      {&SheetMaker::makeTry, 5, Nests && IsTyped && Version > 2},
  };
  SmallVector<SheetElement (SheetMaker::*)(Site &), 0> Choices;
  for (const auto &Row : Table)
    Choices.append(Row.Fits ? Row.Weight : 0, Row.Make);
  return (this->*R.pick(Choices))(At);
}

/// \p Parent with some instructions after its children.
SheetElement SheetMaker::fill(SheetElement Parent, Site At) {
  for (size_t Count = ReadsLittle ? 1 : 1 + At.Room + R.below(2); Count > 0;
       --Count)
    Parent.add(makeInstruction(At));
  if (ReadsLittle && R.chance(50))
    return Parent;
  // So that the last variable is read.
  return Parent.add(makeValueOf(At));
}

/// Tells the context node from all others, or from most.
SheetElement SheetMaker::makeIdentity() {
  SheetElement Number{"x:number", {{"level", "multiple"}, {"count", "node()"}}};
  // To count all nodes is to read them all.
  if (ReadsLittle)
    Number.Attributes = {{"level", R.pick({"single", "multiple", "any"})}};
  return {"n", {{"name", "{name()}"}}, {Number}};
}

SheetElement SheetMaker::makeListing(Site &At) {
  return {"x:for-each", {{"select", makeSelect(At).Text}}, {makeIdentity()}};
}

SheetElement SheetMaker::makeValueOf(Site &At) {
  SheetElement Value{"x:value-of",
                     {{"select", R.chance(25) ? makeTest(At) : makeText(At)}}};
  // Saxon computes a variable late, and so moves the messages in it.
  return {!ForSaxon && R.chance(15) ? "x:message" : "v", {}, {Value}};
}

SheetElement SheetMaker::makeLiteralElement(Site &At) {
  SheetElement Element{"l", {{"a", "{{{" + makeText(At) + "}}}"}}};
  if (R.chance(50))
    Element.add(
        {"x:attribute", {{"name", "b{count(" + makeSelect(At).Text + ")}"}}});
  if (R.chance(50))
    Element.add({"x:copy-of", {{"select", "(" + makeSelect(At).Text + ")/*"}}});
  return Element;
}

SheetElement SheetMaker::makeVariable(Site &At) {
  Nodes Value = makeSelect(At);
  // A local variable may hide a global one, but in XSLT 1.0 no other.
  bool Hides = At.Variables.size() == (At.Level ? 2 : 1) && R.chance(20);
  std::string Name = Hides ? "g" : makeFreshName("v");
  At.Variables.push_back({"$" + Name, Value.Witness});
  return {"x:variable", {{"name", Name}, {"select", Value.Text}}};
}

/// Its elements have the names of described ones, and other children.
SheetElement SheetMaker::makeTemporaryTree(Site &At) {
  Nodes Copied = makeSelect(At);
  std::string Name = makeFreshName("t");
  SheetElement Root{R.pick({"a", "b", "c"}),
                    {},
                    {{"x:copy-of", {{"select", "(" + Copied.Text + ")/*"}}}}};
  Root.add({R.pick({"a", "b", "c", "d", "e"})});
  At.Variables.push_back({ForSaxon && Version > 1
                              ? "$" + Name + "/*"
                              : "e:node-set($" + Name + ")/*",
                          Copied.Witness});
  return {"x:variable", {{"name", Name}}, {Root}};
}

SheetElement SheetMaker::makeIf(Site &At) {
  return fill({"x:if", {{"test", makeTest(At)}}}, At.inside());
}

SheetElement SheetMaker::makeChoose(Site &At) {
  return {"x:choose",
          {},
          {fill({"x:when", {{"test", makeTest(At)}}}, At.inside()),
           fill({"x:otherwise"}, At.inside())}};
}

/// The key runs on each node, and the order where the parent stands.
SheetElement SheetMaker::makeSort(const Site &Outer, const Nodes &Sorted) {
  SheetElement Sort{"x:sort", {{"select", makeText(Outer.over(Sorted))}}};
  if (R.chance(50))
    Sort.set("order", "{substring('descendingascending', 1 + 10 * number(not(" +
                          makeSelect(Outer).Text + ")), 10)}");
  return Sort;
}

SheetElement SheetMaker::makeForEach(Site &At) {
  Nodes Each = makeSelect(At);
  SheetElement Loop{"x:for-each", {{"select", Each.Text}}};
  if (R.chance(35))
    Loop.add(makeSort(At, Each));
  return fill(Loop.add(makeIdentity()), At.over(Each));
}

SheetElement SheetMaker::withArgument(SheetElement Call, const Site &At) {
  if (R.chance(40))
    return Call;
  Call.add({"x:with-param", {{"name", "p"}, {"select", makeSelect(At).Text}}});
  if (ForSaxon && Version > 1 && R.chance(15))
    Call.Children.back().set("tunnel", "yes");
  return Call;
}

SheetElement SheetMaker::makeApply(Site &At) {
  SheetElement Apply{"x:apply-templates", {{"mode", getMode(At.Level + 1)}}};
  if (R.chance(80)) {
    Nodes Each = makeSelect(At);
    Apply.set("select", Each.Text);
    if (R.chance(20))
      Apply.add(makeSort(At, Each));
  }
  return withArgument(Apply, At);
}

SheetElement SheetMaker::makeCall(Site &At) {
  return withArgument({"x:call-template", {{"name", getMode(At.Level + 1)}}},
                      At);
}

/// Stays in the mode of the current rule, and either goes down or on.
SheetElement SheetMaker::makeNextRule(Site &At) {
  bool IsTyped = ForSaxon && Version > 1;
  if (R.chance(50))
    return IsTyped && R.chance(60) ? withArgument({"x:next-match"}, At)
                                   : SheetElement{"x:apply-imports"};
  return withArgument(
      {"x:apply-templates",
       {{"mode", IsTyped && R.chance(50) ? "#current" : getMode(At.Level)}}},
      At);
}

SheetElement SheetMaker::withFallback(SheetElement Later, const Site &At) {
  return Later.add(fill({"x:fallback"}, At.inside()));
}

SheetElement SheetMaker::makeExtension(Site &At) {
  return withFallback({"none:such", {{"select", makeSelect(At).Text}}}, At);
}

SheetElement SheetMaker::makeGrouping(Site &At) {
  Nodes Each = makeSelect(At);
  SheetElement Loop{
      "x:for-each-group",
      {{"select", Each.Text}, {"group-by", makeText(At.over(Each))}},
      {makeIdentity()}};
  return withFallback(fill(Loop, At.over(Each)), At);
}

/// libxslt ignores the attribute.
SheetElement SheetMaker::makeCopyOfSelected(Site &At) {
  Nodes Each = makeSelect(At);
  std::string First = "(" + Each.Text + ")[self::*][1]";
  return {"c", {}, {fill({"x:copy", {{"select", First}}}, At.over(Each))}};
}

/// Its type is right wherever its guard lets it run. No document has a z.
SheetElement SheetMaker::makeTypedVariable(Site &At) {
  using Typed = std::pair<std::string, std::string>;
  std::string Guard = R.chance(50) ? makeSelect(At).Text : "z";
  auto [Type, Value] = Guard != "z"
                           ? Typed{"node()+", Guard}
                           : R.pick<Typed>({{"element(z)+", "//*/*"},
                                            {"element(z)", "/*"},
                                            {"attribute()", "/* | //@z"},
                                            {"element()", "//z | //@*"},
                                            {"text()", "//z/text()"},
                                            {"document-node()", "//z/.."}});
  std::string Name = makeFreshName("v");
  return {"x:if",
          {{"test", Guard}},
          {{"x:variable", {{"name", Name}, {"as", Type}, {"select", Value}}},
           {"x:value-of", {{"select", "count($" + Name + "/..)"}}}}};
}

/// It has a value only if a condition holds, which also guards it.
SheetElement SheetMaker::makeTypedContent(Site &At) {
  SheetElement If{"x:if", {{"test", makeTest(At)}}};
  std::string Name = makeFreshName("v");
  SheetElement Variable{"x:variable",
                        {{"name", Name}, {"as", "element(y)"}},
                        {SheetElement(If).add({"y"})}};
  return If.add(Variable).add({"x:sequence", {{"select", "$" + Name}}});
}

SheetElement SheetMaker::makeTry(Site &At) {
  return fill({"x:try"}, At.inside()).add({"x:catch", {}, {{"caught"}}});
}
