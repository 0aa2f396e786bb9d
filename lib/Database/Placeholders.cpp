//===- Placeholders.cpp - Bind parameters, as drivers find them -----------===//

#include "qopt/Database/Placeholders.h"
#include "qopt/Database/SQLScanner.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"
#include <set>

using namespace qopt;

/// The engine's own placeholder that starts \p Text, if one does.
static StringRef matchPlaceholder(Dialect D, StringRef Text) {
  StringRef Word = Text.drop_front().take_while(isSQLWordPart);
  switch (Text.front()) {
  case '?':
    if (D == Dialect::Postgres)
      return {};
    return Text.take_front(1 + Word.take_while(llvm::isDigit).size());
  case '@':
  case ':':
    if (D != Dialect::SQLite && (D != Dialect::Spark || Text.front() == '@'))
      return {};
    [[fallthrough]];
  case '$':
    // Elsewhere than in SQLite, a second dollar makes it a quote.
    if (Word.empty() || (D != Dialect::SQLite && Word.contains('$')))
      return {};
    return Text.take_front(1 + Word.size());
  default:
    return {};
  }
}

static std::vector<Placeholder> findEnginePlaceholders(Dialect D,
                                                       StringRef Statement) {
  std::vector<Placeholder> Found;
  llvm::StringMap<size_t> Named;
  size_t Count = 0;
  SQLScanner Scanner(D, Statement);
  for (SQLWord W = Scanner.next(); !W.Text.empty(); W = Scanner.next()) {
    StringRef Rest = Statement.substr(W.Text.begin() - Statement.begin());
    if (Rest.starts_with("::")) {
      Scanner.next();
      continue;
    }
    Placeholder P{matchPlaceholder(D, Rest), Count, {}};
    if (P.Text.empty())
      continue;
    StringRef Label = P.Text.drop_front();
    // To SQLite, $1 is a name like any other.
    size_t Number = 0;
    if ((D != Dialect::SQLite || W.is("?")) &&
        !Label.getAsInteger(10, Number) && Number > 0) {
      P.Index = Number - 1;
    } else if (!Label.empty()) {
      P.Name = Label;
      // DuckDB ignores the case of a name.
      P.Index =
          Named
              .try_emplace(D == Dialect::DuckDB ? P.Text.lower() : P.Text.str(),
                           Count)
              .first->second;
    }
    Count = std::max(Count, P.Index + 1);
    Found.push_back(P);
  }
  return Found;
}

static bool standsInCode(const Placeholder &P) {
  return P.In == Placeholder::Code;
}

/// Returns whether every `%` is part of a placeholder or of `%%`.
static bool findFormatPlaceholders(Dialect D, StringRef Statement,
                                   std::vector<Placeholder> &Found) {
  llvm::StringMap<size_t> Named;
  size_t Count = 0;
  bool IsWellFormed = true;
  SQLScanner Scanner(D, Statement);
  SQLWord W = Scanner.next();
  for (size_t At = Statement.find('%'); At != StringRef::npos;
       At = Statement.find('%', At + 1)) {
    StringRef Rest = Statement.substr(At + 1), Name;
    if (Rest.starts_with("%")) {
      ++At;
      continue;
    }
    if (Rest.consume_front("("))
      std::tie(Name, Rest) = Rest.split(')');
    if (!Rest.consume_front("s")) {
      IsWellFormed = false;
      continue;
    }
    Placeholder P{Statement.slice(At, Rest.begin() - Statement.begin()), Count,
                  Name, Placeholder::NameOrComment};
    if (!Name.empty())
      P.Index = Named.try_emplace(Name, Count).first->second;
    Count = std::max(Count, P.Index + 1);
    while (!W.Text.empty() && W.Text.end() <= P.Text.begin())
      W = Scanner.next();
    if (W.Text.begin() == P.Text.begin())
      P.In = Placeholder::Code;
    else if (W.Text.starts_with("'") && W.Text.begin() < P.Text.begin())
      P.In = Placeholder::String;
    // With no driver in between, `a %size` is a remainder.
    if (standsInCode(P) && D != Dialect::Postgres && !Rest.empty() &&
        isSQLWordPart(Rest.front()))
      continue;
    Found.push_back(P);
  }
  return IsWellFormed;
}

std::optional<std::vector<Placeholder>>
qopt::readAsFormat(Dialect D, StringRef Statement) {
  std::vector<Placeholder> Found;
  bool IsWellFormed = findFormatPlaceholders(D, Statement, Found);
  if (llvm::any_of(Found, standsInCode) ||
      (D == Dialect::Postgres && IsWellFormed &&
       findEnginePlaceholders(D, Statement).empty()))
    return Found;
  return std::nullopt;
}

std::vector<Placeholder> qopt::findPlaceholders(Dialect D,
                                                StringRef Statement) {
  std::vector<Placeholder> Found = findEnginePlaceholders(D, Statement);
  if (!Found.empty())
    return Found;
  findFormatPlaceholders(D, Statement, Found);
  if (llvm::none_of(Found, standsInCode))
    Found.clear();
  return Found;
}

/// Whether each placeholder of \p New says which value it takes, and together
/// they take those of \p Old. A format's names have no order.
static bool repeatsPlaceholders(ArrayRef<Placeholder> Old,
                                ArrayRef<Placeholder> New) {
  auto GetValues = [](ArrayRef<Placeholder> All) {
    std::set<std::pair<size_t, StringRef>> Values;
    for (const Placeholder &P : All)
      Values.emplace(P.Text.starts_with("%(") ? 0 : P.Index, P.Name);
    return Values;
  };
  return GetValues(Old) == GetValues(New) &&
         llvm::all_of(New, [](const Placeholder &P) {
           return standsInCode(P) && P.Text != "?" && P.Text != "%s";
         });
}

bool qopt::keepsPlaceholders(Dialect D, StringRef Old, StringRef New) {
  auto AreSame = [](ArrayRef<Placeholder> A, ArrayRef<Placeholder> B) {
    return std::equal(A.begin(), A.end(), B.begin(), B.end(),
                      [](const Placeholder &X, const Placeholder &Y) {
                        return X.Text == Y.Text && X.In == Y.In;
                      }) ||
           repeatsPlaceholders(A, B);
  };
  if (!AreSame(findEnginePlaceholders(D, Old), findEnginePlaceholders(D, New)))
    return false;
  std::vector<Placeholder> Before, After;
  return !readAsFormat(D, Old) || !findFormatPlaceholders(D, Old, Before) ||
         (findFormatPlaceholders(D, New, After) && AreSame(Before, After));
}
