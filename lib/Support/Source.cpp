//===- Source.cpp - Source text and places in it --------------------------===//

#include "qopt/Support/Source.h"
#include "qopt/Support/Diagnostics.h"
#include "qopt/Support/Files.h"
#include "qopt/Support/Limits.h"
#include "qopt/Support/SourceManager.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/ConvertUTF.h"
#include "llvm/Support/MemoryBuffer.h"
#include <iconv.h>

using namespace qopt;

SourceFile::SourceFile(std::string FileName, std::string Content)
    : Name(std::move(FileName)), Text(std::move(Content)), LineStarts{0} {
  for (unsigned I = 0, E = Text.size(); I != E; ++I)
    if (Text[I] == '\n' || (Text[I] == '\r' && Text[I + 1] != '\n'))
      LineStarts.push_back(I + 1);
  for (unsigned At = 0, Count = 0; At <= Text.size(); At += BlockBytes) {
    CharactersBefore.push_back(Count);
    Count += countCharacters(getText({At, At + BlockBytes}));
  }
}

Expected<SourceFile> SourceFile::decode(StringRef Name, StringRef Bytes) {
  if (Bytes.size() > limits::MaxSourceBytes)
    return makeError(Name, "source-too-large",
                     "the text is larger than the limit of " +
                         Twine(limits::MaxSourceBytes >> 20) + " MB");
  Encoding Found = Encoding::UTF8;
  std::string Converted;
  if (Bytes.starts_with("\xFF\xFE") || Bytes.starts_with("\xFE\xFF")) {
    Found = Bytes[0] == '\xFF' ? Encoding::UTF16LE : Encoding::UTF16BE;
    // A copy is aligned for 16-bit reads.
    std::vector<char> Units(Bytes.begin(), Bytes.end());
    if (!llvm::convertUTF16ToUTF8String(Units, Converted))
      return makeError(Name, "bad-encoding",
                       "the text starts as UTF-16, but is not valid UTF-16");
    Bytes = Converted;
  } else if (Bytes.consume_front("\xEF\xBB\xBF")) {
    Found = Encoding::UTF8WithMark;
  }

  const llvm::UTF8 *Stop = Bytes.bytes_begin();
  llvm::isLegalUTF8String(&Stop, Bytes.bytes_end());
  unsigned Valid =
      std::min<size_t>(Stop - Bytes.bytes_begin(), Bytes.find('\0'));
  SourceFile File(Name.str(), Bytes.take_front(Valid).str());
  if (Valid != Bytes.size())
    return makeError(File, {Valid, Valid}, "bad-encoding",
                     "byte 0x" + llvm::toHex(Bytes.substr(Valid, 1)) +
                         " is not UTF-8 text; save the file as UTF-8");
  File.Original = Found;
  return File;
}

StringRef qopt::findDeclaredEncoding(StringRef Text) {
  if (!Text.consume_front("<?xml") || Text.empty() || !llvm::isSpace(Text[0]))
    return "";
  StringRef Rest = Text.split("?>").first.split("encoding").second;
  Rest = Rest.ltrim(" \t\r\n=");
  if (Rest.empty() || Rest.count(Rest[0]) < 2)
    return "";
  return Rest.drop_front().split(Rest[0]).first;
}

static std::optional<std::string>
convertText(StringRef Text, const std::string &From, const std::string &To) {
  iconv_t Converter = iconv_open(To.c_str(), From.c_str());
  if (reinterpret_cast<intptr_t>(Converter) == -1)
    return std::nullopt;
  // A byte becomes at most four, and as many for an escape sequence before it.
  // The rest is for a byte-order mark, and the escape sequence at the end.
  std::string In = Text.str(), Out(8 * In.size() + 16, '\0');
  char *InAt = In.data(), *OutAt = Out.data();
  size_t InLeft = In.size(), OutLeft = Out.size();
  bool Failed = iconv(Converter, &InAt, &InLeft, &OutAt, &OutLeft) != 0 ||
                iconv(Converter, nullptr, nullptr, &OutAt, &OutLeft) != 0;
  iconv_close(Converter);
  Out.resize(Out.size() - OutLeft);
  return Failed ? std::nullopt : std::optional(std::move(Out));
}

Expected<SourceFile> SourceFile::load(StringRef Path) {
  auto Buffer = readFile(Path);
  if (!Buffer)
    return Buffer.takeError();
  StringRef Name = Path == "-" ? "<stdin>" : Path;
  StringRef Bytes = (*Buffer)->getBuffer();
  std::string Declared = findDeclaredEncoding(Bytes).str();
  if (Declared.empty() || StringRef(Declared).starts_with_insensitive("utf") ||
      Bytes.size() > limits::MaxSourceBytes)
    return decode(Name, Bytes);
  // The way back must give the same bytes, or the output would change them.
  std::optional<std::string> Text = convertText(Bytes, Declared, "UTF-8");
  if (!Text || convertText(*Text, "UTF-8", Declared) != Bytes)
    return makeError(Name, "bad-encoding",
                     "cannot read the text as '" + abbreviate(Declared) +
                         "', which it declares; save the file as UTF-8");
  Expected<SourceFile> File = decode(Name, *Text);
  if (File)
    File->Declared = Declared;
  return File;
}

std::string SourceFile::encode(StringRef UTF8) const {
  // A rewrite of such a file adds only ASCII to what it had.
  if (!Declared.empty())
    return convertText(UTF8, "UTF-8", Declared).value_or(UTF8.str());
  if (Original == Encoding::UTF8)
    return UTF8.str();
  if (Original == Encoding::UTF8WithMark)
    return "\xEF\xBB\xBF" + UTF8.str();
  SmallVector<llvm::UTF16> Units;
  llvm::convertUTF8ToUTF16String(UTF8, Units);
  Units.insert(Units.begin(), UNI_UTF16_BYTE_ORDER_MARK_NATIVE);
  std::string Bytes;
  unsigned FirstShift = Original == Encoding::UTF16LE ? 0 : 8;
  for (llvm::UTF16 Unit : Units) {
    Bytes += char(Unit >> FirstShift);
    Bytes += char(Unit >> (8 - FirstShift));
  }
  return Bytes;
}

StringRef SourceFile::getOtherText(SourceRange R) const {
  return Manager->getText(R);
}

std::pair<const SourceFile *, SourceRange>
SourceFile::locate(SourceRange R) const {
  return isOwn(R) ? std::pair(this, R) : Manager->locate(R);
}

LineColumn SourceFile::getLineColumn(unsigned Offset) const {
  if (!isOwn({Offset, Offset})) {
    auto [File, Range] = locate({Offset, Offset});
    return File->getLineColumn(Range.Begin);
  }
  unsigned Line = llvm::upper_bound(LineStarts, Offset) - LineStarts.begin();
  auto CountUpTo = [&](unsigned End) {
    End = std::min<size_t>(End, Text.size());
    return CharactersBefore[End / BlockBytes] +
           countCharacters(getText({End - End % BlockBytes, End}));
  };
  return {Line, CountUpTo(Offset) - CountUpTo(LineStarts[Line - 1]) + 1};
}

SourceRange SourceFile::getLineRange(unsigned Line) const {
  unsigned Begin = LineStarts[Line - 1];
  unsigned End = Line < getNumLines() ? LineStarts[Line] : Text.size();
  return {Begin, Begin + unsigned(getText({Begin, End}).rtrim("\r\n").size())};
}
