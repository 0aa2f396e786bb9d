//===- ModuleNodes.cpp - A stylesheet or a Schematron schema as one tree --===//

#include "qopt/IR/ModuleNodes.h"
#include "qopt/IR/Rewrite.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

std::string qopt::expandName(StringRef QName, const NamespaceMap &Namespaces) {
  QName = QName.trim();
  if (QName.starts_with("Q{"))
    return QName.drop_front().str();
  auto [Prefix, Local] = QName.split(':');
  auto It = Local.empty() ? Namespaces.end() : Namespaces.find(Prefix.str());
  // A name with an unbound prefix equals only itself.
  return (It == Namespaces.end() ? "{}" + QName
                                 : "{" + It->second + "}" + Local)
      .str();
}

void qopt::forEachElement(const Node *Root,
                          function_ref<void(const ElementNode *)> Visit) {
  walk(Root, [&](const Node *N) {
    if (const auto *Element = dyn_cast<ElementNode>(N))
      Visit(Element);
    return !isa<AttributeNode>(N);
  });
}

NodeList ElementNode::getAttributes() const {
  return getChildren().take_while(
      [](const Node *N) { return isa<AttributeNode>(N); });
}

const AttributeNode *ElementNode::findAttribute(StringRef Name) const {
  for (const Node *N : getAttributes())
    if (cast<AttributeNode>(N)->getName() == Name)
      return cast<AttributeNode>(N);
  return nullptr;
}

const EmbeddedNode *ElementNode::findExpression(StringRef Name) const {
  const AttributeNode *A = findAttribute(Name);
  return A && !A->getChildren().empty() ? cast<EmbeddedNode>(A->getChild(0))
                                        : nullptr;
}

const EmbeddedNode *ElementNode::getSelect() const {
  if (is(Construct::Literal) || is(Construct::Unknown))
    return nullptr;
  const EmbeddedNode *Select = findExpression("select");
  // Schematron's `let` has it under another name.
  return !Select && getBound() ? findExpression("value") : Select;
}

const EmbeddedNode *ElementNode::getPattern() const {
  for (const Node *A : getAttributes())
    for (const Node *N : A->getChildren())
      if (const auto *E = cast<EmbeddedNode>(N);
          E->isPattern() && E->getFocus() == Focus::Matched)
        return E;
  return nullptr;
}

static void printQuoted(StringRef Text, raw_ostream &OS) {
  (OS << '"').write_escaped(Text) << '"';
}

void EmbeddedNode::printDetails(raw_ostream &OS) const {
  static const char *const Syntaxes[] = {"expression", "test", "text",
                                         "pattern",    "text", "none"};
  static const char *const Foci[] = {
      "the same nodes",  "what is selected", "what the parent selects",
      "what is matched", "the root",         "no node",
      "unknown nodes"};
  OS << Syntaxes[unsigned(Syntax)];
  if (!isPattern())
    OS << " on " << Foci[unsigned(Where)];
}

void AttributeNode::printDetails(raw_ostream &OS) const {
  OS << Name;
  if (getChildren().empty())
    printQuoted(Value, OS << '=');
}

void TextNode::printDetails(raw_ostream &OS) const { printQuoted(Value, OS); }

void ElementNode::printDetails(raw_ostream &OS) const {
  OS << Head->Name << " (" << getConstructName(Head->Kind);
  StringRef Symbol = Head->Symbol;
  Symbol.consume_front("{}");
  OS << (Symbol.empty() ? "" : " ") << Symbol;
  if (Head->Link)
    OS << " of file " << *Head->Link;
  OS << ')';
}

void FileNode::printDetails(raw_ostream &OS) const {
  printQuoted(Name, OS);
  OS << (Access == FileAccess::Rewrite ? "" : " read-only");
}

void ModuleNode::printDetails(raw_ostream &OS) const {
  OS << (Traits.Language == SheetLanguage::XSLT ? "xslt" : "schematron")
     << (Traits.IsComplete ? "" : " incomplete");
}

template <typename... Ts> static bool areAll(NodeList Nodes) {
  return llvm::all_of(Nodes,
                      [](const Node *N) { return isa_and_nonnull<Ts...>(N); });
}

StringRef EmbeddedNode::findFault() const {
  return getChildren().size() == 1 && getRoot() ? "" : "it needs one child";
}

StringRef AttributeNode::findFault() const {
  if (!ValueRange.isValid() && getChildren().size() > 1)
    return "a fresh attribute has at most one expression";
  return areAll<EmbeddedNode>(getChildren()) ? "" : "it holds only expressions";
}

StringRef ElementNode::findFault() const {
  if (llvm::is_contained(getChildren(), nullptr) ||
      !areAll<ElementNode, TextNode>(getContent()))
    return "it holds attributes, and then elements and text";
  for (const Node *A : getAttributes())
    if (findAttribute(cast<AttributeNode>(A)->getName()) != A)
      return "it has an attribute twice";
  return {};
}

StringRef FileNode::findFault() const {
  return !getChildren().empty() && getChildren().size() <= 2 &&
                 areAll<ElementNode>(getChildren().take_front()) &&
                 areAll<TextNode>(getChildren().drop_front())
             ? ""
             : "it needs one element, and may have a comment";
}

StringRef ModuleNode::findFault() const {
  return !getChildren().empty() && areAll<FileNode>(getChildren())
             ? ""
             : "it needs one file or more";
}
