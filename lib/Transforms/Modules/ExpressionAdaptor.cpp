//===- ExpressionAdaptor.cpp - Runs query passes on a module --------------===//
//
// As LLVM runs function passes on each function, this runs the passes of
// queries on each expression of a module, in the context that ContextFlow finds
// for it. A pattern is only checked, since its form sets its priority.
//
//===----------------------------------------------------------------------===//

#include "qopt/Analysis/SheetValues.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/XQueryNodes.h"
#include "qopt/Printer/MarkupPrinter.h"
#include "qopt/Support/Text.h"
#include "qopt/Transforms/ModulePasses.h"
#include "llvm/Support/Path.h"

using namespace qopt;

namespace {
class ExpressionAdaptor {
public:
  ExpressionAdaptor(ArrayRef<PassInfo> Passes, const ModuleNode *Module,
                    bool IsLast, PassContext &Ctx)
      : Passes(Passes), IsLast(IsLast),
        Flow(Ctx.getAnalysis<ContextFlow>(Module)), Ctx(Ctx),
        B(Ctx.getBuilder()) {
    if (Module->getTraits().IsComplete && Ctx.getTarget().runsXPath() &&
        catchesErrors(Module))
      Watched = &Ctx.getAnalysis<SheetValues>(Module);
    llvm::copy_if(Passes, std::back_inserter(Checks),
                  [](const PassInfo &Pass) { return Pass.Lints; });
  }

  const Node *rewriteFile(const FileNode *File);

private:
  const Node *rewriteElement(const ElementNode *Element);
  const Node *rewriteAttribute(const AttributeNode *Attribute);
  const Node *rewriteExpression(const EmbeddedNode *E);
  /// Takes back the remarks on a change that is not made after all.
  void dropRemarksAfter(size_t Count);
  void leaveAlone(SourceRange Range, const Twine &Reason) {
    if (IsLast)
      Ctx.remark(Range, "left-alone", "left alone: " + Reason);
  }

  ArrayRef<PassInfo> Passes;
  /// Only the last adaptor of a pipeline says what all of them leave alone.
  bool IsLast;
  std::vector<PassInfo> Checks;
  const ContextFlow &Flow;
  PassContext &Ctx;
  Builder &B;
  /// Null unless an xsl:try may see an error.
  SheetValues *Watched = nullptr;
  bool MayRewrite = false;
};
} // namespace

void ExpressionAdaptor::dropRemarksAfter(size_t Count) {
  DiagnosticEngine &Diags = Ctx.getDiagnostics();
  for (Diagnostic &D : Diags.takeAfter(Count))
    if (D.Level != Severity::Remark)
      Diags.report(std::move(D));
}

static std::string blameOtherTree(const Node *Cause, const SourceFile &Source) {
  if (!Cause)
    return "it takes a step from a value that qopt cannot follow";
  std::string Text = "it may run on another document or a temporary tree";
  const auto *Element = dyn_cast<ElementNode>(Cause);
  SourceRange Range =
      Element ? Element->getHead().NameRange : Cause->getRange();
  if (!Range.isValid())
    return Text;
  // Enough to tell which call or variable it is.
  constexpr size_t MostQuoted = 40;
  auto [File, Written] = Source.locate(Range);
  return (Text + ", because of '" +
          abbreviate(Source.getText(Range), MostQuoted) + "' at " +
          llvm::sys::path::filename(File->getName()) + ":" +
          Twine(File->getLineColumn(Written.Begin).Line))
      .str();
}

static bool runsPartsInLoop(const Node *N) {
  if (isa<PathNode>(N))
    return N->getChildren().size() > 1 &&
           !llvm::all_of(N->getChildren().drop_front(),
                         llvm::IsaPred<StepNode>);
  return isa<StepNode, FilterNode, MappingNode, FLWORNode>(N) &&
         !N->getChildren().empty();
}

const Node *ExpressionAdaptor::rewriteExpression(const EmbeddedNode *E) {
  const ContextFlow::Facts *F = Flow.lookUp(E);
  const Node *Root = E->getRoot();
  if (F && !E->isModelled())
    leaveAlone(E->getRange(), cast<OpaqueNode>(Root)->getWhat());
  if (!F || F->MeetsOtherTrees ||
      !containsNode(Root, [](const Node *N) { return isa<StepNode>(N); }))
    return E;
  if (F->LeavesDocument || F->Context.test(Flow.getSpace().getForeign())) {
    if (Ctx.wantsRemarks())
      leaveAlone(E->getRange(), blameOtherTree(F->Cause, Ctx.getSource()));
    return E;
  }

  PathScope Scope = Flow.getScope(E);
  if (!Ctx.getGraph())
    Scope.Space = nullptr;
  bool OnlyChecks = E->isPattern() || !MayRewrite;
  // Saxon computes the $v of a[@k = $v] even if there is no `a`.
  if (!OnlyChecks && Watched && containsNode(Root, runsPartsInLoop) &&
      Watched->getShape(E, Root).MayFail) {
    leaveAlone(E->getRange(), "an xsl:try may see an error that it raises");
    OnlyChecks = true;
  }
  size_t Said = Ctx.getDiagnostics().getDiagnostics().size();
  Ctx.setPathScope(&Scope);
  const Node *New =
      runPipeline(OnlyChecks ? ArrayRef(Checks) : Passes, Root, Ctx);
  Ctx.setPathScope(nullptr);
  // These refer to the scope.
  Ctx.dropAnalyses(Root);
  Ctx.dropAnalyses(New);
  if (!OnlyChecks)
    return B.withChild(E, 0, New);
  dropRemarksAfter(Said);
  return E;
}

const Node *
ExpressionAdaptor::rewriteAttribute(const AttributeNode *Attribute) {
  size_t Said = Ctx.getDiagnostics().getDiagnostics().size();
  const Node *New = mapChildren(Attribute, B, [&](const Node *Child) {
    return rewriteExpression(cast<EmbeddedNode>(Child));
  });
  if (New == Attribute ||
      canPrintInPlace(cast<AttributeNode>(New), *Ctx.getSource().getManager()))
    return New;
  dropRemarksAfter(Said);
  leaveAlone(Attribute->getValueRange(),
             "the text to change comes from an entity or a DTD");
  return Attribute;
}

const Node *ExpressionAdaptor::rewriteElement(const ElementNode *Element) {
  return mapChildren(Element, B, [&](const Node *Child) {
    if (const auto *Inner = dyn_cast<ElementNode>(Child))
      return rewriteElement(Inner);
    const auto *Attribute = dyn_cast<AttributeNode>(Child);
    return Attribute && !Element->getHead().IsSilenced
               ? rewriteAttribute(Attribute)
               : Child;
  });
}

const Node *ExpressionAdaptor::rewriteFile(const FileNode *File) {
  if (File->getAccess() == FileAccess::Read)
    return File;
  MayRewrite = File->getAccess() == FileAccess::Rewrite;
  return B.withChild(File, 0, rewriteElement(File->getRoot()));
}

static PassInfo makeExpressionAdaptor(std::vector<PassInfo> Passes,
                                      bool IsLast) {
  auto Run = [Passes = std::move(Passes), IsLast](const Node *Root,
                                                  PassContext &Ctx) {
    ExpressionAdaptor Adaptor(Passes, cast<ModuleNode>(Root), IsLast, Ctx);
    return mapChildren(Root, Ctx.getBuilder(), [&](const Node *File) {
      return Adaptor.rewriteFile(cast<FileNode>(File));
    });
  };
  return {"", "", std::move(Run), PassUnit::Module};
}

std::vector<PassInfo> qopt::adaptToModules(ArrayRef<PassInfo> Pipeline) {
  std::vector<PassInfo> Flat = flattenPipeline(Pipeline), Adapted, Run;
  auto IsForQueries = [](const PassInfo &Pass) {
    return Pass.Unit != PassUnit::Module;
  };
  auto Left = llvm::count_if(Flat, IsForQueries);
  auto EndRun = [&] {
    if (!Run.empty())
      Adapted.push_back(
          makeExpressionAdaptor(std::exchange(Run, {}), /*IsLast=*/Left == 0));
  };
  for (PassInfo &Pass : Flat) {
    if (IsForQueries(Pass))
      --Left;
    else
      EndRun();
    (IsForQueries(Pass) ? Run : Adapted).push_back(std::move(Pass));
  }
  EndRun();
  return Adapted;
}
