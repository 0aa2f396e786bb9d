//===- ContentModel.h - What a schema allows in and on an element ---------===//
//
// Each schema language builds content from the same few operations. Order is
// forgotten: what stays is which children, attributes and values may occur,
// which must, and which may repeat.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_INFER_SCHEMAS_CONTENTMODEL_H
#define QOPT_LIB_INFER_SCHEMAS_CONTENTMODEL_H

#include "qopt/Meta/Graph.h"
#include "qopt/Support/Limits.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/SetVector.h"

namespace qopt {

/// What an entry of a search tree costs, where one of a hash table is one step.
constexpr uint64_t TreeSteps = 4;

/// The values that a text may have, up to white space. It starts as any value.
/// Copies are cheap.
class TokenSet {
public:
  static TokenSet getOnly(ArrayRef<StringRef> Values);
  static TokenSet getBoolean() { return getOnly({"true", "false", "1", "0"}); }

  bool isAny() const { return !Listed; }
  /// Whether it allows nothing but white space.
  bool isBlank() const { return size() == 1 && Listed->allows(""); }
  size_t size() const { return Listed ? Listed->Counts.size() : 0; }
  ValueSet get() const { return Listed ? *Listed : ValueSet(); }
  void unite(const TokenSet &Other, Budget &Work);

private:
  std::shared_ptr<ValueSet> Listed;
};

/// A number that SchemaGraph gives to each name.
using NameId = unsigned;

/// Once \p Work is used up the operations do nothing, and the content is void.
class ContentModel {
public:
  struct Bounds {
    bool Always = true, Once = true;
  };
  struct Attribute {
    bool Always = false;
    TokenSet Values;
  };

  /// One child, which maps to \p Node. A wildcard has no \p Name.
  static ContentModel getChild(unsigned Node, std::optional<NameId> Name);
  static ContentModel getAttribute(NameId Name, Attribute Use);

  /// The children and attributes of this, and those of \p Next. Text stays.
  void append(const ContentModel &Next, Budget &Work);
  /// This, or else \p Other.
  void choose(const ContentModel &Other, Budget &Work);
  /// The children may be missing. The attributes stay as they are.
  void makeChildrenOptional();
  void makeChildrenRepeatable();
  /// Adds the attributes of \p Base that this does not have or prohibit.
  void inheritAttributes(const ContentModel &Base, ArrayRef<NameId> Prohibited,
                         Budget &Work);

  ArrayRef<unsigned> getChildren() const { return Children.getArrayRef(); }
  Bounds getBounds(NameId Name) const { return Counts.at(Name); }
  const std::map<NameId, Attribute> &getAttributes() const {
    return Attributes;
  }

  /// Charges for looking at all of this.
  bool spendOn(Budget &Work) const;

  bool AttributesClosed = true;
  TokenSet Text;

private:
  void chooseAttributes(const ContentModel &Other, Budget &Work);

  llvm::SmallSetVector<unsigned, 4> Children;
  llvm::SmallDenseMap<NameId, Bounds> Counts;
  std::map<NameId, Attribute> Attributes;
  /// Those that are always there, so that a choice need not look at the rest.
  SmallVector<NameId, 2> RequiredChildren, RequiredAttributes;
};

} // namespace qopt

#endif // QOPT_LIB_INFER_SCHEMAS_CONTENTMODEL_H
