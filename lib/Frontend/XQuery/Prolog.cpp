//===- Prolog.cpp - The declarations of an XQuery module ------------------===//

#include "qopt/IR/SelectNodes.h"
#include "llvm/Support/Regex.h"

#include "Frontend/XQuery/Lowering.h"

using namespace qopt;
using namespace qopt::xquery;

/// Whether \p Form is that of a declaration. It has a space after each token,
/// and `"` for each string.
static bool isKnownSetting(StringRef Form) {
  static const llvm::Regex Forms(
      "^(xquery (version \" |encoding \" |version \" encoding \" )"
      "|module namespace [^ \"]+ = \" "
      "|import (module (namespace [^ \"]+ = )?"
      "|schema (namespace [^ \"]+ = |default element namespace )?)"
      "\" (at \" (, \" )*)?"
      "|declare (namespace [^ \"]+ = \" |option [^ \"]+ \" |base-uri \" "
      "|default (element namespace|function namespace|collation) \" "
      "|default order empty (greatest|least) "
      "|(boundary-space|construction) (preserve|strip) "
      "|ordering (un)?ordered "
      "|copy-namespaces (no-)?preserve , (no-)?inherit "
      "|(default decimal-format|decimal-format [^ \"]+) ([a-zA-Z-]+ = \" "
      ")*))$");
  return Forms.match(Form);
}

/// Whether the option says only how the result is written.
static bool isOutputOption(StringRef Symbol) {
  return Symbol.starts_with(
             "{http://www.w3.org/2010/xslt-xquery-serialization}") ||
         Symbol == "{http://saxon.sf.net/}output" ||
         // Where the query does not bind them, the engines do.
         Symbol.starts_with("output:") || Symbol == "saxon:output";
}

/// \p URIs are the namespace, and then the locations.
void Lowering::importModule(ArrayRef<StringRef> URIs, Prolog &Head) {
  if (HasBaseURI)
    return;
  for (StringRef Location : URIs.drop_front()) {
    const ProgramNode *Library =
        Libraries->load(Diags.getSource().getName(), Location, URIs.front());
    if (!Library)
      continue;
    Head.ImportsSchema |= Library->getProlog().ImportsSchema;
    for (const Node *Declaration : Library->getDeclarations())
      if (const Variable *Var = Declaration->getBound())
        Globals[Var->Name] = {Var, TypeKind::Unknown};
  }
}

void Lowering::readSetting(G::SettingContext *Setting, Prolog &Head) {
  std::string Words;
  SmallVector<StringRef> URIs;
  StringRef Prefix;
  ArrayRef<Tree *> Items = Setting->children;
  for (auto [Index, Item] : llvm::enumerate(Items)) {
    StringRef Text = Session.getText(Item);
    bool IsString = Text.front() == '"' || Text.front() == '\'';
    if (IsString)
      URIs.push_back(readURI(Item));
    else if (Text == "=")
      Prefix = text(Items[Index - 1]);
    Words += IsString ? "\"" : Text.starts_with("Q{") ? "name" : Text;
    Words += ' ';
  }
  StringRef Form = Words;
  if (!isKnownSetting(Form)) {
    Diags.error(range(Setting), "syntax",
                "this is not a declaration of XQuery 3.1");
    return;
  }

  if (Form.contains(" default element namespace "))
    Namespaces.push_back({DefaultElementPrefix, URIs.front()});
  else if (!Prefix.empty() && Form.contains((" namespace " + Prefix).str()))
    Namespaces.push_back({Prefix, URIs.front()});

  if (Form.starts_with("module ")) {
    Head.IsLibrary = true;
    ModuleURI = URIs.front();
  } else if (Form.starts_with("import module ")) {
    importModule(URIs, Head);
  } else if (Form.starts_with("declare default function ")) {
    DefaultFunctionURI = URIs.front();
  } else if (Form.starts_with("declare option ")) {
    Head.HasUnknownOption |= !isOutputOption(resolve(Items[2], "").expand());
  }
  Head.ImportsSchema |= Form.starts_with("import schema ");
  Head.IsUnordered |= Form.starts_with("declare ordering unordered ");
  Head.HasCollation |=
      Form.starts_with("declare default collation ") &&
      URIs.front() != (FunctionNamespace + "/collation/codepoint").str();
  HasBaseURI |= Form.starts_with("declare base-uri ");
}

/// \p Var is what a declaration of a variable binds.
const Node *Lowering::lower(G::DeclarationContext *Declaration,
                            const Variable *Var) {
  SourceRange Range = range(Declaration);
  if (G::SignatureContext *Signature = Declaration->signature()) {
    bool IsAnnotated =
        llvm::any_of(Declaration->annotation(), [&](G::AnnotationContext *A) {
          StringRef Name = Session.getText(A->name());
          return Name != "private" && Name != "public";
        });
    return B.parsed<FunctionNode>(
        Range, TypeKind::None,
        lowerFunction(Signature, Declaration->enclosed()),
        B.save(resolve(Declaration->name(), DefaultFunctionURI).expand()),
        Signature->parameter().size(), classify(Signature->declaredType()),
        IsAnnotated);
  }
  G::InitializerContext *Initializer = Declaration->initializer();
  NodeVector Value;
  addInner(Initializer, Value);
  DeclaredType Declared = classify(Declaration->declaredType());
  bool IsExternal = Initializer->EXTERNAL();
  G::VariableContext *Name = Declaration->variable();
  if (Name && Declared == DeclaredType::Nodes)
    Globals[Var->Name].Type = TypeKind::NodeSet;
  else if (Name && !IsExternal && Declared == DeclaredType::None)
    Globals[Var->Name].Type = Value.front()->getType().Kind;
  return B.parsed<BinderNode>(Range, TypeKind::None, Value,
                              IsExternal ? BinderKind::External
                                         : BinderKind::Global,
                              Var, Name ? text(Name) : StringRef(), Declared);
}

const ProgramNode *Lowering::lower(G::ProgramContext *Program,
                                   bool IsImported) {
  CopiesText = IsImported;
  auto *Head = B.allocate<Prolog>();
  Head->DeclarationsBegin = range(Program->getStart()).Begin;
  // A declaration may refer to a variable that is declared after it.
  std::vector<std::pair<G::DeclarationContext *, const Variable *>> Declared;
  for (auto [Declaration, End] :
       llvm::zip(Program->declaration(), Program->SEMICOLON())) {
    if (G::SettingContext *Setting = Declaration->setting()) {
      readSetting(Setting, *Head);
      Head->DeclarationsBegin = range(End).End;
      continue;
    }
    Variable *Var = nullptr;
    if (G::VariableContext *Name = Declaration->variable()) {
      Var = createVariable(Name);
      Globals[Var->Name] = {Var, TypeKind::Unknown};
    } else if (Declaration->CONTEXT_()) {
      Var = B.allocate<Variable>();
      G::ItemTypeContext *Type = Declaration->itemType();
      Head->SetsContextItem |= Declaration->initializer()->single() ||
                               (Type && !Type->kindTest() && !Type->ITEM());
    }
    if (Var)
      Var->IsGlobal = true;
    Declared.emplace_back(Declaration, Var);
  }
  Head->Namespaces = B.saveArray(ArrayRef(Namespaces));
  if (!IsImported)
    Head->Libraries = B.saveArray(Libraries->getLoaded());
  FocusIsNode = !Head->SetsContextItem && !Head->IsLibrary;

  NodeVector Children;
  for (auto [Declaration, Var] : Declared)
    Children.push_back(lower(Declaration, Var));
  G::ExprContext *Body = Program->expr();
  if (Body && Head->IsLibrary)
    Diags.error(range(Body), "syntax", "a library module has no body");
  else if (Body)
    Children.push_back(lower(Body));
  else if (!Head->IsLibrary)
    Diags.error(range(Program->EOF()), "syntax", "the query has no body");
  return B.parsed<ProgramNode>(range(Program), TypeKind::None, Children, Head);
}
