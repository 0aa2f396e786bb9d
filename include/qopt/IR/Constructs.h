//===- Constructs.h - What the elements of XSLT and Schematron mean -------===//
//
// Two tables, XSLTElements.def and SchematronElements.def, say what each
// element does and in which focus each of its attributes is evaluated. What is
// not in them may do anything.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_IR_CONSTRUCTS_H
#define QOPT_IR_CONSTRUCTS_H

#include "qopt/Support/LLVM.h"

namespace qopt {

constexpr llvm::StringLiteral XSLTNamespace =
    "http://www.w3.org/1999/XSL/Transform";

enum class SheetLanguage : uint8_t { XSLT, Schematron };

enum class Construct : uint8_t {
#define CONSTRUCT(Id, Name) Id,
#include "qopt/IR/Constructs.def"
};

StringRef getConstructName(Construct Kind);

/// The nodes on which an expression, or the content of an element, runs.
enum class Focus : uint8_t {
  /// Those on which the element itself is evaluated.
  Same,
  /// The items of its `select`, or Same if it has none.
  Selected,
  /// The items that its parent selects.
  ParentSelected,
  /// What its pattern matches, in any tree that it is tried on. A template
  /// with a name also has the focus of its callers.
  Matched,
  /// The root of the source document.
  Root,
  /// Absent, or an atomic value.
  NoNode,
  /// Up to its users, or not the same on all engines.
  Unknown,
};

enum class AttributeSyntax : uint8_t {
  Expression,
  /// An expression of which only the truth counts.
  Test,
  /// An expression of which only the strings of its items count.
  Text,
  Pattern,
  /// Text with expressions in braces.
  ValueTemplate,
  /// No XPath.
  Plain,
};

struct AttributeInfo {
  StringRef Name;
  AttributeSyntax Syntax = AttributeSyntax::Plain;
  Focus Where = Focus::Unknown;
};

/// Where an element may stand.
enum class ElementRole : uint8_t { Declaration, Instruction, Both, Part };

struct ElementInfo {
  Construct Kind;
  /// The first version that has it, times ten.
  unsigned Version;
  ElementRole Role;
  Focus Content;
  SmallVector<AttributeInfo, 0> Attributes;

  /// One that is not in the table is Plain.
  AttributeInfo findAttribute(StringRef Name) const;
};

/// Null if the language has no element with that local name.
const ElementInfo *findElementInfo(SheetLanguage Language, StringRef Name);

} // namespace qopt

#endif // QOPT_IR_CONSTRUCTS_H
