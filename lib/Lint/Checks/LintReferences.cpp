//===- LintReferences.cpp - Finds unknown functions and variables ---------===//
//
// A function in a namespace of its own may be an engine's extension. A
// stylesheet may be a part of a larger one, which declares more. So only
// Schematron and XQuery are taken to declare all that they use.
//
//===----------------------------------------------------------------------===//

#include "Lint/Checks/LintState.h"
#include "qopt/Analysis/DeadSteps.h"
#include "qopt/IR/Builtins.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/XQueryNodes.h"

using namespace qopt;

/// The local names of the built-in functions in a namespace.
static std::set<std::string> listBuiltins(StringRef URI) {
  std::set<std::string> Names;
  for (const BuiltinInfo &Info : getBuiltinTable())
    if (!findBuiltins(URI, getLocalPart(Info.Name)).empty())
      Names.insert(getLocalPart(Info.Name).str());
  return Names;
}

/// \p Range is that of the name, with any prefix.
static void warnUnknown(Check Which, const Twine &Kind, SourceRange Range,
                        StringRef Name, const NearName &Near, LintState &State,
                        PassContext &Ctx) {
  StringRef Local = getLocalPart(Name);
  std::string Meant = Name.drop_back(Local.size()).str() + Near.Name;
  Finding &F = State.warn(
      Which, Range,
      "there is no " + Kind + " '" + Name + "'" +
          (Near.Name.empty() ? "" : "; did you mean '" + Meant + "'?"),
      Name, Ctx);
  // A variable of that name may be out of scope here.
  if (Near.IsSure && Which == Check::UnknownFunction &&
      Ctx.getSource().getText(Range) == Name)
    State.suggest(F, Range, Meant, Ctx);
}

static void checkCall(const CallNode *Call, const Vocabulary &Words,
                      LintState &State, PassContext &Ctx) {
  StringRef Name = Call->getName(), Local = getLocalPart(Name);
  StringRef Prefix = Name.drop_back(Local.size()).rtrim(':');
  if (Words.Probed.count(Local))
    return;
  SourceRange Range = Call->getRange();
  if (!Call->isArrow())
    Range.End = Range.Begin + Name.size();
  std::optional<StringRef> URI = Ctx.getPathScope()->getURI(Prefix);
  if (Call->getSymbol().starts_with("{"))
    URI = Call->getSymbol().drop_front().rsplit('}').first;
  else if (Prefix.empty())
    URI = FunctionNamespace;
  else if (!URI && !getLibraryNamespace(Prefix).empty())
    URI = getLibraryNamespace(Prefix);
  if (!URI) {
    // Saxon binds one prefix by itself, and BaseX one for each of its modules.
    if (Prefix != "saxon" && Ctx.getTarget().Name != "basex")
      State.warn(Check::UnboundPrefix, Range,
                 "the prefix '" + Prefix + "' is not bound", Name, Ctx);
    return;
  }

  auto Own = Words.Functions.find(*URI);
  bool HasOwn = Own != Words.Functions.end();
  if (!findBuiltins(*URI, Local).empty() ||
      (HasOwn && Own->second.count(Local.str())))
    return;
  std::set<std::string> Known = listBuiltins(*URI);
  // EXSLT's and other libraries have namespaces of their own.
  bool IsComplete = !Known.empty() || (HasOwn && Words.IsClosed) ||
                    *URI == "http://www.w3.org/2005/xquery-local-functions";
  if (HasOwn)
    Known.insert(Own->second.begin(), Own->second.end());
  NearName Near = findNearName(Local, Known);
  if (IsComplete || Near.IsSure)
    warnUnknown(Check::UnknownFunction, "function", Range, Name, Near, State,
                Ctx);
}

void qopt::lintReferences(const Node *Root, LintState &State,
                          PassContext &Ctx) {
  if (!Ctx.getPathScope())
    return;
  const Vocabulary &Words = State.getVocabulary(Root, Ctx);
  walk(Root, [&](const Node *N) {
    if (isUnknownCall(N))
      checkCall(cast<CallNode>(N), Words, State, Ctx);
    const auto *Use = dyn_cast<ParameterNode>(N);
    // In XQuery, one with a prefix may be a library's, or the engine's.
    if (!Use || Use->getVariable() ||
        (isa<ProgramNode>(Root)
             ? Use->getSpelling().find_first_of(":{") != StringRef::npos
             : !Words.IsClosed))
      return true;
    StringRef Local = getLocalPart(Use->getSpelling()).trim();
    if (!Words.Variables.count(Local.str()))
      warnUnknown(Check::UnknownReference, "variable", N->getRange(),
                  Use->getSpelling(), findNearName(Local, Words.Variables),
                  State, Ctx);
    return true;
  });
}
