//===- XPathJudge.h - Compares two XPaths on a real engine ----------------===//

#ifndef QOPT_TOOLS_QOPT_FUZZ_XPATHJUDGE_H
#define QOPT_TOOLS_QOPT_FUZZ_XPATHJUDGE_H

#include "XMLWorld.h"

namespace qopt {

/// One document on libxml2 or pugixml, with the variables $n and $s.
class XPathJudge {
public:
  static ArrayRef<StringRef> getEngines();
  static std::unique_ptr<XPathJudge> create(StringRef Engine,
                                            const std::string &Document);
  virtual ~XPathJudge() = default;

  enum Outcome { SameAndEmpty, Same, Different };
  /// From the document node, and from some nodes of each kind. A first query
  /// that the engine refuses counts as empty.
  virtual Outcome compare(const std::string &Old, const std::string &New) = 0;
};

XPathEngine openFuzzDocument(const std::string &Document);

/// One query on one document, and how it was optimized.
struct XPathCase {
  std::shared_ptr<const MetaGraph> Graph;
  XMLItem Document;
  std::string Query;
  Options Opts;

  /// The rewrite, or a text that no engine takes if qopt reports an error.
  std::string rewrite() const;
  /// Makes the failing case small, and prints it as a lit test.
  std::string shrinkToTest();
};

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_FUZZ_XPATHJUDGE_H
