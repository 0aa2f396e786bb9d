//===- Constructors.cpp - What builds nodes, maps, arrays and functions ---===//

#include "qopt/Document/XML.h"

#include "Frontend/XQuery/Lowering.h"

using namespace qopt;
using namespace qopt::xquery;

void Lowering::addInner(Tree *Part, NodeVector &To) {
  if (auto *Single = dynamic_cast<G::SingleContext *>(Part))
    return To.push_back(lower(Single));
  if (auto *Expr = dynamic_cast<G::ExprContext *>(Part))
    return To.push_back(lower(Expr));
  if (auto *Enclosed = dynamic_cast<G::EnclosedContext *>(Part))
    return To.push_back(lower(Enclosed));
  if (auto *Direct = dynamic_cast<G::DirectContext *>(Part))
    return To.push_back(lower(Direct));
  for (Tree *Child : Part->children)
    addInner(Child, To);
}

const Node *Lowering::makeCompound(CompoundKind Kind, TypeKind Type,
                                   Tree *Whole) {
  NodeVector Children;
  addInner(Whole, Children);
  if (Kind == CompoundKind::Ordered || Kind == CompoundKind::Unordered)
    Type = Children.front()->getType().Kind;
  return B.parsed<CompoundNode>(range(Whole), Type, Children, Kind);
}

/// The name in `<a b=`, `<a>`, `<a/>` or `</a>`.
static StringRef getTagName(StringRef Token) {
  Token = Token.ltrim("</");
  return Token.take_front(Token.find_first_of(" \t\r\n/>"));
}

/// The name before the `=` of `<a b=` or `b=`.
static StringRef getAttributeName(StringRef Token) {
  Token = Token.drop_back().rtrim(XMLSpace);
  return Token.substr(Token.find_last_of(XMLSpace) + 1);
}

const Node *Lowering::lower(G::DirectContext *Direct) {
  requireXQuery(range(Direct->getStart()), "a node constructor");
  ArrayRef<Tree *> Items = Direct->children;
  // A declaration holds in the whole element, also in the attributes before it.
  size_t Depth = Namespaces.size();
  for (size_t I = 1; I < Items.size(); ++I) {
    if (!dynamic_cast<G::AttributeValueContext *>(Items[I]))
      continue;
    auto [Head, Prefix] = getAttributeName(text(Items[I - 1])).split(':');
    StringRef Value = text(Items[I]);
    if (Head == "xmlns")
      Namespaces.push_back(
          {Prefix.empty() ? StringRef(DefaultElementPrefix) : Prefix,
           unescape(Value.drop_front().drop_back(), Value.front(),
                    range(Items[I]))
               .trim(XMLSpace)});
  }
  if (G::ContentContext *Content = Direct->content()) {
    StringRef Name = getTagName(Session.getText(Direct->getStart()));
    if (getTagName(Session.getText(Content->getStop())) != Name)
      Diags.error(range(Content->getStop()), "syntax",
                  "expected '</" + Name + ">'");
  }
  NodeVector Children;
  for (Tree *Item : Items)
    addInner(Item, Children);
  auto Own = B.saveArray(ArrayRef(Namespaces).drop_front(Depth));
  Namespaces.resize(Depth);
  return B.parsed<CompoundNode>(range(Direct), TypeKind::NodeSet, Children,
                                CompoundKind::Constructor, StringRef(), Own);
}

const Node *Lowering::lower(G::ConstructorContext *Constructor) {
  if (G::DirectContext *Direct = Constructor->direct())
    return lower(Direct);
  SourceRange Start = range(Constructor->getStart());
  StringRef Word = Session.getText(Constructor->getStart());
  if (Word == "map" || Word == "array" || Word == "[") {
    require(XPathVersion::V31, Start, Word == "map" ? "a map" : "an array");
    return makeCompound(Word == "map" ? CompoundKind::MapConstructor
                                      : CompoundKind::ArrayConstructor,
                        TypeKind::Unknown, Constructor);
  }
  requireXQuery(Start, "'" + Word + "'");
  if (Constructor->TEMPLATE_START())
    return makeCompound(CompoundKind::StringConstructor, TypeKind::String,
                        Constructor);
  return makeCompound(Word == "ordered"     ? CompoundKind::Ordered
                      : Word == "unordered" ? CompoundKind::Unordered
                                            : CompoundKind::Constructor,
                      TypeKind::NodeSet, Constructor);
}

const Node *Lowering::lower(G::FunctionItemContext *Item) {
  G::NameContext *Name = Item->name();
  require(XPathVersion::V3, range(Item->getStart()),
          Name ? "a function reference" : "an inline function");
  if (Name)
    return B.parsed<CompoundNode>(
        range(Item), TypeKind::Unknown, {}, CompoundKind::FunctionReference,
        B.save(resolve(Name, DefaultFunctionURI).expand()));
  return B.parsed<CompoundNode>(
      range(Item), TypeKind::Unknown,
      lowerFunction(Item->signature(), Item->enclosed()),
      CompoundKind::InlineFunction);
}

const Node *Lowering::lower(G::DirectiveContext *Directive) {
  bool Validates = Directive->VALIDATE();
  requireXQuery(range(Directive->getStart()),
                Validates ? "'validate'" : "a pragma");
  return makeCompound(Validates ? CompoundKind::Validate : CompoundKind::Pragma,
                      TypeKind::Unknown, Directive);
}
