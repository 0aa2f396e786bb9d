//===- PathScopes.cpp - The scope in which a path is compiled -------------===//

#include "Driver/PathScopes.h"
#include "qopt/Analysis/Reachability.h"
#include "qopt/Frontend/XPath.h"

using namespace qopt;

PathScope qopt::makePathScope(const PassContext &Ctx) {
  PathScope Scope;
  Scope.Namespaces = &Ctx.getOptions().Namespaces;
  Scope.NamesAsWritten = Ctx.getTarget().MatchesNamesAsWritten;
  Scope.Version =
      findStandard(Ctx.getOptions()).value_or(Ctx.getTarget().Version);
  Scope.HasTypes =
      Scope.Version != XPathVersion::V1 && !Ctx.getOptions().Standard.empty();
  Scope.MayTrimText = Ctx.getTarget().MayTrimText;
  if (const MetaGraph *Graph = Ctx.getGraph()) {
    Scope.Space =
        &(Scope.NamesAsWritten ? Graph->getAsWritten() : *Graph).getPlaces();
    Scope.Context = Scope.Space->getAll();
  }
  return Scope;
}

Error qopt::applyContext(const std::string &Text, PathScope &Scope) {
  if (Text.empty())
    return Error::success();
  Expected<SourceFile> Source = SourceFile::decode("<-context>", Text);
  if (!Source)
    return Source.takeError();
  DiagnosticEngine Diags(*Source);
  Builder B;
  const Node *Path = parseXPath(Diags, Source->getRange(), Scope, B);
  if (!Path)
    return Diags.takeErrors();
  if (!Path->getType().mayBe(TypeKind::NodeSet))
    return makeError(*Source, Path->getRange(), "bad-context",
                     "the context must be a path");
  if (!Scope.Space || Path->getDepth() > limits::MaxDepth)
    return Error::success();
  Reachability Reach(Scope);
  PlaceSet Context = Reach.select(Path, Scope.Context);
  if (!Reach.isKnown())
    return Error::success();
  if (Context.none())
    return makeError(*Source, Path->getRange(), "bad-context",
                     "the context selects nothing that the meta-level allows");
  Scope.Context = std::move(Context);
  return Error::success();
}

std::optional<XPathVersion> qopt::findStandard(const Options &Opts) {
  for (XPathVersion Version : {XPathVersion::V1, XPathVersion::V2,
                               XPathVersion::V3, XPathVersion::V31})
    if (getVersionName(Version) == Opts.Standard)
      return Version;
  return std::nullopt;
}
