//===- Demand.cpp - What of a document a query or a program can reach -----===//

#include "Analysis/Demand/DemandFlow.h"
#include "qopt/Frontend/XPath.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Meta/Places.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

void DemandFlow::blame(StringRef Name, const Twine &Message) {
  if (!Graph.keepsAll() &&
      llvm::none_of(Result.Causes,
                    [&](const Demand::Cause &C) { return C.Name == Name; }))
    Result.Causes.push_back({Here, Name, Message.str()});
}

DemandFlow::States DemandFlow::giveUp(const Twine &What) {
  blame("keeps-all", "all is kept, since " + What + " may read anything");
  Graph.keepAll();
  Graph[DemandGraph::Document].IsRecord = true;
  return {};
}

void DemandFlow::repeat(function_ref<void()> Run) {
  do {
    HasGrown = false;
    Run();
    ++Round;
  } while (HasGrown && !Graph.keepsAll() && !Steps.isExhausted());
  if (Steps.isExhausted())
    giveUp("a program too large to follow");
}

void DemandFlow::runProgram(const ProgramNode *Program, const Focus &F) {
  const Prolog &Head = Program->getProlog();
  if (Head.IsLibrary || Head.ImportsSchema || Head.HasUnknownOption) {
    giveUp(Head.IsLibrary       ? "a library module"
           : Head.ImportsSchema ? "validation against a schema"
                                : "an option that qopt does not know");
    return;
  }
  NodeVector Declarations(Program->getDeclarations());
  for (const ProgramNode *Library : Head.Libraries)
    llvm::append_range(Declarations, Library->getDeclarations());
  for (const Node *Declaration : Declarations) {
    const auto *Declared = dyn_cast<FunctionNode>(Declaration);
    if (!Declared || !Declared->getBody())
      continue;
    Function Body;
    for (const Node *Parameter : Declared->getParameters()) {
      Body.Parameters.push_back(Parameter->getBound());
      Body.Converts.push_back(cast<BinderNode>(Parameter)->getDeclaredType() ==
                              DeclaredType::Other);
    }
    Functions.insert({{Declared->getSymbol(), Body.Parameters.size()}, Body});
  }

  States Start = F.Item;
  auto RunGlobal = [&](const BinderNode *Global) {
    States Value;
    if (Global->getValue())
      Value = evaluate(Global->getValue(), F.at(Start));
    if (Global->is(BinderKind::External))
      Value.insert(Global->getDeclaredType() == DeclaredType::Nodes
                       ? DemandGraph::Document
                       : Given);
    if (Global->getDeclaredType() == DeclaredType::Other)
      keep(Value, DemandLevel::Value);
    if (Global->getSpelling().empty())
      assign(Start, Value, /*IsPassed=*/true);
    else
      bind(Global, Value);
  };
  repeat([&] {
    for (const Node *Declaration : Declarations) {
      const auto *Declared = dyn_cast<FunctionNode>(Declaration);
      if (const auto *Global = dyn_cast<BinderNode>(Declaration))
        RunGlobal(Global);
      else if (!Declared)
        giveUp("a declaration");
      else if (Declared->getBody())
        assign(Results[Declared->getSymbol()],
               read(Declared->getBody(), {},
                    Declared->getDeclaredType() == DeclaredType::Other
                        ? DemandLevel::Value
                        : DemandLevel::Node),
               /*IsPassed=*/true);
    }
    read(Program->getBody(), F.at(Start), DemandLevel::Subtree);
  });
}

/// Whether \p Context is the document node or the root element.
static bool isInEachBatch(StringRef Context) {
  return Context.empty() || Context == "/" || Context == "/*";
}

DemandFlow::States DemandFlow::findStart() {
  const std::string &Context = Ctx.getOptions().Context;
  if (Context.empty())
    return {DemandGraph::Document};
  SourceFile Source("<-context>", Context);
  DiagnosticEngine Diags(Source);
  Builder B;
  const Node *Path =
      parseXPath(Diags, Source.getRange(), *Ctx.getPathScope(), B);
  if (!Path || Path->getDepth() > limits::MaxDepth)
    return giveUp("the context");
  States Nodes =
      read(Path, {{DemandGraph::Document}, {}, nullptr, isInEachBatch(Context)},
           DemandLevel::Node);
  // Their ranges are of another text.
  for (Demand::Cause &C : Result.Causes)
    C.Range = Here;
  return Nodes;
}

/// Whether a variable stands where only nodes may. The host's value decides
/// whether that is an error.
static bool takesNodesFromHost(const Node *N) {
  NodeList Operands = N->getChildren();
  if (isa<FilterNode>(N))
    Operands = Operands.take_front();
  return (isa<PathNode, FilterNode, UnionNode>(N) ||
          isCallWith(N, builtin::TakesNodes)) &&
         llvm::any_of(Operands, llvm::IsaPred<ParameterNode>);
}

bool DemandFlow::runInBatches(const Node *Root, const States &Start) {
  std::vector<PartPaths> Sets = planBatches(Root, Ctx, Result.Plan);
  Focus Top{Start, {}, nullptr, /*IsSpine=*/true};
  for (auto [Set, Part] : llvm::zip(Sets, Result.Plan.Parts)) {
    DemandLevel Level =
        Part.Kind == Aggregate::Nodes ? DemandLevel::Subtree
        : Part.Kind == Aggregate::Count || Part.Kind == Aggregate::Exists
            ? DemandLevel::Node
            : DemandLevel::Value;
    if (Set.Rest)
      read(Set.Rest, Top.at(read(Set.Path, Top, DemandLevel::Node)), Level);
    else
      read(Set.Path, Top, Level);
  }
  return !Sets.empty();
}

void DemandFlow::runQuery(const Node *Root) {
  const PathScope *Scope = Ctx.getPathScope();
  Here = Root->getRange();
  if (!Scope || Ctx.getTarget().Family != TargetFamily::XPath) {
    giveUp("a query in this language");
    return;
  }
  walk(Root, [&](const Node *N) {
    if (const auto *Use = dyn_cast<ParameterNode>(N);
        Use && !Use->getVariable())
      Result.Variables.insert(Use->getSpelling().substr(1).str());
    if (const auto *Step = dyn_cast<StepNode>(N))
      Result.HasUnboundPrefix |=
          !Step->getTest().Prefix.empty() && Step->getTest().URI.empty();
    return true;
  });
  DropsByPredicate = Scope->Version == XPathVersion::V1;
  if (DropsByPredicate && containsNode(Root, takesNodesFromHost))
    giveUp("a variable that must hold nodes");
  Focus Top{findStart()};
  if (const auto *Program = dyn_cast<ProgramNode>(Root)) {
    runProgram(Program, Top);
    return;
  }
  repeat([&] {
    if (DropsByPredicate && isInEachBatch(Ctx.getOptions().Context) &&
        runInBatches(Root, Top.Item))
      return;
    read(Root, Top, DemandLevel::Subtree);
    if (DropsByPredicate)
      blame("one-batch", "all that is kept is in memory at once, since this "
                         "answer cannot be put together from parts");
  });
}

Demand::Demand(const Node *Root, PassContext &Ctx) {
  DemandFlow Flow(*this, Ctx);
  if (const auto *Module = dyn_cast<ModuleNode>(Root))
    Flow.runModule(Module);
  else
    Flow.runQuery(Root);
  // Each batch has the prolog, and libxml2 finds comments even in its DTD.
  bool SeesProlog = false;
  for (unsigned S = 0; S < Graph.size(); ++S)
    SeesProlog |= Graph[S].From == DemandGraph::Document &&
                  Graph[S].Kinds & (kinds::Comment | kinds::Instruction);
  if (SeesProlog || Graph.keepsAll() || Graph[DemandGraph::Document].IsRecord)
    Plan = {};
}

void Demand::explain(PassContext &Ctx) const {
  for (const Cause &C : Causes)
    if (!Graph.keepsAll() || C.Name == "keeps-all")
      Ctx.remark(C.Range, C.Name, C.Message);
}

void Demand::print(raw_ostream &OS) const {
  Graph.print(OS);
  static constexpr llvm::StringLiteral Forms[] = {"nodes", "count", "sum",
                                                  "existence", "string"};
  for (const Aggregate &Part : Plan.Parts) {
    OS << "merge " << Forms[Part.Kind] << " of ";
    if (!Part.Rest.empty())
      OS << Part.Rest << " from ";
    if (Part.First == Aggregate::Open)
      OS << "the last of ";
    else if (!Part.takesAll())
      OS << "numbers " << Part.First << " to " << Part.Last << " of ";
    OS << Part.Path << '\n';
  }
}
