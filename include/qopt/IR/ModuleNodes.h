//===- ModuleNodes.h - A stylesheet or a Schematron schema as one tree ----===//
//
//   Module      the whole program
//     File      the main one first, and then all that it includes
//       Element       a template, a call, a variable, a literal element...
//         Attribute
//           Embedded      an expression or a pattern
//             Path ...
//         Element or Text ...
//
// The tree has the shape of the markup, so that it prints back. What an element
// means is its Construct, which both languages share.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_IR_MODULENODES_H
#define QOPT_IR_MODULENODES_H

#include "qopt/IR/Constructs.h"
#include "qopt/IR/Nodes.h"
#include <map>
#include <set>

namespace qopt {

/// The URI of each prefix.
using NamespaceMap = std::map<std::string, std::string>;

/// \p QName as "{URI}local". A name without a prefix is in no namespace.
std::string expandName(StringRef QName, const NamespaceMap &Namespaces);

/// The XPath in an attribute. Its child is an Opaque if it is not modelled.
class EmbeddedNode final : public NodeImpl<EmbeddedNode, NodeKind::Embedded> {
public:
  EmbeddedNode(AttributeSyntax Syntax, Focus Where,
               const NamespaceMap *Namespaces)
      : Syntax(Syntax), Where(Where), Namespaces(Namespaces) {}

  const Node *getRoot() const { return getChild(0); }
  bool isModelled() const { return !isa<OpaqueNode>(getRoot()); }
  AttributeSyntax getSyntax() const { return Syntax; }
  bool isPattern() const { return Syntax == AttributeSyntax::Pattern; }
  Focus getFocus() const { return Where; }
  const NamespaceMap &getNamespaces() const { return *Namespaces; }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  AttributeSyntax Syntax;
  Focus Where;
  const NamespaceMap *Namespaces;
};

/// Its children are the expressions in its value. A fresh attribute has either
/// a value or one child.
class AttributeNode final
    : public NodeImpl<AttributeNode, NodeKind::Attribute> {
public:
  AttributeNode(StringRef Name, StringRef Value, SourceRange ValueRange = {})
      : Name(Name), Value(Value), ValueRange(ValueRange) {}

  /// With its prefix.
  StringRef getName() const { return Name; }
  /// As it was before any child changed.
  StringRef getValue() const { return Value; }
  /// That value in the SourceManager, if it holds an expression.
  SourceRange getValueRange() const { return ValueRange; }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  StringRef Name, Value;
  SourceRange ValueRange;
};

/// All that stands between two tags, if it is more than space that is stripped.
class TextNode final : public NodeImpl<TextNode, NodeKind::Text> {
public:
  explicit TextNode(StringRef Value) : Value(Value) {}

  StringRef getValue() const { return Value; }
  void printDetails(raw_ostream &OS) const override;

private:
  StringRef Value;
};

/// Stands for every mode, among those of an element.
constexpr llvm::StringLiteral EveryMode = "#all";

/// What an element is, apart from its children.
struct ElementHead {
  Construct Kind = Construct::Unknown;
  /// As it is written, with its prefix.
  StringRef Name;
  /// The focus in which its content runs.
  Focus Content = Focus::Unknown;
  /// The prefixes that its expressions may use.
  const NamespaceMap *Namespaces = nullptr;

  /// The expanded name of what it declares, calls or passes.
  StringRef Symbol;
  /// The modes that a rule may be in, or that nodes may be sent into. The
  /// default mode is "".
  ArrayRef<StringRef> Modes;
  const Variable *Bound = nullptr;
  /// The number of the file that it includes or calls.
  std::optional<unsigned> Link;

  /// It is evaluated in the same focus as its parent, as xsl:sort is.
  bool SharesParentFocus = false;
  /// Some engines ignore its `select`.
  bool MayIgnoreSelect = false;
  /// Its value may come from where no call shows it.
  bool HoldsAnything = false;
  /// Its declared type may convert nodes; or is atomic, and surely does.
  bool MayConvert = false, IsAtomic = false;
  /// It is a tunnel parameter or one of an xsl:iterate, or an argument for one.
  bool IsPassedAround = false;
  /// It may be called from where no call shows it.
  bool HasUnknownCallers = false;
  /// Space in its content is not stripped.
  bool KeepsSpace = false;
  /// A `qopt-ignore` comment stands before it.
  bool IsSilenced = false;

  /// The name in its start tag, for diagnostics.
  SourceRange NameRange;
  /// What is between its tags. No place if it is written as `<a/>`.
  SourceRange ContentRange;
};

/// Its children are its attributes, and then its content. One that comes from
/// an entity is fresh.
class ElementNode final : public NodeImpl<ElementNode, NodeKind::Element> {
public:
  /// \p Head lives in the arena.
  explicit ElementNode(const ElementHead *Head) : Head(Head) {}

  const ElementHead &getHead() const { return *Head; }
  bool is(Construct Kind) const { return Head->Kind == Kind; }
  NodeList getAttributes() const;
  NodeList getContent() const {
    return getChildren().drop_front(getAttributes().size());
  }
  const AttributeNode *findAttribute(StringRef Name) const;
  /// The first expression in the attribute of that name, or null.
  const EmbeddedNode *findExpression(StringRef Name) const;
  /// What it selects or binds, or null.
  const EmbeddedNode *getSelect() const;
  /// The pattern of a template, a rule or a key, or null.
  const EmbeddedNode *getPattern() const;

  const Variable *getBound() const override { return Head->Bound; }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  const ElementHead *Head;
};

/// The elements among \p Nodes.
inline auto getElements(NodeList Nodes) {
  return llvm::map_range(
      llvm::make_filter_range(
          Nodes, [](const Node *N) { return isa<ElementNode>(N); }),
      [](const Node *N) { return cast<ElementNode>(N); });
}

/// What the passes may do with a file.
enum class FileAccess : uint8_t {
  /// It is there only for what it tells of the others.
  Read,
  /// It may draw warnings, but its text must stay.
  Check,
  Rewrite,
};

/// Its child is its root element. A second one is the text of a comment that is
/// printed before that.
class FileNode final : public NodeImpl<FileNode, NodeKind::File> {
public:
  FileNode(StringRef Name, FileAccess Access, bool IsUnicode)
      : Name(Name), Access(Access), IsUnicode(IsUnicode) {}

  const ElementNode *getRoot() const { return cast<ElementNode>(getChild(0)); }
  FileAccess getAccess() const { return Access; }
  /// Whether its encoding has all characters.
  bool isUnicode() const { return IsUnicode; }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  StringRef Name;
  FileAccess Access;
  bool IsUnicode;
};

struct ModuleTraits {
  SheetLanguage Language = SheetLanguage::XSLT;
  /// False if a part was not read or not understood, and may do anything.
  bool IsComplete = true;
  /// It has expressions that are not in the tree, such as those in text.
  bool HidesExpressions = false;
  /// It is written for XPath 2.0 or later, at least in part.
  bool HasTypes = false;
  /// It keeps the sets of prefixes that nodes point to.
  std::set<NamespaceMap> *Namespaces = nullptr;
};

/// Its children are its files.
class ModuleNode final : public NodeImpl<ModuleNode, NodeKind::Module> {
public:
  explicit ModuleNode(ModuleTraits Traits) : Traits(Traits) {}

  const ModuleTraits &getTraits() const { return Traits; }
  const FileNode *getFile(unsigned Number) const {
    return cast<FileNode>(getChild(Number));
  }
  auto getFiles() const {
    return llvm::map_range(getChildren(),
                           [](const Node *N) { return cast<FileNode>(N); });
  }
  void printDetails(raw_ostream &OS) const override;
  StringRef findFault() const override;

private:
  ModuleTraits Traits;
};

/// Visits the elements at and below \p Root, parents first.
void forEachElement(const Node *Root,
                    function_ref<void(const ElementNode *)> Visit);

} // namespace qopt

#endif // QOPT_IR_MODULENODES_H
