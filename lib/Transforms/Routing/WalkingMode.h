//===- WalkingMode.h - How a mode walks through a document ----------------===//
//
// A *walk* is an xsl:apply-templates at the end of a template that stays in the
// mode, and selects all children or attributes of some kinds. A template with
// nothing else in it is *silent*, and so is the built-in rule for elements. The
// others are *working* rules. Any other way into the mode is an *entry*.
//
// If every rule walks on, the mode fires its working rules on all nodes that
// they match, in document order. A rule that does not walk on *hides* a
// subtree.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_TRANSFORMS_ROUTING_WALKINGMODE_H
#define QOPT_LIB_TRANSFORMS_ROUTING_WALKINGMODE_H

#include "qopt/Analysis/ContextFlow.h"
#include "qopt/Analysis/TemplateRules.h"
#include "llvm/ADT/MapVector.h"

namespace qopt {

/// Why a mode is left as it is.
struct RoutingObstacle {
  SourceRange Range;
  StringRef Reason;
};

struct ModeEntry {
  enum Reach {
    /// It leads to all elements of the document, and to no other root.
    Document,
    /// It leads to all elements below the context node.
    Below,
    /// It selects nodes of which none holds another, and leads to all elements
    /// at and below them.
    Subtrees,
    /// It selects some other set.
    Other,
  };

  /// Its element is null for the start of a run. That is in the default mode,
  /// and from XSLT 2.0 on in any that the user names.
  Placed At;
  Reach Form;
};

class WalkingMode {
public:
  WalkingMode(StringRef Name, const TemplateMode &Mode,
              const TemplateRules &Rules, const ContextFlow &Flow);

  /// If there is one, nothing else here may be relied on.
  std::optional<RoutingObstacle> Obstacle;
  std::vector<ModeEntry> Entries;
  /// The branches of the working rules that can fire, but not those for the
  /// root, whose senders are entries.
  std::vector<const TemplateRule *> Working;
  /// The silent rules for elements that do not walk on.
  std::vector<const TemplateRule *> Stoppers;
  /// The kinds of node on which a working rule can fire.
  unsigned WorkingKinds = 0;
  /// Whether no rule hides a node that a working rule matches, and all the
  /// walks can be taken out.
  bool IsFlat = true;
  /// The walks of the templates that are in this mode alone.
  std::vector<const ElementNode *> Walks;
  /// The rule that takes any element that no better one does. Null for the
  /// built-in rule.
  const TemplateRule *Fallback = nullptr;
  /// Whether that rule must keep its walk, since other modes use it too.
  bool SharesFallback = false;
  /// The rules that may fire on an element, with the fallback.
  std::vector<const TemplateRule *> ElementRules;
  /// Whether a template of its own takes the root.
  bool HasRootTemplate = false;
  /// Otherwise the silent rule that does, or null for the built-in one.
  const TemplateRule *RootRule = nullptr;

private:
  struct Body {
    /// The kinds of node that it walks to.
    unsigned Kinds = 0;
    SmallVector<const ElementNode *, 2> Tail;
    /// Whether it always ends with an xsl:next-match.
    bool Delegates = false;
    bool IsSilent = false;
  };

  void hold(const ElementNode *At, StringRef Reason);
  bool isOwn(const Placed &Template) const;
  bool isRootTemplate(const Placed &Template) const;
  bool canMatch(const ElementNode *Template) const;
  unsigned getWalkedKinds(const Node *Instruction) const;
  Body readBody(const ElementNode *Template) const;
  void readDeclarations();
  /// The rules that may fire on a node of one kind. \p Floor is set to the one
  /// of them that takes whatever the others do not.
  std::vector<const TemplateRule *> findLive(unsigned Kind,
                                             const TemplateRule *&Floor) const;
  /// Each returns the kinds of node that the mode is given.
  unsigned readRoot();
  unsigned readEntry(const Placed &Sender, unsigned FromRoot);
  void readWorkingRules(unsigned Reached);
  void checkHiding();

  StringRef Name;
  const TemplateMode &Mode;
  const TemplateRules &Rules;
  const ContextFlow &Flow;
  llvm::MapVector<const ElementNode *, Body> Bodies;
  /// What the built-in rule for elements walks to, and the kinds whose value a
  /// built-in rule prints.
  unsigned BuiltInWalk = kinds::Children,
           BuiltInPrints = kinds::Text | kinds::Attribute;
};

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_ROUTING_WALKINGMODE_H
