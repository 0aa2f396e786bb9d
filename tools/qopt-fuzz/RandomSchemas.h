//===- RandomSchemas.h - Random DTDs, XSDs and RELAX NG schemas -----------===//
//
// They are over the few names that the random queries use. Many are not legal,
// and libxml2 sorts those out.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_TOOLS_QOPT_FUZZ_RANDOMSCHEMAS_H
#define QOPT_TOOLS_QOPT_FUZZ_RANDOMSCHEMAS_H

#include "Fuzz.h"

namespace qopt {

struct RandomSchema {
  /// Names and texts. The first is the one that libxml2 and qopt are given.
  std::vector<std::pair<std::string, std::string>> Files;
  /// If not empty, the file that says the same in another syntax.
  std::string Twin = {};
  /// The names, and the attributes with their values, that documents try.
  std::vector<std::string> Elements = {"a", "b", "c", "d"};
  std::vector<std::string> Attributes = {"k='x'", "k='y'",  "k=' x '",
                                         "k='1'", "k='02'", "v='x'",
                                         "v='2'", "v=''",   "p:k='x'"};
};

RandomSchema makeRandomDTD(Random &R);
RandomSchema makeRandomXSD(Random &R);
RandomSchema makeRandomRelaxNG(Random &R);

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_FUZZ_RANDOMSCHEMAS_H
