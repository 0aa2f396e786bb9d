//===- Names.cpp - What XML allows in names and in text -------------------===//
//
// The ranges are the productions Char, NameStartChar and NameChar of XML 1.0.
//
//===----------------------------------------------------------------------===//

#include "qopt/Document/Names.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/ConvertUTF.h"
#include <libxml/chvalid.h>
#include <libxml/parserInternals.h>

using namespace qopt;

using CodeRange = std::pair<llvm::UTF32, llvm::UTF32>;

static constexpr CodeRange TextCharacters[] = {{0x20, 0xD7FF},
                                               {0x9, 0xA},
                                               {0xD, 0xD},
                                               {0xE000, 0xFFFD},
                                               {0x10000, 0x10FFFF}};
static constexpr CodeRange NameStartCharacters[] = {
    {'a', 'z'},       {'A', 'Z'},       {'_', '_'},        {0xC0, 0xD6},
    {0xD8, 0xF6},     {0xF8, 0x2FF},    {0x370, 0x37D},    {0x37F, 0x1FFF},
    {0x200C, 0x200D}, {0x2070, 0x218F}, {0x2C00, 0x2FEF},  {0x3001, 0xD7FF},
    {0xF900, 0xFDCF}, {0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF}};
static constexpr CodeRange LaterNameCharacters[] = {
    {'0', '9'}, {'-', '.'}, {0xB7, 0xB7}, {0x300, 0x36F}, {0x203F, 0x2040}};

/// Whether \p Text is UTF-8, and \p Allows each of its characters.
static bool
allCharacters(StringRef Text,
              function_ref<bool(llvm::UTF32 C, bool IsFirst)> Allows) {
  for (const llvm::UTF8 *At = Text.bytes_begin(); At != Text.bytes_end();) {
    bool IsFirst = At == Text.bytes_begin();
    llvm::UTF32 C = 0;
    if (llvm::convertUTF8Sequence(&At, Text.bytes_end(), &C,
                                  llvm::strictConversion) !=
            llvm::conversionOK ||
        !Allows(C, IsFirst))
      return false;
  }
  return true;
}

/// Whether each character of \p Text is in \p Anywhere, or is not the first and
/// is in \p Later.
static bool consistsOf(StringRef Text, ArrayRef<CodeRange> Anywhere,
                       ArrayRef<CodeRange> Later = {}) {
  return allCharacters(Text, [&](llvm::UTF32 C, bool IsFirst) {
    auto Holds = [&](CodeRange R) { return R.first <= C && C <= R.second; };
    return llvm::any_of(Anywhere, Holds) ||
           (!IsFirst && llvm::any_of(Later, Holds));
  });
}

bool qopt::isNCName(StringRef Text) {
  return !Text.empty() &&
         consistsOf(Text, NameStartCharacters, LaterNameCharacters);
}

bool qopt::isXPathName(StringRef Name) {
  return !Name.empty() && Name.size() <= XML_MAX_NAME_LENGTH &&
         allCharacters(Name, [](llvm::UTF32 C, bool IsFirst) {
           return xmlIsBaseCharQ(C) || xmlIsIdeographicQ(C) || C == '_' ||
                  (!IsFirst && (xmlIsDigitQ(C) || xmlIsCombiningQ(C) ||
                                xmlIsExtenderQ(C) || C == '.' || C == '-'));
         });
}

bool qopt::isXMLText(StringRef Text) {
  return consistsOf(Text, TextCharacters);
}
