//===- TemplateRules.h - The modes of a stylesheet, and their rules -------===//
//
// A template whose pattern is a union is one rule for each branch. Among the
// rules that match a node, the one with the highest import precedence fires,
// and among those the one with the highest priority.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_ANALYSIS_TEMPLATERULES_H
#define QOPT_ANALYSIS_TEMPLATERULES_H

#include "qopt/IR/ModuleNodes.h"
#include "qopt/Pass/PassContext.h"

namespace qopt {

struct NodeTest;

/// Kinds of node, as bits.
namespace kinds {
enum : unsigned {
  Element = 1 << 0,
  Attribute = 1 << 1,
  Text = 1 << 2,
  Comment = 1 << 3,
  Instruction = 1 << 4,
  Root = 1 << 5,
  Leaves = Text | Comment | Instruction,
  Children = Element | Leaves,
  All = Children | Attribute | Root,
};
} // namespace kinds

/// The kinds of node that may pass \p Test, where a name tests for \p
/// Principal.
unsigned getTestedKinds(const NodeTest &Test, unsigned Principal);
/// The kinds of node that the pattern or expression \p N may give.
unsigned getNodeKinds(const Node *N);
/// Whether \p N is one step to all children or attributes of its kinds, as `*`,
/// `@*` and `text()` are.
bool takesAllOfItsKinds(const Node *N);
/// The branches of a union, or else \p N itself.
NodeVector getBranches(const Node *N);
/// The priority of a branch of a pattern, if the template names none and it is
/// a form of XSLT 1.0.
std::optional<double> getDefaultPriority(const Node *Branch);

/// An element, and where it stands.
struct Placed {
  const ElementNode *Element, *Parent;
  /// The child of the file's root that it is, or is in.
  const ElementNode *Declaration;
  /// Whether its file may be rewritten, and no comment forbids that.
  bool IsEditable;
  /// Whether what it gives may be checked against a declared type.
  bool IsTyped = false;
};

struct TemplateRule {
  Placed Template;
  const Node *Branch;
  /// Higher wins.
  unsigned Precedence;
  double Priority;

  bool losesTo(const TemplateRule &Other) const {
    return std::pair(Precedence, Priority) <
           std::pair(Other.Precedence, Other.Priority);
  }
};

struct TemplateMode {
  std::vector<TemplateRule> Rules;
  /// The instructions that may send nodes into it.
  std::vector<Placed> Senders;
  /// Its xsl:mode elements.
  std::vector<const ElementNode *> Declarations;
  /// False if the rank of one of its rules is not known.
  bool IsRanked = true;
};

class TemplateRules : public Analysis {
public:
  TemplateRules(const Node *Root, PassContext &Ctx);

  /// Whether \p Root is a stylesheet in which each instruction that can send a
  /// node into a mode is known. If not, there are no modes.
  bool isKnown() const { return Obstacle.empty(); }
  /// Why not, and where.
  StringRef getObstacle() const { return Obstacle; }
  SourceRange getObstacleRange() const { return ObstacleRange; }

  /// By their expanded names. The default mode is "".
  const std::map<StringRef, TemplateMode> &getModes() const { return Modes; }
  /// The one mode of a template or a sender, if it has only one.
  std::optional<StringRef> getSoleMode(const ElementNode *Element) const;
  /// Whether \p Sender is sure to use the mode of the rule that runs it.
  bool staysInMode(const ElementNode *Sender) const;
  /// Whether the target has xsl:next-match, `mode="#current"` and xsl:mode.
  bool knowsXSLT2() const { return KnowsXSLT2; }
  void print(raw_ostream &OS) const override;

private:
  void rankFiles(const ModuleNode *Module);
  void collect(Placed At, std::optional<unsigned> Precedence);
  void addRules(Placed Template, std::optional<unsigned> Precedence);

  std::map<StringRef, TemplateMode> Modes;
  /// The import precedence of each file. It has none if it is linked twice.
  std::vector<std::optional<unsigned>> Precedences;
  bool KnowsXSLT2 = false;
  std::string Obstacle;
  SourceRange ObstacleRange;
};

} // namespace qopt

#endif // QOPT_ANALYSIS_TEMPLATERULES_H
