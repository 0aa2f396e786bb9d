//===- ScanTest.cpp - Each vector search against its scalar twin ----------===//

#include "Engine/Scan/Scan.h"
#include "gtest/gtest.h"
#include <random>

using namespace qopt;

namespace {

TEST(Scan, EachScannerFindsWhatTheScalarOneDoes) {
  const std::vector<Scanner> &All = getScanners();
#if defined(__x86_64__) || defined(__aarch64__)
  ASSERT_GT(All.size(), 1U);
#endif
  const std::string Alphabet = "<</!?ab\xC3";
  std::minstd_rand Dice(1); // NOLINT(cert-msc32-c,cert-msc51-cpp): seeded.
  auto Pick = [&] { return Alphabet[Dice() % Alphabet.size()]; };
  auto PickProbe = [&] {
    return Probe{uint8_t(Dice() % (MaxProbeOffset + 1)), Pick(), Pick()};
  };
  size_t NumFound = 0, NumMissed = 0;
  for (unsigned Round = 0; Round < 4000; ++Round) {
    // The padding has matches too, which must not count.
    size_t Size = Dice() % 200, Rarity = 1 + Dice() % 4;
    std::vector<char> Bytes(Size + ScanPadding);
    for (char &C : Bytes)
      C = Dice() % Rarity ? ' ' : Pick();
    const char *Begin = Bytes.data() + Dice() % (Size + 1);
    const char *End = Bytes.data() + Size;
    Probes Three = {PickProbe(), PickProbe(), PickProbe()};
    TagProbe Tag = {Pick(), Pick(), uint8_t(1 + Dice() % MaxProbeOffset)};
    const char *ByProbes = All[0].FindProbes(Begin, End, Three);
    const char *ByTag = All[0].FindTag(Begin, End, Tag);
    NumFound += ByProbes != End && ByTag != End;
    NumMissed += ByProbes == End && ByTag == End;
    for (const Scanner &Each : All) {
      ASSERT_EQ(Each.FindProbes(Begin, End, Three) - Begin, ByProbes - Begin)
          << Each.Name << " in round " << Round;
      ASSERT_EQ(Each.FindTag(Begin, End, Tag) - Begin, ByTag - Begin)
          << Each.Name << " in round " << Round;
    }
  }
  EXPECT_GT(NumFound, 100U);
  EXPECT_GT(NumMissed, 100U);
}

} // namespace
