//===- Prolog.h - What the start of a document allows a skipper -----------===//

#ifndef QOPT_LIB_ENGINE_PROJECTION_PROLOG_H
#define QOPT_LIB_ENGINE_PROJECTION_PROLOG_H

#include "qopt/Support/LLVM.h"
#include <optional>
#include <set>
#include <string>

namespace qopt {

struct KnownDTDs;

/// Where the start tag of the root element is. Absent if \p Head ends before
/// that, and npos if it is no prolog of XML in a superset of ASCII.
std::optional<size_t> findRootTag(StringRef Head);

struct PrologFacts {
  /// Why no byte may be skipped, or an empty string.
  StringRef Obstacle;
  /// If not, only ASCII is written as in a query.
  bool IsUTF8 = true;
  /// An entity that qopt does not read may hold markup, and any attribute may
  /// have a default.
  bool IsDoubtful = false;
  /// The local names of the attributes that have a default.
  std::set<std::string, std::less<>> Defaulted;

  /// Has libxml2 read \p Prolog, of the file at \p Path, and its DTD.
  /// \p Known may be null.
  static PrologFacts get(StringRef Path, StringRef Prolog, KnownDTDs *Known);
  bool mayHaveDefault(StringRef Local) const {
    return IsDoubtful || Defaulted.count(Local);
  }
  /// Whether the document has the bytes of \p Text wherever it has that text.
  bool writesAsIs(StringRef Text) const;
};

} // namespace qopt

#endif // QOPT_LIB_ENGINE_PROJECTION_PROLOG_H
