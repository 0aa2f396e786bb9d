//===- CheckDocuments.cpp - Whether M describes a document ----------------===//
//
// Each open element keeps the meta nodes that it may still map to. Its start
// tag, its content and each of its children rule some out. Where none is left,
// the reason for the last one is the error, and the check goes on as if that
// fact had held.
//
//===----------------------------------------------------------------------===//

#include "Infer/XML/Facts.h"
#include "Infer/XML/QuickFacts.h"
#include "Infer/XML/Workers.h"
#include "qopt/Support/Unwindable.h"
#include "llvm/ADT/DenseMap.h"

using namespace qopt;

namespace {
class Checker final : public XMLListener {
public:
  Checker(const MetaGraph &Graph, const CheckOptions &Opts)
      : Graph(Graph), Opts(Opts), Quick(Graph) {}

  /// Each call must bring the same reader.
  Error check(XMLReader &Reader, const XMLSource &Source);

private:
  /// For one document: about a screen.
  static constexpr size_t MaxErrors = 20;

  struct Frame {
    const XMLName *Name = nullptr;
    unsigned Line = 0;
    /// Empty below an element that has no meta node.
    SmallVector<unsigned, 2> Candidates;
    /// Only the names that an edge calls "always" or "once".
    SmallVector<ChildCount, 0> Children;
    /// Of those, the ones that came while there was one candidate, and that it
    /// calls "always".
    unsigned NumRequired = 0;
  };
  /// Where the children of one name may map to.
  struct Successors {
    SmallVector<unsigned, 1> Nodes;
    bool Always = false, Once = false;
  };

  void start(const XMLStart &Tag) override;
  void end(const XMLEnd &Content) override;
  const Successors &getSuccessors(unsigned N, const XMLName &Name);
  /// Keeps the candidates for which \p FindFault returns nothing.
  template <typename FnT> void narrow(Frame &F, unsigned Line, FnT FindFault);
  void report(unsigned Line, const std::string &Message);

  const MetaGraph &Graph;
  CheckOptions Opts;
  QuickFacts Quick;
  const XMLReader *Input = nullptr;
  StringRef File;
  Unwindable<llvm::DenseMap<uint64_t, Successors>> Known;
  /// The first Depth frames are open. The rest keep their memory.
  std::vector<Frame> Frames;
  size_t Depth = 0;
  std::vector<Diagnostic> Errors;
  bool HasMoreErrors = false;
};
} // namespace

void Checker::report(unsigned Line, const std::string &Message) {
  if (llvm::any_of(Errors,
                   [&](const Diagnostic &D) { return D.Message == Message; }))
    return;
  if (Errors.size() == MaxErrors) {
    HasMoreErrors = true;
    return;
  }
  Errors.push_back(
      Diagnostic::get(Severity::Error, File, "not-described", Message));
  Errors.back().Begin.Line = Line;
}

template <typename FnT>
void Checker::narrow(Frame &F, unsigned Line, FnT FindFault) {
  if (F.Candidates.size() == 1) {
    if (std::string Fault = FindFault(F.Candidates[0]); !Fault.empty())
      report(Line, Fault);
    return;
  }
  size_t Kept = 0;
  std::string FirstFault;
  for (unsigned N : F.Candidates) {
    std::string Fault = FindFault(N);
    if (Fault.empty())
      F.Candidates[Kept++] = N;
    else if (FirstFault.empty())
      FirstFault = std::move(Fault);
  }
  if (Kept > 0)
    F.Candidates.truncate(Kept);
  else if (!F.Candidates.empty())
    report(Line, "none of the " + std::to_string(F.Candidates.size()) +
                     " meta nodes for '" + F.Name->getSpelling() +
                     "' fits; by the first, " + FirstFault);
}

const Checker::Successors &Checker::getSuccessors(unsigned N,
                                                  const XMLName &Name) {
  if (auto It = Known.find(getKey(N, Name)); It != Known.end())
    return It->second;
  Successors &Found = Known[getKey(N, Name)];
  for (const MetaEdge &Edge : Graph[N].Children)
    if (Graph[Edge.Child].allowsName(Name.URI, Name.Local)) {
      Found.Nodes.push_back(Edge.Child);
      Found.Always |= Edge.Always;
      Found.Once |= Edge.Once;
    }
  return Found;
}

void Checker::start(const XMLStart &Tag) {
  if (Depth == Frames.size())
    Frames.emplace_back();
  Frame &Parent = Frames[Depth - 1], &Self = Frames[Depth++];
  const XMLName &Name = *Tag.Name;
  Self.Name = &Name;
  Self.Line = Input->getLine();
  Self.Candidates.clear();
  Self.Children.clear();
  Self.NumRequired = 0;

  bool Always = false, Once = false;
  for (unsigned N : Parent.Candidates) {
    const Successors &Next = getSuccessors(N, Name);
    for (unsigned Child : Next.Nodes)
      Self.Candidates.push_back(Child);
    Always |= Next.Always;
    Once |= Next.Once;
  }
  if (Self.Candidates.size() > 1) {
    llvm::sort(Self.Candidates);
    Self.Candidates.erase(llvm::unique(Self.Candidates), Self.Candidates.end());
  }
  if (Self.Candidates.empty() && !Parent.Candidates.empty())
    report(Self.Line, describeStrayChild(Graph, Parent.Candidates[0], Name));
  if (Self.Candidates.size() != 1 || !Opts.MuAttribute.empty() ||
      !Quick.acceptsStartTag(Self.Candidates[0], Tag))
    narrow(Self, Self.Line, [&](unsigned N) {
      return checkStartTag(Graph, N, Tag, Opts.MuAttribute);
    });
  if (!Always && !Once)
    return;

  auto Siblings = llvm::reverse(Parent.Children);
  auto It = llvm::find_if(Siblings, [&](const ChildCount &Child) {
    return Child.Name->Expanded == Name.Expanded;
  });
  if (It == Siblings.end()) {
    Parent.Children.push_back({&Name, 1});
    Parent.NumRequired += Always && Parent.Candidates.size() == 1;
  } else if (++It->Count == 2 && Once) {
    narrow(Parent, Self.Line, [&](unsigned N) {
      return getSuccessors(N, Name).Once ? describeSecondChild(Graph, N, Name)
                                         : std::string();
    });
  }
}

void Checker::end(const XMLEnd &Content) {
  Frame &Self = Frames[--Depth];
  if (Self.Candidates.size() != 1 ||
      !Quick.acceptsContent(Self.Candidates[0], Content, Self.NumRequired))
    narrow(Self, Self.Line, [&](unsigned N) {
      // A wrong root element has had its error.
      if (Depth == 0 && !Errors.empty())
        return std::string();
      return checkContent(Graph, N, Content, Self.Children);
    });
  if (Depth == 0 || Self.Candidates.empty() ||
      Frames[Depth - 1].Candidates.size() == 1)
    return;
  narrow(Frames[Depth - 1], Self.Line, [&](unsigned N) {
    for (unsigned Child : getSuccessors(N, *Self.Name).Nodes)
      if (llvm::binary_search(Self.Candidates, Child))
        return std::string();
    return Graph.getPathTo(N) + " cannot hold this '" +
           Self.Name->getSpelling() + "' beside the children before it";
  });
}

Error Checker::check(XMLReader &Reader, const XMLSource &Source) {
  Input = &Reader;
  File = Source.Name == "-" ? "<stdin>" : StringRef(Source.Name);
  Frames.resize(std::max<size_t>(Frames.size(), 1));
  Frames[0].Children.clear();
  Frames[0].Candidates = {MetaGraph::Document};
  Depth = 1;
  HasMoreErrors = false;
  Error Unreadable = Reader.read(Source, *this);
  if (HasMoreErrors)
    Errors.back().note("the document breaks more facts than are shown");
  Error All = Error::success();
  for (Diagnostic &D : std::exchange(Errors, {}))
    All = llvm::joinErrors(std::move(All), makeError(std::move(D)));
  return llvm::joinErrors(std::move(All), std::move(Unreadable));
}

std::vector<Diagnostic> qopt::checkDocuments(const MetaGraph &Graph,
                                             ArrayRef<XMLSource> Sources,
                                             const CheckOptions &Opts) {
  std::vector<Checker> Checkers(countWorkers(Sources.size()),
                                Checker(Graph, Opts));
  return readInParallel(
      Sources, "checking", Opts.ProgressStream,
      [&](unsigned Worker, XMLReader &Reader, const XMLSource &Source) {
        return Checkers[Worker].check(Reader, Source);
      });
}

struct TreeChecker::State {
  State(const MetaGraph &Graph, const CheckOptions &Opts)
      : Check(Graph, Opts) {}
  XMLReader Reader;
  Checker Check;
};

/// Where names are data, each tree brings new ones. This many take some 10 MB.
static constexpr size_t MaxKeptNames = 50000;

TreeChecker::TreeChecker() = default;
TreeChecker::~TreeChecker() = default;

std::vector<Diagnostic> TreeChecker::check(const MetaGraph &Graph,
                                           const XMLSource &Tree,
                                           const CheckOptions &Opts) {
  std::unique_lock<std::mutex> Guard(Lock);
  std::unique_ptr<State> S = std::move(Idle);
  Guard.unlock();
  if (!S)
    S = std::make_unique<State>(Graph, Opts);
  Error Faults = S->Check.check(S->Reader, Tree);
  std::vector<Diagnostic> All = S->Reader.takeWarnings();
  if (Faults)
    llvm::append_range(All, takeDiagnostics(std::move(Faults)));
  Guard.lock();
  if (S->Reader.countNames() <= MaxKeptNames)
    Idle = std::move(S);
  return All;
}
