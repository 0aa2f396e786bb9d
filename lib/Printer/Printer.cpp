//===- Printer.cpp - Prints IR, and keeps the user's text -----------------===//

#include "qopt/Printer/Printer.h"
#include "llvm/ADT/SmallString.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

std::string Printer::print(const Node *Root) {
  Out.clear();
  printNode(Root);
  return std::move(Out);
}

std::string Printer::printInPlace(SourceRange Range, const Node *Old,
                                  const Node *New) {
  Out.clear();
  splice(Range, {{Old->getRange(), [&] { printNode(New); }}});
  return std::move(Out);
}

void Printer::write(const Twine &Text) {
  llvm::SmallString<64> Buffer;
  Out += Text.toStringRef(Buffer);
}

void Printer::printNode(const Node *N) {
  if (!N->getOrigin() || needsOwnText(N))
    printFresh(N);
  else if (N->isParsed())
    Out += Source.getText(N->getRange());
  else
    printRebuilt(N);
}

void Printer::printChild(const Node *Parent, unsigned Index) {
  if (!needsParens(Parent, Index))
    return printNode(Parent->getChild(Index));
  Out += '(';
  printNode(Parent->getChild(Index));
  Out += ')';
}

void Printer::printChildren(const Node *Parent, StringRef Separator,
                            unsigned First) {
  for (unsigned I = First; I < Parent->getChildren().size(); ++I) {
    Out += I == First ? "" : Separator;
    printChild(Parent, I);
  }
}

Printer::Edit Printer::replaceChild(const Node *Old, const Node *Parent,
                                    unsigned Index) {
  return {Old->getRange(), [=] {
            if (Old->hasParens())
              printNode(Parent->getChild(Index));
            else
              printChild(Parent, Index);
          }};
}

void Printer::printRebuilt(const Node *N) {
  NodeList Old = N->getOrigin()->getChildren(), New = N->getChildren();
  if (Old.size() != New.size())
    return printFresh(N);
  std::vector<Edit> Edits;
  for (unsigned I = 0; I < Old.size(); ++I) {
    if (Old[I] == New[I])
      continue;
    if (!Old[I] || !New[I] || !Old[I]->getOrigin())
      return printFresh(N);
    Edits.push_back(replaceChild(Old[I], N, I));
  }
  splice(N->getRange(), std::move(Edits));
}

/// Whether \p C can be part of a name, a number or the start of a comment.
static bool isWordByte(char C) {
  return llvm::isAlnum(C) || !llvm::isASCII(C) || C == '_' || C == '-';
}

bool Printer::runsTogetherAt(size_t Offset) const {
  return isWordByte(Out[Offset - 1]) && isWordByte(Out[Offset]);
}

void Printer::separateAt(size_t Offset) {
  if (Offset > 0 && Offset < Out.size() && runsTogetherAt(Offset))
    Out.insert(Offset, " ");
}

void Printer::splice(SourceRange Range, std::vector<Edit> Edits) {
  llvm::stable_sort(Edits, [](const Edit &A, const Edit &B) {
    return std::tie(A.Range.Begin, A.Range.End) <
           std::tie(B.Range.Begin, B.Range.End);
  });
  unsigned Copied = Range.Begin;
  size_t Seam = 0;
  auto CopyUpTo = [&](unsigned End) {
    Out += Source.getText({Copied, End});
    separateAt(Seam);
  };
  for (const Edit &E : Edits) {
    CopyUpTo(E.Range.Begin);
    size_t Start = Out.size();
    E.Print();
    if (E.Range.Begin != Range.Begin)
      separateAt(Start);
    Seam = Out.size();
    Copied = E.Range.End;
  }
  CopyUpTo(Range.End);
}
