//===- Projection.cpp - From queries to the reader of their documents -----===//

#include "qopt/Driver/Demands.h"

using namespace qopt;

Expected<JobDemand> qopt::findDemand(Options Given,
                                     ArrayRef<const SourceFile *> Queries,
                                     const MetaGraph *Meta) {
  Resources Data;
  // It owns nothing: Meta outlives this call.
  Data.Graph = {Data.Graph, Meta};
  Options Opts;
  Opts.Language = Given.Language;
  Opts.Target = Given.Target;
  Opts.Standard = Given.Standard;
  Opts.Namespaces = std::move(Given.Namespaces);
  Opts.EachLine = Given.EachLine;
  Opts.Explain = true;
  Opts.Passes = "demand";
  Opts.Emit = EmitKind::None;
  JobDemand Job;
  unsigned NumQueries = 0;
  bool KeepsAll = false;
  auto Collect = [&](const Node *Root, PassContext &Ctx) {
    const Demand &One = Ctx.getAnalysis<Demand>(Root);
    One.explain(Ctx);
    Job.Graph.unite(One.getGraph());
    Job.Plan = NumQueries++ ? BatchPlan() : One.getPlan();
    Job.Variables.insert(One.getVariables().begin(), One.getVariables().end());
    Job.HasUnboundPrefix |= One.hasUnboundPrefix();
    Job.ClimbsBlindly |= One.climbsBlindly();
    return Root;
  };
  for (const SourceFile *Query : Queries) {
    Expected<StringRef> Language = getLanguageName(Opts, Query->getName());
    if (!Language)
      return Language.takeError();
    bool IsSheet = *Language == "xslt" || *Language == "schematron";
    if (!IsSheet && *Language != "xpath" && *Language != "xquery")
      return makeError(Query->getName(), "bad-option",
                       "a projection is for XPath, XQuery or XSLT, not " +
                           *Language);
    Opts.Context = IsSheet ? "" : Given.Context;
    // A sheet is linted under -emit=none, and its imports must be read whole.
    Opts.Emit = IsSheet ? EmitKind::Query : EmitKind::None;
    Opts.FollowsIncludes = Opts.ListsChangedFiles = IsSheet;
    PassRegistry Registry;
    llvm::cantFail(
        Registry.add({Opts.Passes, "", Collect,
                      IsSheet ? PassUnit::Module : PassUnit::Query}));
    Expected<Optimizer> Opt = Optimizer::create(Opts, Data, Registry);
    if (!Opt)
      return Opt.takeError();
    Error Faults = Error::success();
    for (Diagnostic &D : Opt->optimize(*Query).Diagnostics)
      if (D.Level == Severity::Error)
        Faults = llvm::joinErrors(std::move(Faults), makeError(std::move(D)));
      else if (D.Name == "too-deep") // No pass has seen it.
        KeepsAll = true;
      else if (Given.Explain && D.Pass == Opts.Passes)
        Job.Remarks.push_back(std::move(D));
    if (Faults)
      return Faults;
  }
  if (KeepsAll) {
    Job.Graph.keepAll();
    Job.Plan = {};
  }
  return Job;
}

Expected<ReadOptions> qopt::getReadOptions(Trust Level, const MetaGraph *Meta) {
  if (Level == Trust::Described && !Meta)
    return makeError("", "bad-option",
                     "-trust=described needs the meta-level that describes the "
                     "document; name it with -meta, or use -trust=well-formed");
  ReadOptions Opts;
  Opts.IsWellFormed = Level != Trust::Nothing;
  Opts.Meta = Level == Trust::Described ? Meta : nullptr;
  return Opts;
}

Error qopt::writeProjection(Projector &Reader,
                            function_ref<Error(StringRef)> Write) {
  Batch Piece;
  do {
    if (Error E = Reader.next(Piece))
      return E;
    if (Error E = Write(Piece.Text))
      return E;
  } while (!Piece.Text.empty());
  return Error::success();
}

Error qopt::project(const Optimizer &Opt, ArrayRef<const SourceFile *> Queries,
                    StringRef Path, Trust Level,
                    function_ref<Error(StringRef)> Write) {
  Expected<ReadOptions> How =
      getReadOptions(Level, Opt.getResources().Graph.get());
  if (!How)
    return How.takeError();
  Expected<JobDemand> Job = findDemand(Opt.getOptions(), Queries, How->Meta);
  if (!Job)
    return Job.takeError();
  How->IsForOthers = true;
  Expected<std::unique_ptr<Projector>> Reader =
      Projector::open({Path.str()}, Job->Graph, *How);
  return Reader ? writeProjection(**Reader, Write) : Reader.takeError();
}
