//===- QuickFacts.h - Accepts the usual element with a few look-ups -------===//
//
// A short cut before the functions of Facts.h, which compare strings. "True"
// means that they would find no fault; "false" means that they must be asked.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_INFER_XML_QUICKFACTS_H
#define QOPT_LIB_INFER_XML_QUICKFACTS_H

#include "qopt/Document/XMLReader.h"
#include "qopt/Meta/Graph.h"
#include "qopt/Support/Unwindable.h"
#include "llvm/ADT/DenseMap.h"

namespace qopt {

/// A key for a meta node and a name of one XMLReader.
inline uint64_t getKey(unsigned N, const XMLName &Name) {
  return uint64_t(N) << 32 | Name.Index;
}

/// The events must all come from one XMLReader.
class QuickFacts {
public:
  explicit QuickFacts(const MetaGraph &Graph);

  bool acceptsStartTag(unsigned N, const XMLStart &Tag);
  /// \p NumRequired counts the children's names whose edge says "always".
  bool acceptsContent(unsigned N, const XMLEnd &End, unsigned NumRequired);

private:
  /// The values of a set that is not open.
  class ValueFilter {
  public:
    ValueFilter() = default;
    explicit ValueFilter(const ValueSet &Values);
    bool accepts(const std::optional<StringRef> &Value) const;

  private:
    static size_t hash(StringRef Value);
    /// Open addressing. A free slot has no data. Empty if any value is allowed.
    std::vector<StringRef> Slots;
  };
  struct NodeFacts {
    /// The last name that it took. Null until the rest is filled in.
    const XMLName *Spelling = nullptr;
    unsigned RequiredAttributes = 0, RequiredChildren = 0;
    ValueFilter Text;
  };
  struct AttributeFacts {
    bool IsAllowed = false, IsRequired = false;
    ValueFilter Values;
  };

  bool learnSpelling(unsigned N, const XMLName &Name);
  const AttributeFacts &getAttribute(unsigned N, const XMLName &Name);

  const MetaGraph &Graph;
  std::vector<NodeFacts> Nodes;
  Unwindable<llvm::DenseMap<uint64_t, AttributeFacts>> Attributes;
};

} // namespace qopt

#endif // QOPT_LIB_INFER_XML_QUICKFACTS_H
