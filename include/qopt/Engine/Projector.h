//===- Projector.h - Reads only the demanded part of a document -----------===//

#ifndef QOPT_ENGINE_PROJECTOR_H
#define QOPT_ENGINE_PROJECTOR_H

#include "qopt/Document/XMLSource.h"
#include "qopt/Support/Diagnostics.h"
#include <array>
#include <map>
#include <memory>
#include <mutex>
#include <set>

namespace qopt {

class DemandGraph;
class MetaGraph;
class Progress;

/// What the external DTDs of one run declare. Many small files often share a
/// DTD that takes longer to read than they do. Threads may share one.
struct KnownDTDs {
  struct Facts {
    /// Whether it cannot be read, or an entity of it may hold markup.
    bool IsDoubtful = false;
    /// The local names of the attributes that have a default.
    std::set<std::string, std::less<>> Defaulted;
  };

  std::mutex Lock;
  /// By the folder of the document, and the public and system identifiers.
  std::map<std::array<std::string, 3>, Facts> All;
};

struct ReadOptions {
  /// If not, libxml2 reads all of it: a file first, and a pipe on the way.
  bool IsWellFormed = false;
  /// One that is known to describe the document, or null.
  const MetaGraph *Meta = nullptr;
  /// The projection goes to a parser that may read external entities.
  bool IsForOthers = false;
  /// Whether the demand's records may be handed out in batches.
  bool InBatches = false;
  Progress *Meter = nullptr;
  KnownDTDs *DTDs = nullptr;

  // Only tests change the rest.
  /// It stays in a core's own cache from the read to the last search.
  size_t WindowBytes = 256U << 10;
  /// So does the tree of a batch of this size.
  size_t BatchBytes = 32U << 10;
  /// The most bytes that one read brings.
  size_t ReadBytes = SIZE_MAX;
  /// Its number in getScanners(), or any higher one for the fastest.
  size_t Scanner = SIZE_MAX;
};

/// A well-formed document with some of the records; or, without batches, the
/// next piece of the one projection.
struct Batch {
  std::string Text;
  /// How many of its nodes an earlier batch had too: the document node, the
  /// root element, and then each one's first child.
  size_t NumRepeated = 0;
};

class Projector {
public:
  /// Reads the prolog. \p Wanted and \p Source's bytes must outlive the result.
  static Expected<std::unique_ptr<Projector>>
  open(const XMLSource &Source, const DemandGraph &Wanted, ReadOptions Opts);
  ~Projector();

  /// Whether next() gives batches. That may be so only if it was asked for.
  bool isInBatches() const;
  /// Why next() gives the whole document, or an empty string.
  StringRef getObstacle() const;
  /// The text is empty at the end. \p Out lends its memory.
  Error next(Batch &Out);
  /// Between batches: the answer is known. Later ones only check what they
  /// must.
  void dropRest();
  /// The bytes of the document that it has passed, after any decompression.
  uint64_t getOffset() const;
  /// The first entity whose text libxml2 left out, if it has checked all.
  StringRef getUnreadEntity() const;
  /// \p Fault came of parsing what next() gave. Returns it for the document.
  Error explain(Error Fault);

private:
  struct State;
  explicit Projector(std::unique_ptr<State> S);

  std::unique_ptr<State> S;
};

} // namespace qopt

#endif // QOPT_ENGINE_PROJECTOR_H
