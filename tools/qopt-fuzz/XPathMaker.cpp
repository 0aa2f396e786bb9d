//===- XPathMaker.cpp - Random XPath that mostly has answers --------------===//
//
// Each step and predicate is tried on the document, and one that leaves no node
// is mostly drawn again.
//
//===----------------------------------------------------------------------===//

#include "XPathMaker.h"

using namespace qopt;

bool XPathMaker::selects(const std::string &Path) {
  Expected<XPathAnswer> Answer = Document.run(Path);
  if (Answer)
    return !Answer->getNodes().empty();
  llvm::consumeError(Answer.takeError());
  return false;
}

std::string XPathMaker::steer(const std::string &Before,
                              function_ref<std::string()> Make) {
  std::string Text = Make();
  for (unsigned Tries = R.chance(4) || !selects(Before) ? 0 : 6;
       Tries > 0 && !selects(Before + Text); --Tries)
    Text = Make();
  return Text;
}

std::string XPathMaker::makeName() {
  if (R.chance(22))
    return R.pick({"*", "*", "*", "*", "p:*"});
  return std::string(R.chance(8) ? "p:" : "") +
         R.pick({"a", "b", "c", "d", "e"});
}

std::string XPathMaker::makeStep() {
  // Each bound below is a running total of percentages.
  size_t Kind = R.below(100);
  if (Kind < 36)
    return "/" + makeName();
  if (Kind < 66)
    return "//" + makeName();
  if (Kind < 75)
    return std::string(R.pick({"/@", "/@", "//@"})) +
           R.pick({"k", "v", "a", "*", "p:k"});
  if (Kind < 80)
    return R.pick({"/..", "/..", "/.", "//..", "//."});
  if (Kind < 85)
    return std::string(R.pick({"/", "/", "//"})) +
           R.pick({"text()", "text()", "node()", "comment()",
                   "processing-instruction()", "processing-instruction('t')"});
  // The order of namespace nodes is up to the engine.
  if (Kind < 86)
    return "/namespace::p/..";
  return std::string("/") +
         R.pick({"descendant", "descendant", "descendant-or-self", "child",
                 "self", "parent", "ancestor", "ancestor-or-self", "following",
                 "preceding", "following-sibling", "preceding-sibling"}) +
         "::" + (R.chance(15) ? "node()" : makeName());
}

std::string XPathMaker::makeSingle(const std::string &Nodes) {
  return IsTyped && R.chance(90) ? "(" + Nodes + ")[1]" : Nodes;
}

std::string XPathMaker::makeLiteral() {
  // To compare a value with a number is then an error, unless it is one.
  if (IsTyped && R.chance(90))
    return R.pick({"'x'", "'x'", "'y'", "'1'", "'2'", "''", "$s"});
  return R.pick({"'x'", "'x'", "\"y\"", "'1'", "1", "2", "2", "'2'", "2.0",
                 "10", "''", "\"it's\"", "0", "$s", "$n"});
}

std::string XPathMaker::makeSteps(const std::string &Context, unsigned Depth) {
  std::string Path;
  for (size_t Steps = 1 + R.below(Depth == 0 ? 3 : 2); Steps > 0; --Steps) {
    Path += steer(Context + Path, [&] { return makeStep(); });
    while (Path.back() != '.' && Depth < 2 && R.chance(Depth == 0 ? 33 : 15))
      Path += steer(Context + Path, [&] {
        return "[" + makePredicate(Context + Path, Depth + 1) + "]";
      });
  }
  return Path;
}

std::string XPathMaker::makePath(const std::string &Context, unsigned Depth) {
  bool IsAbsolute = R.chance(Depth == 0 ? 80 : 8);
  std::string Path = makeSteps(IsAbsolute ? "/." : Context, Depth);
  if (IsAbsolute)
    return Path;
  return Path[1] == '/' ? "." + Path : Path.substr(1);
}

std::string XPathMaker::makeNodes(const std::string &Context, unsigned Depth) {
  std::string Nodes = makePath(Context, Depth);
  if (R.chance(10))
    Nodes += " | " + makePath(Context, Depth);
  if (!R.chance(Depth == 0 ? 12 : 3))
    return Nodes;
  Nodes = "(" + Nodes + ")";
  if (R.chance(70))
    Nodes += steer(Nodes,
                   [&] { return "[" + makePredicate(Nodes, Depth + 1) + "]"; });
  if (R.chance(60))
    Nodes += steer(Nodes, [&] { return makeStep(); });
  return Nodes;
}

std::string XPathMaker::makeCondition(const std::string &Context,
                                      unsigned Depth) {
  // Each call draws random numbers, so their order must be fixed.
  std::string Nodes = R.chance(12) ? "." : makeNodes(Context, Depth);
  std::string Op = R.pick({" = ", "=", "=", "=", " != ", " < ", " >= "});
  std::string Literal = makeLiteral();
  switch (R.below(14)) {
  case 0:
  case 1:
    return "not(" + makeCondition(Context, Depth) + ")";
  case 2: {
    std::string Left = makeCondition(Context, Depth);
    Left += R.pick({" and ", " or "});
    return "(" + Left + (R.chance(20) ? "count(" + Nodes + ")" : Nodes) + ")";
  }
  case 3:
    return "count(" + Nodes + ")" + Op + R.pick({"0", "1", "2"});
  case 4: {
    StringRef Call =
        R.pick({"string(", "normalize-space(", "number(", "string-length("});
    if (IsTyped)
      Literal = Call == "number(" || Call == "string-length(" ? "1" : "'x'";
    return Call.str() + makeSingle(Nodes) + ")" + Op + Literal;
  }
  case 5: {
    std::string Call = R.pick({"contains(", "starts-with("});
    return Call + makeSingle(Nodes) + ", " + (IsTyped ? "'x'" : Literal) + ")";
  }
  case 6: {
    std::string Call = R.pick({"local-name()", "name()", "local-name(.)",
                               "namespace-uri()", "local-name(..)"});
    return Call + Op + R.pick({"'a'", "'b'", "'c'", "'p:a'", "''", "'urn:p'"});
  }
  case 7:
    return Nodes + Op +
           (R.chance(IsTyped ? 90 : 50)
                ? makeNodes(Context, Depth)
                : R.pick({"true()", "false()", "-1", "1 + 1"}));
  case 8:
    return Literal + Op + Nodes;
  case 9:
  case 10:
  case 11:
    return Nodes + Op + Literal;
  default:
    return Nodes;
  }
}

std::string XPathMaker::makePredicate(const std::string &Context,
                                      unsigned Depth) {
  if (R.chance(22))
    return R.pick({"1", "1", "2", "2", "last()", "$n", "position() > 1",
                   "position() mod 2 = 1", "last() - 1", "count(*)"});
  std::string Condition = makeCondition(Context, Depth);
  return R.chance(5) ? Condition + " and position() < 3" : Condition;
}

std::string XPathMaker::makeQuery() {
  if (R.chance(6))
    return makeCondition("/.", 0);
  std::string Nodes = makeNodes(R.chance(50) ? "/." : "/*", 0);
  if (!R.chance(15))
    return Nodes;
  return R.pick({"count(", "string(", "boolean(", "name(", "sum("}) + Nodes +
         ")";
}
