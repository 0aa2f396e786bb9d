//===- MetaView.h - What a plugin may ask the meta-level ------------------===//

#ifndef QOPT_ANALYSIS_METAVIEW_H
#define QOPT_ANALYSIS_METAVIEW_H

#include "qopt/IR/PathNodes.h"
#include "qopt/IR/SelectNodes.h"
#include "qopt/Pass/PassContext.h"

namespace qopt {

/// Some of the nodes of a document, which the meta-level does not tell apart.
struct MetaPlace {
  /// Other is text, a comment, a processing instruction or a namespace node.
  enum Form { Document, Element, Attribute, Other };

  Form Kind = Other;
  /// The name of each of them. Local is empty if they have none, or if it is
  /// not known. Where the target matches names as written, URI is the prefix.
  std::string URI, Local;
  /// For messages: "/shop/shelf/@id".
  std::string Path;
};

/// A table or a class in a FROM, with one of its links to the meta-level.
struct DescribedSource {
  const SourceNode *Source = nullptr;
  /// As the schema names them: its class, the link, and the link's target.
  std::string ClassName, LinkName, MetaClassName;
  /// Whether the link leads to a meta-object from every row. If not, nothing
  /// follows about the rows from which it does not.
  bool IsTotal = false;
};

/// Answers from the meta-level about the nodes of one tree, as
/// `Ctx.getAnalysis<MetaView>(Root)`. Ask about the nodes that are in that
/// tree, not about rebuilt ones. Where there is no meta-level, or a budget runs
/// out, or a node is unknown, the answer is the one that proves nothing.
class MetaView : public Analysis {
public:
  MetaView(const Node *Root, PassContext &Ctx) : Root(Root), Ctx(Ctx) {}

  /// Each node that the path or step \p Set selects is at one of these places,
  /// so with none it selects nothing. No answer means that they may be
  /// anywhere.
  std::optional<std::vector<MetaPlace>> findPlaces(const Node *Set) const;

  /// For a condition or a predicate in a path query or an XPath. False is a
  /// proof, for every context node that it can meet where it stands.
  bool mayHold(const Node *Condition) const;
  bool mayFail(const Node *Condition) const;

  /// How many nodes \p Step is expected to select in one document, over all the
  /// nodes that it may start from. This is an estimate, and proves nothing.
  std::optional<double> estimateCount(const StepNode *Step) const;

  /// The sources in the FROM of \p Block, once for each of their links.
  std::vector<DescribedSource> findDescribed(const SelectNode *Block) const;

private:
  const Node *Root;
  PassContext &Ctx;
};

} // namespace qopt

#endif // QOPT_ANALYSIS_METAVIEW_H
