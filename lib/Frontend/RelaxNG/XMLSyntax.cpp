//===- XMLSyntax.cpp - Reads RELAX NG's XML syntax ------------------------===//

#include "qopt/Document/Names.h"
#include "qopt/Document/SchemaMarkup.h"
#include "qopt/Frontend/RelaxNG.h"
#include "qopt/Support/Limits.h"
#include "llvm/ADT/StringSwitch.h"
#include <libxml/tree.h>

using namespace qopt;

static constexpr llvm::StringLiteral RNGNamespace =
    "http://relaxng.org/ns/structure/1.0";

namespace {
/// Keeps the first error, and goes on.
class RNGLowering {
public:
  RNGLowering(StringRef Path, StringRef Inherited)
      : Path(Path), Inherited(Inherited) {}
  Expected<RNGNode> run(const xmlNode *Root);

private:
  void fail(const xmlNode *At, const Twine &Message);
  /// The children in RELAX NG's namespace. The others are annotations.
  std::vector<xmlNode *> getParts(const xmlNode *N);
  std::string require(const xmlNode *N, const char *Attribute);
  std::string getNamespace(const xmlNode *N) const;
  RNGNode lowerName(const xmlNode *At, StringRef QName, std::string Default);
  RNGNode lowerNameClass(const xmlNode *N);
  RNGNode lowerPattern(const xmlNode *N);
  void lowerPatterns(const xmlNode *N, ArrayRef<xmlNode *> Parts,
                     RNGNode &Into);
  void lowerNamed(const xmlNode *N, RNGNode &Into);
  void lowerComponents(const xmlNode *N, RNGNode &Into);

  StringRef Path, Inherited;
  std::vector<Diagnostic> Failure;
};
} // namespace

static RNGNode makeRNGNode(RNGNode::Form Kind, const xmlNode *At) {
  return {Kind, unsigned(std::max(xmlGetLineNo(At), 0L))};
}

static std::string getOwnText(const xmlNode *N) {
  std::string Text;
  for (const xmlNode *Piece = N->children; Piece; Piece = Piece->next)
    if (Piece->type == XML_TEXT_NODE || Piece->type == XML_CDATA_SECTION_NODE)
      Text += toText(Piece->content);
  return Text;
}

static std::optional<std::string> findInherited(const xmlNode *N,
                                                const char *Attribute) {
  for (; N->type == XML_ELEMENT_NODE; N = N->parent)
    if (std::optional<std::string> Value = getXMLAttribute(N, Attribute))
      return Value;
  return std::nullopt;
}

void RNGLowering::fail(const xmlNode *At, const Twine &Message) {
  if (Failure.empty())
    Failure = takeDiagnostics(makeError(Path, At, "bad-schema", Message));
}

std::vector<xmlNode *> RNGLowering::getParts(const xmlNode *N) {
  unsigned Depth = 0;
  for (const xmlNode *Outer = N; Outer; Outer = Outer->parent)
    ++Depth;
  if (Depth > limits::MaxNesting)
    fail(N, "patterns are nested too deeply");
  if (!Failure.empty())
    return {};
  std::vector<xmlNode *> Parts = getChildElements(N);
  llvm::erase_if(Parts, [](const xmlNode *Part) {
    return getNamespaceURI(Part) != RNGNamespace;
  });
  return Parts;
}

std::string RNGLowering::require(const xmlNode *N, const char *Attribute) {
  std::string Value = StringRef(getXMLAttribute(N, Attribute).value_or(""))
                          .trim(XMLSpace)
                          .str();
  if (Value.empty())
    fail(N, "this '" + toText(N->name) + "' needs the attribute '" + Attribute +
                "'");
  return Value;
}

std::string RNGLowering::getNamespace(const xmlNode *N) const {
  return findInherited(N, "ns").value_or(Inherited.str());
}

RNGNode RNGLowering::lowerName(const xmlNode *At, StringRef QName,
                               std::string Default) {
  RNGNode Result = makeRNGNode(RNGNode::OneName, At);
  QName = QName.trim(XMLSpace);
  size_t Colon = QName.find(':');
  Result.Name = QName.substr(Colon + 1);
  Result.URI = std::move(Default);
  if (!isNCName(Result.Name))
    fail(At, "'" + QName + "' is not an XML name");
  if (Colon == StringRef::npos)
    return Result;
  if (const xmlNs *Binding =
          xmlSearchNs(At->doc, const_cast<xmlNode *>(At),
                      toXMLText(QName.take_front(Colon).str())))
    Result.URI = toText(Binding->href);
  else
    fail(At, "the prefix of '" + QName + "' is not bound");
  return Result;
}

RNGNode RNGLowering::lowerNameClass(const xmlNode *N) {
  StringRef Tag = toText(N->name);
  if (Tag == "name")
    return lowerName(N, getOwnText(N), getNamespace(N));
  bool IsException =
      Tag == "except" && toText(N->parent->name).ends_with("Name");
  if (Tag != "anyName" && Tag != "nsName" && Tag != "choice" && !IsException)
    fail(N, "expected a name class, not '" + Tag + "'");
  RNGNode Result = makeRNGNode(Tag == "anyName"  ? RNGNode::AnyName
                               : Tag == "nsName" ? RNGNode::NsName
                                                 : RNGNode::Choice,
                               N);
  Result.URI = getNamespace(N);
  for (const xmlNode *Part : getParts(N)) {
    if (Result.Kind != RNGNode::Choice && toText(Part->name) != "except")
      fail(Part, "only 'except' can stand in '" + Tag + "'");
    Result.Children.push_back(lowerNameClass(Part));
  }
  if (Result.Kind == RNGNode::Choice && Result.Children.empty())
    fail(N, "this '" + Tag + "' needs a name class");
  return Result;
}

void RNGLowering::lowerPatterns(const xmlNode *N, ArrayRef<xmlNode *> Parts,
                                RNGNode &Into) {
  if (Parts.empty())
    fail(N, "this '" + toText(N->name) + "' needs a pattern");
  for (const xmlNode *Part : Parts)
    Into.Children.push_back(lowerPattern(Part));
}

void RNGLowering::lowerNamed(const xmlNode *N, RNGNode &Into) {
  bool IsAttribute = Into.Kind == RNGNode::Attribute;
  std::vector<xmlNode *> Parts = getParts(N);
  if (std::optional<std::string> Name = getXMLAttribute(N, "name")) {
    Into.Children.push_back(lowerName(
        N, *Name,
        IsAttribute ? getXMLAttribute(N, "ns").value_or("") : getNamespace(N)));
  } else if (Parts.empty()) {
    return fail(N, "this '" + toText(N->name) + "' needs a name");
  } else {
    Into.Children.push_back(lowerNameClass(Parts.front()));
    Parts.erase(Parts.begin());
  }
  if (IsAttribute && Parts.empty())
    Into.Children.push_back(makeRNGNode(RNGNode::Text, N));
  else
    lowerPatterns(N, Parts, Into);
  if (xmlChar *Default = xmlGetNsProp(N, toXMLText("defaultValue"),
                                      toXMLText(DTDCompatibilityURI.str()))) {
    Into.Default = toText(Default);
    xmlFree(Default);
  }
}

void RNGLowering::lowerComponents(const xmlNode *N, RNGNode &Into) {
  for (const xmlNode *Part : getParts(N)) {
    StringRef Tag = toText(Part->name);
    if (Tag == "div") {
      lowerComponents(Part, Into);
    } else if (Tag == "start" || Tag == "define") {
      RNGNode &Define =
          Into.Children.emplace_back(makeRNGNode(RNGNode::Define, Part));
      Define.Name = Tag == "start" ? "" : require(Part, "name");
      if (getXMLAttribute(Part, "combine"))
        Define.Literal = require(Part, "combine");
      if (!llvm::is_contained({"", "choice", "interleave"}, Define.Literal))
        fail(Part, "'combine' must be 'choice' or 'interleave'");
      lowerPatterns(Part, getParts(Part), Define);
    } else if (Tag == "include" && Into.Kind == RNGNode::Grammar) {
      RNGNode &Include =
          Into.Children.emplace_back(makeRNGNode(RNGNode::Include, Part));
      Include.Literal = applyXMLBase(Part, require(Part, "href"));
      Include.URI = getNamespace(Part);
      lowerComponents(Part, Include);
    } else {
      fail(Part, "'" + Tag + "' cannot stand in '" + toText(N->name) + "'");
    }
  }
}

static std::optional<RNGNode::Form> getPatternKind(StringRef Tag) {
  return llvm::StringSwitch<std::optional<RNGNode::Form>>(Tag)
      .Case("element", RNGNode::Element)
      .Case("attribute", RNGNode::Attribute)
      .Cases("group", "interleave", RNGNode::Group)
      .Case("choice", RNGNode::Choice)
      .Case("optional", RNGNode::Optional)
      .Case("zeroOrMore", RNGNode::ZeroOrMore)
      .Case("oneOrMore", RNGNode::OneOrMore)
      .Case("list", RNGNode::List)
      .Case("mixed", RNGNode::Mixed)
      .Case("empty", RNGNode::Empty)
      .Case("text", RNGNode::Text)
      .Case("notAllowed", RNGNode::NotAllowed)
      .Case("data", RNGNode::Data)
      .Case("value", RNGNode::Value)
      .Case("ref", RNGNode::Ref)
      .Case("parentRef", RNGNode::ParentRef)
      .Case("externalRef", RNGNode::ExternalRef)
      .Case("grammar", RNGNode::Grammar)
      .Default(std::nullopt);
}

RNGNode RNGLowering::lowerPattern(const xmlNode *N) {
  std::optional<RNGNode::Form> Kind = getPatternKind(toText(N->name));
  if (!Kind)
    fail(N, "expected a pattern, not '" + toText(N->name) + "'");
  RNGNode Result = makeRNGNode(Kind.value_or(RNGNode::Empty), N);
  switch (Result.Kind) {
  case RNGNode::Element:
  case RNGNode::Attribute:
    lowerNamed(N, Result);
    break;
  case RNGNode::Ref:
  case RNGNode::ParentRef:
    Result.Name = require(N, "name");
    break;
  case RNGNode::ExternalRef:
    Result.Literal = applyXMLBase(N, require(N, "href"));
    Result.URI = getNamespace(N);
    break;
  case RNGNode::Grammar:
    lowerComponents(N, Result);
    break;
  case RNGNode::Data:
  case RNGNode::Value:
    // Parameters and exceptions only narrow a data type.
    Result.Literal = getOwnText(N);
    Result.Name = "token";
    if (Result.Kind == RNGNode::Data || getXMLAttribute(N, "type")) {
      Result.Name = require(N, "type");
      Result.URI = findInherited(N, "datatypeLibrary").value_or("");
    }
    break;
  case RNGNode::Empty:
  case RNGNode::Text:
  case RNGNode::NotAllowed:
    break;
  default:
    lowerPatterns(N, getParts(N), Result);
  }
  return Result;
}

Expected<RNGNode> RNGLowering::run(const xmlNode *Root) {
  if (getNamespaceURI(Root) != RNGNamespace)
    return makeError(
        Path, Root, "bad-schema",
        "this is not a RELAX NG schema: its root is not in the namespace " +
            RNGNamespace +
            "; the name of an XSD must end in .xsd, and that of a meta-level "
            "in .xml");
  RNGNode Result = lowerPattern(Root);
  if (!Failure.empty())
    return makeError(std::move(Failure.front()));
  return Result;
}

Expected<RNGNode> qopt::loadRNG(StringRef Path, StringRef Inherited) {
  XMLParser Parser(Path, /*TakesHTML=*/false);
  Expected<XMLTree> Tree = Parser.parseFile();
  if (!Tree)
    return Tree.takeError();
  if (!Parser.getUnreadEntity().empty())
    return makeError(Path, "bad-schema",
                     "the entity '" + Parser.getUnreadEntity() +
                         "' is outside this file, and is not read");
  if (hasAttributeDefaults(**Tree))
    return makeError(Path, "bad-schema",
                     "this file's DOCTYPE gives attributes defaults, which not "
                     "all validators add");
  return RNGLowering(Path, Inherited).run(xmlDocGetRootElement(Tree->get()));
}
