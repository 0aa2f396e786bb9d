//===- FileQuery.cpp - Runs XPath on the projection of a file -------------===//
//
// libxml2 parses each batch and finds the nodes of each part of the plan. The
// parts are merged in the order of the batches, so that a sum rounds as it
// would on the whole document.
//
//===----------------------------------------------------------------------===//

#include "qopt/Engine/FileQuery.h"
#include "qopt/Document/InputStream.h"
#include "qopt/Engine/XPathEngine.h"
#include "qopt/Support/Threads.h"
#include "qopt/Support/Turns.h"
#include "llvm/ADT/ScopeExit.h"
#include "llvm/ADT/SmallPtrSet.h"
#include <atomic>
#include <libxml/xpath.h>

using namespace qopt;

/// Threads start once this much is kept, which takes far longer than they do.
static constexpr uint64_t MinThreadedBytes = 1U << 20;
/// To parse a byte takes about as long as to skip this many. Where less is
/// kept, the threads would wait for the reader.
static constexpr uint64_t SkippedPerParsed = 32;

namespace {
/// What some nodes give to a part of the plan.
struct PartValue {
  uint64_t Count = 0;
  /// The nodes as they are printed, or the string of the first.
  std::string Text;
  std::vector<double> Numbers;
};
/// What a batch gives to a part: one value, or if positions count, one for each
/// node of its path.
using PartValues = std::vector<PartValue>;

/// What all batches so far give to a part.
struct PartTotal {
  uint64_t Count = 0, Position = 0;
  /// What is not yet written.
  std::string Text;
  double Sum = 0;

  void add(const Aggregate &Part, const PartValue &Value);
  bool isFinal(const Aggregate &Part) const;
};

class FileRun {
public:
  FileRun(const FileQuery &Query, const XMLSource &Source, Projector &Reader,
          FileQuery::Writer Write)
      : Query(Query), Source(Source), Reader(Reader), Write(Write),
        Totals(Query.Plan.Parts.size()) {}

  Error runWhole();
  /// \p MayStop says that the rest need not be read once the answer is known.
  Error runBatches(unsigned NumThreads, bool MayStop);

  FileQuery::Outcome Result;

private:
  XPathEngine makeEngine(XMLTree Tree) const;
  Error print(const XPathAnswer &Answer);
  Expected<std::vector<PartValues>> evaluate(const Batch &Records,
                                             std::string &Unread) const;
  Error merge(ArrayRef<PartValues> Values);
  bool isDecided() const;
  /// Returns false once there is no more to do.
  bool runBatch(Batch &Records, bool MayStop);
  Error finish();

  const FileQuery &Query;
  const XMLSource &Source;
  Projector &Reader;
  FileQuery::Writer Write;
  std::vector<PartTotal> Totals;

  std::mutex ReaderLock;
  bool HasReadAll = false;
  std::atomic<bool> NeedsNoMore = false;
  Turns Order;
  std::vector<Diagnostic> Faults;
  bool NeedsExplaining = false;
};
} // namespace

XPathEngine FileRun::makeEngine(XMLTree Tree) const {
  XPathEngine Engine(std::move(Tree), Query.Namespaces);
  for (const auto &[Name, Value] : Query.Variables)
    Engine.setVariable(Name, Value);
  return Engine;
}

Error FileRun::print(const XPathAnswer &Answer) {
  Result.HasEmptyAnswer |= !Answer.isTrue();
  if (Answer.getNodes().empty())
    return Write(Answer.print());
  for (xmlNode *Node : Answer.getNodes())
    if (Error E = Write(printXMLNode(Node) + "\n"))
      return E;
  return Error::success();
}

Error FileRun::runWhole() {
  Batch Piece;
  auto Next = [&]() -> StringRef {
    if (Faults.empty())
      Faults = takeDiagnostics(Reader.next(Piece));
    Result.BytesKept += Piece.Text.size();
    return Faults.empty() ? StringRef(Piece.Text) : "";
  };
  XMLParser Parser(Source.Name, /*TakesHTML=*/!Reader.getObstacle().empty());
  Expected<XMLTree> Tree = Parser.parseStream(InputStream::fromPieces(Next));
  if (!Faults.empty()) {
    llvm::consumeError(Tree.takeError());
    return makeError(Faults.front());
  }
  if (!Tree)
    return Reader.explain(Tree.takeError());
  Result.UnreadEntity = Parser.getUnreadEntity();
  Result.NumBatches = 1;

  XPathEngine Engine = makeEngine(std::move(*Tree));
  Expected<XPathAnswer> Context = Engine.run(Query.Context);
  if (!Context)
    return Context.takeError();
  for (const std::string &Text : Query.Texts) {
    Expected<CompiledXPath> Compiled = Engine.compile(Text);
    if (!Compiled)
      return Compiled.takeError();
    for (xmlNode *Start : Context->getNodes()) {
      Expected<XPathAnswer> Answer = Engine.run(*Compiled, Start);
      if (Error E = Answer ? print(*Answer) : Answer.takeError())
        return E;
    }
  }
  return Error::success();
}

static void addToPart(PartValue &Value, Aggregate::Form Kind, xmlNode *Node) {
  if (Kind == Aggregate::Nodes)
    Value.Text.append(printXMLNode(Node)) += '\n';
  if (Kind == Aggregate::Sum)
    Value.Numbers.push_back(xmlXPathCastNodeToNumber(Node));
  if (!Value.Count++ && Kind == Aggregate::String) {
    xmlChar *Text = xmlXPathCastNodeToString(Node);
    Value.Text = toText(Text);
    xmlFree(Text);
  }
}

/// libxml2 has a second evaluator, for a query that is only a plain path. A
/// part of a larger query must not get it.
static std::string asInner(const std::string &Path) { return "(" + Path + ")"; }

static Error addSelected(PartValue &Value, const Aggregate &Part,
                         XPathEngine &Engine, xmlNode *Node) {
  if (Part.Rest.empty()) {
    addToPart(Value, Part.Kind, Node);
    return Error::success();
  }
  Expected<XPathAnswer> Answer = Engine.run(asInner(Part.Rest), Node);
  if (!Answer)
    return Answer.takeError();
  for (xmlNode *Selected : Answer->getNodes())
    addToPart(Value, Part.Kind, Selected);
  return Error::success();
}

Expected<std::vector<PartValues>> FileRun::evaluate(const Batch &Records,
                                                    std::string &Unread) const {
  XMLParser Parser(Source.Name, /*TakesHTML=*/false);
  Expected<XMLTree> Tree =
      Parser.parseStream(InputStream::fromBytes(Records.Text));
  if (!Tree)
    return Tree.takeError();
  Unread = Parser.getUnreadEntity();
  xmlNode *Root = xmlDocGetRootElement(Tree->get());
  llvm::SmallPtrSet<const xmlNode *, 8> Repeated;
  const auto *Open = reinterpret_cast<const xmlNode *>(Tree->get());
  for (size_t I = 0; Open && I < Records.NumRepeated; ++I) {
    Repeated.insert(Open);
    Open = I ? Open->children : Root;
  }

  XPathEngine Engine = makeEngine(std::move(*Tree));
  xmlNode *Start = Query.Context == "/*" ? Root : nullptr;
  std::vector<PartValues> Values;
  for (const Aggregate &Part : Query.Plan.Parts) {
    Expected<XPathAnswer> Answer = Engine.run(
        Part.Kind == Aggregate::Nodes && Part.takesAll() ? Part.Path
                                                         : asInner(Part.Path),
        Start);
    if (!Answer)
      return Answer.takeError();
    PartValues &Own = Values.emplace_back(Part.takesAll());
    for (xmlNode *Node : Answer->getNodes())
      if (!Repeated.count(Node->type == XML_ATTRIBUTE_NODE ? Node->parent
                                                           : Node))
        if (Error E = addSelected(Part.takesAll() ? Own[0] : Own.emplace_back(),
                                  Part, Engine, Node))
          return E;
  }
  return Values;
}

void PartTotal::add(const Aggregate &Part, const PartValue &Value) {
  ++Position;
  if (Part.First == Aggregate::Open)
    *this = {};
  else if (Position < Part.First || Position > Part.Last)
    return;
  if (Part.Kind == Aggregate::Nodes || !Count)
    Text += Value.Text;
  Count += Value.Count;
  for (double Number : Value.Numbers)
    Sum += Number;
}

bool PartTotal::isFinal(const Aggregate &Part) const {
  return Part.First != Aggregate::Open &&
         (Position >= Part.Last || (Count && (Part.Kind == Aggregate::Exists ||
                                              Part.Kind == Aggregate::String)));
}

Error FileRun::merge(ArrayRef<PartValues> Values) {
  for (auto [Part, Total, Own] : llvm::zip(Query.Plan.Parts, Totals, Values))
    for (const PartValue &Value : Own)
      Total.add(Part, Value);
  if (!Query.Plan.Final.empty() || Query.Plan.Parts[0].First == Aggregate::Open)
    return Error::success();
  return Write(std::exchange(Totals[0].Text, ""));
}

bool FileRun::isDecided() const {
  return llvm::all_of(llvm::zip(Query.Plan.Parts, Totals),
                      [](const auto &Pair) {
                        const auto &[Part, Total] = Pair;
                        return Total.isFinal(Part);
                      });
}

bool FileRun::runBatch(Batch &Records, bool MayStop) {
  std::unique_lock<std::mutex> Reading(ReaderLock);
  if (HasReadAll)
    return false;
  if (NeedsNoMore)
    Reader.dropRest();
  std::vector<Diagnostic> Errors = takeDiagnostics(Reader.next(Records));
  HasReadAll = !Errors.empty() || Records.Text.empty();
  if (HasReadAll && Errors.empty())
    return false;
  size_t Job = Result.NumBatches++;
  Result.BytesKept += Records.Text.size();
  Reading.unlock();

  auto Cancel = llvm::make_scope_exit([&] { Order.cancel(); });
  std::vector<PartValues> Values;
  std::string Unread;
  bool IsRead = Errors.empty();
  if (IsRead)
    Errors = takeDiagnostics(evaluate(Records, Unread).moveInto(Values));
  if (!Order.wait(Job))
    return false;
  if (Result.UnreadEntity.empty())
    Result.UnreadEntity = Unread;
  NeedsExplaining = IsRead && !Errors.empty() && Errors[0].Name == "bad-xml";
  Faults = Errors.empty() ? takeDiagnostics(merge(Values)) : Errors;
  if (!Faults.empty() || (MayStop && isDecided()))
    return false;
  NeedsNoMore = isDecided();
  Cancel.release();
  Order.pass();
  return true;
}

Error FileRun::finish() {
  if (Query.Plan.Final.empty()) {
    Result.HasEmptyAnswer = !Totals[0].Count;
    return Write(Totals[0].Text);
  }
  XPathEngine Engine = makeEngine(XMLTree(xmlNewDoc(nullptr)));
  for (auto [Index, Part] : llvm::enumerate(Query.Plan.Parts)) {
    std::string Name = BatchPlan::getPartName(Index);
    Result.HasEmptyAnswer |= !Totals[Index].Count;
    if (Part.Kind == Aggregate::String)
      Engine.setString(Name, Totals[Index].Text);
    else
      Engine.setNumber(Name, Part.Kind == Aggregate::Sum
                                 ? Totals[Index].Sum
                                 : double(Totals[Index].Count));
  }
  Expected<XPathAnswer> Answer = Engine.run(Query.Plan.Final);
  return Answer ? Write(Answer->print()) : Answer.takeError();
}

Error FileRun::runBatches(unsigned NumThreads, bool MayStop) {
  // libxml2 may take each part of a query that it refuses.
  if (Error E = makeEngine(XMLTree(xmlNewDoc(nullptr)))
                    .compile(Query.Texts.front())
                    .takeError())
    return E;
  Batch First;
  bool GoesOn = true;
  while (GoesOn && (NumThreads < 2 || Result.BytesKept < MinThreadedBytes ||
                    Result.BytesKept * SkippedPerParsed < Reader.getOffset()))
    GoesOn = runBatch(First, MayStop);
  if (GoesOn)
    runOnThreads(NumThreads, [&](unsigned) {
      Batch Records;
      while (runBatch(Records, MayStop))
        ;
    });
  if (Faults.empty())
    return finish();
  Error Fault = makeError(Faults.front());
  return NeedsExplaining ? Reader.explain(std::move(Fault)) : std::move(Fault);
}

Expected<FileQuery::Outcome> FileQuery::run(const XMLSource &Source,
                                            ReadOptions Opts, Writer Write,
                                            unsigned NumThreads) const {
  Opts.InBatches = !Plan.Parts.empty();
  Expected<std::unique_ptr<Projector>> Opened =
      Projector::open(Source, Wanted, Opts);
  if (!Opened)
    return Opened.takeError();
  Projector &Reader = **Opened;
  FileRun Run(*this, Source, Reader, Write);
  if (Error E = Reader.isInBatches() ? Run.runBatches(NumThreads, Opts.Meta)
                                     : Run.runWhole())
    return E;
  if (Run.Result.UnreadEntity.empty())
    Run.Result.UnreadEntity = Reader.getUnreadEntity();
  Run.Result.Obstacle = Reader.getObstacle();
  Run.Result.BytesPassed = Reader.getOffset();
  return Run.Result;
}
