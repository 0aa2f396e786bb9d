//===- RewriteModule.cpp - Runs the passes on the expressions of a file ---===//
//
// Each expression is compiled as a source of its own. Its diagnostics and its
// new text are then put where its attribute stands. A pattern is only checked,
// since its form sets its priority.
//
//===----------------------------------------------------------------------===//

#include "Driver/Sheets/AttributeText.h"
#include "Driver/Sheets/Sheet.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Printer/XPathPrinter.h"
#include "qopt/Support/Text.h"
#include "qopt/Transforms/Passes.h"

using namespace qopt;

namespace {
/// Rewrites the expressions in one attribute.
class AttributeRewriter {
public:
  AttributeRewriter(Sheet &S, const xmlAttr *Attribute, bool MustStay)
      : S(S), C(S.getCompilation()), Element(Attribute->parent),
        Text(Attribute), MustStay(MustStay) {}

  /// The place and the new text of the attribute, if it changes.
  std::optional<std::pair<SourceRange, std::string>>
  rewrite(ArrayRef<SheetExpression *> Expressions);

private:
  std::string compile(const SheetExpression &E);
  bool isExcused(const SheetExpression &E, SourceRange Fault) const;
  Diagnostic moveToFile(const SheetExpression &E, Diagnostic D) const;
  void leaveAlone(SourceRange InValue, const Twine &Reason);

  Sheet &S;
  Compilation &C;
  const xmlNode *Element;
  AttributeText Text;
  bool MustStay;
  std::vector<Diagnostic> Diags;
};
} // namespace

bool qopt::isLinting(const Compilation &C) {
  return C.getOptions().Emit == EmitKind::None ||
         llvm::any_of(C.getOptimizer().getPipeline(),
                      [](const PassInfo &Pass) { return Pass.Lints; });
}

static unsigned getOffsetOf(const SourceFile &Source, LineColumn At) {
  StringRef Text = Source.getText();
  unsigned Offset = Source.getLineRange(At.Line).Begin;
  for (unsigned Column = 1; Column < At.Column && Offset < Text.size();
       ++Column)
    do
      ++Offset;
    while (Offset < Text.size() && isContinuationByte(Text[Offset]));
  return Offset;
}

static SourceRange getRangeOf(const SourceFile &Source, const Diagnostic &D) {
  if (!D.Begin.Line)
    return Source.getRange();
  unsigned Begin = getOffsetOf(Source, D.Begin);
  return {Begin, D.End.Line ? getOffsetOf(Source, D.End) : Begin};
}

Diagnostic AttributeRewriter::moveToFile(const SheetExpression &E,
                                         Diagnostic D) const {
  SourceRange Range = getRangeOf(E.Source, D);
  Diagnostic Moved = Diagnostic::get(
      D.Level, MarkupFile::of(Element).getSource(),
      Text.locate({E.InValue.Begin + Range.Begin, E.InValue.Begin + Range.End}),
      D.Name, D.Message);
  Moved.Pass = D.Pass;
  for (Diagnostic &Note : D.Notes)
    Moved.Notes.push_back(Note.Begin.Line ? moveToFile(E, std::move(Note))
                                          : std::move(Note));
  return Moved;
}

void AttributeRewriter::leaveAlone(SourceRange InValue, const Twine &Reason) {
  if (C.getContext().wantsRemarks())
    Diags.push_back(Diagnostic::get(
        Severity::Remark, MarkupFile::of(Element).getSource(),
        Text.locate(InValue), "left-alone", "left alone: " + Reason));
}

static bool coversRange(SourceRange Outer, SourceRange Inner) {
  return Outer.Begin <= Inner.Begin && Inner.End <= Outer.End;
}

/// Whether what cannot match at \p Fault is no mistake of the author's.
bool AttributeRewriter::isExcused(const SheetExpression &E,
                                  SourceRange Fault) const {
  bool IsNegated = false, IsAtRoot = false;
  const StepNode *Step = nullptr;
  walk(E.Root, [&](const Node *N) {
    if (!coversRange(N->getRange(), Fault))
      return false;
    if (const auto *Call = dyn_cast<CallNode>(N))
      IsNegated ^= Call->getName() == "not";
    if (const auto *Path = dyn_cast<PathNode>(N))
      IsAtRoot = Path->isAbsolute() && !Path->getChildren().empty() &&
                 coversRange(Path->getChild(0)->getRange(), Fault);
    if (const auto *Found = dyn_cast<StepNode>(N);
        Found && Found->getTestRange() == Fault)
      Step = Found;
    return true;
  });
  if (!Step)
    return false;
  // `@*|node()` is written for whatever may be there.
  if (Step->getTest().Kind != NodeTest::Name)
    return E.Kind == SheetExpression::Value;
  // not(.//note) repeats what the schema says, but not(.//ntoe) is a typo. And
  // a DTD does not say that a `chapter` cannot be the root.
  const Places &Space = S.getSpace();
  IsAtRoot &=
      E.Kind == SheetExpression::Pattern && Space.getGraph().Basis.GuessesRoots;
  return (IsNegated || IsAtRoot) &&
         Space
             .follow(Step->getAxis() == Axis::Attribute ? Axis::Attribute
                                                        : Axis::Child,
                     Step->getTest(), Space.getAll())
             .any();
}

std::string AttributeRewriter::compile(const SheetExpression &E) {
  std::string Old = E.Source.getText().str();
  bool IsPattern = E.Kind == SheetExpression::Pattern;
  if (!E.Root) {
    leaveAlone(E.InValue, E.Obstacle);
    return Old;
  }
  if (E.Scope.Context.none() || E.MeetsOtherTrees ||
      !containsNode(E.Root, [](const Node *N) { return isa<StepNode>(N); }))
    return Old;
  if (E.LeavesDocument || S.isForeign(E.Scope.Context)) {
    leaveAlone(E.InValue, "it may run on another document or a temporary tree");
    return Old;
  }

  PathScope Scope = E.Scope;
  if (!C.getContext().getGraph())
    Scope.Space = nullptr;
  StringRef Holder = toText(Element->name), Name = toText(E.Attribute->name);
  if (E.Kind == SheetExpression::Test)
    Scope.Use = ResultUse::Truth;
  else if (Holder == "value-of" || Name == "group-by" || E.InValue.Begin > 0)
    Scope.Use = ResultUse::Text;
  const xmlNode *Top = MarkupFile::of(Element).getRoot();
  Scope.HasTypes = getTrimmedAttribute(Top, "version") >= "2" ||
                   getTrimmedAttribute(Top, "queryBinding") >= "xslt2";
  DiagnosticEngine Own(E.Source);
  Result Out;
  Out.Log = std::move(C.getResult().Log);
  Compilation One(C.getOptimizer(), Own, C.getContext().getTarget(), Out);
  One.getContext().setPathScope(&Scope);
  const Node *New = E.Root;
  if (!IsPattern && !MustStay && !C.getOptimizer().getPipeline().empty()) {
    New = One.runPipeline(E.Root);
  } else if (isLinting(C)) {
    One.getContext().setPassName("detect-unsat");
    emptyDeadPaths(E.Root, One.getContext());
  }
  C.getResult().Log = std::move(Out.Log);

  bool Silenced = false;
  std::vector<Diagnostic> Said = Own.take();
  for (const Diagnostic &D : Said)
    Silenced |= D.Level == Severity::Warning && isSilenced(Element);
  if (Silenced)
    return Old;
  for (Diagnostic &D : Said)
    if (D.Level == Severity::Warning ? !isExcused(E, getRangeOf(E.Source, D))
                                     : D.Level != Severity::Remark ||
                                           New != E.Root || D.Name != "emptied")
      Diags.push_back(moveToFile(E, std::move(D)));
  return XPathPrinter(E.Source).printInPlace(E.Source.getRange(), E.Root, New);
}

std::optional<std::pair<SourceRange, std::string>>
AttributeRewriter::rewrite(ArrayRef<SheetExpression *> Expressions) {
  StringRef Old = Text.getValue();
  std::string New;
  unsigned Copied = 0;
  for (const SheetExpression *E : Expressions) {
    New += Old.slice(Copied, E->InValue.Begin);
    New += compile(*E);
    Copied = E->InValue.End;
  }
  New += Old.substr(Copied);
  std::optional<std::string> Written;
  if (New != Old && Text.isWritten())
    Written = Text.respell(New);
  if (New != Old && !Written) {
    llvm::erase_if(
        Diags, [](const Diagnostic &D) { return D.Level == Severity::Remark; });
    leaveAlone({0, unsigned(Old.size())},
               "the text to change comes from an entity or a DTD");
  }
  for (Diagnostic &D : Diags)
    C.getDiagnostics().report(std::move(D));
  if (!Written)
    return std::nullopt;
  C.getResult().Changed = true;
  return std::pair(Text.getWrittenRange(), std::move(*Written));
}

std::string qopt::rewriteModule(Sheet &S, const Sheet::Module &M) {
  std::vector<std::pair<unsigned, ArrayRef<SheetExpression *>>> Attributes;
  for (ArrayRef<SheetExpression *> Rest = M.Expressions; !Rest.empty();) {
    const xmlAttr *A = Rest[0]->Attribute;
    SourceRange Value = M.File->findValue(A);
    Attributes.emplace_back(
        (Value.isValid() ? Value : M.File->findTag(A->parent)).Begin,
        Rest.take_while([&](SheetExpression *E) { return E->Attribute == A; }));
    Rest = Rest.drop_front(Attributes.back().second.size());
  }
  llvm::stable_sort(Attributes, llvm::less_first());

  StringRef Old = M.File->getSource().getText();
  std::string New;
  unsigned Copied = 0;
  for (const auto &[Offset, Expressions] : Attributes)
    if (auto Edit = AttributeRewriter(S, Expressions[0]->Attribute, M.IsRead)
                        .rewrite(Expressions)) {
      New += Old.slice(Copied, Edit->first.Begin);
      New += Edit->second;
      Copied = Edit->first.End;
    }
  return New += Old.substr(Copied);
}
