//===- MarkupPrinter.cpp - Prints the files of a module -------------------===//

#include "qopt/Printer/MarkupPrinter.h"
#include "Printer/AttributeText.h"
#include "qopt/Document/XML.h"
#include "qopt/Printer/XPathPrinter.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/DenseSet.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

namespace {
class MarkupPrinter {
public:
  MarkupPrinter(const FileNode *File, const SourceManager &Sources)
      : File(File), Sources(Sources),
        LineBreak(Sources.getText(File->getRange()).contains("\r\n") ? "\r\n"
                                                                     : "\n") {}
  std::string print();

private:
  StringRef getText(unsigned Begin, unsigned End) const {
    return Sources.getText({Begin, End});
  }
  /// Whether the text of \p N, or of its origin, is in this file.
  bool isWrittenHere(const Node *N) const;
  /// The space before \p N on its line, if nothing else stands there.
  std::optional<StringRef> findIndent(const Node *N) const;

  /// \p Indent is that of its line, for what is laid out anew.
  void printNode(const Node *N, StringRef Indent);
  void printAttribute(const AttributeNode *Attribute);
  void printStartTag(const ElementNode *Element, const ElementNode *Old);
  void printComment(StringRef Text);
  void printGap(StringRef Gap, bool TouchesText);
  void printEditedContent(const ElementNode *Element, const ElementNode *Old,
                          StringRef Indent);
  void printFreshContent(const ElementNode *Element, StringRef Indent);
  void printElement(const ElementNode *Element, StringRef Indent);

  const FileNode *File;
  const SourceManager &Sources;
  StringRef LineBreak;
  std::string Out;
};
} // namespace

/// What each level of new elements adds.
static constexpr llvm::StringLiteral IndentStep = "  ";

/// The value of \p Attribute, with its expressions as they are now.
static std::string printValue(const AttributeNode *Attribute, char Quote,
                              const SourceManager &Sources) {
  XPathPrinter Printer(Sources.getMain());
  Printer.avoidQuote(Quote);
  SourceRange Whole = Attribute->getValueRange();
  if (Attribute->getChildren().empty())
    return Attribute->getValue().str();
  if (!Whole.isValid())
    return Printer.print(Attribute->getChild(0)->getChild(0));
  std::string Value;
  unsigned Copied = Whole.Begin;
  for (const Node *Embedded : Attribute->getChildren()) {
    SourceRange Range = Embedded->getRange();
    Value += Sources.getText({Copied, Range.Begin});
    Value += Printer.printInPlace(Range, Embedded->getOrigin()->getChild(0),
                                  Embedded->getChild(0));
    Copied = Range.End;
  }
  return Value += Sources.getText({Copied, Whole.End});
}

/// The text between the quotes, if what it shares with the old text can stay.
static std::optional<std::string> respell(const AttributeNode *Attribute,
                                          const SourceManager &Sources,
                                          bool IsUnicode) {
  const Expansion *Old = Sources.findExpansion(Attribute->getValueRange());
  if (!Old || !Old->IsWritten)
    return std::nullopt;
  char Quote = Sources.getText(Attribute->getRange()).back();
  return respellValue(*Old, Sources.getText(Old->Written),
                      printValue(Attribute, Quote, Sources), Quote, IsUnicode);
}

bool qopt::canPrintInPlace(const AttributeNode *Attribute,
                           const SourceManager &Sources) {
  const Expansion *Old = Sources.findExpansion(Attribute->getValueRange());
  return !Old || (Old->IsWritten && Old->Substitutions.empty()) ||
         respell(Attribute, Sources, /*IsUnicode=*/true);
}

bool MarkupPrinter::isWrittenHere(const Node *N) const {
  return N->getOrigin() && File->getRange().Begin <= N->getRange().Begin &&
         N->getRange().End <= File->getRange().End;
}

std::optional<StringRef> MarkupPrinter::findIndent(const Node *N) const {
  StringRef Before = getText(File->getRange().Begin, N->getRange().Begin);
  StringRef Line = Before.rtrim(" \t");
  if (!Line.empty() && Line.back() != '\n' && Line.back() != '\r')
    return std::nullopt;
  return Before.substr(Line.size());
}

void MarkupPrinter::printAttribute(const AttributeNode *Attribute) {
  bool IsWritten = isWrittenHere(Attribute);
  StringRef Old = IsWritten ? Sources.getText(Attribute->getRange()) : "\"";
  if (IsWritten && Attribute->isParsed()) {
    Out += Old;
    return;
  }
  char Quote = Old.back();
  std::optional<std::string> Value;
  if (IsWritten)
    Value = respell(Attribute, Sources, File->isUnicode());
  if (!Value)
    Value = escapeMarkup(printValue(Attribute, Quote, Sources), Quote,
                         File->isUnicode());
  Out += IsWritten ? Old.take_front(Old.find(Quote)).str()
                   : Attribute->getName().str() + "=";
  Out += Quote + *Value + Quote;
}

/// Prints all of the tag but its `>` or `/>`. Namespace declarations are no
/// nodes, and stay with the rest of the old text.
void MarkupPrinter::printStartTag(const ElementNode *Element,
                                  const ElementNode *Old) {
  if (!Old)
    Out += ("<" + Element->getHead().Name).str();
  llvm::DenseSet<const Node *> Done;
  StringRef Tail;
  if (Old) {
    unsigned Copied = Old->getRange().Begin;
    for (const Node *Was : Old->getAttributes()) {
      const AttributeNode *Is =
          Element->findAttribute(cast<AttributeNode>(Was)->getName());
      // One that a DTD adds is written only if it changes.
      if (!Was->getOrigin()) {
        if (Is == Was)
          Done.insert(Is);
        continue;
      }
      StringRef Before = getText(Copied, Was->getRange().Begin);
      Out += Is ? Before : Before.rtrim(XMLSpace);
      if (Is && Done.insert(Is).second)
        printAttribute(Is);
      Copied = Was->getRange().End;
    }
    SourceRange Content = Old->getHead().ContentRange;
    StringRef Rest = Content.isValid()
                         ? getText(Copied, Content.Begin).drop_back()
                         : getText(Copied, Old->getRange().End).drop_back(2);
    Out += Rest.rtrim(XMLSpace);
    Tail = Rest.substr(Rest.rtrim(XMLSpace).size());
  }
  for (const Node *Attribute : Element->getAttributes())
    if (!Done.contains(Attribute)) {
      Out += ' ';
      printAttribute(cast<AttributeNode>(Attribute));
    }
  Out += Tail;
}

/// Prints the space and comments that stood between two elements. Beside text,
/// the space would no longer be stripped.
void MarkupPrinter::printGap(StringRef Gap, bool TouchesText) {
  if (!TouchesText) {
    Out += Gap;
    return;
  }
  for (size_t At = Gap.find('<'); At < Gap.size(); At = Gap.find('<', At)) {
    StringRef Rest = Gap.substr(At);
    StringRef Close = Rest.starts_with("<!--") ? "-->"
                      : Rest.starts_with("<?") ? "?>"
                                               : "]]>";
    size_t Size = Rest.find(Close, 2) + Close.size();
    Out += Close == "]]>" ? "" : Rest.take_front(Size);
    At += Size;
  }
}

void MarkupPrinter::printEditedContent(const ElementNode *Element,
                                       const ElementNode *Old,
                                       StringRef Indent) {
  NodeList Was = Old->getContent();
  SourceRange Whole = Old->getHead().ContentRange;
  llvm::DenseSet<const Node *> Kept;
  for (const Node *Child : Element->getContent())
    Kept.insert(Child->getOrigin());
  // Each child that stays takes along what stands before it. The comments
  // before one that goes are left to the next.
  llvm::DenseMap<const Node *, std::string> GapBefore;
  std::string Gap;
  unsigned Copied = Whole.Begin;
  for (const Node *Child : Was) {
    StringRef Before = getText(Copied, Child->getRange().Begin);
    Gap += Kept.contains(Child) ? Before : Before.rtrim(XMLSpace);
    if (Kept.contains(Child))
      GapBefore[Child] = std::exchange(Gap, {});
    Copied = Child->getRange().End;
  }
  Gap += getText(Copied, Whole.End);

  std::optional<StringRef> Inner = findIndent(Was.back());
  if (Element->getHead().KeepsSpace)
    Inner.reset();
  bool AfterText = false;
  for (const Node *Child : Element->getContent()) {
    bool TouchesText = AfterText || isa<TextNode>(Child);
    if (auto It = GapBefore.find(Child->getOrigin()); It != GapBefore.end()) {
      printGap(It->second, TouchesText);
      GapBefore.erase(It);
    } else if (Inner && !TouchesText) {
      Out += (LineBreak + *Inner).str();
    }
    printNode(Child, Inner.value_or(Indent));
    AfterText = isa<TextNode>(Child);
  }
  printGap(Gap, AfterText);
}

void MarkupPrinter::printFreshContent(const ElementNode *Element,
                                      StringRef Indent) {
  NodeList Content = Element->getContent();
  bool IsLaidOut =
      !Content.empty() && !Element->getHead().KeepsSpace &&
      llvm::none_of(Content, [](const Node *N) { return isa<TextNode>(N); });
  std::string Inner = (Indent + IndentStep).str();
  for (const Node *Child : Content) {
    Out += IsLaidOut ? LineBreak.str() + Inner : "";
    printNode(Child, Inner);
  }
  Out += IsLaidOut ? (LineBreak + Indent).str() : "";
}

void MarkupPrinter::printElement(const ElementNode *Element, StringRef Indent) {
  const ElementNode *Old = isWrittenHere(Element)
                               ? cast<ElementNode>(Element->getOrigin())
                               : nullptr;
  printStartTag(Element, Old);
  SourceRange Whole = Old ? Old->getHead().ContentRange : SourceRange();
  NodeList Is = Element->getContent();
  // An element that loses all its content needs no end tag.
  if (Is.empty() &&
      (!Whole.isValid() || (!Old->getContent().empty() &&
                            !Sources.getText(Whole).contains("<!--")))) {
    Out += "/>";
    return;
  }
  Out += '>';
  if (!Whole.isValid()) {
    printFreshContent(Element, Indent);
    Out += ("</" + Element->getHead().Name + ">").str();
    return;
  }

  NodeList Was = Old->getContent();
  auto StaysInPlace = [](const Node *Before, const Node *After) {
    return Before == After || After->getOrigin() == Before;
  };
  if (std::equal(Was.begin(), Was.end(), Is.begin(), Is.end(), StaysInPlace)) {
    unsigned Copied = Whole.Begin;
    for (auto [Before, After] : llvm::zip(Was, Is)) {
      if (Before == After)
        continue;
      Out += getText(Copied, Before->getRange().Begin);
      printNode(After, Indent);
      Copied = Before->getRange().End;
    }
    Out += getText(Copied, Whole.End);
  } else if (Was.empty()) {
    printGap(Sources.getText(Whole).rtrim(XMLSpace), isa<TextNode>(Is.front()));
    printFreshContent(Element, Indent);
  } else if (llvm::all_of(Was, [](const Node *N) { return N->getOrigin(); })) {
    printEditedContent(Element, Old, Indent);
  } else {
    // Entities that hold elements are spelled out.
    printFreshContent(Element, Indent);
  }
  Out += getText(Whole.End, Old->getRange().End);
}

void MarkupPrinter::printNode(const Node *N, StringRef Indent) {
  bool IsWritten = isWrittenHere(N);
  if (IsWritten && N->isParsed())
    Out += Sources.getText(N->getRange());
  else if (const auto *Text = dyn_cast<TextNode>(N))
    Out += escapeMarkup(Text->getValue(), 0, File->isUnicode());
  else
    printElement(cast<ElementNode>(N),
                 IsWritten ? findIndent(N).value_or(Indent) : Indent);
}

/// A comment has no references, so what it cannot hold is replaced.
void MarkupPrinter::printComment(StringRef Text) {
  Out += "<!-- ";
  for (char C : Text) {
    if (C == '-' && Out.back() == '-')
      Out += ' ';
    if (C == '\n')
      Out += (LineBreak + "     ").str();
    else
      Out +=
          (llvm::isASCII(C) ? llvm::isPrint(C) : File->isUnicode()) ? C : '?';
  }
  Out += (" -->" + LineBreak).str();
}

std::string MarkupPrinter::print() {
  SourceRange Whole = File->getRange();
  SourceRange Root = File->getOrigin()->getChild(0)->getRange();
  Out += getText(Whole.Begin, Root.Begin);
  if (File->getChildren().size() > 1)
    printComment(cast<TextNode>(File->getChild(1))->getValue());
  printNode(File->getRoot(), "");
  Out += getText(Root.End, Whole.End);
  return std::move(Out);
}

std::string qopt::printMarkup(const FileNode *File,
                              const SourceManager &Sources) {
  return MarkupPrinter(File, Sources).print();
}
