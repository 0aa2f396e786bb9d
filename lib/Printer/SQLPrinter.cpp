//===- SQLPrinter.cpp - Edits the user's SQL in place ---------------------===//

#include "qopt/Printer/SQLPrinter.h"
#include "qopt/IR/SelectNodes.h"
#include "qopt/Schema/Catalogue.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace qopt;

/// The length of the comment, quoted text or one byte that starts \p Text.
static size_t measureSQLToken(StringRef Text, Dialect Engine) {
  if (Text.starts_with("--"))
    return std::min(Text.size(), Text.find('\n'));
  if (Text.starts_with("/*")) {
    size_t At = 2;
    for (unsigned Depth = 1; Depth && At < Text.size();) {
      bool Closes = Text.substr(At).starts_with("*/");
      bool Opens =
          Engine != Dialect::SQLite && Text.substr(At).starts_with("/*");
      Depth += int(Opens) - int(Closes);
      At += Opens || Closes ? 2 : 1;
    }
    return At;
  }
  bool Escapes = Engine == Dialect::Spark;
  size_t Start = 0;
  if (Engine != Dialect::SQLite && Text.starts_with_insensitive("e'")) {
    Escapes = true;
    Start = 1;
  }
  StringRef Close = Text.substr(Start, 1);
  if (Close == "$" && Engine != Dialect::SQLite)
    Close = Text.take_front(
        Text.find_if_not([](char C) { return llvm::isAlnum(C) || C == '_'; },
                         1) +
        1);
  else if (Close == "[" && Engine == Dialect::SQLite)
    Close = "]";
  if (Close.empty() || !StringRef("'\"`]$").contains(Close.back()) ||
      Text.front() == ']' || !(Start || !llvm::isAlnum(Text.front())))
    return std::max<size_t>(1, Text.take_while(llvm::isAlnum).size());
  size_t At = Start + Close.size();
  while (At < Text.size() && !Text.substr(At).starts_with(Close))
    At += Escapes && Text[At] == '\\' ? 2 : 1;
  return At + Close.size();
}

void SQLPrinter::printComments(SourceRange Dropped) {
  for (StringRef Text = Source.getText(Dropped); !Text.empty();) {
    StringRef Token = Text.take_front(measureSQLToken(Text, Engine));
    if (Token.starts_with("--"))
      write(" " + Token + "\n");
    else if (Token.starts_with("/*"))
      write(" " + Token + " ");
    Text = Text.drop_front(Token.size());
  }
}

bool SQLPrinter::runsTogetherAt(size_t Offset) const {
  // A minus sign is no part of a name, but may be of a comment.
  StringRef Seam = StringRef(Out).slice(Offset - 1, Offset + 2);
  return Printer::runsTogetherAt(Offset) &&
         (Seam.contains("--") || !Seam.take_front(2).contains('-'));
}

static bool liesWithin(const Node *Inner, const Node *Outer) {
  SourceRange A = Inner->getRange(), B = Outer->getRange();
  return A.isValid() && A.Begin >= B.Begin && A.End <= B.End;
}

/// Prints a WHERE, an ON or an `and` whose operands have come and gone. Each
/// that stays keeps the `AND` before it, and so its line.
void SQLPrinter::printConjuncts(const Node *N) {
  NodeList Old = N->getOrigin()->getChildren();
  unsigned Done = Old.front()->getRange().Begin;
  write(Source.getText({N->getRange().Begin, Done}));
  if (!Out.empty() && llvm::isAlpha(Out.back()))
    write(" ");
  size_t Next = 0;
  for (auto [Index, Child] : llvm::enumerate(N->getChildren())) {
    size_t At = Child->getRange().isValid() ? Next : Old.size();
    while (At != Old.size() && !liesWithin(Child, Old[At]))
      ++At;
    bool HasGap = Index && At && At != Old.size();
    if (At != Old.size()) {
      SourceRange Range = Old[At]->getRange();
      unsigned Gap = HasGap ? Old[At - 1]->getRange().End : Range.Begin;
      printComments({Done, Gap});
      write(Source.getText({Gap, Range.Begin}));
      if (HasGap && llvm::isAlpha(Out.back()))
        write(" ");
      Done = Range.End;
      Next = At + 1;
    }
    if (Index && !HasGap)
      keyword(" AND ");
    size_t Start = Out.size();
    printChild(N, Index);
    // `x = 'a'AND` has no space to keep.
    if (Start && llvm::isAlpha(Out[Start - 1]))
      Out.insert(Start, " ");
    if (Next && At != Old.size() && Next != Old.size() &&
        Index + 1 != N->getChildren().size() &&
        llvm::any_of(Source.getText({Done, Done + 1}), llvm::isAlpha))
      write(" ");
  }
  if (N->getChildren().empty())
    write("1 = 1");
  printComments({Done, N->getRange().End});
}

/// Whether \p Collection, which stands where a table's name stood, is a query.
static bool isSpelledOut(const Node *Collection) {
  const auto *Table = dyn_cast<ExtentNode>(Collection);
  return Table ? Table->isOpenView() && !Table->isParsed()
               : isQuery(Collection);
}

/// Prints the collection of \p N as a subquery that has the table's name.
void SQLPrinter::printForTable(const Node *N) {
  const auto *Item = cast<SourceNode>(N);
  const Node *Collection = Item->getCollection();
  llvm::SaveAndRestore Case(UsesLowerCase);
  write("(");
  if (const auto *View = dyn_cast<ExtentNode>(Collection)) {
    ArrayRef<StringRef> Columns =
        cast<OperationNode>(View->getChild(0))->getOperators();
    std::string Name = spellName(Engine, Item->getVariable()->Table->Name);
    write(CopiedViewComment + " ");
    for (auto [I, Column] : llvm::enumerate(Columns))
      write((I ? ", " : "WITH " + Name + "(") + spellName(Engine, Column));
    write(Columns.empty() ? "" : ") AS (");
    printNode(View->getView());
    write(Columns.empty() ? "" : ") SELECT * FROM " + Name);
  } else {
    printNode(Collection);
  }
  write(")");
  if (Item->getItemRange().End == N->getOrigin()->getChild(0)->getRange().End)
    write(" AS " + Item->getVariable()->Name);
}

void SQLPrinter::printSource(const Node *N, SourceRange Range) {
  const Node *Old = N->getOrigin();
  std::vector<Edit> Edits;
  const Node *Collection = N->getChild(0);
  // PostgreSQL takes no parentheses around a single table.
  if (isa<ClauseNode>(Collection) && Collection->getChildren().size() == 1 &&
      !Collection->isParsed())
    Edits.push_back(
        {cast<SourceNode>(N)->getItemRange(), [=] { printNode(Collection); }});
  else if (isa<ExtentNode>(Old->getChild(0)) && isSpelledOut(Collection))
    Edits.push_back({Old->getChild(0)->getRange(), [=] { printForTable(N); }});
  else if (Collection != Old->getChild(0))
    Edits.push_back(replaceChild(Old->getChild(0), N, 0));
  if (N->getChild(1) && N->getChild(1) != Old->getChild(1))
    Edits.push_back(replaceChild(Old->getChild(1), N, 1));
  splice(Range, std::move(Edits));
}

/// Prints a FROM that may have lost sources. A source that has become the first
/// has no condition left, and loses its keyword.
void SQLPrinter::printSources(const Node *N) {
  NodeList Old = N->getOrigin()->getChildren();
  std::vector<Edit> Edits;
  auto Drop = [&](SourceRange Range) {
    Edits.push_back({Range, [=] { printComments(Range); }});
  };
  NodeList New = N->getChildren();
  unsigned Done = Old.front()->getRange().Begin;
  for (const Node *Was : Old) {
    SourceRange Range = Was->getRange();
    if (New.empty() || New.front()->getOrigin() != Was) {
      Drop({Done, Range.End});
    } else {
      const auto *Item = cast<SourceNode>(New.front());
      SourceRange Kept = Range;
      if (Item == N->getChild(0)) {
        Kept = Item->getItemRange();
        Drop({Done, Kept.Begin});
        Drop({Kept.End, Range.End});
      }
      Edits.push_back({Kept, [=] { printSource(Item, Kept); }});
      New = New.drop_front();
    }
    Done = Range.End;
  }
  llvm::erase_if(Edits, [](const Edit &E) { return E.Range.size() == 0; });
  splice(N->getRange(), std::move(Edits));
}

void SQLPrinter::printSelect(const Node *N) {
  const Node *Old = N->getOrigin();
  UsesLowerCase = Source.getText(N->getRange()).starts_with("s");
  std::vector<Edit> Edits;
  unsigned End = N->getRange().Begin;
  for (unsigned Part = 0; Part != SelectNode::Parts; ++Part) {
    const Node *Was = Old->getChild(Part), *Is = N->getChild(Part);
    if (Was && Is && Was != Is) {
      Edits.push_back(replaceChild(Was, N, Part));
    } else if (Was && !Is) {
      SourceRange Range{End, Was->getRange().End};
      Edits.push_back({Range, [=] { printComments(Range); }});
    } else if (Is && !Was) {
      Edits.push_back({{End, End}, [=] {
                         write(" ");
                         printNode(Is);
                       }});
    }
    End = Was ? Was->getRange().End : End;
  }
  splice(N->getRange(), std::move(Edits));
}

void SQLPrinter::printRebuilt(const Node *N) {
  const auto *Clause = dyn_cast<ClauseNode>(N);
  const auto *Logical = dyn_cast<LogicalNode>(N);
  if (isa<SelectNode>(N))
    return printSelect(N);
  if (isa<SourceNode>(N))
    return printSource(N, N->getRange());
  if (isa<ExtentNode>(N))
    return printNode(N->getOrigin());
  if (Clause && Clause->getRole() == ClauseNode::From)
    return printSources(N);
  // In a lifted condition, only the columns have changed.
  bool IsLifted = IsInFreshQuery && N->getChildren().size() ==
                                        N->getOrigin()->getChildren().size();
  if ((Clause && Clause->holdsConditions()) ||
      (Logical && Logical->isAnd() && !IsLifted))
    return printConjuncts(N);
  if (!isa<ParenNode>(N) || !liesWithin(N->getChild(0), N))
    return Printer::printRebuilt(N);
  // The child may be all that is left of an `and`.
  SourceRange Outer = N->getRange(), Inner = N->getChild(0)->getRange();
  if (Inner == N->getOrigin()->getChild(0)->getRange())
    return Printer::printRebuilt(N);
  write("(");
  printComments({Outer.Begin, Inner.Begin});
  printChild(N, 0);
  printComments({Inner.End, Outer.End});
  write(")");
}
