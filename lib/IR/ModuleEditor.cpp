//===- ModuleEditor.cpp - Collects changes to a module --------------------===//

#include "qopt/IR/ModuleEditor.h"
#include "qopt/IR/PathNodes.h"
#include "qopt/IR/SelectNodes.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

static bool isPlainNameCharacter(char C) {
  return llvm::isAlnum(C) || C == '-' || C == '_' || C == '.';
}

StringRef ModuleEditor::makeName(const Twine &Hint) {
  // By their words, names are also found in what is not modelled.
  if (Words.empty())
    forEachElement(Module, [&](const ElementNode *Element) {
      Words.insert(Element->getHead().Symbol.rsplit('}').second);
      for (const Node *Attribute : Element->getAttributes())
        for (StringRef Rest = cast<AttributeNode>(Attribute)->getValue();
             !(Rest = Rest.drop_until(isPlainNameCharacter)).empty();
             Rest = Rest.drop_while(isPlainNameCharacter))
          Words.insert(Rest.take_while(isPlainNameCharacter));
    });
  // Any encoding has these characters.
  std::string Base = Hint.str();
  std::replace_if(Base.begin(), Base.end(), std::not_fn(isPlainNameCharacter),
                  '_');
  if (Base.empty() || !llvm::isAlpha(Base[0]))
    Base.insert(0, "_");
  std::string Name = Base;
  for (unsigned Number = 2; !Words.insert(Name).second; ++Number)
    Name = Base + "-" + std::to_string(Number);
  return B.save(Name);
}

const Variable *ModuleEditor::makeVariable(const Twine &Hint, bool IsGlobal) {
  auto *Var = B.allocate<Variable>();
  Var->Name = B.save("{}" + makeName(Hint));
  Var->IsGlobal = IsGlobal;
  return Var;
}

const Node *ModuleEditor::makeUse(const Variable *Var) {
  return B.create<ParameterNode>(
      TypeKind::Unknown, {}, B.save("$" + Var->Name.rsplit('}').second), Var);
}

StringRef ModuleEditor::bindPrefix(const NamespaceMap *&Namespaces,
                                   StringRef URI, StringRef Wish) {
  if (URI.empty() || Wish == "xml")
    return URI.empty() ? "" : "xml";
  auto Wished = Namespaces->find(Wish.str());
  if (Wished != Namespaces->end() && Wished->second == URI)
    return Wished->first;
  for (const auto &[Prefix, Bound] : *Namespaces)
    if (Prefix != DefaultElementPrefix && Bound == URI && !Prefix.empty())
      return Prefix;
  std::string Base = Wish.empty() ? "ns" : Wish.str(), Prefix = Base;
  for (unsigned Number = 2; Namespaces->count(Prefix); ++Number)
    Prefix = Base + std::to_string(Number);
  NamespaceMap More = *Namespaces;
  More[Prefix] = URI;
  Namespaces = &*Module->getTraits().Namespaces->insert(std::move(More)).first;
  return Namespaces->find(Prefix)->first;
}

const Node *ModuleEditor::makeAttribute(const ElementInfo *Info,
                                        NewAttribute What,
                                        const NamespaceMap *Namespaces) {
  NodeVector Expression;
  if (What.Root) {
    AttributeInfo Known = Info->findAttribute(What.Name);
    Expression.push_back(B.create<EmbeddedNode>(
        TypeKind::None, What.Root, Known.Syntax, Known.Where, Namespaces));
  }
  return B.create<AttributeNode>(TypeKind::None, Expression, B.save(What.Name),
                                 B.save(What.Value));
}

void ModuleEditor::declarePrefixes(const NamespaceMap &Outer,
                                   const NamespaceMap &Inner,
                                   NodeVector &Attributes) {
  for (const auto &[Prefix, URI] : Inner)
    if (auto It = Outer.find(Prefix);
        !Prefix.empty() && (It == Outer.end() || It->second != URI))
      Attributes.push_back(
          makeAttribute(nullptr, {"xmlns:" + Prefix, URI}, nullptr));
}

const ElementNode *ModuleEditor::make(const ElementNode *Parent,
                                      const NewElement &What) {
  const ElementHead &Outer = Parent->getHead();
  bool IsInXSLT = Module->getTraits().Language == SheetLanguage::XSLT;
  const ElementInfo *Info = findElementInfo(
      IsInXSLT || What.IsXSLT ? SheetLanguage::XSLT : SheetLanguage::Schematron,
      What.Name);
  auto *Head = B.allocate<ElementHead>();
  Head->Kind = Info->Kind;
  Head->Content = Info->Content;
  Head->Namespaces = What.Namespaces ? What.Namespaces : Outer.Namespaces;
  Head->Bound = What.Bound;
  Head->KeepsSpace = Outer.KeepsSpace;

  NodeVector Children, Declarations;
  // The parent's own prefix will do, if it is an element of the same language.
  StringRef Prefix = Outer.Name.take_front(Outer.Name.find(':') + 1).rtrim(':');
  if (What.IsXSLT && !IsInXSLT) {
    Prefix = "xsl";
    declarePrefixes({}, {{"xsl", XSLTNamespace.str()}}, Declarations);
  } else if (IsInXSLT) {
    if (Outer.Kind == Construct::Literal || Outer.Kind == Construct::Unknown ||
        !Prefix.empty())
      Prefix = bindPrefix(Head->Namespaces, XSLTNamespace,
                          Outer.Kind == Construct::Literal ? "xsl" : Prefix);
    declarePrefixes(*Outer.Namespaces, *Head->Namespaces, Declarations);
  }
  Head->Name = B.save(Prefix + (Prefix.empty() ? "" : ":") + What.Name);

  StringRef Mode;
  for (const NewAttribute &Attribute : What.Attributes) {
    Children.push_back(makeAttribute(Info, Attribute, Head->Namespaces));
    if (Attribute.Name == "name" || Attribute.Name == "mode")
      (Attribute.Name == "name" ? Head->Symbol : Mode) =
          B.save(expandName(Attribute.Value, *Head->Namespaces));
  }
  if (Info->Kind == Construct::Template || Info->Kind == Construct::Apply)
    Head->Modes = B.saveArray<StringRef>(Mode);
  Children.append(Declarations);
  Children.append(What.Content);
  return B.create<ElementNode>(TypeKind::None, Children, Head);
}

const ElementNode *ModuleEditor::withAttribute(const ElementNode *Element,
                                               NewAttribute What,
                                               const NamespaceMap *Namespaces) {
  const ElementHead &Head = Element->getHead();
  Namespaces = Namespaces ? Namespaces : Head.Namespaces;
  const ElementInfo *Info = findElementInfo(
      Module->getTraits().Language, Head.Name.substr(Head.Name.find(':') + 1));
  const Node *New = makeAttribute(Info, What, Namespaces);
  NodeVector Children(Element->getAttributes());
  if (auto *Old = llvm::find(Children, Element->findAttribute(What.Name));
      Old != Children.end())
    *Old = New;
  else
    Children.push_back(New);
  declarePrefixes(*Head.Namespaces, *Namespaces, Children);
  llvm::append_range(Children, Element->getContent());
  return B.withChildren(Element, Children);
}

const Node *ModuleEditor::applyEdits(const Node *N) {
  NodeVector Children;
  for (const Node *Child : N->getChildren()) {
    auto It = Child ? Edits.find(Child) : Edits.end();
    if (It == Edits.end()) {
      Children.push_back(Child ? applyEdits(Child) : nullptr);
      continue;
    }
    // What replaces a node may hold that node, so its edit is put aside.
    Edit Mine = std::move(It->second);
    Edits.erase(It);
    for (NodeList Part :
         {NodeList(Mine.Before),
          Mine.Instead ? NodeList(*Mine.Instead) : NodeList(Child),
          NodeList(Mine.After)})
      for (const Node *New : Part)
        Children.push_back(applyEdits(New));
    Edits[Child] = std::move(Mine);
  }
  return B.withChildren(N, Children);
}

const ModuleNode *ModuleEditor::finish() {
  return Edits.empty() ? Module : cast<ModuleNode>(applyEdits(Module));
}
