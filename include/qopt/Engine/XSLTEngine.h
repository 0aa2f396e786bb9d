//===- XSLTEngine.h - Runs stylesheets and Schematron on libxslt ----------===//
//
// A run is what `xsltproc --nonet` does, but it writes no file. While it lasts,
// it replaces handlers that libxml2 keeps for the whole process, so this is for
// the tools, and for one thread.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_ENGINE_XSLTENGINE_H
#define QOPT_ENGINE_XSLTENGINE_H

#include "qopt/Document/XML.h"
#include <map>

namespace qopt {

/// An XML file in memory, with what it refers to.
struct XMLInput {
  /// Relative references start from here.
  std::string Path;
  std::string Bytes;
  /// Bytes that stand for included files, by their absolute paths.
  std::map<std::string, std::string> Includes = {};

  /// Reads a file, which may be compressed, or standard input for "-".
  static Expected<XMLInput> load(StringRef Path);
  /// The tree that a stylesheet sees, with entities and the DTD's defaults.
  Expected<XMLTree> parse() const;

  bool operator==(const XMLInput &Other) const {
    return Bytes == Other.Bytes && Includes == Other.Includes;
  }
};

/// What a run of a stylesheet gave.
struct Transformation {
  /// Whether `xsl:message` ended it. There is no output then.
  bool Terminated = false;
  std::string Output;
  std::string Messages;
  /// What `exsl:document` and its kin would write, by URI.
  std::map<std::string, std::string> Documents;
  /// What libxslt said while it read the stylesheet.
  std::string Warnings;
};

/// Each value is a string.
using SheetParameters = std::map<std::string, std::string>;

/// Parses both files, runs the one on the other, and serializes the result.
Expected<Transformation> transform(const XMLInput &Stylesheet,
                                   const XMLInput &Document,
                                   const SheetParameters &Parameters = {});

/// The stylesheet that the installed ISO skeleton makes of \p Schema. It prints
/// SVRL. \p Parameters, such as `phase`, go to the skeleton.
Expected<XMLInput> translateSchematron(const XMLInput &Schema,
                                       const SheetParameters &Parameters = {});

} // namespace qopt

#endif // QOPT_ENGINE_XSLTENGINE_H
