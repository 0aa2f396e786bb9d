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
  std::optional<std::vector<unsigned>> findExtents(const Node *Query) const;

  const RunRequest &Request;
  const DocumentGraph &Document;
  const MetaGraph *Graph;
  PathScope Scope;
  Builder B;
  /// The paper's inverse of mu: the elements that name each meta node.
  llvm::StringMap<std::vector<unsigned>> Extents;
};
} // namespace

RPQRun::RPQRun(const RunRequest &Request, const DocumentGraph &Document,
               const MetaGraph *Graph)
    : Request(Request), Document(Document), Graph(Graph) {
  Scope.Namespaces = Request.Opts.Namespaces;
  // With a meta-level in the scope, an unbound prefix is an error.
  static const MetaGraph NoGraph;
  Scope.Space = &(Graph ? *Graph : NoGraph).getPlaces();
  Scope.Context = Scope.Space->getRootElements();
  if (Graph && !Request.Opts.MuAttribute.empty())
    for (unsigned E = 0; E < Document.size(); ++E)
      if (auto Id = Document.getAttribute(E, "", Request.Opts.MuAttribute))
        Extents[*Id].push_back(E);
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

/// The elements of the meta nodes where \p Query may end, if each has an id.
std::optional<std::vector<unsigned>>
RPQRun::findExtents(const Node *Query) const {
  if (Extents.empty())
    return std::nullopt;
  Reachability Reach(Scope);
  PlaceSet Ends = Reach.select(Query, Scope.Context);
  if (!Reach.isKnown())
    return std::nullopt;
  std::vector<unsigned> Elements;
  for (unsigned N : Ends.set_bits()) {
    if ((*Graph)[N].Id.empty())
      return std::nullopt;
    if (auto It = Extents.find((*Graph)[N].Id); It != Extents.end())
      llvm::append_range(Elements, It->second);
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
