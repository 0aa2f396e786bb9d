//===- BindParameters.cpp - Gives parameters the host's values ------------===//

#include "qopt/Pass/BindParameters.h"
#include "qopt/Database/Placeholders.h"
#include "qopt/Database/SQLScanner.h"

using namespace qopt;

void qopt::bindParameters(PassContext &Ctx, SourceRange Range,
                          const Bindings &Values) {
  std::optional<Dialect> Engine = parseDialect(Ctx.getTarget().Name);
  if (!Engine || Values.empty())
    return;
  StringRef Whole = Ctx.getSource().getText(),
            Text = Ctx.getSource().getText(Range);
  if (splitStatements(*Engine, Text).size() > 1)
    return Ctx.error(makeError("", "bad-parameters",
                               "values can be bound to only one statement"));
  std::vector<Placeholder> Found = findPlaceholders(*Engine, Text);
  // psycopg2 fills a %s in a comment, and pg8000 does not. Only the number of
  // values tells which driver they are for.
  bool CountsAlike = Found.size() == Values.Positional.size() ||
                     llvm::all_of(Found, [](const Placeholder &P) {
                       return P.In == Placeholder::Code;
                     });
  for (const Placeholder &P : Found) {
    auto Named = Values.Named.find(P.Name.str());
    const Datum *Value = nullptr;
    if (Named != Values.Named.end())
      Value = &Named->second;
    else if (CountsAlike && P.Index < Values.Positional.size())
      Value = &Values.Positional[P.Index];
    if (auto Literal = Value ? spellLiteral(*Engine, *Value) : std::nullopt)
      Ctx.bindLiteral(P.Text.begin() - Whole.begin(), Literal->front() == '-'
                                                          ? "(" + *Literal + ")"
                                                          : *Literal);
  }
}
