//===- Skip.h - Finds the end of an element without parsing it ------------===//
//
// In a well-formed document a `<` starts markup everywhere but in comments,
// CDATA and processing instructions. So it is enough to count the tags that
// have the element's own name, and to step over those three.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_ENGINE_PROJECTION_SKIP_H
#define QOPT_LIB_ENGINE_PROJECTION_SKIP_H

#include "Engine/Scan/Scan.h"
#include "qopt/Support/LLVM.h"

namespace qopt {

inline bool endsName(char C) {
  return uint8_t(C) <= ' ' || C == '/' || C == '>';
}

/// The place after the start tag whose name ends at \p At, or null if that is
/// beyond \p End.
const char *findTagEnd(const char *At, const char *End);

/// A skip, which may go on in the next bytes.
struct Skip {
  /// The element's name, as it is written.
  StringRef Name;
  /// How many elements of that name are open.
  size_t Depth = 1;
  /// Inside a comment, CDATA or an instruction: what ends it.
  StringRef Until = {};

  /// Enters the comment, CDATA or instruction at \p At. Returns false if more
  /// bytes must tell what it is.
  bool enterSection(const char *&At, const char *End);
  /// Moves \p At past the end tag and returns true, or as far as it can without
  /// looking at markup that starts from \p Limit on. The bytes after \p End
  /// must be there to be read, as Scan.h says.
  bool run(const Scanner &Scan, const char *&At, const char *Limit,
           const char *End);

private:
  bool leaveSection(const char *&At, const char *End);
};

} // namespace qopt

#endif // QOPT_LIB_ENGINE_PROJECTION_SKIP_H
