//===- Needles.h - Bytes without which an element cannot matter -----------===//
//
// A needle is a name or a literal. To find one where there is none costs only
// time, so the search pays no heed to comments or to what is text.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_ENGINE_PROJECTION_NEEDLES_H
#define QOPT_LIB_ENGINE_PROJECTION_NEEDLES_H

#include "Engine/Projection/Prolog.h"
#include "Engine/Scan/Scan.h"
#include "qopt/Analysis/DemandGraph.h"

namespace qopt {

/// Any of its terms, where a term is a set of needles, as bits. Where it would
/// grow too large it becomes weaker, which is always safe.
class Clue {
public:
  static Clue never() { return {}; }
  static Clue always() { return Clue(0); }
  explicit Clue(uint64_t Term) : Terms{Term} {}

  bool isNever() const { return Terms.empty(); }
  bool isAlways() const { return Terms.size() == 1 && !Terms[0]; }
  ArrayRef<uint64_t> getTerms() const { return Terms; }
  Clue &operator|=(const Clue &Other);
  Clue operator&(const Clue &Other) const;

private:
  Clue() = default;

  SmallVector<uint64_t, 2> Terms;
};

class Needles {
public:
  Needles(const PrologFacts &Facts, const Scanner &Scan);

  /// What an element that has \p E shows in its bytes.
  Clue getClue(const Evidence &E);

  /// The first place by which the bytes from \p From on may satisfy \p Wanted,
  /// or else \p End. Between two calls of forget(), \p From must not fall.
  const char *findLimit(const Clue &Wanted, const char *From, const char *End);
  /// The bytes have moved.
  void forget();

private:
  enum Form : uint8_t { Exact, TagName, Value, Text, TextAtStart, Section };
  struct Needle {
    Form Kind;
    std::string Bytes;
    Probes Test;
    /// The next occurrence, or null if that is not known.
    const char *Next = nullptr;
  };

  Clue add(Form Kind, StringRef Bytes);
  const char *search(const Needle &N, const char *From, const char *End) const;
  const char *findNext(unsigned Number, const char *From, const char *End) {
    Needle &N = All[Number];
    return N.Next && N.Next >= From ? N.Next : N.Next = search(N, From, End);
  }

  const PrologFacts &Facts;
  const Scanner &Scan;
  std::vector<Needle> All;
};

} // namespace qopt

#endif // QOPT_LIB_ENGINE_PROJECTION_NEEDLES_H
