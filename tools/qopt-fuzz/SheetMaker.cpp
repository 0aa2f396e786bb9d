//===- SheetMaker.cpp - Random expressions and declarations of XSLT -------===//
//
// C++ does not fix the order of a call's arguments or of the operands of `+`.
// So no expression here draws twice, except within braces, where it does.
//
//===----------------------------------------------------------------------===//

#include "SheetMaker.h"
#include <libxml/tree.h>

using namespace qopt;

SheetMaker::SheetMaker(XPathEngine &Guide, Random &R, bool ForSaxon,
                       bool ReadsLittle)
    : Guide(Guide), R(R), ForSaxon(ForSaxon), ReadsLittle(ReadsLittle),
      Version(ForSaxon ? R.pick({1, 2, 3, 3}) : R.pick({1, 1, 1, 1, 1, 3})),
      UsesOtherTrees(R.chance(50)), Paths(Guide, R, ForSaxon && Version > 1) {}

/// An absolute path that selects just \p N.
static std::string getPathTo(const xmlNode *N) {
  std::string Path;
  for (; N && N->parent; N = N->parent) {
    unsigned Position = 1;
    for (const xmlNode *Before = N->prev; Before; Before = Before->prev)
      ++Position;
    Path.insert(0, (N->type == XML_ATTRIBUTE_NODE ? "/@*[" : "/node()[") +
                       std::to_string(Position) + "]");
  }
  return Path.empty() ? "/." : Path;
}

_xmlNode *SheetMaker::findWitness(const std::string &Path, _xmlNode *Start) {
  std::optional<XPathAnswer> Answer =
      llvm::expectedToOptional(Guide.run(Path, Start));
  ArrayRef<xmlNode *> All = Answer ? Answer->getNodes() : ArrayRef<xmlNode *>();
  return All.empty() ? nullptr : R.pick(All);
}

std::string SheetMaker::makeFreshName(StringRef Stem) {
  return Stem.str() + std::to_string(++NumNames);
}

std::string SheetMaker::getMode(unsigned Level) {
  return "m" + std::to_string(Level);
}

/// What a path may start with, beside a step.
SheetMaker::Nodes SheetMaker::makeStart(const Site &At) {
  if (UsesOtherTrees && R.chance(25)) {
    std::string Tree =
        R.pick({"document('other.xml')",
                ForSaxon && Version > 1 ? "$t" : "e:node-set($t)"});
    if (R.chance(15))
      return {Tree};
    std::string Steps = "//" + Paths.makeName();
    return {Tree + Steps, findWitness(Steps, nullptr)};
  }
  if (R.chance(15))
    return {"current()", At.Witness};
  if (R.chance(15))
    return {"key('k', " + Paths.makeLiteral() + ")",
            findWitness("//*", nullptr)};
  return R.pick(At.Variables);
}

SheetMaker::Nodes SheetMaker::makeSelect(const Site &At) {
  Nodes Set;
  if (R.chance(35)) {
    Set = makeStart(At);
    if (R.chance(60)) {
      std::string Steps = Paths.makeSteps(getPathTo(Set.Witness), 1);
      Set = {Set.Text + Steps, findWitness("." + Steps, Set.Witness)};
    }
    return Set;
  }
  if (R.chance(8))
    Set.Text = R.pick({".//node()", "//*/node()", "//*[*]//node()", "@*|node()",
                       "//*[*]/text() | //*/*/*", "(//*/node())[last()]",
                       "(//a//text() | //b//text())[1]", "//*/text() | //@*"});
  else if (R.chance(25))
    // These are not steered, so that they match in one context and not another.
    Set.Text = R.pick({"", "", ".//", "../", "/*/"});
  else
    Set.Text = Paths.makeNodes(getPathTo(At.Witness), R.chance(20) ? 0 : 1);
  if (Set.Text.empty() || Set.Text.back() == '/')
    Set.Text += Paths.makeName();
  Set.Witness = findWitness(Set.Text, At.Witness);
  // Saxon may call a function once for many uses, or never.
  if (!ForSaxon && !ReadsLittle && Set.Text.back() != '.' && R.chance(5))
    Set.Text += R.pick({"[f:log(.)]", "[*[f:log(.)]]", "[f:log(.)]/z",
                        "[f:log(.) or @k]", "[f:log(.)]/a"});
  if (R.chance(25))
    Set.Text += " | " + (R.chance(85) ? Paths.makeName() : makeStart(At).Text);
  return Set;
}

std::string SheetMaker::makeTest(const Site &At) {
  return R.chance(50) ? makeSelect(At).Text
                      : Paths.makeCondition(getPathTo(At.Witness), 1);
}

std::string SheetMaker::makeText(const Site &At) {
  std::string Set = makeSelect(At).Text;
  if (R.chance(50))
    return "count(" + Set + ")";
  return ForSaxon && Version > 1 ? "(" + Set + ")[1]" : Set;
}

SheetMaker::Nodes SheetMaker::makePattern() {
  if (R.chance(8))
    return {"/"};
  std::string Pattern = R.chance(15) ? R.pick({"text()", "@*", "@k", "node()"})
                                     : Paths.makeName();
  if (R.chance(20))
    Pattern.insert(0, Paths.makeName() + "/");
  if (R.chance(15))
    Pattern += R.pick({"[1]", "[@k]", "[*]", "[not(a)]", "[@k = 'x']"});
  xmlNode *Witness = findWitness("//" + Pattern, nullptr);
  if (R.chance(15))
    Pattern += " | " + Paths.makeName();
  return {Pattern, Witness};
}

SheetElement SheetMaker::makeTemplate(unsigned Level, bool IsNamed,
                                      const Site &Top) {
  SheetElement Template{"x:template"};
  Site At = Top;
  At.Level = Level;
  At.Room = 1;
  At.InRule = !IsNamed;
  if (IsNamed)
    Template.set("name", getMode(Level));
  if (!IsNamed || R.chance(15)) {
    Nodes Pattern = makePattern();
    Template.set("match", Pattern.Text).set("mode", getMode(Level));
    At.Witness = Pattern.Witness;
    if (R.chance(30))
      Template.set("priority", R.pick({"-1", "1", "2"}));
  }
  if (IsNamed)
    At.Witness = findWitness("//*", nullptr);
  Nodes Default = makeSelect(At);
  Template.add({"x:param", {{"name", "p"}, {"select", Default.Text}}});
  if (ForSaxon && Version > 1 && !IsNamed && R.chance(20))
    Template.Children.back().set("tunnel", "yes");
  At.Variables.push_back({"$p", Default.Witness});
  return fill(std::move(Template), At);
}

SheetElement SheetMaker::makeRoot() const {
  return {"x:stylesheet",
          {{"version", std::to_string(Version) + ".0"},
           {"xmlns:x", "http://www.w3.org/1999/XSL/Transform"},
           {"xmlns:e", "http://exslt.org/common"},
           {"xmlns:func", "http://exslt.org/functions"},
           {"xmlns:f", "urn:f"},
           {"xmlns:none", "urn:none"},
           {"xmlns:p", "urn:p"},
           {"extension-element-prefixes", "func none"}}};
}

/// f:log(), which is true, and says what it was called on.
static SheetElement getLogFunction() {
  return {"func:function",
          {{"name", "f:log"}},
          {{"x:param", {{"name", "node"}}},
           {"x:message", {}, {{"x:value-of", {{"select", "$node"}}}}},
           {"func:result", {{"select", "true()"}}}}};
}

SheetProgram SheetMaker::makeProgram() {
  // A key may not call key(), so the first variable is made by hand.
  Site Top;
  std::string Global = "//" + Paths.makeName();
  Top.Variables = {{"$g", findWitness(Global, nullptr)}};
  Declarations = {
      {R.pick({"x:variable", "x:variable", "x:param"}),
       {{"name", "g"}, {"select", Global}}},
      {"x:variable", {{"name", "n"}, {"select", "2"}}},
      {"x:variable", {{"name", "s"}, {"select", "'x'"}}},
      {"x:key",
       {{"name", "k"},
        {"match", Paths.makeName()},
        {"use", R.pick({"@k | @v", "a | b | @*", ".//c | .", "'x'"})}}}};
  if (!ForSaxon && !ReadsLittle)
    Declarations.push_back(getLogFunction());
  if (UsesOtherTrees) {
    SheetElement Tree{"a", {{"k", "x"}}, {{"z"}}};
    for (const char *Name : {"b", "c", "d", "e"})
      Tree.add({Name, {{"v", "1"}}, {{R.pick({"a", "b", "c", "d", "e"})}}});
    Declarations.push_back({"x:variable", {{"name", "t"}}, {Tree}});
  }
  for (unsigned Level = 1; Level < NumLevels; ++Level)
    for (size_t Rules = 2 + R.below(3); Rules-- > 0;) {
      SheetElement Template = makeTemplate(Level, /*IsNamed=*/Rules == 0, Top);
      Declarations.push_back(std::move(Template));
    }
  Top.Room = 2;
  SheetElement Start{"x:template", {{"match", "/"}}, {fill({"out"}, Top)}};

  SheetElement Main = makeRoot();
  SheetProgram Program;
  std::vector<SheetElement *> Files = {&Main, &Main};
  for (std::string Link : {"import", "include"})
    if (R.chance(35)) {
      Main.add({"x:" + Link, {{"href", Link + ".xsl"}}});
      Files.push_back(&(Program[Link + ".xsl"] = makeRoot()));
    }
  for (SheetElement &Declaration : Declarations)
    R.pick(Files)->add(std::move(Declaration));
  Program[MainSheetName.str()] = std::move(Main.add(std::move(Start)));
  return Program;
}
