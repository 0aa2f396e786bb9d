//===- RNGGrammars.cpp - The files and definitions of RELAX NG ------------===//

#include "Infer/Schemas/RNGGrammars.h"
#include "qopt/Document/URI.h"

using namespace qopt;

void RNGGrammars::fail(const RNGPattern &At, const Twine &Message) {
  if (hasFailed())
    return;
  Failure = {Diagnostic::get(Severity::Error, *At.File, "bad-schema", Message)};
  Failure[0].Begin.Line = At.Node->Line;
}

RNGPattern RNGGrammars::load(const std::string &Path) {
  const File *Main = loadFile(Path, "", /*IsCompact=*/false);
  return hasFailed() ? RNGPattern() : RNGPattern{&Main->Root, &Main->Path};
}

const RNGGrammars::File *RNGGrammars::loadFile(const std::string &Path,
                                               StringRef Inherited,
                                               bool IsCompact) {
  std::string Canonical = getCanonicalPath(Path);
  auto [It, IsNew] = Files.try_emplace({Canonical, Inherited.str()});
  File &New = It->second;
  if (!IsNew)
    return &New;
  // A file with another extension is in the syntax of the one that names it.
  IsCompact = StringRef(Path).ends_with_insensitive(".rnc") ||
              (IsCompact && !StringRef(Path).ends_with_insensitive(".rng"));
  New.Path = Path;
  Failure = takeDiagnostics(
      (IsCompact ? loadRNC : loadRNG)(Path, Inherited).moveInto(New.Root));
  Open.insert(Canonical);
  loadLinks(New, IsCompact);
  Open.erase(Canonical);
  return &New;
}

void RNGGrammars::loadLinks(const File &From, bool IsCompact) {
  std::vector<const RNGNode *> Work = {&From.Root};
  for (size_t I = 0; I < Work.size() && !hasFailed(); ++I) {
    const RNGNode &N = *Work[I];
    llvm::append_range(Work, llvm::make_pointer_range(N.Children));
    if (N.Kind != RNGNode::Include && N.Kind != RNGNode::ExternalRef)
      continue;
    RNGPattern At{&N, &From.Path};
    std::optional<std::string> Path = findLocalFile(From.Path, N.Literal);
    if (!Path)
      return fail(At, "cannot find '" + N.Literal +
                          "' as a local file or in the XML catalogues");
    if (Open.count(getCanonicalPath(*Path)))
      return fail(At, "'" + N.Literal + "' includes itself");
    if (Open.size() > limits::MaxNesting)
      return fail(At, "schemas include one another too deeply");
    const File *Target = loadFile(*Path, N.URI, IsCompact);
    Links[&N] = Target;
    if (N.Kind == RNGNode::Include && Target->Root.Kind != RNGNode::Grammar)
      fail(At, "'" + N.Literal +
                   "' is a pattern, and only a grammar can be included");
  }
}

RNGPattern RNGGrammars::follow(const RNGPattern &Link) const {
  const File *Target = Links.at(Link.Node);
  return {&Target->Root, &Target->Path, Link.Scope};
}

static std::string describeDefinition(StringRef Name) {
  return Name.empty() ? "the start" : "'" + Name.str() + "'";
}

void RNGGrammars::addDefinition(const RNGPattern &Define, RNGGrammar &Into) {
  const RNGNode &N = *Define.Node;
  RNGDefinition &All = Into.Definitions[N.Name];
  All.Parts.push_back(Define);
  if (N.Literal.empty()) {
    if (std::exchange(All.HasPlainPart, true))
      fail(Define, describeDefinition(N.Name) +
                       " is defined twice, without a way to combine them");
  } else if (All.Combine.empty()) {
    All.Combine = N.Literal;
  } else if (All.Combine != N.Literal) {
    fail(Define, describeDefinition(N.Name) +
                     " is combined both by choice and by interleave");
  }
}

void RNGGrammars::addComponents(const RNGPattern &Owner, RNGGrammar &Into,
                                SmallVectorImpl<Overrides *> &Outer) {
  for (const RNGNode &Component : Owner.Node->Children) {
    RNGPattern Here = Owner.with(Component);
    if (!Components.spend(1 + Outer.size()))
      fail(Here, "the includes of this schema give too many definitions");
    if (hasFailed())
      return;
    if (Component.Kind == RNGNode::Define) {
      // The innermost include that overrides a name takes it out.
      auto Around = llvm::reverse(Outer);
      auto By = llvm::find_if(Around, [&](const Overrides *Names) {
        return Names->count(Component.Name);
      });
      if (By == Around.end())
        addDefinition(Here, Into);
      else
        (**By)[Component.Name] = true;
      continue;
    }
    Overrides Names;
    for (const RNGNode &Override : Component.Children)
      Names[Override.Name] = false;
    Outer.push_back(&Names);
    addComponents(follow(Here), Into, Outer);
    Outer.pop_back();
    for (const RNGNode &Override : Component.Children)
      if (!Names[Override.Name])
        fail(Owner.with(Override), "'" + Component.Literal +
                                       "' does not define " +
                                       describeDefinition(Override.Name) +
                                       ", so it cannot be overridden");
    addComponents(Here, Into, Outer);
  }
}

const RNGGrammar &RNGGrammars::getGrammar(const RNGPattern &Grammar) {
  auto [It, IsNew] = Grammars.try_emplace({Grammar.Node, Grammar.Scope});
  if (IsNew) {
    It->second.Parent = Grammar.Scope;
    SmallVector<Overrides *> Outer;
    addComponents({Grammar.Node, Grammar.File, &It->second}, It->second, Outer);
  }
  return It->second;
}

const RNGDefinition *RNGGrammars::findDefinition(const RNGPattern &Use) {
  const RNGGrammar *Scope = Use.Scope;
  if (Use.Node->Kind == RNGNode::Grammar)
    Scope = &getGrammar(Use);
  else if (Use.Node->Kind == RNGNode::ParentRef && Scope)
    Scope = Scope->Parent;
  if (Scope)
    if (auto It = Scope->Definitions.find(Use.Node->Name);
        It != Scope->Definitions.end())
      return &It->second;
  fail(Use, "the schema does not define " + describeDefinition(Use.Node->Name));
  return nullptr;
}
