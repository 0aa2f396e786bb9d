//===- PathScopes.cpp - The scope in which a path is compiled -------------===//

#include "Driver/PathScopes.h"

using namespace qopt;

PathScope qopt::makePathScope(const PassContext &Ctx) {
  PathScope Scope;
  Scope.Namespaces = &Ctx.getOptions().Namespaces;
  Scope.NamesAsWritten = Ctx.getTarget().MatchesNamesAsWritten;
  if (const MetaGraph *Graph = Ctx.getGraph()) {
    Scope.Space =
        &(Scope.NamesAsWritten ? Graph->getAsWritten() : *Graph).getPlaces();
    Scope.Context = Scope.Space->getAll();
  }
  return Scope;
}
