//===- Samples.cpp - Counts for a schema's meta-level ---------------------===//

#include "Infer/XML/Facts.h"
#include "Infer/XML/Workers.h"
#include "qopt/Infer/XMLSchemas.h"
#include "qopt/Support/Unwindable.h"
#include "llvm/ADT/DenseMap.h"

using namespace qopt;

namespace {
/// Maps each element to one meta node, a named one if it can, and counts it in
/// a copy of the graph.
class SampleCounter final : public XMLListener {
public:
  explicit SampleCounter(MetaGraph Schema) : Graph(std::move(Schema)) {}

  /// Each call must bring the same reader.
  Error count(XMLReader &Reader, const XMLSource &Source);
  void addTo(MetaGraph &Total) const;

private:
  static constexpr unsigned Stray = ~0U;
  struct Frame {
    unsigned Node;
    /// The edges that its children took.
    SmallVector<unsigned, 4> Taken;
  };

  void start(const XMLStart &Tag) override;
  void end(const XMLEnd &ContentModel) override;
  unsigned findEdge(unsigned N, const XMLName &Name);

  MetaGraph Graph;
  Unwindable<llvm::DenseMap<std::pair<unsigned, unsigned>, unsigned>> Edges;
  std::vector<Frame> Open;
  const XMLReader *Input = nullptr;
  /// The first element that the schema does not allow, and its line.
  std::string Fault;
  unsigned FaultLine = 0;
};
} // namespace

unsigned SampleCounter::findEdge(unsigned N, const XMLName &Name) {
  auto [It, IsNew] = Edges.try_emplace({N, Name.Expanded}, Stray);
  for (unsigned E = 0; IsNew && E < Graph[N].Children.size(); ++E) {
    const MetaNode &Child = Graph[Graph[N].Children[E].Child];
    if (Child.allowsName(Name.URI, Name.Local) &&
        (It->second == Stray || !Child.isWildcard()))
      It->second = E;
  }
  return It->second;
}

static void countListedValue(ValueSet &Values, std::optional<StringRef> Value) {
  if (Value && !Values.Counts.empty())
    if (auto It = Values.Counts.find(*Value); It != Values.Counts.end())
      ++It->second;
}

void SampleCounter::start(const XMLStart &Tag) {
  Frame &Parent = Open.back();
  unsigned E = Parent.Node == Stray ? Stray : findEdge(Parent.Node, *Tag.Name);
  if (E == Stray) {
    if (Fault.empty()) {
      Fault = describeStrayChild(Graph, Parent.Node, *Tag.Name);
      FaultLine = Input->getLine();
    }
    Open.push_back({Stray, {}});
    return;
  }
  MetaEdge &Edge = Graph[Parent.Node].Children[E];
  ++Edge.Count;
  if (!llvm::is_contained(Parent.Taken, E)) {
    Parent.Taken.push_back(E);
    ++Edge.Parents;
    Edge.Offset += Tag.Offset;
  }
  for (const XMLAttribute &Given : Tag.Attributes)
    for (MetaAttribute &A : Graph[Edge.Child].Attributes)
      if (Given.Certain && A.Name.is(Given.Name->URI, Given.Name->Local)) {
        ++A.Count;
        countListedValue(A.Values, Given.Value);
      }
  Open.push_back({Edge.Child, {}});
}

void SampleCounter::end(const XMLEnd &ContentModel) {
  if (unsigned N = Open.back().Node; N != Stray) {
    Graph[N].OtherNodes += ContentModel.OtherNodes;
    countListedValue(Graph[N].Text, ContentModel.Value);
  }
  Open.pop_back();
}

Error SampleCounter::count(XMLReader &Reader, const XMLSource &Source) {
  Input = &Reader;
  Open = {{MetaGraph::Document, {}}};
  Fault.clear();
  if (Error E = Reader.read(Source, *this))
    return E;
  if (Fault.empty())
    return Error::success();
  Diagnostic D =
      Diagnostic::get(Severity::Warning, Source.Name, "not-described", Fault);
  D.Begin.Line = FaultLine;
  D.note("a sample gives only counts, so rewrites may not hold for this one");
  return makeError(std::move(D));
}

static void addValueCounts(ValueSet &Total, const ValueSet &Part) {
  for (const auto &[Value, Count] : Part.Counts)
    Total.Counts[Value] += Count;
}

void SampleCounter::addTo(MetaGraph &Total) const {
  for (unsigned N = 0; N < Graph.size(); ++N) {
    Total[N].OtherNodes += Graph[N].OtherNodes;
    addValueCounts(Total[N].Text, Graph[N].Text);
    for (auto [Sum, Part] : llvm::zip(Total[N].Children, Graph[N].Children)) {
      Sum.Count += Part.Count;
      Sum.Parents += Part.Parents;
      Sum.Offset += Part.Offset;
    }
    for (auto [Sum, Part] :
         llvm::zip(Total[N].Attributes, Graph[N].Attributes)) {
      Sum.Count += Part.Count;
      addValueCounts(Sum.Values, Part.Values);
    }
  }
}

Error qopt::countSamples(MetaGraph &Graph, ArrayRef<XMLSource> Samples,
                         const InferOptions &Opts,
                         std::vector<Diagnostic> &Diags) {
  std::vector<SampleCounter> Counters(countWorkers(Samples.size()),
                                      SampleCounter(Graph));
  Error Failures = Error::success();
  for (Diagnostic &D : readInParallel(
           Samples, "counting", Opts.ProgressStream,
           [&](unsigned Worker, XMLReader &Reader, const XMLSource &Source) {
             return Counters[Worker].count(Reader, Source);
           }))
    if (D.Level == Severity::Error)
      Failures = llvm::joinErrors(std::move(Failures), makeError(std::move(D)));
    else
      Diags.push_back(std::move(D));
  if (Failures)
    return Failures;
  for (const SampleCounter &Counter : Counters)
    Counter.addTo(Graph);
  Graph.Basis.NumDocuments += Samples.size();
  Graph.finish();
  return Error::success();
}
