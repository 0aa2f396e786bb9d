//===- RelaxNG.h - One file of a RELAX NG schema, as a tree ---------------===//
//
// Both syntaxes give the same tree. In it, names have their namespaces, each
// <div> is dissolved, and annotations are gone but for DTD compatibility's
// defaults. References to definitions and to files are not yet followed.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_FRONTEND_RELAXNG_H
#define QOPT_FRONTEND_RELAXNG_H

#include "qopt/Support/Diagnostics.h"
#include <optional>

namespace qopt {

struct RNGNode {
  enum Form {
    // The first child is the name class, and the others form a group.
    Element,
    Attribute,
    // Several children, of which those of a repetition form a group.
    Group,
    Choice,
    Optional,
    ZeroOrMore,
    OneOrMore,
    List,
    Mixed,
    Empty,
    Text,
    NotAllowed,
    // Name is the data type, and URI its library.
    Data,
    Value,
    Ref,
    ParentRef,
    // Literal is the file's URI, and URI the namespace that the file inherits.
    // The children of an Include override.
    ExternalRef,
    Include,
    // The start is the Define without a name. Literal is its `combine`.
    Grammar,
    Define,
    // The name classes, with Choice. The children are the exceptions.
    OneName,
    AnyName,
    NsName,
  };

  /// Order is not kept, so <interleave> is a Group.
  Form Kind = Empty;
  unsigned Line = 0;
  std::string Name = {}, URI = {}, Literal = {};
  /// An Attribute's a:defaultValue.
  std::optional<std::string> Default = {};
  std::vector<RNGNode> Children = {};
};

constexpr llvm::StringLiteral XSDDatatypesURI =
    "http://www.w3.org/2001/XMLSchema-datatypes";
constexpr llvm::StringLiteral DTDCompatibilityURI =
    "http://relaxng.org/ns/compatibility/annotations/1.0";

/// \p Inherited is the default namespace where the file is referred to.
Expected<RNGNode> loadRNG(StringRef Path, StringRef Inherited);
Expected<RNGNode> loadRNC(StringRef Path, StringRef Inherited);

} // namespace qopt

#endif // QOPT_FRONTEND_RELAXNG_H
