//===- Disguise.cpp - Writes a document so as to mislead a skipper --------===//

#include "Disguise.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/ConvertUTF.h"

using namespace qopt;

Disguise::Disguise(Random &R) : Noise(R.pick({0, 5, 5, 30})) {
  // Names that begin or end alike, and one longer than a search can probe.
  std::string Long(70, 'n');
  Words = {{'a', R.pick({"a", "ab", "axb"})},
           {'b', R.pick({"b", "abb", "ayb", "ab.b"})},
           {'c', R.pick<std::string>({"c", "c", "\xC3\xA9l", Long + "c"})},
           {'d', R.pick<std::string>({"d", "cd", Long + "d"})},
           {'e', "e"},
           {'x', R.pick({"x", "river", "ab cd", " xx", "\xC3\xA9t\xC3\xA9",
                         "x>y", "x]x", "/>"})}};
  Encoding = R.pick({"", "", "", "", "UTF-8", "UTF-8", "ISO-8859-1",
                     "windows-1252", "UTF-16"});
  if (Encoding.empty() && R.chance(20))
    Words['x'] = "\xE6\xB0\xB4\xF0\x9F\x8C\x8A";
  EndOfEndTag = R.pick({">", ">", " >", "\n>"});
  if (!Encoding.empty())
    Prolog = "<?xml version='1.0' encoding='" + Encoding + "'?>\n";
  else if (R.chance(15))
    Prolog = "\xEF\xBB\xBF";
  if (R.chance(20))
    Prolog += makeDecoy(R);
  if (R.chance(20))
    Epilog = "\n" + makeDecoy(R) + "\n";
  if (!R.chance(40))
    return;
  Prolog +=
      R.chance(10) ? "<!DOCTYPE r SYSTEM 'no>[such.dtd' [" : "<!DOCTYPE r [";
  HasEntity = true;
  Prolog += "<!ENTITY w \"" + Words['x'] + "\"><!ENTITY z ']>'>";
  HasMarkupEntity = R.chance(15);
  if (HasMarkupEntity)
    Prolog += rename("<!ENTITY m '<a>x</a>'>");
  for (size_t Count = R.below(4); Count > 0; --Count)
    Prolog +=
        R.chance(25)
            ? makeDecoy(R)
            : rename(R.pick(
                  {"<!ATTLIST a k CDATA 'x'>", "<!ATTLIST b v CDATA '1'>",
                   "<!ATTLIST e k CDATA 'x'>",
                   "<!ATTLIST c k NMTOKENS #IMPLIED>",
                   "<!ATTLIST b k ID #IMPLIED>", "<!ATTLIST a v ID #IMPLIED>",
                   "<!ATTLIST d xmlns CDATA 'urn:p'>"}));
  Prolog += "]>\n";
}

std::string Disguise::rename(StringRef Text) const {
  auto IsOfName = [&](size_t At) {
    return At < Text.size() && (llvm::isAlnum(Text[At]) || Text[At] == '_');
  };
  std::string Out;
  for (size_t I = 0; I < Text.size(); ++I) {
    auto Word = Words.find(Text[I]);
    if (Word == Words.end() || IsOfName(I - 1) || IsOfName(I + 1))
      Out += Text[I];
    else
      Out += Word->second;
  }
  return Out;
}

/// A comment or an instruction.
std::string Disguise::makeDecoy(Random &R) const {
  std::string Inside = rename(
      R.pick({"<a>", "</a>", "</b></a>", "<b k='x'>x", "</c><c>", "<d/>", "]]>",
              "'", "\"", ">", "<e><a>", "]> <a>", "</d><d>", "</e>"}));
  return R.chance(50) ? "<!--" + std::string(R.pick({"", ">", "->", "?>"})) +
                            Inside + " -->"
                      : "<?t " + std::string(R.pick({"", ">", "? >", "-->"})) +
                            Inside + "?>";
}

/// \p Text with a reference for its word, or for its first character.
std::string Disguise::escape(StringRef Text, Random &R) const {
  if (HasEntity && Text == Words.at('x') && R.chance(50))
    return "&w;";
  if (Text.empty() || !llvm::isAlnum(Text[0]))
    return Text.str();
  return "&#" + std::to_string(Text[0]) + ";" + Text.substr(1).str();
}

std::string Disguise::dressAttribute(StringRef Attribute, Random &R) const {
  auto [Name, Quoted] = Attribute.split('=');
  std::string Value =
      rename(R.chance(25) ? "x" : Quoted.drop_front().drop_back());
  if (R.chance(Noise))
    Value = escape(Value, R);
  if (R.chance(30))
    std::replace(Value.begin(), Value.end(), ' ', '\n');
  const char *Quote =
      StringRef(Value).contains('\'') || R.chance(50) ? "\"" : "'";
  return rename(Name) + R.pick({"=", "=", " = ", "\n="}) + Quote + Value +
         Quote;
}

void Disguise::addText(XMLItem &Parent, StringRef Text, Random &R) const {
  auto Add = [&](const Twine &Bytes) {
    Parent.Children.push_back({"", Bytes.str(), {}, {}});
  };
  if (Text.empty() || Text.find_first_of("<&") != StringRef::npos ||
      !R.chance(Noise + 5))
    return Add(Text);
  size_t Cut = std::min<size_t>(llvm::getNumBytesForUTF8(Text[0]), Text.size());
  StringRef Head = Text.take_front(Cut), Tail = Text.drop_front(Cut);
  switch (R.below(5)) {
  case 0:
    return Add(escape(Text, R));
  case 1:
    return Add("<![CDATA[" + Head + "]]>" + Tail);
  case 2:
    return Add(Head + makeDecoy(R) + Tail);
  default:
    Add(Head);
    Parent.Children.push_back({"e", "", {}, {{"", Tail.str(), {}, {}}}});
  }
}

XMLItem Disguise::dress(const XMLItem &Element, Random &R,
                        unsigned Depth) const {
  XMLItem Out{rename(Element.Name), Element.Text, {}, {}};
  auto MayAdd = [&](unsigned Percent, const char *Attribute) {
    if (R.chance(Percent))
      Out.Attributes.emplace_back(Attribute);
  };
  MayAdd(10, R.pick({"z='>'", "z=\"/>\"", "z='\" k=\"1\" />'", "zk='1'"}));
  for (const std::string &Attribute : Element.Attributes)
    Out.Attributes.push_back(dressAttribute(Attribute, R));
  MayAdd(3, R.pick({"xmlns='urn:p'", "xmlns=''"}));
  MayAdd(Depth ? 2 : 0, "xmlns:u='urn:other'");
  MayAdd(4, "xml:lang='en'");
  // The word that queries look for, alone or after another.
  if (Element.Children.empty() && R.chance(40))
    addText(Out, rename(R.pick({"x", "x", "x", "-x"})), R);
  for (const XMLItem &Child : Element.Children) {
    std::string Extra;
    if (R.chance(Noise))
      Extra =
          R.chance(70) ? makeDecoy(R) : rename("<![CDATA[]>]] </a></b><c>]]]>");
    else if (HasMarkupEntity && R.chance(10))
      Extra = "&m;";
    else if (R.chance(15))
      Extra = R.pick({"\n", "\r\n ", "/>", "/a>", "&lt;"});
    if (!Extra.empty())
      Out.Children.push_back({"", Extra, {}, {}});
    if (Child.Name.empty())
      addText(Out, rename(Child.Text), R);
    // A long run of records lets the reader jump.
    for (size_t Count = Depth < 2 && Child.Children.size() < 3 && R.chance(15)
                            ? 2 + R.below(8)
                            : 1;
         Count > 0 && !Child.Name.empty(); --Count)
      Out.Children.push_back(dress(Child, R, Depth + 1));
  }
  return Out;
}

static void printDressed(const XMLItem &Item, StringRef EndOfEndTag,
                         std::string &Out) {
  if (Item.Name.empty() || Item.Children.empty()) {
    Out += Item.print();
    return;
  }
  Out += XMLItem{Item.Name, Item.Text, Item.Attributes, {}}.print();
  Out.erase(Out.size() - 2, 1);
  for (const XMLItem &Child : Item.Children)
    printDressed(Child, EndOfEndTag, Out);
  Out += ("</" + Item.Name + EndOfEndTag).str();
}

std::string Disguise::print(const XMLItem &Root) const {
  std::string Text = Prolog;
  printDressed(Root, EndOfEndTag, Text);
  Text += Epilog;
  if (Encoding.empty() || Encoding == "UTF-8")
    return Text;
  // All its characters are in Latin-1.
  SmallVector<llvm::UTF16, 0> Units;
  llvm::convertUTF8ToUTF16String(Text, Units);
  std::string Bytes = Encoding == "UTF-16" ? "\xFF\xFE" : "";
  for (llvm::UTF16 Unit : Units)
    Bytes.append(1, char(Unit)).append(Encoding == "UTF-16", '\0');
  return Bytes;
}
