//===- Trust.h - What a reader may take for granted of a document ---------===//

#ifndef QOPT_DOCUMENT_TRUST_H
#define QOPT_DOCUMENT_TRUST_H

namespace qopt {

enum class Trust {
  /// libxml2 checks every byte.
  Nothing,
  /// What cannot matter is skipped, and its faults are not seen.
  WellFormed,
  /// The meta-level describes it, too: the reader may jump, and stop early.
  Described,
};

} // namespace qopt

#endif // QOPT_DOCUMENT_TRUST_H
