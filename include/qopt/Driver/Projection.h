//===- Projection.h - The part of a document that queries can reach -------===//

#ifndef QOPT_DRIVER_PROJECTION_H
#define QOPT_DRIVER_PROJECTION_H

#include "qopt/Document/Trust.h"
#include "qopt/Driver/Optimizer.h"

namespace qopt {

/// Gives \p Write, piece by piece, a document on which each of \p Queries has
/// the answer that it has on the file at \p Path. They are XPath, XQuery or
/// XSLT, under the options of \p Opt. Trust::Described takes its meta-level.
Error project(const Optimizer &Opt, ArrayRef<const SourceFile *> Queries,
              StringRef Path, Trust Level,
              function_ref<Error(StringRef)> Write);

} // namespace qopt

#endif // QOPT_DRIVER_PROJECTION_H
