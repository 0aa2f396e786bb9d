//===- XSDConstructs.cpp - The parts of XSD 1.0 and 1.1 that qopt knows ---===//
//
// Each construct in the table is modelled, or can only narrow what is valid, as
// a facet, an assertion or a key does. Any other may allow anything
// (correctness.md, "Known harmless").
//
//===----------------------------------------------------------------------===//

#include "Infer/Schemas/XSDFiles.h"
#include "qopt/Document/SchemaMarkup.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"

using namespace qopt;

namespace {
/// Lists with spaces between their words. Each construct may also have an `id`
/// and an <annotation>.
struct XSDConstruct {
  StringRef Kinds, Attributes, Children;
};
} // namespace

#define QOPT_XSD_FACETS                                                        \
  "enumeration pattern whiteSpace length minLength maxLength minInclusive "    \
  "maxInclusive minExclusive maxExclusive totalDigits fractionDigits "         \
  "explicitTimezone minScale maxScale"
#define QOPT_XSD_PARTS                                                         \
  "openContent group all choice sequence attribute attributeGroup "            \
  "anyAttribute assert"
#define QOPT_XSD_COMPONENTS                                                    \
  "simpleType complexType group attributeGroup element attribute notation"

static const XSDConstruct XSDConstructs[] = {
    {"schema",
     "targetNamespace version elementFormDefault attributeFormDefault "
     "blockDefault finalDefault defaultAttributes xpathDefaultNamespace",
     "include import redefine override "
     "defaultOpenContent " QOPT_XSD_COMPONENTS},
    {"include", "schemaLocation", ""},
    {"import", "schemaLocation namespace", ""},
    {"redefine override", "schemaLocation", QOPT_XSD_COMPONENTS},
    {"element",
     "name ref type minOccurs maxOccurs form targetNamespace default fixed "
     "nillable abstract substitutionGroup block final",
     "simpleType complexType alternative key keyref unique"},
    {"alternative", "test type xpathDefaultNamespace",
     "simpleType complexType"},
    {"attribute",
     "name ref type use form targetNamespace default fixed inheritable",
     "simpleType"},
    {"complexType", "name mixed abstract block final defaultAttributesApply",
     "simpleContent complexContent " QOPT_XSD_PARTS},
    {"simpleContent complexContent", "mixed", "restriction extension"},
    {"extension", "base", QOPT_XSD_PARTS},
    {"restriction", "base",
     QOPT_XSD_PARTS " simpleType assertion " QOPT_XSD_FACETS},
    {"group", "name ref minOccurs maxOccurs", "all choice sequence"},
    {"all choice sequence", "minOccurs maxOccurs",
     "element any group choice sequence all"},
    {"attributeGroup", "name ref", "attribute attributeGroup anyAttribute"},
    {"any anyAttribute",
     "namespace notNamespace notQName processContents minOccurs maxOccurs", ""},
    {"openContent defaultOpenContent", "mode appliesToEmpty", "any"},
    {"simpleType", "name final", "restriction list union"},
    {"list", "itemType", "simpleType"},
    {"union", "memberTypes", "simpleType"},
    {QOPT_XSD_FACETS, "value fixed", ""}};

#undef QOPT_XSD_FACETS
#undef QOPT_XSD_PARTS
#undef QOPT_XSD_COMPONENTS

static bool hasWord(StringRef List, StringRef Word) {
  return llvm::is_contained(llvm::split(List, ' '), Word) && !Word.empty();
}

/// Null for what only narrows, such as <assert>, whatever it holds.
static const XSDConstruct *findConstruct(StringRef Kind) {
  static const auto Table = [] {
    llvm::StringMap<const XSDConstruct *> ByKind;
    for (const XSDConstruct &Construct : XSDConstructs)
      for (StringRef Each : llvm::split(Construct.Kinds, ' '))
        ByKind[Each] = &Construct;
    return ByKind;
  }();
  return Table.lookup(Kind);
}

/// An attribute of \p N that may change what is valid, or "". One of another
/// namespace cannot, unless it makes \p N count only for some validators.
static std::string findUnknownAttribute(const xmlNode *N,
                                        const XSDConstruct &Known,
                                        bool MayBeConditional) {
  for (const xmlAttr *A = N->properties; A; A = A->next) {
    StringRef URI = A->ns ? toText(A->ns->href) : "", Name = toText(A->name);
    if (URI == "http://www.w3.org/2007/XMLSchema-versioning" &&
        !MayBeConditional)
      return ("the condition 'vc:" + Name + "'").str();
    if (URI == XSDNamespace ||
        (URI.empty() && Name != "id" && !hasWord(Known.Attributes, Name)))
      return ("the attribute '" + Name + "' of '" + getXSDKind(N) + "'").str();
  }
  return "";
}

std::pair<const xmlNode *, std::string>
qopt::findUnmodelledXSD(const xmlNode *Schema, bool IsNamed) {
  if (hasAttributeDefaults(*Schema->doc))
    return {Schema, "the defaults in this file's DOCTYPE"};
  std::vector<const xmlNode *> Work = {Schema};
  for (size_t I = 0; I < Work.size(); ++I) {
    const xmlNode *N = Work[I];
    const XSDConstruct *Known = findConstruct(getXSDKind(N));
    if (!Known)
      continue;
    // A validator that skips all of the schema finds nothing valid.
    if (std::string What =
            findUnknownAttribute(N, *Known, N == Schema && IsNamed);
        !What.empty())
      return {N, What};
    for (const xmlNode *Child : getChildElements(N)) {
      StringRef Kind = getXSDKind(Child);
      if (Kind != "annotation" && !hasWord(Known->Children, Kind))
        return {
            Child,
            ("'" + toText(Child->name) + "' in '" + getXSDKind(N) + "'").str()};
      Work.push_back(Child);
    }
  }
  return {nullptr, ""};
}
