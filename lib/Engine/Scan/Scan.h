//===- Scan.h - Searches for bytes, with vector instructions --------------===//
//
// A search only proposes a place, by three bytes. Its caller checks the rest.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_ENGINE_SCAN_SCAN_H
#define QOPT_LIB_ENGINE_SCAN_SCAN_H

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace qopt {

/// A search may read this many bytes past its end: two vectors of 32 bytes, at
/// the furthest offset.
constexpr size_t MaxProbeOffset = 63, ScanPadding = 128;

/// The byte at Offset is A or B.
struct Probe {
  uint8_t Offset;
  char A, B;
};
using Probes = std::array<Probe, 3>;

/// `<!`, `<?`, or a `<` or `/` before a name with these bytes. LastOffset
/// counts from that `<` or `/`.
struct TagProbe {
  char First, Last;
  uint8_t LastOffset;
};

/// Each returns the first place from Begin on that fits, or End.
struct Scanner {
  const char *Name;
  const char *(*FindProbes)(const char *Begin, const char *End, const Probes &);
  const char *(*FindTag)(const char *Begin, const char *End, TagProbe);
};

/// The scalar one, and then those that this processor runs, the fastest last.
const std::vector<Scanner> &getScanners();

} // namespace qopt

#endif // QOPT_LIB_ENGINE_SCAN_SCAN_H
