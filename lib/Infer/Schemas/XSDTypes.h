//===- XSDTypes.h - What the types of an XSD allow ------------------------===//

#ifndef QOPT_LIB_INFER_SCHEMAS_XSDTYPES_H
#define QOPT_LIB_INFER_SCHEMAS_XSDTYPES_H

#include "Infer/Schemas/Occurrences.h"
#include "Infer/Schemas/XSDFiles.h"
#include "qopt/Meta/Graph.h"
#include "llvm/ADT/SetVector.h"

namespace qopt {

/// The namespaces of an <any>, as a MetaNode has them.
using XSDWildcard = std::pair<bool, std::set<std::string>>;

/// The values of a simple type.
struct XSDValues {
  ValueSet Listed;
  /// Whether a value has one spelling, but for white space. 1 may be "+01".
  bool IsText = false;

  /// Narrows these to the `fixed` of a declaration, if it has one.
  void fix(const xmlNode *Declaration);
};

/// What may be in and on an element.
struct XSDContent {
  Occurrences Counts;
  llvm::SetVector<const xmlNode *> Elements;
  std::set<XSDWildcard> Wildcards;
  std::map<std::string, MetaAttribute> Attributes;
  bool AttributesClosed = true;
  XSDValues Text;

  static XSDContent getAnything();
  /// Adds \p Next's children and attributes to these.
  void append(const XSDContent &Next);
  /// Allows what either this or \p Other allows.
  void choose(const XSDContent &Other);
};

class XSDTypes {
public:
  explicit XSDTypes(XSDFiles &Files);

  /// What the element that \p Declaration declares may hold, under any
  /// xsi:type.
  XSDContent getElementContent(const xmlNode *Declaration);

private:
  /// A definition, or else the name of a built-in type. A type that was not
  /// read is anyType.
  struct TypeRef {
    const xmlNode *Definition = nullptr;
    std::string Builtin;

    bool operator<(const TypeRef &O) const {
      return std::tie(Definition, Builtin) < std::tie(O.Definition, O.Builtin);
    }
  };
  class Nesting;

  TypeRef findType(const xmlNode *At, StringRef QName);
  /// The type that an attribute of \p N names, or that stands inside \p N.
  std::optional<TypeRef> getOwnType(const xmlNode *N, const char *Attribute);
  TypeRef getElementType(const xmlNode *Declaration);
  TypeRef getBase(const TypeRef &Type);
  void indexDerivedTypes();
  bool isUnion(TypeRef Type);

  XSDValues getValues(const TypeRef &Type);
  XSDValues readSimpleType(const xmlNode *Type);
  XSDContent getContent(const TypeRef &Type);
  XSDContent readComplexType(const xmlNode *Type);
  /// The particles and attributes among the children of \p Owner.
  XSDContent readParts(const xmlNode *Owner);
  XSDContent readGroup(XSDSpace Space, const xmlNode *Reference);
  XSDContent readParticle(const xmlNode *Particle);
  XSDContent readElementUse(const xmlNode *Use);
  XSDName getAttributeName(const xmlNode *Use);
  XSDContent readAttributeUse(const xmlNode *Use);
  XSDWildcard readWildcard(const xmlNode *Any) const;

  XSDFiles &Files;
  std::map<const xmlNode *, XSDContent> Contents;
  std::map<const xmlNode *, XSDValues> Values;
  /// The definitions that are being read.
  std::set<const xmlNode *> Open;
  /// The elements that name each head of a substitution group.
  std::map<const xmlNode *, std::vector<const xmlNode *>> Substitutes;
  /// The named complex types below each type, and whether by an extension.
  std::map<TypeRef, std::vector<std::pair<const xmlNode *, bool>>> Derived;
};

} // namespace qopt

#endif // QOPT_LIB_INFER_SCHEMAS_XSDTYPES_H
