//===- Disguise.h - Writes a document so as to mislead a skipper ----------===//

#ifndef QOPT_TOOLS_QOPT_FUZZ_DISGUISE_H
#define QOPT_TOOLS_QOPT_FUZZ_DISGUISE_H

#include "XMLWorld.h"

namespace qopt {

/// One choice of names, words, prolog and encoding.
class Disguise {
public:
  explicit Disguise(Random &R);

  /// \p Text, of a query or a document, with other names for a to e, and
  /// another word for x.
  std::string rename(StringRef Text) const;
  /// \p Element renamed, with its values split and escaped, with some children
  /// repeated, and with tags inside comments, CDATA and instructions.
  XMLItem dress(const XMLItem &Element, Random &R, unsigned Depth = 0) const;
  /// The bytes of a whole file.
  std::string print(const XMLItem &Root) const;

private:
  std::string makeDecoy(Random &R) const;
  std::string escape(StringRef Text, Random &R) const;
  std::string dressAttribute(StringRef Attribute, Random &R) const;
  void addText(XMLItem &Parent, StringRef Text, Random &R) const;

  std::map<char, std::string> Words;
  std::string Encoding, Prolog, Epilog, EndOfEndTag;
  /// In percent, how often a value is split or escaped.
  unsigned Noise;
  bool HasEntity = false, HasMarkupEntity = false;
};

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_FUZZ_DISGUISE_H
