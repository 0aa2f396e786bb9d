//===- AttributeText.cpp - An attribute's value, and how it is written ----===//

#include "Driver/Sheets/AttributeText.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/ConvertUTF.h"
#include <libxml/entities.h>

using namespace qopt;

/// The length of the character, line break or reference that \p Raw starts
/// with.
static size_t measureUnit(StringRef Raw) {
  if (Raw[0] == '&')
    return std::min(Raw.find(';'), Raw.size() - 1) + 1;
  return Raw.starts_with("\r\n") ? 2 : llvm::getNumBytesForUTF8(Raw[0]);
}

/// Appends what \p Raw stands for in an attribute. The parser has already found
/// that its entities are finite.
static void appendDecoded(StringRef Raw, const xmlDoc *Doc, std::string &Out) {
  while (!Raw.empty()) {
    StringRef Piece = Raw.take_front(measureUnit(Raw));
    Raw = Raw.substr(Piece.size());
    if (Piece.consume_front("&#")) {
      unsigned Radix = Piece.consume_front("x") ? 16 : 10, Code = 0;
      char Bytes[UNI_MAX_UTF8_BYTES_PER_CODE_POINT], *End = Bytes;
      if (!Piece.drop_back().getAsInteger(Radix, Code) &&
          llvm::ConvertCodePointToUTF8(Code, End))
        Out.append(Bytes, End);
    } else if (Piece.consume_front("&")) {
      const xmlEntity *Entity =
          xmlGetDocEntity(Doc, toXMLText(Piece.rtrim(';').str()));
      if (Entity && Entity->etype == XML_INTERNAL_PREDEFINED_ENTITY)
        Out += toText(Entity->content);
      else if (Entity)
        appendDecoded(toText(Entity->content), Doc, Out);
    } else {
      Out += XMLSpace.contains(Piece[0]) ? " " : Piece;
    }
  }
}

AttributeText::AttributeText(const xmlAttr *Attribute)
    : Attribute(Attribute), File(MarkupFile::of(Attribute->parent)),
      Value(getAttributeValue(Attribute)), Written(File.findValue(Attribute)) {
  std::string Decoded;
  for (unsigned At = Written.Begin; At < Written.End;) {
    StringRef Rest = File.getSource().getText({At, Written.End});
    StringRef Raw = Rest.take_front(measureUnit(Rest));
    unsigned Begin = Decoded.size(), End = At + Raw.size();
    appendDecoded(Raw, Attribute->doc, Decoded);
    bool IsDeclared = Raw[0] == '&' && !Raw.starts_with("&#") &&
                      !xmlGetPredefinedEntity(toXMLText(Raw.trim("&;").str()));
    Units.push_back({{At, End}, {Begin, unsigned(Decoded.size())}, IsDeclared});
    At = End;
  }
  if (Decoded != Value)
    Written = {};
}

SourceRange AttributeText::locate(SourceRange InValue) const {
  if (!isWritten())
    return File.findTag(Attribute->parent);
  auto Find = [&](unsigned Offset) {
    auto It = llvm::partition_point(
        Units, [&](const Unit &U) { return U.InValue.End <= Offset; });
    return It == Units.end() ? SourceRange{Written.End, Written.End}
                             : It->InFile;
  };
  unsigned Begin = Find(InValue.Begin).Begin;
  return {Begin, InValue.size() ? Find(InValue.End - 1).End : Begin};
}

/// Words, and single bytes between them.
static std::vector<StringRef> splitIntoWords(StringRef Text) {
  std::vector<StringRef> Words;
  while (!Text.empty()) {
    StringRef Word = Text.take_while(
        [](char C) { return llvm::isAlnum(C) || !llvm::isASCII(C); });
    Words.push_back(Word.empty() ? Text.take_front() : Word);
    Text = Text.substr(Words.back().size());
  }
  return Words;
}

/// For each byte of \p New, its offset in \p Old, or -1, by a longest common
/// subsequence of words.
static std::vector<int> alignTexts(StringRef Old, StringRef New) {
  std::vector<int> From(New.size(), -1);
  auto Match = [&](StringRef Was, StringRef Is) {
    for (size_t I = 0; I < Is.size(); ++I)
      From[Is.data() - New.data() + I] = int(Was.data() - Old.data() + I);
  };
  std::vector<StringRef> OldWords = splitIntoWords(Old),
                         NewWords = splitIntoWords(New);
  ArrayRef<StringRef> A = OldWords, B = NewWords;
  while (!A.empty() && !B.empty() && A.back() == B.back()) {
    Match(A.back(), B.back());
    A = A.drop_back();
    B = B.drop_back();
  }
  while (!A.empty() && !B.empty() && A.front() == B.front()) {
    Match(A.front(), B.front());
    A = A.drop_front();
    B = B.drop_front();
  }
  constexpr size_t MostCells = 4'000'000;
  size_t Width = B.size() + 1;
  if ((A.size() + 1) * Width > MostCells)
    return From;
  std::vector<unsigned> Common((A.size() + 1) * Width);
  auto At = [&](size_t I, size_t J) -> unsigned & {
    return Common[I * Width + J];
  };
  for (size_t I = A.size(); I-- > 0;)
    for (size_t J = B.size(); J-- > 0;)
      At(I, J) = A[I] == B[J] ? At(I + 1, J + 1) + 1
                              : std::max(At(I + 1, J), At(I, J + 1));
  for (size_t I = 0, J = 0; I < A.size() && J < B.size();) {
    if (A[I] == B[J])
      Match(A[I++], B[J++]);
    else if (At(I + 1, J) > At(I, J + 1))
      ++I;
    else
      ++J;
  }
  return From;
}

static std::string escapeCharacter(StringRef Character, char Quote,
                                   bool IsUnicode) {
  char C = Character[0];
  if (C == '&' || C == '<')
    return C == '&' ? "&amp;" : "&lt;";
  if (C == Quote)
    return C == '"' ? "&quot;" : "&apos;";
  if (llvm::isASCII(C) ? C >= ' ' : IsUnicode)
    return Character.str();
  const llvm::UTF8 *Bytes = Character.bytes_begin();
  llvm::UTF32 Code = 0;
  llvm::convertUTF8Sequence(&Bytes, Character.bytes_end(), &Code,
                            llvm::strictConversion);
  return "&#" + std::to_string(Code) + ";";
}

std::optional<std::string> AttributeText::respell(StringRef NewValue) const {
  const SourceFile &Source = File.getSource();
  std::vector<int> From = alignTexts(Value, NewValue);
  std::string Text;
  auto Next = Units.begin();
  for (size_t At = 0; At < NewValue.size();) {
    for (; Next != Units.end() && int(Next->InValue.Begin) < From[At]; ++Next)
      if (Next->IsDeclared)
        return std::nullopt;
    if (Next != Units.end() && int(Next->InValue.Begin) == From[At] &&
        NewValue.substr(At).starts_with(
            StringRef(Value).slice(Next->InValue.Begin, Next->InValue.End))) {
      StringRef Raw = Source.getText(Next->InFile);
      // Two line breaks must not run together into one.
      Text += Raw == "\n" && StringRef(Text).ends_with("\r") ? " " : Raw;
      At += Next++->InValue.size();
      continue;
    }
    StringRef Character =
        NewValue.substr(At, llvm::getNumBytesForUTF8(NewValue[At]));
    Text += escapeCharacter(Character, Source.getText()[Written.End],
                            File.isUnicode());
    At += Character.size();
  }
  if (std::any_of(Next, Units.end(),
                  [](const Unit &U) { return U.IsDeclared; }))
    return std::nullopt;
  return Text;
}
