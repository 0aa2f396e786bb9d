//===- XMLReader.h - A document as a stream of facts ----------------------===//
//
// Parsers differ on DTD defaults, entities, CDATA and blank text. The reader
// settles that once, for inference and for checking alike: it tells what every
// parser sees apart from what only some do.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_DOCUMENT_XMLREADER_H
#define QOPT_DOCUMENT_XMLREADER_H

#include "qopt/Document/XML.h"
#include "qopt/Document/XMLSource.h"

namespace qopt {

class Progress;

/// Longer values are not listed: they are prose or data, seldom a query's key.
constexpr unsigned MaxValueBytes = 128;

/// A name as it is written. It lives as long as its reader.
struct XMLName {
  std::string URI, Prefix, Local;
  /// Counts from 0. Names that differ only in their prefix share an Expanded.
  unsigned Index, Expanded;

  std::string getSpelling() const {
    return Prefix.empty() ? Local : Prefix + ":" + Local;
  }
};

struct XMLAttribute {
  const XMLName *Name;
  /// Absent if parsers differ on it in ways that are not listed.
  std::optional<StringRef> Value;
  /// False for a DTD's default, and for a second reading of a value.
  bool Certain;
};

struct XMLStart {
  const XMLName *Name;
  ArrayRef<XMLAttribute> Attributes;
  /// Whether an unread DTD may add attributes.
  bool MayHaveMore;
  /// The nodes before it in its parent.
  uint64_t Offset;
};

struct XMLEnd {
  /// The string value, if it is short and all parsers agree on it.
  std::optional<StringRef> Value;
  /// Whether parsers that drop blank text see "" instead.
  bool MayBeEmpty;
  /// Whether the children depend on which entities and XIncludes a parser
  /// expands, so that any of them may be missing.
  bool HasEntity;
  /// Whether there may be children that were not reported.
  bool MayHaveMore;
  uint64_t OtherNodes;
  /// Where Value is not known: the one short word that the text is to all
  /// parsers, apart from the white space around it.
  std::optional<StringRef> Word = std::nullopt;
};

class XMLListener {
public:
  virtual ~XMLListener() = default;
  virtual void start(const XMLStart &Tag) = 0;
  /// Called for each element, and last for the document node.
  virtual void end(const XMLEnd &Content) = 0;
};

/// Reads any number of documents, one after another, on one thread.
class XMLReader {
public:
  explicit XMLReader(Progress *Meter = nullptr);
  ~XMLReader();

  Error read(const XMLSource &Source, XMLListener &Listener);
  /// The line of the current event.
  unsigned getLine() const;
  /// How many different names it has met.
  size_t countNames() const;
  /// What was not read of DTDs, entities and XIncludes. A remark named
  /// "irregular-tree" says that no rewrite is safe on a host's tree.
  std::vector<Diagnostic> takeWarnings();

private:
  class Pass;
  struct State;
  std::unique_ptr<State> S;
};

} // namespace qopt

#endif // QOPT_DOCUMENT_XMLREADER_H
