//===- XQueryPrinter.cpp - Prints what XPath 2.0 and XQuery add -----------===//

#include "qopt/IR/Namespaces.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/Printer/XPathPrinter.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

/// The keyword before the text of a binder. Empty where that depends on its
/// neighbours.
static StringRef getBinderKeyword(const BinderNode *Binder) {
  switch (Binder->getBinderKind()) {
  case BinderKind::For:
  case BinderKind::ForOrEmpty:
    return "for ";
  case BinderKind::Let:
    return "let ";
  case BinderKind::Count:
    return "count ";
  case BinderKind::GroupKey:
    return "group by ";
  default:
    return "";
  }
}

/// The node before \p Clause in the text of \p FLWOR, or null.
static const Node *findOldNeighbour(const Node *FLWOR, const Node *Clause) {
  const Node *Before = nullptr;
  for (const Node *Old :
       FLWOR->getOrigin() ? FLWOR->getOrigin()->getChildren() : NodeList()) {
    if (Old == Clause->getOrigin())
      return Before;
    if (!Before || Old->getRange().Begin >= Before->getRange().End)
      Before = Old;
  }
  return nullptr;
}

void XPathPrinter::printFLWOR(const FLWORNode *FLWOR) {
  bool Returns = FLWOR->is(FLWORKind::Return);
  const Node *Before = nullptr;
  for (const Node *Clause : FLWOR->getClauses()) {
    const auto *Binder = dyn_cast<BinderNode>(Clause);
    // The text of `for $a at $i in b` holds both binders.
    if (Before && Before->getOrigin() && Binder && Clause->getOrigin() &&
        Binder->is(BinderKind::Position) &&
        Clause->getRange().Begin < Before->getRange().End)
      continue;
    size_t Gap = Out.size();
    if (Before && Before->getOrigin() &&
        findOldNeighbour(FLWOR, Clause) == Before->getOrigin()) {
      write(Source.getText({Before->getRange().End, Clause->getRange().Begin}));
    } else if (!Returns) {
      write(Before ? ", " : FLWOR->is(FLWORKind::Some) ? "some " : "every ");
    } else {
      write(!Before ? "" : IsXQuery ? " " : " return ");
      write(Binder ? getBinderKeyword(Binder) : "");
    }
    size_t Start = Out.size();
    printNode(Clause);
    separateAt(Start);
    separateAt(Gap);
    Before = Clause;
  }
  StringRef Keyword = Returns ? " return " : " satisfies ";
  // The line breaks around it stay.
  if (const Node *Old = FLWOR->getOrigin(); Old && isa<FLWORNode>(Old)) {
    NodeList Last = Old->getChildren().take_back(2);
    StringRef Gap =
        Source.getText({Last[0]->getRange().End, Last[1]->getRange().Begin});
    if (Gap.trim() == Keyword.trim() && llvm::isSpace(Gap.front()) &&
        llvm::isSpace(Gap.back()))
      Keyword = Gap;
  }
  write(Keyword);
  printChild(FLWOR, FLWOR->getClauses().size());
}

/// Whether a fresh call needs the prefix `map`, which Saxon does not bind.
static bool lacksMapPrefix(const ProgramNode *Program) {
  return !addBindings(nullptr, Program->getProlog().Namespaces).count("map") &&
         containsNode(Program, [](const Node *N) {
           return isa<CallNode>(N) && !N->getOrigin() &&
                  cast<CallNode>(N)->getName().starts_with("map:");
         });
}

/// Fresh declarations go before the first one of a variable or a function.
void XPathPrinter::printProgram(const ProgramNode *Program) {
  NodeList Old = Program->getOrigin()->getChildren();
  unsigned At = Program->getProlog().DeclarationsBegin;
  bool IsFirst = At == Program->getRange().Begin;
  std::vector<Edit> Edits;
  // A query on one line stays on one.
  StringRef Break =
      Source.getText(Program->getRange()).contains('\n') ? "\n" : " ";
  auto Declare = [&](const std::function<void()> &Print) {
    Edits.push_back({{At, At}, [=] {
                       write(IsFirst ? "" : Break);
                       Print();
                       write(";" + (IsFirst ? Break : ""));
                     }});
  };
  if (lacksMapPrefix(Program))
    Declare(
        [this] { write("declare namespace map = \"" + MapNamespace + "\""); });
  for (unsigned I = 0; I < Program->getChildren().size(); ++I) {
    const Node *Child = Program->getChild(I);
    if (isa<BinderNode>(Child) && !Child->getOrigin()) {
      Declare([=] { printNode(Child); });
      continue;
    }
    if (Child != Old.front())
      Edits.push_back(replaceChild(Old.front(), Program, I));
    Old = Old.drop_front();
  }
  splice(Program->getRange(), std::move(Edits));
}

bool XPathPrinter::printLater(const Node *N) {
  if (const auto *FLWOR = dyn_cast<FLWORNode>(N)) {
    printFLWOR(FLWOR);
  } else if (const auto *Binder = dyn_cast<BinderNode>(N);
             Binder && Binder->getValue()) {
    write(Binder->is(BinderKind::Global) ? "declare variable " : "");
    write(Binder->getSpelling() + (Binder->is(BinderKind::For) ? " in "
                                   : Binder->is(BinderKind::ForOrEmpty)
                                       ? " allowing empty in "
                                       : " := "));
    printChild(N, 0);
  } else if (const auto *Clause = dyn_cast<TupleClauseNode>(N);
             Clause && Clause->is(TupleClauseKind::Where)) {
    write("where ");
    printChild(N, 0);
  } else if (isa<SequenceNode>(N)) {
    write(N->getChildren().empty() ? "()" : "");
    printChildren(N, ", ");
  } else if (const auto *Mapping = dyn_cast<MappingNode>(N)) {
    SlashInput = Mapping->isSlash() ? N->getChild(0) : nullptr;
    printChild(N, 0);
    SlashInput = nullptr;
    write(!Mapping->isSlash() ? " ! " : Out.back() == '/' ? "" : "/");
    printChild(N, 1);
  } else if (isa<IfNode>(N)) {
    for (auto [Index, Word] :
         llvm::enumerate(std::array{"if (", ") then ", " else "})) {
      write(Word);
      printChild(N, Index);
    }
  } else if (isCompound(N, CompoundKind::MapConstructor)) {
    write("map {");
    for (unsigned I = 0; I < N->getChildren().size(); ++I) {
      write(I == 0 ? " " : I % 2 ? " : " : ", ");
      printChild(N, I);
    }
    write(" }");
  } else if (isCompound(N, CompoundKind::DynamicCall) ||
             isCompound(N, CompoundKind::Lookup)) {
    printChild(N, 0);
    write(isCompound(N, CompoundKind::Lookup) ? "?(" : "(");
    printChildren(N, ", ", 1);
    write(")");
  } else {
    return false;
  }
  return true;
}
