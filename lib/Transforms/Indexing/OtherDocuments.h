//===- OtherDocuments.h - Calls key() in another document -----------------===//
//
// key() searches the document of the context node. For $codes//code[@id = $c],
// the focus must first move there, to an anchor:
//
//   $codes[key('code-by-id', $c)]        where only the truth counts
//   $codes/key('code-by-id', $c)         from XPath 2.0 on
//   <xsl:for-each select="$codes">       around the instruction, in XSLT 1.0
//
// The source itself is such a document for a function, a loop over strings, or
// a loop over the nodes of another.
//
// The start must be known to be a document's root. In a variable that holds
// document('codes.xml')/*/group[1], //code is not every code of the key.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_TRANSFORMS_INDEXING_OTHERDOCUMENTS_H
#define QOPT_LIB_TRANSFORMS_INDEXING_OTHERDOCUMENTS_H

#include "Transforms/Indexing/WayDown.h"

namespace qopt {

/// If \p Way starts at the root of a document that need not hold the focus of
/// \p At, this makes it rooted, and returns an expression for at most one node
/// there. Otherwise null.
const Node *findAnchor(SheetRewriter &R, const Spot &At, WayDown &Way);

/// Whether the focus can move for the search \p At.
bool canMoveFocus(SheetRewriter &R, const Spot &At);
/// What takes the place of \p At, if \p Value is to run on \p Anchor.
const Node *moveFocus(SheetRewriter &R, const Spot &At, const Node *Anchor,
                      const Node *Value);

/// \p Probe, which stands at \p At, as it is spelled in a predicate of any
/// document. Null if it cannot be.
const Node *carryIntoPredicate(SheetRewriter &R, const Spot &At,
                               const Node *Probe);

} // namespace qopt

#endif // QOPT_LIB_TRANSFORMS_INDEXING_OTHERDOCUMENTS_H
