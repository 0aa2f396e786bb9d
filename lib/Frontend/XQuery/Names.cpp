//===- Names.cpp - Names, literals and types in XQuery --------------------===//

#include "qopt/Document/XML.h"
#include "qopt/IR/SelectNodes.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSwitch.h"
#include "llvm/Support/ConvertUTF.h"

#include "Frontend/XQuery/Lowering.h"

using namespace qopt;
using namespace qopt::xquery;

void Lowering::require(XPathVersion Version, SourceRange At,
                       const Twine &What) {
  if (Scope.Version >= Version || std::exchange(HasRefusedSyntax, true))
    return;
  Diags.error(At, "version",
              What + " needs XPath " + getVersionName(Version) +
                  ", and this is read as XPath " +
                  getVersionName(Scope.Version));
}

void Lowering::requireXQuery(SourceRange At, const Twine &What) {
  if (!Libraries && !std::exchange(HasRefusedSyntax, true))
    Diags.error(At, "version", What + " is XQuery, and no version of XPath");
}

/// The character that `&Name;` stands for, or 0.
static unsigned readReference(StringRef Name) {
  unsigned Code = 0;
  if (Name.consume_front("#")) {
    unsigned Radix = Name.consume_front("x") ? 16 : 10;
    return Name.getAsInteger(Radix, Code) ? 0 : Code;
  }
  return llvm::StringSwitch<unsigned>(Name)
      .Case("lt", '<')
      .Case("gt", '>')
      .Case("amp", '&')
      .Case("quot", '"')
      .Case("apos", '\'')
      .Default(0);
}

StringRef Lowering::unescape(StringRef Text, char Quote, SourceRange At) {
  if (!Text.contains(Quote) &&
      (!Libraries || Text.find_first_of("&\r") == StringRef::npos))
    return Text;
  std::string Value;
  for (size_t I = 0; I < Text.size(); ++I) {
    if (Libraries && Text[I] == '&') {
      size_t End = Text.find(';', I);
      unsigned Code = readReference(Text.slice(I + 1, End));
      char Bytes[UNI_MAX_UTF8_BYTES_PER_CODE_POINT], *Next = Bytes;
      if (End == StringRef::npos || !Code ||
          !llvm::ConvertCodePointToUTF8(Code, Next)) {
        Diags.error(At, "syntax",
                    "in XQuery, '&' starts a reference; write it as '&amp;'");
        break;
      }
      Value.append(Bytes, Next);
      I = End;
    } else if (Libraries && Text[I] == '\r') {
      // XQuery reads each kind of line break as a line feed.
      Value += Text.substr(I + 1).starts_with("\n") ? "" : "\n";
    } else {
      Value += Text[I];
      I += Text[I] == Quote;
    }
  }
  return B.save(Value);
}

StringRef Lowering::readString(Tree *Literal) {
  StringRef Text = text(Literal), Inner = Text.drop_front().drop_back();
  if (Inner.contains(Text.front()))
    require(XPathVersion::V2, range(Literal), "a doubled quote in a string");
  return unescape(Inner, Text.front(), range(Literal));
}

static StringRef collapseSpace(StringRef Text, Builder &B) {
  SmallVector<StringRef> Words;
  llvm::SplitString(Text, Words, XMLSpace);
  return B.save(llvm::join(Words, " "));
}

StringRef Lowering::readURI(Tree *Literal) {
  return collapseSpace(readString(Literal), B);
}

std::optional<StringRef> Lowering::findURI(StringRef Prefix) const {
  for (const NamespaceBinding &Binding : llvm::reverse(Namespaces))
    if (Binding.Prefix == Prefix)
      return Binding.URI.empty() ? std::nullopt : std::optional(Binding.URI);
  if (std::optional<StringRef> URI = Scope.getURI(Prefix))
    return URI;
  // A sheet binds its prefixes itself, but Schematron's compilers add `xs`.
  if (Scope.BindsInFile && Prefix != "xs")
    return std::nullopt;
  StringRef URI =
      llvm::StringSwitch<StringRef>(Prefix)
          .Case("xsi", "http://www.w3.org/2001/XMLSchema-instance")
          .Case("local", "http://www.w3.org/2005/xquery-local-functions")
          .Default(getLibraryNamespace(Prefix));
  return URI.empty() ? std::nullopt : std::optional(URI);
}

std::string Lowering::QName::expand() const {
  return (URI ? "{" + *URI + "}" + Local : Prefix + ":" + Local).str();
}

Lowering::QName Lowering::resolve(Tree *Name, StringRef DefaultURI) {
  StringRef Text = text(Name);
  if (Text.consume_front("Q{")) {
    require(XPathVersion::V3, range(Name), "a name with 'Q{'");
    auto [URI, Local] = Text.split('}');
    return {{}, Local, collapseSpace(unescape(URI, '}', range(Name)), B)};
  }
  auto [Prefix, Local] = Text.split(':');
  if (Local.empty())
    return {{}, Text, DefaultURI};
  return {Prefix, Local, findURI(Prefix)};
}

NodeTest Lowering::lowerNameTest(Tree *Name, bool NamesElements) {
  StringRef Text = text(Name);
  if (Text == "*")
    return NodeTest::get(NodeTest::AnyName);
  if (Text.starts_with("*:")) {
    require(XPathVersion::V2, range(Name), "the test '" + Text + "'");
    return {NodeTest::AnyNamespace, {}, {}, Text.drop_front(2)};
  }
  QName Asked = resolve(
      Name, NamesElements ? findURI(DefaultElementPrefix).value_or("") : "");
  if (!Asked.URI && (Scope.Space || Scope.BindsInFile))
    Diags.error(range(Name), "unbound-prefix",
                "the prefix '" + Asked.Prefix + "' is not bound" +
                    (Scope.BindsInFile ? ""
                                       : "; bind it with -ns " +
                                             Asked.Prefix.str() + "=URI"));
  bool IsAny = Asked.Local == "*";
  return {IsAny ? NodeTest::AnyInNamespace : NodeTest::Name, Asked.Prefix,
          Asked.URI.value_or(""), IsAny ? "" : Asked.Local,
          Text.starts_with("Q{") ? Text : ""};
}

NodeTest Lowering::lowerKindTest(G::KindTestContext *Test, Axis Direction) {
  StringRef Kind = text(Test->getStart());
  NodeTest Result = NodeTest::get(llvm::StringSwitch<NodeTest::Form>(Kind)
                                      .Case("node", NodeTest::AnyNode)
                                      .Case("text", NodeTest::Text)
                                      .Case("comment", NodeTest::Comment)
                                      .Default(NodeTest::OtherKind));
  if (Result.Kind != NodeTest::OtherKind)
    return Result;
  if (Test->INSTRUCTION()) {
    Result.Kind = NodeTest::Instruction;
    if (Test->STRING())
      Result.Local = readURI(Test->STRING());
    if (Test->ncName()) {
      require(XPathVersion::V2, range(Test), "a target without quotes");
      Result.Local = text(Test->ncName());
    }
  } else {
    require(XPathVersion::V2, range(Test), "the test '" + Kind + "()'");
  }
  // Without a type, `element(a)` is `a` wherever that names an element.
  std::vector<G::NameContext *> Names = Test->name();
  bool OnAttributes = Direction == Axis::Attribute;
  if (Test->NAMED_KIND() && !Test->COMMA() && Direction != Axis::Namespace &&
      (Kind == "attribute") == OnAttributes)
    Result = Names.empty() ? NodeTest::get(NodeTest::AnyName)
                           : lowerNameTest(Names[0], !OnAttributes);
  Result.Written = text(Test);
  return Result;
}

DeclaredType Lowering::classify(G::DeclaredTypeContext *Declared) {
  if (!Declared)
    return DeclaredType::None;
  G::ItemTypeContext *Item = Declared->sequenceType()->itemType();
  if (Item && Item->kindTest())
    return DeclaredType::Nodes;
  return Item && Item->ITEM() && Declared->sequenceType()->STAR()
             ? DeclaredType::Items
             : DeclaredType::Other;
}

Variable *Lowering::createVariable(G::VariableContext *Name) {
  auto *Var = B.allocate<Variable>();
  Var->Name = B.save(resolve(Name->name(), "").expand());
  return Var;
}

const Node *Lowering::lower(G::VariableContext *Use) {
  QName Name = resolve(Use->name(), "");
  std::string Symbol = Name.expand();
  auto Local = llvm::find_if(llvm::reverse(Locals), [&](ScopedVariable Each) {
    return Each.Var->Name == Symbol;
  });
  ScopedVariable Found =
      Local != Locals.rend() ? *Local : Globals.lookup(Symbol);
  if (!Found.Var && FindVariable)
    Found.Var = FindVariable(Name.URI == "" ? Name.Local : text(Use->name()));
  return B.parsed<ParameterNode>(range(Use), Found.Type, {}, text(Use),
                                 Found.Var);
}
