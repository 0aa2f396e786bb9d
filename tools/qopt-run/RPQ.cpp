//===- RPQ.cpp - Runs regular path queries on one document ----------------===//

#include "qopt/Frontend/RPQ.h"
#include "Run.h"
#include "qopt/Engine/PathEngine.h"
#include "qopt/Engine/XPathEngine.h"
#include "qopt/Support/Files.h"
#include "qopt/Support/Text.h"

using namespace qopt;

namespace {
class RPQRun {
public:
  /// \p Graph describes the document, or is null.
  RPQRun(const RunRequest &Request, const DocumentGraph &Document,
         const MetaGraph *Graph);

  Expected<std::vector<const Node *>> parse(const SourceFile &Source);
  /// Prints the answer or the comparison. Returns whether both forms agree.
  Expected<bool> run(const Node *Old, const Node *New, bool IsRewritten);

private:
  std::optional<std::vector<unsigned>> findExtents(const Node *Query);

  const RunRequest &Request;
  const DocumentGraph &Document;
  const MetaGraph *Graph;
  PathScope Scope;
  Builder B;
  /// The paper's inverse of mu: the elements that name each meta node.
  llvm::StringMap<std::vector<unsigned>> Extents;
  /// The elements that name none, by their expanded name.
  std::map<std::optional<unsigned>, std::vector<unsigned>> Unlinked;
};
} // namespace

RPQRun::RPQRun(const RunRequest &Request, const DocumentGraph &Document,
               const MetaGraph *Graph)
    : Request(Request), Document(Document), Graph(Graph) {
  Scope.Namespaces = &Request.Opts.Namespaces;
  // With a meta-level in the scope, an unbound prefix is an error.
  static const MetaGraph NoGraph;
  Scope.Space = &(Graph ? *Graph : NoGraph).getPlaces();
  Scope.Context = Scope.Space->getRootElements();
  if (!Graph || Request.Opts.MuAttribute.empty())
    return;
  for (unsigned E = 0; E < Document.size(); ++E) {
    auto Id = Document.getAttribute(E, "", Request.Opts.MuAttribute);
    (Id ? Extents[*Id] : Unlinked[Document[E].Name->Expanded]).push_back(E);
  }
}

Expected<std::vector<const Node *>> RPQRun::parse(const SourceFile &Source) {
  DiagnosticEngine Diags(Source);
  std::vector<const Node *> Queries;
  if (!Request.Opts.EachLine)
    Queries.push_back(parseRPQ(Diags, Source.getRange(), Scope, B));
  else
    for (unsigned Line = 1; Line <= Source.getNumLines(); ++Line)
      if (StringRef Text = Source.getText(Source.getLineRange(Line)).ltrim();
          !Text.empty() && Text[0] != '#')
        Queries.push_back(parseRPQ(Diags, Source.getLineRange(Line), Scope, B));
  if (Error E = Diags.takeErrors())
    return E;
  return Queries;
}

/// The elements of the meta nodes where \p Query may end, if any has an id.
/// For one that has none, they are all of its name that have no link.
std::optional<std::vector<unsigned>> RPQRun::findExtents(const Node *Query) {
  if (Extents.empty())
    return std::nullopt;
  Reachability Reach(Scope);
  PlaceSet Ends = Reach.select(Query, Scope.Context);
  if (!Reach.isKnown() || llvm::all_of(Ends.set_bits(), [&](unsigned N) {
        return (*Graph)[N].Id.empty();
      }))
    return std::nullopt;
  std::set<const std::vector<unsigned> *> Taken;
  std::vector<unsigned> Elements;
  for (unsigned N : Ends.set_bits()) {
    const MetaNode &End = (*Graph)[N];
    if (End.Id.empty() && End.isWildcard())
      return std::nullopt;
    const std::vector<unsigned> &Extent =
        End.Id.empty()
            ? Unlinked[Document.findName(End.Name.URI, End.Name.Local)]
            : Extents[End.Id];
    if (Taken.insert(&Extent).second)
      llvm::append_range(Elements, Extent);
  }
  if (Request.Opts.Explain)
    printDiagnostics(Diagnostic::get(
        Severity::Remark, Document.getFile(), "extents",
        "started from the extents of " + pluralize(Ends.count(), "meta node") +
            ": " + Twine(Elements.size()) + " of " +
            pluralize(Document.size(), "element")));
  return Elements;
}

Expected<bool> RPQRun::run(const Node *Old, const Node *New, bool IsRewritten) {
  Expected<CompiledPath> NewForm = CompiledPath::compile(New, Document);
  if (!NewForm)
    return NewForm.takeError();
  std::optional<std::vector<unsigned>> Candidates = findExtents(New);
  std::vector<unsigned> Before, After;
  auto RunNew = [&] {
    After = Candidates ? NewForm->selectAmong(*Candidates) : NewForm->select();
  };
  RunNew();
  std::string Text;
  if (!Request.Compare) {
    for (unsigned E : After)
      Text += printXMLNode(Document[E].Node) + "\n";
    if (Error E = writeFileAtomically("-", Text))
      return E;
    return true;
  }

  Expected<CompiledPath> OldForm = CompiledPath::compile(Old, Document);
  if (!OldForm)
    return OldForm.takeError();
  Before = OldForm->select();
  Text = "same answer: " + pluralize(After.size(), "node") + "; ";
  if (Before != After)
    Text = "DIFFERENT ANSWERS: " + pluralize(Before.size(), "node") +
           " became " + pluralize(After.size(), "node") + "\n";
  else if (!IsRewritten && !Candidates)
    Text += "not rewritten\n";
  else
    Text += llvm::cantFail(compareTimes(
        Request, [&] { return Before = OldForm->select(), Error::success(); },
        [&] { return RunNew(), Error::success(); }));
  if (Error E = writeFileAtomically("-", Text))
    return E;
  return Before == After;
}

Expected<int> qopt::runRPQ(const RunRequest &Request,
                           const DocumentGraph &Document,
                           const MetaGraph *Graph, StringRef Rewritten) {
  if (!Request.Parameters.empty())
    return makeError("", "bad-option", "a path query takes no -param");
  RPQRun Run(Request, Document, Graph);
  SourceFile NewSource("<rewritten>", Rewritten.str());
  std::vector<const Node *> Old, New;
  if (Error E = Run.parse(Request.Source).moveInto(Old))
    return E;
  if (Error E = Run.parse(NewSource).moveInto(New))
    return E;
  int Status = 0;
  for (auto [Before, After] : llvm::zip_equal(Old, New)) {
    Expected<bool> Agree = Run.run(Before, After,
                                   Request.Source.getText(Before->getRange()) !=
                                       NewSource.getText(After->getRange()));
    if (!Agree)
      return Agree.takeError();
    Status |= !*Agree;
  }
  return Status;
}
