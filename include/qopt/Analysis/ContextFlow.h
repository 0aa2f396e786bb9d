//===- ContextFlow.h - Where the expressions of a module run --------------===//
//
// Follows contexts and the values of variables through templates and calls,
// until nothing grows. The foreign place stands for whatever is not surely a
// node of the described document, strings included.
//
// A template runs on what its pattern matches, and where its callers do. Once a
// node of another tree may be sent into a mode, each template of that mode that
// can match it may run on one:
//
//   <xsl:apply-templates select="document('codes.xml')/list"/>
//   <xsl:template match="list"><xsl:value-of select=".//code"/></xsl:template>
//
// Here M says nothing of `.//code`, even if its own documents have a list.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_ANALYSIS_CONTEXTFLOW_H
#define QOPT_ANALYSIS_CONTEXTFLOW_H

#include "qopt/IR/ModuleNodes.h"
#include "qopt/Meta/Places.h"
#include "qopt/Pass/PassContext.h"
#include "llvm/ADT/DenseSet.h"
#include <unordered_map>

namespace qopt {

class ContextFlow : public Analysis {
public:
  struct Facts {
    /// Where its context node may be.
    PlaceSet Context;
    /// Where the nodes of its value may be, or those that a pattern matches.
    PlaceSet Result;
    /// Whether it may take a step from a node of another tree.
    bool LeavesDocument = false;
    /// Whether such a tree may be one that was not read from a file.
    bool MayMeetBuiltTrees = false;
    /// For a pattern: whether it may be tried on the nodes of other trees.
    bool MeetsOtherTrees = false;
    /// Where the nodes of current-group() may be, if it calls that.
    PlaceSet Group;
    /// The instruction or call through which it may get nodes of another tree.
    const Node *Cause = nullptr;
    /// Whether it reads no focus, and Context has the root in place of another
    /// tree. It must then get no part that reads one, such as key().
    bool HasStandInFocus = false;
  };

  /// Without a meta-level, the places are those of one that allows anything. It
  /// finds nothing if \p Root is not a complete module.
  ContextFlow(const Node *Root, PassContext &Ctx);

  const Places &getSpace() const { return *Space; }
  /// For an expression, or for an element that sends nodes into a mode, which
  /// are its result. Null if it never runs, or if nothing is known of it.
  const Facts *lookUp(const Node *E) const;
  /// What \p E may rely on. It must have facts.
  PathScope getScope(const EmbeddedNode *E) const;
  /// Whether current() may be another node in \p E. libxslt does not restore it
  /// after an xsl:apply-imports that has run the built-in rule.
  bool mayLoseCurrent(const EmbeddedNode *E) const {
    return AfterImports.contains(E);
  }
  void print(raw_ostream &OS) const override;

private:
  friend class ContextSolver;

  const ModuleNode *Module;
  const SourceFile &Source;
  /// Whether the target converts a value to its declared type.
  bool HonoursTypes;
  /// Whether the parent of a namespace node is the element that declares it.
  bool SharesNamespaces;
  MetaGraph Anything;
  const Places *Space;
  ModuleValues Values;
  llvm::DenseSet<const Node *> AfterImports;
  std::unordered_map<const Node *, Facts> Table;
};

} // namespace qopt

#endif // QOPT_ANALYSIS_CONTEXTFLOW_H
