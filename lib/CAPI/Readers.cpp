//===- Readers.cpp - Projections, for C -----------------------------------===//

#include "Handles.h"
#include "qopt/Driver/Demands.h"
#include <deque>

using namespace qopt;

struct qopt_reader {
  JobDemand Job;
  std::unique_ptr<Projector> Reader = nullptr;
  size_t NumRepeated = 0;
  bool HasFailed = false;
};

static bool isFileOrBytes(const qopt_source &Source) {
  return Source.name && !(Source.bytes && Source.size == QOPT_LIBXML2_TREE);
}

static Expected<JobDemand> findCDemand(const Options &Opts,
                                       ArrayRef<qopt_source> Queries,
                                       const MetaGraph *Meta) {
  std::deque<SourceFile> Files;
  std::vector<const SourceFile *> All;
  for (const qopt_source &Query : Queries) {
    Expected<SourceFile> File =
        Query.bytes ? SourceFile::decode(Query.name, {Query.bytes, Query.size})
                    : SourceFile::load(Query.name);
    if (!File)
      return File.takeError();
    All.push_back(&Files.emplace_back(std::move(*File)));
  }
  return findDemand(Opts, All, Meta);
}

qopt_reader *qopt_reader_new(const qopt_optimizer *Optimizer,
                             const qopt_source *Queries, size_t Count,
                             const qopt_source *Document, qopt_trust Level,
                             int InBatches, qopt_result **Failure) {
  qopt_reader *Made = nullptr;
  qopt_result *Outcome = makeCResult([&](Result &) -> Error {
    if (!Optimizer || !Queries || !Count || !Document ||
        !isFileOrBytes(*Document) || unsigned(Level) > QOPT_TRUST_DESCRIBED ||
        !llvm::all_of(ArrayRef(Queries, Count), isFileOrBytes))
      return makeMisuseError("give an optimizer, a level of trust, and queries "
                             "and a document that are files or named bytes");
    Expected<ReadOptions> How =
        getReadOptions(Trust(Level), Optimizer->Opt.getResources().Graph.get());
    if (!How)
      return How.takeError();
    auto New = std::make_unique<qopt_reader>();
    if (Error E = findCDemand(Optimizer->Opt.getOptions(), {Queries, Count},
                              How->Meta)
                      .moveInto(New->Job))
      return E;
    const BatchPlan &Plan = New->Job.Plan;
    How->IsForOthers = true;
    How->InBatches = InBatches && !Plan.Parts.empty() && Plan.Final.empty() &&
                     Plan.Parts[0].takesAll();
    XMLSource Source{Document->name};
    if (Document->bytes)
      Source.Bytes.emplace(Document->bytes, Document->size);
    if (Error E =
            Projector::open(Source, New->Job.Graph, *How).moveInto(New->Reader))
      return E;
    Made = New.release();
    return Error::success();
  });
  if (Failure)
    *Failure = Made ? nullptr : std::exchange(Outcome, nullptr);
  delete Outcome;
  return Made;
}

void qopt_reader_free(qopt_reader *Reader) { delete Reader; }

qopt_result *qopt_reader_next(qopt_reader *Reader) {
  return makeCResult([&](Result &Out) -> Error {
    if (!Reader || std::exchange(Reader->HasFailed, true))
      return makeMisuseError("the reader is NULL, or has failed");
    Batch Next;
    if (Error E = Reader->Reader->next(Next))
      return E;
    Out.Text = std::move(Next.Text);
    Reader->NumRepeated = Next.NumRepeated;
    Reader->HasFailed = false;
    return Error::success();
  });
}

int qopt_reader_repeated(const qopt_reader *Reader) {
  return Reader && Reader->Reader->isInBatches() ? int(Reader->NumRepeated)
                                                 : -1;
}
