//===- XQuery.cpp - Parses XQuery, and XPath 2.0 to 3.1 -------------------===//

#include "qopt/Document/URI.h"
#include "qopt/Support/Limits.h"
#include "llvm/Support/SaveAndRestore.h"

#include "Frontend/XQuery/Lowering.h"
#include "XQueryLexer.h"

using namespace qopt;
using namespace qopt::xquery;

/// Imports inside imports. Each level keeps a parser on the stack, and a module
/// beyond it is only unknown.
static constexpr unsigned MaxImportDepth = 50;

namespace {
class ModeLexer final : public grammar::XQueryLexer {
public:
  using XQueryLexer::XQueryLexer;

  /// The parser reports a `}` that closes nothing.
  size_t popMode() override {
    return modeStack.empty() ? mode : XQueryLexer::popMode();
  }
};

class XQuerySession final : public ParseSession<ModeLexer, G> {
public:
  using ParseSession::ParseSession;

  /// Returns null after reporting a syntax error.
  template <typename ContextT> ContextT *read(ContextT *(G::*Rule)()) {
    ContextT *Whole = tryParse(Rule);
    if (getLexer().mode == ModeLexer::Comment) {
      getDiagnostics().error(getRange(getTokens().getTokens().back()), "syntax",
                             "a comment is never closed");
      return nullptr;
    }
    if (!Whole)
      getDiagnostics().report(getError());
    return Whole;
  }
};
} // namespace

const ProgramNode *LibraryLoader::load(StringRef From, StringRef Location,
                                       StringRef URI) {
  std::optional<std::string> Path = findLocalFile(From, Location);
  if (!Path || Depth == MaxImportDepth)
    return nullptr;
  auto [It, IsNew] = ByPath.try_emplace(getCanonicalPath(*Path));
  Entry &Known = It->second;
  if (!IsNew)
    return Known.URI == URI ? Known.Program : nullptr;

  Expected<SourceFile> File = SourceFile::load(*Path);
  if (!File) {
    llvm::consumeError(File.takeError());
    return nullptr;
  }
  DiagnosticEngine Diags(*File);
  XQuerySession Session(Diags, File->getRange());
  G::ProgramContext *Whole = Session.read(&G::program);
  if (!Whole)
    return nullptr;
  llvm::SaveAndRestore Deeper(Depth, Depth + 1);
  Lowering Library(Session, Scope, B, {}, this);
  const ProgramNode *Program = Library.lower(Whole, /*IsImported=*/true);
  if (Diags.getNumErrors() || Program->getDepth() > limits::MaxDepth ||
      !Program->getProlog().IsLibrary || Library.getModuleURI() != URI)
    return nullptr;
  Known = {Program, URI.str()};
  Loaded.push_back(Program);
  return Program;
}

const ProgramNode *qopt::parseXQuery(DiagnosticEngine &Diags, SourceRange Range,
                                     const PathScope &Scope, Builder &B) {
  unsigned Errors = Diags.getNumErrors();
  XQuerySession Session(Diags, Range);
  G::ProgramContext *Whole = Session.read(&G::program);
  if (!Whole)
    return nullptr;
  LibraryLoader Libraries(Scope, B);
  const ProgramNode *Program = Lowering(Session, Scope, B, {}, &Libraries)
                                   .lower(Whole, /*IsImported=*/false);
  return Diags.getNumErrors() == Errors ? Program : nullptr;
}

const Node *qopt::parseLaterXPath(DiagnosticEngine &Diags, SourceRange Range,
                                  const PathScope &Scope, Builder &B,
                                  VariableFinder FindVariable) {
  unsigned Errors = Diags.getNumErrors();
  XQuerySession Session(Diags, Range);
  G::QueryContext *Query = Session.read(&G::query);
  if (!Query)
    return nullptr;
  const Node *Root =
      Lowering(Session, Scope, B, FindVariable, nullptr).lower(Query->expr());
  return Diags.getNumErrors() == Errors ? Root : nullptr;
}
