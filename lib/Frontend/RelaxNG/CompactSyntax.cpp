//===- CompactSyntax.cpp - Reads RELAX NG's compact syntax ----------------===//

#include "qopt/Document/Names.h"
#include "qopt/Document/XML.h"
#include "qopt/Frontend/RelaxNG.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/Support/ConvertUTF.h"

#include "Frontend/ParserSupport.h"
#include "RNCLexer.h"
#include "RNCParser.h"

using namespace qopt;
using RNC = grammar::RNCParser;

/// Stands for an escaped line break, as in the grammar. XML has no such
/// character.
static constexpr char EscapedBreak = '\x01';

/// Replaces each \\x{N}, which may stand anywhere. Lines keep their numbers.
static Expected<SourceFile> replaceEscapes(const SourceFile &Source) {
  std::string Text;
  StringRef Rest = Source.getText();
  for (size_t At; (At = Rest.find("\\x")) != StringRef::npos;) {
    Text += Rest.take_front(At + 1);
    Rest = Rest.drop_front(At + 1);
    StringRef Escape = Rest.ltrim('x');
    if (!Escape.consume_front("{"))
      continue;
    unsigned Code = 0;
    char Bytes[UNI_MAX_UTF8_BYTES_PER_CODE_POINT], *End = Bytes;
    if (Escape.consumeInteger(16, Code) || !Escape.consume_front("}") ||
        !llvm::ConvertCodePointToUTF8(Code, End) ||
        !isXMLText(StringRef(Bytes, End - Bytes))) {
      unsigned Offset = Rest.data() - Source.getText().data();
      return makeError(Source, {Offset - 1, Offset + 1}, "bad-schema",
                       "this escape is not the number of an XML character");
    }
    Text.pop_back();
    if (Code == '\n' || Code == '\r')
      Text += EscapedBreak;
    else
      Text.append(Bytes, End);
    Rest = Escape;
  }
  return SourceFile(Source.getName().str(), Text + Rest.str());
}

namespace {
/// Reports errors to the session's engine, and goes on.
class RNCLowering {
public:
  RNCLowering(ParseSessionBase &Session, StringRef Inherited)
      : Session(Session), Inherited(Inherited), Default(Inherited) {}
  RNGNode lowerFile(RNC::FileContext *File);

private:
  void fail(antlr4::tree::ParseTree *At, const Twine &Message);
  std::string getWord(antlr4::tree::ParseTree *Word) const;
  std::string getLiteral(RNC::LiteralContext *Literal) const;
  std::string lookUp(const llvm::StringMap<std::string> &Prefixes,
                     antlr4::tree::ParseTree *At, StringRef Prefix);
  void declare(RNC::DeclarationContext *Declaration);
  RNGNode lowerName(RNC::NameContext *Name, bool IsAttribute);
  RNGNode lowerNameTerm(RNC::NameTermContext *Term, bool IsAttribute);
  RNGNode lowerNameClass(RNC::NameClassContext *Class, bool IsAttribute);
  RNGNode lowerReference(RNGNode::Form Kind, RNC::ReferenceContext *Reference);
  RNGNode lowerData(RNC::PrimaryContext *Primary);
  RNGNode lowerPrimary(RNC::PrimaryContext *Primary);
  RNGNode lowerParticle(RNC::ParticleContext *Particle);
  RNGNode lowerPattern(RNC::PatternContext *Pattern);
  void lowerComponents(ArrayRef<RNC::ComponentContext *> Components,
                       RNGNode &Into);

  ParseSessionBase &Session;
  std::string Inherited, Default;
  llvm::StringMap<std::string> Namespaces = {{"xml", XMLNamespaceURI.str()}};
  llvm::StringMap<std::string> Libraries = {{"xsd", XSDDatatypesURI.str()}};
};
} // namespace

static RNGNode makeRNCNode(RNGNode::Form Kind, antlr4::ParserRuleContext *At) {
  return {Kind, unsigned(At->getStart()->getLine())};
}

void RNCLowering::fail(antlr4::tree::ParseTree *At, const Twine &Message) {
  if (!Session.getDiagnostics().getNumErrors())
    Session.getDiagnostics().error(Session.getRange(At), "bad-schema", Message);
}

std::string RNCLowering::getWord(antlr4::tree::ParseTree *Word) const {
  return Session.getText(Word).ltrim('\\').str();
}

std::string RNCLowering::getLiteral(RNC::LiteralContext *Literal) const {
  std::string Text;
  for (antlr4::tree::TerminalNode *Piece : Literal->LITERAL()) {
    StringRef Quoted = Session.getText(Piece);
    size_t Quotes =
        Quoted.starts_with(R"(""")") || Quoted.starts_with("'''") ? 3 : 1;
    Text += Quoted.drop_front(Quotes).drop_back(Quotes);
  }
  std::replace(Text.begin(), Text.end(), EscapedBreak, '\n');
  return Text;
}

std::string RNCLowering::lookUp(const llvm::StringMap<std::string> &Prefixes,
                                antlr4::tree::ParseTree *At, StringRef Prefix) {
  if (!Prefixes.count(Prefix))
    fail(At, "the prefix '" + Prefix + "' is not declared");
  return Prefixes.lookup(Prefix);
}

void RNCLowering::declare(RNC::DeclarationContext *Declaration) {
  std::string URI =
      Declaration->literal() ? getLiteral(Declaration->literal()) : Inherited;
  if (Declaration->DEFAULT())
    Default = URI;
  if (Declaration->word())
    (Declaration->DATATYPES() ? Libraries
                              : Namespaces)[getWord(Declaration->word())] = URI;
}

RNGNode RNCLowering::lowerName(RNC::NameContext *Name, bool IsAttribute) {
  RNGNode Result = makeRNCNode(RNGNode::OneName, Name);
  Result.Name = getWord(Name);
  Result.URI = IsAttribute ? "" : Default;
  if (auto [Prefix, Local] = Session.getText(Name).split(':'); !Local.empty()) {
    Result.Name = Local;
    Result.URI = lookUp(Namespaces, Name, Prefix);
  }
  if (!isNCName(Result.Name))
    fail(Name, "'" + Result.Name + "' is not an XML name");
  return Result;
}

RNGNode RNCLowering::lowerNameTerm(RNC::NameTermContext *Term,
                                   bool IsAttribute) {
  if (Term->name())
    return lowerName(Term->name(), IsAttribute);
  if (Term->nameClass())
    return lowerNameClass(Term->nameClass(), IsAttribute);
  RNGNode Result =
      makeRNCNode(Term->STAR() ? RNGNode::AnyName : RNGNode::NsName, Term);
  if (antlr4::tree::TerminalNode *Wildcard = Term->ANY_IN_NAMESPACE())
    Result.URI = lookUp(Namespaces, Wildcard,
                        Session.getText(Wildcard).split(':').first);
  if (Term->nameTerm())
    Result.Children.push_back(lowerNameTerm(Term->nameTerm(), IsAttribute));
  return Result;
}

RNGNode RNCLowering::lowerNameClass(RNC::NameClassContext *Class,
                                    bool IsAttribute) {
  RNGNode Result = makeRNCNode(RNGNode::Choice, Class);
  for (RNC::NameTermContext *Term : Class->nameTerm())
    Result.Children.push_back(lowerNameTerm(Term, IsAttribute));
  return Result;
}

RNGNode RNCLowering::lowerReference(RNGNode::Form Kind,
                                    RNC::ReferenceContext *Reference) {
  RNGNode Result = makeRNCNode(Kind, Reference);
  Result.Literal = getLiteral(Reference->literal());
  RNC::WordContext *Prefix = Reference->word();
  Result.URI = Prefix ? lookUp(Namespaces, Prefix, getWord(Prefix)) : Default;
  return Result;
}

/// Parameters and exceptions only narrow a data type.
RNGNode RNCLowering::lowerData(RNC::PrimaryContext *Primary) {
  RNGNode Result =
      makeRNCNode(Primary->literal() ? RNGNode::Value : RNGNode::Data, Primary);
  if (Primary->literal())
    Result.Literal = getLiteral(Primary->literal());
  StringRef Type =
      Primary->datatype() ? Session.getText(Primary->datatype()) : "token";
  Result.Name = Type;
  if (auto [Prefix, Local] = Type.split(':'); !Local.empty()) {
    Result.Name = Local;
    Result.URI = lookUp(Libraries, Primary->datatype(), Prefix);
  }
  return Result;
}

static RNGNode::Form getKeywordKind(size_t Keyword) {
  switch (Keyword) {
  case RNC::ELEMENT:
    return RNGNode::Element;
  case RNC::ATTRIBUTE:
    return RNGNode::Attribute;
  case RNC::LIST:
    return RNGNode::List;
  case RNC::MIXED:
    return RNGNode::Mixed;
  case RNC::EMPTY:
    return RNGNode::Empty;
  case RNC::TEXT:
    return RNGNode::Text;
  case RNC::NOT_ALLOWED:
    return RNGNode::NotAllowed;
  case RNC::GRAMMAR:
    return RNGNode::Grammar;
  case RNC::PARENT:
    return RNGNode::ParentRef;
  case RNC::QUESTION:
    return RNGNode::Optional;
  case RNC::STAR:
    return RNGNode::ZeroOrMore;
  case RNC::PLUS:
    return RNGNode::OneOrMore;
  default:
    return RNGNode::ExternalRef;
  }
}

RNGNode RNCLowering::lowerPrimary(RNC::PrimaryContext *Primary) {
  RNC::IdentifierContext *Identifier = Primary->identifier();
  if (!Primary->keyword && !Identifier)
    return Primary->pattern() ? lowerPattern(Primary->pattern())
                              : lowerData(Primary);
  RNGNode Result =
      makeRNCNode(Primary->keyword ? getKeywordKind(Primary->keyword->getType())
                                   : RNGNode::Ref,
                  Primary);
  if (Identifier) {
    Result.Name = getWord(Identifier);
    return Result;
  }
  if (Result.Kind == RNGNode::ExternalRef)
    return lowerReference(Result.Kind, Primary->reference());
  if (RNC::NameClassContext *Names = Primary->nameClass())
    Result.Children.push_back(
        lowerNameClass(Names, Result.Kind == RNGNode::Attribute));
  if (RNC::PatternContext *Inner = Primary->pattern())
    Result.Children.push_back(lowerPattern(Inner));
  if (Result.Kind == RNGNode::Grammar)
    lowerComponents(Primary->body()->component(), Result);
  return Result;
}

RNGNode RNCLowering::lowerParticle(RNC::ParticleContext *Particle) {
  RNC::PrimaryContext *Primary = Particle->primary();
  RNGNode Inner = lowerPrimary(Primary);
  if (Inner.Kind == RNGNode::Attribute && Primary->annotation())
    for (RNC::AnnotationItemContext *Item :
         Primary->annotation()->annotationItem())
      if (Item->EQUALS())
        if (RNGNode Key = lowerName(Item->name(), /*IsAttribute=*/true);
            Key.URI == DTDCompatibilityURI && Key.Name == "defaultValue")
          Inner.Default = getLiteral(Item->literal());
  if (!Particle->repeat)
    return Inner;
  RNGNode Result =
      makeRNCNode(getKeywordKind(Particle->repeat->getType()), Particle);
  Result.Children.push_back(std::move(Inner));
  return Result;
}

RNGNode RNCLowering::lowerPattern(RNC::PatternContext *Pattern) {
  std::vector<RNC::ParticleContext *> Particles = Pattern->particle();
  if (Particles.size() == 1)
    return lowerParticle(Particles.front());
  size_t Operator = Pattern->operators.front()->getType();
  for (auto [Each, Next] :
       llvm::zip(Pattern->operators, llvm::drop_begin(Particles)))
    if (Each->getType() != Operator)
      fail(Next, "',', '|' and '&' cannot be mixed without parentheses");
  RNGNode Result = makeRNCNode(
      Operator == RNC::BAR ? RNGNode::Choice : RNGNode::Group, Pattern);
  for (RNC::ParticleContext *Particle : Particles)
    Result.Children.push_back(lowerParticle(Particle));
  return Result;
}

void RNCLowering::lowerComponents(ArrayRef<RNC::ComponentContext *> Components,
                                  RNGNode &Into) {
  for (RNC::ComponentContext *Component : Components) {
    if (RNC::DefinitionContext *Definition = Component->definition()) {
      RNGNode &Define =
          Into.Children.emplace_back(makeRNCNode(RNGNode::Define, Definition));
      if (Definition->identifier())
        Define.Name = getWord(Definition->identifier());
      if (antlr4::tree::TerminalNode *Combine = Definition->COMBINE())
        Define.Literal =
            Session.getText(Combine) == "|=" ? "choice" : "interleave";
      Define.Children.push_back(lowerPattern(Definition->pattern()));
    } else if (Component->DIV()) {
      lowerComponents(Component->body()->component(), Into);
    } else if (Component->INCLUDE()) {
      if (Into.Kind == RNGNode::Include)
        fail(Component->INCLUDE(), "'include' cannot stand in 'include'");
      RNGNode &Include = Into.Children.emplace_back(
          lowerReference(RNGNode::Include, Component->reference()));
      if (Component->body())
        lowerComponents(Component->body()->component(), Include);
    }
  }
}

RNGNode RNCLowering::lowerFile(RNC::FileContext *File) {
  for (RNC::DeclarationContext *Declaration : File->declaration())
    declare(Declaration);
  if (File->pattern())
    return lowerPattern(File->pattern());
  RNGNode Result = makeRNCNode(RNGNode::Grammar, File);
  lowerComponents(File->component(), Result);
  return Result;
}

Expected<RNGNode> qopt::loadRNC(StringRef Path, StringRef Inherited) {
  Expected<SourceFile> Written = SourceFile::load(Path);
  if (!Written)
    return Written.takeError();
  if (Written->getText().ltrim().starts_with("<"))
    return makeError(Path, "bad-schema",
                     "this is XML, not RELAX NG's compact syntax; give it a "
                     "name that ends in .rng");
  Expected<SourceFile> Source = replaceEscapes(*Written);
  if (!Source)
    return Source.takeError();
  DiagnosticEngine Diags(*Source);
  ParseSession<grammar::RNCLexer, RNC> Session(Diags, Source->getRange());
  RNGNode Result;
  if (RNC::FileContext *File = Session.parse(&RNC::file))
    Result = RNCLowering(Session, Inherited).lowerFile(File);
  if (Error E = Diags.takeErrors())
    return E;
  return Result;
}
