//===- Sheet.cpp - The files and expressions of a stylesheet or schema ----===//

#include "Driver/Sheets/Sheet.h"
#include "Driver/Sheets/FileReads.h"
#include "qopt/Analysis/Reachability.h"
#include "qopt/Document/URI.h"
#include "qopt/Frontend/XPath.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Support/Limits.h"

using namespace qopt;

Sheet::Sheet(Compilation &C) : C(C) {
  Anything.addEdge(MetaGraph::Document, Anything.getAnything());
  Anything.finish();
  const MetaGraph *Graph = C.getContext().getGraph();
  Space = &(Graph ? *Graph : Anything).getPlaces();
}

void Sheet::report(Severity Level, const xmlNode *At, StringRef Name,
                   const Twine &Message) {
  if ((Level == Severity::Warning && isSilenced(At)) ||
      (Level == Severity::Remark && !C.getContext().wantsRemarks()))
    return;
  const MarkupFile &File = MarkupFile::of(At);
  C.getDiagnostics().report(Diagnostic::get(Level, File.getSource(),
                                            File.findTag(At), Name, Message));
}

void Sheet::giveUp(const xmlNode *Cause, const Twine &Reason, Severity Level) {
  if (!std::exchange(GaveUp, true))
    report(Level, Cause, "unknown-context",
           Reason + ", so no context is known and nothing is rewritten");
}

Sheet::Module *Sheet::addModule(SourceFile Source) {
  std::string Path = getAbsolutePath(Source.getName());
  Expected<std::unique_ptr<MarkupFile>> File =
      MarkupFile::parse(std::move(Source));
  if (!File) {
    C.getDiagnostics().report(File.takeError());
    return nullptr;
  }
  Module &M = Modules.emplace_back();
  M.File = std::move(*File);
  ByPath[Path] = ByFile[M.File.get()] = &M;
  if (!M.File->isComplete())
    giveUp(M.File->getRoot(), "a DTD or an entity of this file was not read");
  return &M;
}

const xmlNode *Sheet::openMain() {
  Module *Main = addModule(C.getSource());
  return Main ? Main->File->getRoot() : nullptr;
}

const xmlNode *Sheet::openLinked(const xmlNode *Link) {
  std::string Reference = getTrimmedAttribute(Link, "href");
  const MarkupFile &From = MarkupFile::of(Link);
  bool HasBase = false;
  for (const xmlNode *N = Link; N->type == XML_ELEMENT_NODE; N = N->parent)
    HasBase |= findAttribute(N, "base", XMLNamespaceURI) != nullptr;
  std::optional<std::string> Path =
      findLocalFile(From.getSource().getName(), Reference);
  if (!Path || HasBase) {
    // A copy that lacks a part is of no use.
    if (C.getOptions().FollowsIncludes && isRelativeReference(Reference))
      report(Severity::Error, Link, "cannot-read",
             "cannot find '" + Reference + "'" +
                 (HasBase ? " under an xml:base" : ""));
    else
      giveUp(Link,
             "'" + Reference + "' is not a local file that qopt can find");
    return nullptr;
  }
  Module *M = ByPath[getAbsolutePath(*Path)];
  // Links among folders can give one file any number of names.
  constexpr size_t MostModules = 5000;
  if (!M && Modules.size() >= MostModules) {
    giveUp(Link, "there are too many files", Severity::Error);
  } else if (!M) {
    Expected<SourceFile> Source = SourceFile::load(*Path);
    if (Source)
      M = addModule(std::move(*Source));
    else
      C.getDiagnostics().report(Source.takeError());
  }
  if (M && isRelativeReference(Reference))
    ByFile[&From]->Neighbours.push_back(M);
  return M ? M->File->getRoot() : nullptr;
}

void Sheet::markModulesRead() {
  std::vector<const MarkupFile *> Files;
  for (const Module &M : Modules)
    Files.push_back(M.File.get());
  const auto Readers = findModulesRead(Files);
  for (Module &M : Modules) {
    auto It = Readers.find(M.File.get());
    M.IsRead = It != Readers.end();
    if (M.IsRead)
      report(Severity::Remark, It->second, "left-alone",
             "left alone: this may read '" + M.File->getSource().getName() +
                 "' as data, and would see a rewritten attribute");
  }
}

/// The expressions in an attribute value template.
static std::vector<SourceRange> findBracedParts(StringRef Value) {
  std::vector<SourceRange> Parts;
  for (size_t At = Value.find('{'); At < Value.size();
       At = Value.find('{', At + 1)) {
    if (Value.substr(++At).starts_with("{"))
      continue;
    size_t Begin = At;
    for (unsigned Depth = 1; At < Value.size(); ++At) {
      if (Value[At] == '"' || Value[At] == '\'')
        At = std::min(Value.find(Value[At], At + 1), Value.size());
      else if (Value[At] == '{')
        ++Depth;
      else if (Value[At] == '}' && --Depth == 0)
        break;
    }
    if (At < Value.size())
      Parts.push_back({unsigned(Begin), unsigned(At)});
  }
  return Parts;
}

ArrayRef<SheetExpression *>
Sheet::find(const xmlAttr *Attribute, std::optional<SheetExpression::Form> Kind,
            function_ref<SheetDialect()> GetDialect) {
  auto [It, IsNew] = ByAttribute.try_emplace(Attribute);
  if (!IsNew)
    return It->second;
  std::string Value = getAttributeValue(Attribute);
  std::vector<SourceRange> Parts = {{0, unsigned(Value.size())}};
  if (!Kind)
    Parts = findBracedParts(Value);
  for (SourceRange Part : Parts)
    It->second.push_back(addExpression(
        Attribute, Part, Kind.value_or(SheetExpression::Value),
        StringRef(Value).slice(Part.Begin, Part.End), GetDialect()));
  return It->second;
}

/// XPath 2.0 has forms that only look like calls: in `attribute(id)`, the `id`
/// is no path.
static std::string findLaterFunction(const Node *Root) {
  std::string Obstacle;
  walk(Root, [&](const Node *N) {
    const auto *Call = dyn_cast<CallNode>(N);
    if (Call && Call->getType().is(TypeKind::Unknown) &&
        !Call->getName().contains(':') && Call->getName() != "system-property")
      Obstacle = ("'" + Call->getName() + "()' is not in XPath 1.0").str();
    return Obstacle.empty();
  });
  return Obstacle;
}

SheetExpression *Sheet::addExpression(const xmlAttr *Attribute,
                                      SourceRange InValue,
                                      SheetExpression::Form Kind,
                                      StringRef Text,
                                      const SheetDialect &Dialect) {
  SheetExpression &E = Expressions.emplace_back(Attribute, InValue, Kind, Text);
  ByFile[&MarkupFile::of(Attribute->parent)]->Expressions.push_back(&E);
  E.Scope.Space = Space;
  E.Scope.Context = E.Result = Space->getNone();
  E.Scope.Namespaces = Dialect.Namespaces;
  E.Scope.BindsInFile = true;
  E.Scope.BindsByElement = Dialect.BindsByElement;
  E.Obstacle = Dialect.Obstacle;
  if (!E.Obstacle.empty())
    return &E;

  DiagnosticEngine Diags(E.Source);
  const Node *Root = parseXPath(Diags, E.Source.getRange(), E.Scope,
                                C.getContext().getBuilder());
  if (!Root)
    E.Obstacle =
        "it is not XPath 1.0 (" + Diags.getDiagnostics()[0].Message + ")";
  else if (Root->getDepth() > limits::MaxDepth)
    E.Obstacle = "it is nested too deeply";
  else
    E.Obstacle = findLaterFunction(Root);
  if (!E.Obstacle.empty())
    return &E;
  E.Root = Root;
  walk(Root, [&](const Node *N) {
    if (const auto *Variable = dyn_cast<ParameterNode>(N))
      E.Scope.Variables[Variable->getSpelling().str()] = Space->getNone();
    return true;
  });
  return &E;
}

void Sheet::analyse(SheetExpression &E) {
  Reachability Reach(E.Scope);
  if (E.Root->getType().mayBe(TypeKind::NodeSet)) {
    E.Result |= Reach.select(E.Root, E.Scope.Context);
  } else {
    Reach.visit(E.Root, E.Scope.Context);
    E.Result |= getForeign();
  }
  if (!Reach.isKnown()) {
    E.Result |= getForeign();
    E.LeavesDocument = true;
  }
  walk(E.Root, [&](const Node *N) {
    const Reachability::Facts *F = Reach.lookUp(N);
    E.LeavesDocument |= F && F->In.any() && isForeign(F->In);
    if (const auto *Call = dyn_cast<CallNode>(N))
      SeesOtherTrees |=
          Call->getType().is(TypeKind::Unknown) ||
          (Call->getName() == "key" && N->getChildren().size() > 2);
    return true;
  });
  SeesOtherTrees |= E.LeavesDocument;
}

const PlaceSet &Sheet::evaluate(SheetExpression &E, const PlaceSet &Context,
                                const SheetNames &Names) {
  bool IsFirst = E.Scope.Context.none();
  bool Grew = growPlaces(E.Scope.Context, Context);
  if (!E.Root) {
    SeesOtherTrees = true;
    return E.Result |= getForeign();
  }
  for (auto &[Spelling, Set] : E.Scope.Variables)
    Grew |= growPlaces(Set, Names.Variable(StringRef(Spelling).drop_front()));
  if (IsFirst && Names.Key)
    walk(E.Root, [&](const Node *N) {
      const auto *Call = dyn_cast<CallNode>(N);
      if (Call && Call->getName() == "key" && !Call->getChildren().empty())
        if (const auto *Name = dyn_cast<LiteralNode>(Call->getChild(0)))
          if (const PlaceSet *Set = Names.Key(Name->getValue()))
            E.Scope.Keys[Name->getValue().str()] = *Set;
      return true;
    });
  if (Grew)
    analyse(E);
  return E.Result;
}

const PlaceSet &Sheet::match(SheetExpression &Pattern) {
  if (Pattern.Scope.Context.any())
    return Pattern.Result;
  auto Unknown = [&](StringRef) { return getForeign(); };
  if (isForeign(evaluate(Pattern, Space->getAll(), {Unknown})))
    Pattern.Result = Space->getAll();
  return Pattern.Result;
}
