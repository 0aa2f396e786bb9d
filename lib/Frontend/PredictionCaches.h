//===- PredictionCaches.h - ANTLR's caches, for one parse at a time -------===//
//
// A generated lexer or parser learns a DFA as it goes, and shares it with all
// others of its grammar. Before version 4.10, the runtime reads that DFA
// without a lock while other threads extend it. So each parse borrows one from
// a pool, which grows to the number of threads that parse at once.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_FRONTEND_PREDICTIONCACHES_H
#define QOPT_LIB_FRONTEND_PREDICTIONCACHES_H

#include "antlr4-runtime.h"

namespace qopt {

/// Gives a lexer or parser a cache that no one else uses. It must not run after
/// the loan has ended.
class PredictionLoan {
public:
  explicit PredictionLoan(antlr4::Lexer &Lexer);
  explicit PredictionLoan(antlr4::Parser &Parser);
  PredictionLoan(const PredictionLoan &) = delete;
  PredictionLoan &operator=(const PredictionLoan &) = delete;
  ~PredictionLoan();

private:
  struct Cache;
  struct Pool;

  explicit PredictionLoan(const antlr4::atn::ATN &Grammar);

  Cache *Borrowed = nullptr;
};

} // namespace qopt

#endif // QOPT_LIB_FRONTEND_PREDICTIONCACHES_H
