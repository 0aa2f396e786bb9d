//===- AttributeText.cpp - How a new value of an attribute is written -----===//

#include "Printer/AttributeText.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/ConvertUTF.h"

using namespace qopt;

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
  // Past this size of the table, what differs in the middle is written anew.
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

static StringRef takeCharacter(StringRef Text) {
  return Text.take_front(llvm::getNumBytesForUTF8(Text[0]));
}

static std::string escapeCharacter(StringRef Character, char Quote,
                                   bool IsUnicode) {
  char C = Character[0];
  if (C == '&' || C == '<')
    return C == '&' ? "&amp;" : "&lt;";
  if (C == Quote)
    return C == '"' ? "&quot;" : "&apos;";
  // Content may not hold `]]>`, and keeps its tabs and line feeds.
  if (!Quote && (C == '>' || C == '\t' || C == '\n'))
    return C == '>' ? "&gt;" : Character.str();
  if (llvm::isASCII(C) ? C >= ' ' : IsUnicode)
    return Character.str();
  const llvm::UTF8 *Bytes = Character.bytes_begin();
  llvm::UTF32 Code = 0;
  llvm::convertUTF8Sequence(&Bytes, Character.bytes_end(), &Code,
                            llvm::strictConversion);
  return "&#" + std::to_string(Code) + ";";
}

std::string qopt::escapeMarkup(StringRef Text, char Quote, bool IsUnicode) {
  std::string Escaped;
  for (; !Text.empty(); Text = Text.substr(takeCharacter(Text).size()))
    Escaped += escapeCharacter(takeCharacter(Text), Quote, IsUnicode);
  return Escaped;
}

/// The substitutions of \p Value, and one for each other character.
static std::vector<Expansion::Substitution>
splitIntoUnits(const Expansion &Value, StringRef Raw) {
  std::vector<Expansion::Substitution> Units;
  auto Next = Value.Substitutions.begin();
  for (unsigned At = 0, InValue = 0; At < Raw.size();) {
    unsigned Size = takeCharacter(Raw.substr(At)).size();
    if (Next != Value.Substitutions.end() && Next->Raw.Begin == At)
      Units.push_back(*Next++);
    else
      Units.push_back({{At, At + Size}, {InValue, InValue + Size}, false});
    At = Units.back().Raw.End;
    InValue = Units.back().Expanded.End;
  }
  return Units;
}

std::optional<std::string> qopt::respellValue(const Expansion &Old,
                                              StringRef Raw, StringRef New,
                                              char Quote, bool IsUnicode) {
  std::vector<int> From = alignTexts(Old.Text, New);
  std::vector<Expansion::Substitution> Units = splitIntoUnits(Old, Raw);
  std::string Text;
  auto Next = Units.begin();
  for (size_t At = 0; At < New.size();) {
    for (; Next != Units.end() && int(Next->Expanded.Begin) < From[At]; ++Next)
      if (Next->IsEntity)
        return std::nullopt;
    if (Next != Units.end() && int(Next->Expanded.Begin) == From[At] &&
        New.substr(At).starts_with(StringRef(Old.Text).slice(
            Next->Expanded.Begin, Next->Expanded.End))) {
      StringRef Kept = Raw.slice(Next->Raw.Begin, Next->Raw.End);
      // Two line breaks must not run together into one.
      Text += Kept == "\n" && StringRef(Text).ends_with("\r") ? " " : Kept;
      At += Next++->Expanded.size();
      continue;
    }
    StringRef Character = takeCharacter(New.substr(At));
    Text += escapeCharacter(Character, Quote, IsUnicode);
    At += Character.size();
  }
  if (std::any_of(Next, Units.end(),
                  [](const Expansion::Substitution &U) { return U.IsEntity; }))
    return std::nullopt;
  return Text;
}
