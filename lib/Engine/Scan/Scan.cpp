//===- Scan.cpp - Searches for bytes, with vector instructions ------------===//
//
// Highway includes this file once for each instruction set. Only its headers
// are used: its library times the clock as it loads, which takes longer than
// all else in qopt's start. So the choice at run time is made here.
//
//===----------------------------------------------------------------------===//

#include "Engine/Scan/Scan.h"
#include <algorithm>

// NOLINTBEGIN(bugprone-macro-parentheses)
#undef HWY_DISABLED_TARGETS
// Sets that would add nothing: memory bounds these searches.
#define HWY_DISABLED_TARGETS (HWY_SSE4 | HWY_AVX3 | HWY_AVX3_DL)
// Its assertions would need its library, in a build with no optimization.
#define HWY_IS_DEBUG_BUILD 0
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "Engine/Scan/Scan.cpp"
// NOLINTEND(bugprone-macro-parentheses)
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace qopt {
namespace HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// The padding allows for no wider vector.
using Bytes = hn::CappedTag<uint8_t, 32>;

static HWY_INLINE hn::Vec<Bytes> loadBytes(const char *At) {
  return hn::LoadU(Bytes(), reinterpret_cast<const uint8_t *>(At));
}

static HWY_INLINE hn::Mask<Bytes> isByte(hn::Vec<Bytes> V, char C) {
  return hn::Eq(V, hn::Set(Bytes(), uint8_t(C)));
}

static HWY_INLINE hn::Mask<Bytes> test(const char *At, Probe P) {
  hn::Vec<Bytes> V = loadBytes(At + P.Offset);
  return hn::Or(isByte(V, P.A), isByte(V, P.B));
}

static HWY_INLINE hn::Mask<Bytes> test(const char *At, Probes All) {
  return hn::And(hn::And(test(At, All[0]), test(At, All[1])), test(At, All[2]));
}

static HWY_INLINE hn::Mask<Bytes> test(const char *At, TagProbe Tag) {
  hn::Vec<Bytes> Before = loadBytes(At), First = loadBytes(At + 1);
  hn::Mask<Bytes> Opens = isByte(Before, '<');
  hn::Mask<Bytes> IsName =
      hn::And(isByte(First, Tag.First),
              isByte(loadBytes(At + Tag.LastOffset), Tag.Last));
  return hn::Or(hn::And(IsName, hn::Or(Opens, isByte(Before, '/'))),
                hn::And(Opens, hn::Or(isByte(First, '!'), isByte(First, '?'))));
}

template <typename T>
static HWY_INLINE const char *find(const char *At, const char *End, T Wanted) {
  const Bytes D;
  const size_t Width = hn::Lanes(D);
  for (; At < End; At += 2 * Width) {
    hn::Mask<Bytes> Low = test(At, Wanted), High = test(At + Width, Wanted);
    if (HWY_LIKELY(hn::AllFalse(D, hn::Or(Low, High))))
      continue;
    intptr_t Index = hn::FindFirstTrue(D, Low);
    return std::min(End, Index >= 0 ? At + Index
                                    : At + Width + hn::FindFirstTrue(D, High));
  }
  return End;
}

[[maybe_unused]] static const char *findProbes(const char *At, const char *End,
                                               const Probes &All) {
  return find(At, End, All);
}

[[maybe_unused]] static const char *findTag(const char *At, const char *End,
                                            TagProbe Tag) {
  return find(At, End, Tag);
}

} // namespace HWY_NAMESPACE
} // namespace qopt
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
using namespace qopt;

static const char *findProbesByByte(const char *At, const char *End,
                                    const Probes &All) {
  auto Fits = [&](Probe P) {
    return At[P.Offset] == P.A || At[P.Offset] == P.B;
  };
  while (At < End && !std::all_of(All.begin(), All.end(), Fits))
    ++At;
  return std::min(At, End);
}

static const char *findTagByByte(const char *At, const char *End,
                                 TagProbe Tag) {
  for (; At < End; ++At)
    if ((At[0] == '<' && (At[1] == '!' || At[1] == '?')) ||
        ((At[0] == '<' || At[0] == '/') && At[1] == Tag.First &&
         At[Tag.LastOffset] == Tag.Last))
      return At;
  return End;
}

static std::vector<Scanner> listScanners() {
  std::vector<Scanner> All = {{"scalar", findProbesByByte, findTagByByte}};
#if HWY_STATIC_TARGET != HWY_SCALAR && HWY_STATIC_TARGET != HWY_EMU128
  All.push_back({"baseline", HWY_STATIC_DISPATCH(findProbes),
                 HWY_STATIC_DISPATCH(findTag)});
#endif
#if HWY_TARGETS & HWY_SSSE3
  if (__builtin_cpu_supports("ssse3"))
    All.push_back({"ssse3", N_SSSE3::findProbes, N_SSSE3::findTag});
#endif
#if HWY_TARGETS & HWY_AVX2
  // Highway lets the compiler use all of these with AVX2.
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
      __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("fma"))
    All.push_back({"avx2", N_AVX2::findProbes, N_AVX2::findTag});
#endif
  return All;
}

const std::vector<Scanner> &qopt::getScanners() {
  static const std::vector<Scanner> All = listScanners();
  return All;
}
#endif
