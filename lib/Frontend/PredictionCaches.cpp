//===- PredictionCaches.cpp - ANTLR's caches, for one parse at a time -----===//

#include "PredictionCaches.h"
#include <list>
#include <mutex>

using namespace qopt;

struct PredictionLoan::Cache {
  const antlr4::atn::ATN *Grammar = nullptr;
  bool IsLent = false;
  std::vector<antlr4::dfa::DFA> Decisions;
  antlr4::atn::PredictionContextCache Contexts;
};

struct PredictionLoan::Pool {
  std::mutex Lock;
  std::list<Cache> Caches;

  /// Never destroyed, since a host's thread may parse while the process ends.
  static Pool &get() {
    static Pool *Only = new Pool;
    return *Only;
  }
};

PredictionLoan::PredictionLoan(const antlr4::atn::ATN &Grammar) {
  Pool &All = Pool::get();
  std::lock_guard<std::mutex> Guard(All.Lock);
  for (Cache &Each : All.Caches)
    if (!Borrowed && Each.Grammar == &Grammar && !Each.IsLent)
      Borrowed = &Each;
  if (!Borrowed) {
    Borrowed = &All.Caches.emplace_back();
    Borrowed->Grammar = &Grammar;
    Borrowed->Decisions.reserve(Grammar.getNumberOfDecisions());
    for (size_t I = 0; I < Grammar.getNumberOfDecisions(); ++I)
      Borrowed->Decisions.emplace_back(Grammar.getDecisionState(I), I);
  }
  Borrowed->IsLent = true;
}

PredictionLoan::PredictionLoan(antlr4::Lexer &Lexer)
    : PredictionLoan(Lexer.getATN()) {
  Lexer.setInterpreter(new antlr4::atn::LexerATNSimulator(
      &Lexer, Lexer.getATN(), Borrowed->Decisions, Borrowed->Contexts));
}

PredictionLoan::PredictionLoan(antlr4::Parser &Parser)
    : PredictionLoan(Parser.getATN()) {
  Parser.setInterpreter(new antlr4::atn::ParserATNSimulator(
      &Parser, Parser.getATN(), Borrowed->Decisions, Borrowed->Contexts));
}

PredictionLoan::~PredictionLoan() {
  std::lock_guard<std::mutex> Guard(Pool::get().Lock);
  Borrowed->IsLent = false;
}
