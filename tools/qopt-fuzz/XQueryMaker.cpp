//===- XQueryMaker.cpp - Random XQuery that mostly has answers ------------===//

#include "XQueryMaker.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

/// From this depth of forms on, nodes are paths. Larger queries mostly fail or
/// are empty, and take long to shrink.
static constexpr unsigned MaxFormDepth = 3;
/// A loop inside so many others takes only a few items, to keep answers small.
static constexpr unsigned MaxFullLoops = 2;
/// Enough to find one of the few steps that lead on from an attribute.
static constexpr unsigned MaxTriesOfSteps = 12;

std::string XQueryMaker::respell(StringRef XPath) {
  auto IsInWord = [](char C) {
    return llvm::isAlnum(C) || StringRef("-@'$").contains(C);
  };
  std::string Out;
  for (size_t I = 0; I < XPath.size(); ++I) {
    bool HasPrefix = XPath.substr(I).starts_with("p:");
    size_t At = I + (HasPrefix ? strlen("p:") : 0);
    // The names of elements are single letters.
    if (XPath[At] < 'a' || XPath[At] > 'e' || (I && IsInWord(XPath[I - 1])) ||
        (At + 1 < XPath.size() && IsInWord(XPath[At + 1]))) {
      Out += XPath[I];
      continue;
    }
    std::string Name(1, XPath[At]);
    if (R.chance(8))
      Name = "*:" + Name;
    else if (HasPrefix != Here.HasDefaultNamespace && R.chance(92))
      Name = (HasPrefix ? "p:" : "Q{}") + Name;
    else if (R.chance(4))
      Name = (HasPrefix ? "Q{urn:p}" : "Q{}") + Name;
    Out += Name[0] != '*' && R.chance(6) ? "element(" + Name + ")" : Name;
    I = At;
  }
  return Out;
}

/// XQuery has no namespace axis.
static std::string drawWithoutNamespaces(function_ref<std::string()> Make) {
  std::string Text = Make();
  while (StringRef(Text).contains("namespace::"))
    Text = Make();
  return Text;
}

std::string XQueryMaker::makeSteps() {
  // A query has many paths, and one that is empty mostly empties all of it.
  std::string Steps;
  unsigned Tries = R.chance(8) || !Paths.selects(Last) ? 1 : MaxTriesOfSteps;
  do
    Steps = drawWithoutNamespaces(
        [&] { return Paths.makeSteps(Last, R.chance(50) ? 1 : 2); });
  while (--Tries > 0 && !Paths.selects(Last + Steps));
  Last += Steps;
  return respell(Steps);
}

std::string XQueryMaker::makePath() {
  // The first variable is the document, which a function can read too.
  bool HasOthers = Here.Variables.size() > 1;
  if (Here.Focus.empty() || R.chance(HasOthers ? 65 : 5)) {
    Named Start = R.chance(65) ? Here.Variables.back() : R.pick(Here.Variables);
    Last = Start.Guide;
    return R.chance(20) ? Start.Name : Start.Name + makeSteps();
  }
  bool IsAbsolute = R.chance(Here.Focus == "/." ? 80 : 10);
  Last = IsAbsolute ? "/." : Here.Focus;
  std::string Steps = makeSteps();
  if (IsAbsolute)
    return Steps;
  return Steps[1] == '/' ? "." + Steps : Steps.substr(1);
}

std::string XQueryMaker::makeKey(const std::string &Guide) {
  if (R.chance(25))
    return R.pick({"", "", "/@*", "//text()", "/*", "//@k", "/name()"});
  // Mostly an attribute that some of the nodes have.
  for (const char *Key : {"/@k", "/@v", "/@a"})
    if (Paths.selects(Guide + Key) && R.chance(80))
      return Key;
  return R.pick({"", "", "/@k", "/@v", "//@*"});
}

std::string XQueryMaker::makeNested(char Hole) {
  llvm::SaveAndRestore Outer(Here);
  ++Here.Depth;
  ArrayRef<const char *> Forms = getXQueryForms(Hole);
  return expand(R.pick(Forms));
}

std::string XQueryMaker::makeNodes() {
  if (Here.Depth >= MaxFormDepth || R.chance(25 + 20 * Here.Depth))
    return makePath();
  if (!Functions.empty() && R.chance(25))
    return fill('R');
  return "(" + makeNested('N') + ")";
}

std::string XQueryMaker::bindVariable() {
  // A name that is used again hides the earlier variable.
  if (VariablesMade == 0 || !R.chance(4))
    ++VariablesMade;
  Here.Variables.push_back({"$v" + std::to_string(VariablesMade), Last});
  return Here.Variables.back().Name;
}

std::string XQueryMaker::makeBinding(bool IsLoop) {
  std::string Nodes = makeNodes();
  if (IsLoop && Here.Loops++ >= MaxFullLoops)
    Nodes = "subsequence(" + Nodes + ", 1, 3)";
  return bindVariable() + (IsLoop ? " in " : " := ") + Nodes;
}

std::string XQueryMaker::fill(char Hole) {
  const Named &Latest = Here.Variables.back();
  const Named &Earlier =
      Here.Variables.end()[Here.Variables.size() > 1 ? -2 : -1];
  switch (Hole) {
  case 'N':
    return makeNodes();
  case 'U': {
    std::string Before = Last, Nodes = makeNodes();
    Last = "(" + Before + " | " + Last + ")";
    return Nodes;
  }
  case 'P':
    return makePath();
  case 'S':
    return makeSteps();
  case 'F':
  case 'L':
    return makeBinding(Hole == 'F');
  case 'B':
    return bindVariable();
  case '-':
    Here.Variables.pop_back();
    return "";
  case 'v':
    return Latest.Name;
  case 'u':
    return Earlier.Name;
  case 'K':
    return Latest.Name + makeKey(Latest.Guide);
  case 'k':
    return Earlier.Name + makeKey(Earlier.Guide);
  case '.': {
    std::string Key = makeKey(Here.Focus);
    return StringRef(Key).starts_with("/@") ? Key.substr(1) : "." + Key;
  }
  case 'E':
    return R.pick({"a", "b", "c", "d", "e"});
  case 'Q':
    // Only a collation makes the capital equal to a value.
    return R.chance(8) ? "'X'" : Paths.makeLiteral();
  case '>':
    Here.Focus = Last;
    ++Here.Loops;
    return "";
  case 'D':
    Here.HasDefaultNamespace = true;
    return "urn:p";
  case 'R': {
    if (Functions.empty())
      return makePath();
    llvm::SaveAndRestore Deeper(Here.Depth, Here.Depth + 1);
    const Named &Callee = R.pick(Functions);
    std::string Argument = makeNodes();
    Last = Callee.Guide;
    if (R.chance(85))
      return Callee.Name + "(" + Argument + ")";
    return "(" + Argument +
           expand("` => " + Callee.Name + "()~ => for-each(" + Callee.Name +
                  "#1)~ => for-each(" + Callee.Name +
                  "(?))~ => (function-lookup(xs:QName('" + Callee.Name +
                  "'), 1))()`)");
  }
  case 'T': {
    std::string Clauses;
    ArrayRef<const char *> Forms = getXQueryForms(Hole);
    llvm::SaveAndRestore Deeper(Here.Depth, Here.Depth + 1);
    for (size_t Count = R.pick({0, 0, 1, 1, 2}); Count > 0; --Count)
      Clauses += " " + expand(R.pick(Forms));
    return Clauses;
  }
  case 'C': {
    llvm::SaveAndRestore Same(Last);
    if (!Here.Focus.empty() && R.chance(15))
      return "(" + respell(drawWithoutNamespaces([&] {
               return Paths.makeCondition(Here.Focus, 1);
             })) +
             ")";
    return Here.Depth > MaxFormDepth ? makePath() : makeNested(Hole);
  }
  case 'O':
  case 'X':
    return makeNested(Hole);
  default: {
    llvm::SaveAndRestore Same(Last);
    return Here.Depth > MaxFormDepth ? "count(" + makePath() + ")"
                                     : "(" + makeNested(Hole) + ")";
  }
  }
}

std::string XQueryMaker::expand(StringRef Form) {
  std::string Out;
  for (size_t I = 0; I < Form.size(); ++I) {
    if (Form[I] == '%') {
      Out += Form[++I] == '%' ? "%" : fill(Form[I]);
    } else if (Form[I] == '`') {
      size_t End = Form.find('`', I + 1);
      SmallVector<StringRef> Choices;
      Form.slice(I + 1, End).split(Choices, '~');
      Out += expand(R.pick(Choices));
      I = End;
    } else {
      Out += Form[I];
    }
  }
  return Out;
}

std::string XQueryMaker::makeFunction() {
  llvm::SaveAndRestore Outer(Here);
  Here.Focus.clear();
  Here.Loops = Here.Depth = 1;
  Last = R.pick({"//*", "//*", "/*"});
  std::string Name = "local:f" + std::to_string(Functions.size());
  std::string Text = makeNested('f');
  for (size_t At; (At = Text.find("SELF")) != std::string::npos;)
    Text.replace(At, strlen("SELF"), Name);
  Functions.push_back({Name, Last});
  return Text;
}

std::string XQueryMaker::makeQuery() {
  Here.Variables = {{"$d", "/."}};
  ArrayRef<const char *> Settings = getXQueryForms('^');
  std::string Query = R.chance(25) ? expand(R.pick(Settings)) + "; " : "";
  std::string Rest;
  if (R.chance(15))
    Rest += expand("declare variable %L; ");
  for (size_t Count = R.pick({0, 0, 0, 1, 1, 2}); Count > 0; --Count)
    Rest += makeFunction() + "; ";
  Rest += makeNested(R.pick({'N', 'N', 'N', 'V', 'V', 'J'}));

  // These are declared only for a query that reads them.
  for (auto [Name, Value] : {std::pair{"$d", "."}, {"$n", "2"}, {"$s", "'x'"}})
    if (StringRef(Rest).contains(Name))
      Query += std::string("declare variable ") + Name + " := " + Value + "; ";
  return Query + Rest;
}
