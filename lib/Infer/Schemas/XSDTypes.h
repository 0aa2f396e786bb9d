//===- XSDTypes.h - What the types of an XSD allow ------------------------===//

#ifndef QOPT_LIB_INFER_SCHEMAS_XSDTYPES_H
#define QOPT_LIB_INFER_SCHEMAS_XSDTYPES_H

#include "Infer/Schemas/Readers.h"
#include "Infer/Schemas/XSDFiles.h"

namespace qopt {

/// What a type allows. That of a simple type is only its text.
struct XSDContent : ContentModel {
  /// Whether a value has one spelling, but for white space. 1 may be "+01".
  bool IsText = false;

  XSDContent() = default;
  XSDContent(ContentModel Parts) : ContentModel(std::move(Parts)) {}
  /// Narrows the text to the `fixed` of a declaration, if it has one.
  void fix(const xmlNode *Declaration);
};

class XSDTypes {
public:
  XSDTypes(XSDFiles &Files, SchemaGraph &Out);

  /// The meta node of an element's declaration, and the reverse.
  unsigned getNode(const xmlNode *Declaration);
  const xmlNode *getDeclaration(unsigned N) const { return Declarations.at(N); }
  /// What the element that \p Declaration declares may hold, under any
  /// xsi:type.
  ContentModel getElementContent(const xmlNode *Declaration);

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

  const XSDContent &getContent(const TypeRef &Type);
  /// What \p Type and all that xsi:type may put in its place allow.
  const XSDContent &getFamily(const TypeRef &Type, bool BlocksExtension);
  XSDContent readBuiltinType(StringRef Name);
  XSDContent readSimpleType(const xmlNode *Type);
  XSDContent readComplexType(const xmlNode *Type);
  /// What the schema document adds to each of its complex types.
  void addDefaults(const xmlNode *Type, const xmlNode *Parts,
                   ContentModel &Own);
  /// The particles and attributes among the children of \p Owner.
  ContentModel readParts(const xmlNode *Owner);
  ContentModel readGroup(XSDSpace Space, const xmlNode *At, StringRef QName);
  ContentModel readParticle(const xmlNode *Particle);
  ContentModel readElementUse(const xmlNode *Use);
  /// The choice of \p Head and of all that may stand for it.
  ContentModel readSubstitutionGroup(const xmlNode *Head);
  NameId getAttributeName(const xmlNode *Use);
  ContentModel readAttributeUse(const xmlNode *Use);
  ContentModel readWildcard(const xmlNode *Any);

  XSDFiles &Files;
  SchemaGraph &Out;
  llvm::DenseMap<const xmlNode *, unsigned> Nodes;
  llvm::DenseMap<unsigned, const xmlNode *> Declarations;
  std::map<TypeRef, XSDContent> Contents;
  std::map<std::pair<TypeRef, bool>, XSDContent> Families;
  /// Of the named groups, and of the heads of substitution groups.
  std::map<const xmlNode *, ContentModel> Groups;
  /// The definitions that are being read.
  std::set<const xmlNode *> Open;
  /// The elements that name each head of a substitution group.
  std::map<const xmlNode *, std::vector<const xmlNode *>> Substitutes;
  /// The named complex types below each type, and whether by an extension.
  std::map<TypeRef, std::vector<std::pair<const xmlNode *, bool>>> Derived;
};

} // namespace qopt

#endif // QOPT_LIB_INFER_SCHEMAS_XSDTYPES_H
