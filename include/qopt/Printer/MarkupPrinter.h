//===- MarkupPrinter.h - Prints the files of a module ---------------------===//
//
// A pass may change, add or drop an attribute, and add, move or remove an
// element. Every other byte stays as it is, comments and references included.
//
// An element that moves keeps its text, so the pass must see to it that its
// prefixes are bound alike in the new place.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_PRINTER_MARKUPPRINTER_H
#define QOPT_PRINTER_MARKUPPRINTER_H

#include "qopt/IR/ModuleNodes.h"
#include "qopt/Support/SourceManager.h"

namespace qopt {

/// The whole text of \p File, in UTF-8.
std::string printMarkup(const FileNode *File, const SourceManager &Sources);

/// Whether \p Attribute can be printed without spelling out text that an entity
/// or a DTD gives it.
bool canPrintInPlace(const AttributeNode *Attribute,
                     const SourceManager &Sources);

} // namespace qopt

#endif // QOPT_PRINTER_MARKUPPRINTER_H
