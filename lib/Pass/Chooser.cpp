//===- Chooser.cpp - Who decides among valid rewrites ---------------------===//

#include "qopt/Pass/Chooser.h"
#include <cmath>
#include <random>

using namespace qopt;

bool Chooser::toss(SourceRange Place, unsigned Choice) const {
  // Two times in three, so that several rewrites often come together.
  std::seed_seq Seeds{Seed, Place.Begin, Choice};
  return std::minstd_rand(Seeds)() % 3 != 0;
}

void Chooser::shake(llvm::MutableArrayRef<double> Prices) const {
  if (!explores())
    return;
  // Knuth's generator for MMIX. Its high bits are the random ones.
  std::linear_congruential_engine<uint64_t, 6364136223846793005ULL,
                                  1442695040888963407ULL, 0>
      Random(Seed);
  constexpr unsigned UsedBits = 24;
  // Successive seeds shake by up to e, e^2, e^3 or e^4 either way: mild ones
  // find the runners-up, and wild ones the forms that the model misjudges.
  double Spread = 1 + Seed % 4;
  for (double &Price : Prices) {
    double Share = double(Random() >> (64 - UsedBits)) / (1U << UsedBits);
    Price *= std::exp(Spread * (2 * Share - 1));
  }
}
