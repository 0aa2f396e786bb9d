//===- LintState.cpp - What the passes of the linter share ----------------===//

#include "Lint/Checks/LintState.h"
#include "qopt/Document/URI.h"
#include "qopt/Support/SourceManager.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

static std::optional<Expansion::Piece> findPastedPiece(SourceRange Range,
                                                       PassContext &Ctx) {
  const SourceManager *Sources = Ctx.getSource().getManager();
  return Sources ? Sources->findPiece(Range) : std::nullopt;
}

Finding &LintState::warn(Check Which, SourceRange Range, const Twine &Message,
                         StringRef Subject, PassContext &Ctx) {
  Site.HasWarning = true;
  StringRef Local = getLocalPart(Subject).ltrim('@');
  if (std::optional<Expansion::Piece> Piece = findPastedPiece(Range, Ctx);
      Piece && Piece->From.size() < Range.size() && !Local.empty() &&
      Ctx.getSource().getText(Range).ends_with(Local))
    Range.Begin = Range.End - Local.size();
  // The context gives it the name of the pass, and counts it.
  Ctx.warning(Range, getCheckName(Which), Message);
  DiagnosticEngine &Diags = Ctx.getDiagnostics();
  Findings.push_back(
      {Diags.takeAfter(Diags.getDiagnostics().size() - 1).front(),
       Subject.ltrim('@').str()});
  if (std::optional<Expansion::Piece> Piece = findPastedPiece(Range, Ctx);
      Piece && Piece->Parameter.isValid())
    Findings.back().Diag.Notes.push_back(
        Diagnostic::get(Severity::Note, Ctx.getSource(), Piece->Parameter, "",
                        "the parameter is pasted here"));
  return Findings.back();
}

void LintState::suggest(Finding &F, SourceRange Range, StringRef New,
                        PassContext &Ctx) {
  const SourceFile &Source = Ctx.getSource();
  if (!Range.isValid() || New.find_first_of("&<\"") != StringRef::npos)
    return;
  auto [File, Written] = Source.locate(Range);
  // It may come from an entity, or from several parameters.
  StringRef Old = File->getText(Written);
  if (Old != Source.getText(Range))
    return;
  StringRef Encoding = findDeclaredEncoding(File->getText());
  if (!llvm::isASCII(New) && !Encoding.empty() &&
      !Encoding.starts_with_insensitive("utf"))
    return;
  std::string Text = New.str();
  if (const SourceManager *Sources = Source.getManager()) {
    std::optional<Expansion::Piece> Piece = Sources->findPiece(Range);
    const Expansion *Value =
        Sources->findExpansion(Piece ? Piece->From : Range);
    if (Value && Sources->getText(
                     {Value->Written.Begin - 1, Value->Written.Begin}) == "'")
      std::replace(Text.begin(), Text.end(), '\'', '"');
  }
  F.Edit = {Written, File->getLineColumn(Written.Begin),
            File->getLineColumn(Written.End), Old.str(), std::move(Text)};
}

void LintState::noteAlive(SourceRange Range, PassContext &Ctx) {
  // In `@$name`, it is the end that a parameter gives.
  Range.Begin = Range.End - 1;
  if (!findPastedPiece(Range, Ctx))
    return;
  auto [File, Written] = Ctx.getSource().locate(Range);
  Alive.emplace(File->getName(), Written.End);
}

void LintState::count(SourceRange Range, StringRef Obstacle, PassContext &Ctx) {
  StringRef File = Ctx.getSource().locate(Range).first->getName();
  auto It = IsDone.find(File);
  if (It == IsDone.end())
    It = IsDone.emplace(File, DoneFiles.count(getAbsolutePath(File))).first;
  if (It->second)
    return;
  ++NumExpressions;
  NumChecked += Obstacle.empty();
  if (Obstacle.empty() || !Ctx.getOptions().Explain)
    return;
  Diagnostic &D = Ctx.getDiagnostics().remark(Range, "not-checked",
                                              "not checked: " + Obstacle);
  if (!Site.Cause)
    return;
  const auto *Element = dyn_cast<ElementNode>(Site.Cause);
  D.Notes.push_back(Diagnostic::get(Severity::Note, Ctx.getSource(),
                                    Element ? Element->getHead().NameRange
                                            : Site.Cause->getRange(),
                                    "", "other nodes may come from here"));
}

std::vector<Finding> LintState::takeFindings() {
  for (Finding &F : Findings)
    if (F.Edit && Alive.count({F.Diag.File, F.Edit->Range.End}))
      F.Edit.reset();
  Alive.clear();
  IsDone.clear();
  DescribedVariables.clear();
  Site = {};
  return std::exchange(Findings, {});
}

void qopt::addLintPasses(PassRegistry &Registry, LintState &State) {
  std::string All;
  auto Add = [&](const char *Name, const char *Summary, PassUnit Unit,
                 void (*Lint)(const Node *, LintState &, PassContext &)) {
    auto Run = [&State, Lint](const Node *Root, PassContext &Ctx) {
      Lint(Root, State, Ctx);
      return Root;
    };
    llvm::cantFail(Registry.add({Name, Summary, Run, Unit, /*Lints=*/true}));
    All += std::string(Name) + ",";
  };
#define LINT_PASS(Name, Summary, Run) Add(Name, Summary, PassUnit::Query, Run);
#define MODULE_LINT_PASS(Name, Summary, Run)                                   \
  Add(Name, Summary, PassUnit::Module, Run);
#include "Lint/Checks/LintPasses.def"
  llvm::cantFail(Registry.addPipeline("lint", All));
}
