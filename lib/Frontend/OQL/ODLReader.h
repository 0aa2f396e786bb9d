//===- ODLReader.h - What the parts of the ODL front end share ------------===//

#ifndef QOPT_LIB_FRONTEND_OQL_ODLREADER_H
#define QOPT_LIB_FRONTEND_OQL_ODLREADER_H

#include "Frontend/OQL/Names.h"

#include "Frontend/ParserSupport.h"

#include "ODLParser.h"

namespace qopt {

using ODL = grammar::ODLParser;

/// Turns tokens into names and constants.
struct ODLReader {
  ParseSessionBase &Session;
  DiagnosticEngine &Diags;
  Schema &S;
  /// The modules and the class around what is being read.
  std::vector<std::string> Scope = {};

  SourceRange getRange(antlr4::tree::ParseTree *Tree) const {
    return Session.getRange(Tree);
  }
  std::string getName(antlr4::tree::ParseTree *Tree) const {
    return unquoteToken(Session.getText(Tree));
  }
  Constant getConstant(ODL::ConstantContext *Tree) const;
  /// Nothing, after an error, for a name that is no enum's label.
  std::optional<Constant> getConstant(ODL::ElementContext *Tree) const;
  /// \p Tree is a scoped name, or one word.
  ScopedName getScopedName(antlr4::tree::ParseTree *Tree) const;
  /// Null after an error.
  const Class *getClass(antlr4::tree::ParseTree *Tree) const;
  /// The names in `a.b.c`.
  static std::vector<antlr4::tree::ParseTree *>
  split(ODL::DottedNameContext *Tree);
  /// Returns false, for the caller to return.
  bool fail(antlr4::tree::ParseTree *At, StringRef Name,
            const Twine &Message) const {
    Diags.error(getRange(At), Name, Message);
    return false;
  }
};

/// Fills in the body of \p View, whose ends are known.
void readViewBody(const ODLReader &Reader, ODL::ViewDeclContext *Tree,
                  Member &View);
/// Adds a constraint to the schema: one for each alternative of an `or`.
void readConstraint(const ODLReader &Reader, ODL::ConstraintDeclContext *Tree);

} // namespace qopt

#endif // QOPT_LIB_FRONTEND_OQL_ODLREADER_H
