//===- RandomXSD.cpp - Random XSDs ----------------------------------------===//

#include "RandomSchemas.h"

using namespace qopt;

namespace {
class XSDMaker {
public:
  explicit XSDMaker(Random &R) : R(R), Prefix(R.chance(30) ? "p:" : "") {}
  RandomSchema make();

private:
  std::string pickType(bool MayBeComplex);
  std::string makeElement(StringRef Name, StringRef More);
  std::string makeParticle(unsigned Depth);
  std::string makeAttribute(StringRef Name);
  std::string makeTypes();

  Random &R;
  /// That of the target namespace.
  std::string Prefix;
};
} // namespace

std::string XSDMaker::pickType(bool MayBeComplex) {
  if (MayBeComplex && R.chance(65))
    return " type='" + Prefix + R.pick({"T", "T", "U", "V", "S"}) + "'";
  if (R.chance(50))
    return " type='" + Prefix + R.pick({"E", "E", "N", "Either"}) + "'";
  return R.pick({" type='xs:string'", " type='xs:boolean'",
                 " type='xs:int' fixed='2'", " type='xs:token' fixed='x'", ""});
}

std::string XSDMaker::makeElement(StringRef Name, StringRef More) {
  std::string Type = pickType(true);
  if (Type.find("E'") != std::string::npos && R.chance(40))
    Type += " default='x'";
  Type += R.pick({"", "", "", " nillable='true'", " block='extension'"});
  return ("<xs:element name='" + Name + "'" + Type + More + "/>").str();
}

std::string XSDMaker::makeParticle(unsigned Depth) {
  std::string Bounds = R.pick({"", "", "", " minOccurs='0'", " minOccurs='0'",
                               " maxOccurs='unbounded'",
                               " minOccurs='0' maxOccurs='unbounded'"});
  if (Depth > 0) {
    std::string Kind = R.pick({"xs:sequence", "xs:choice"});
    std::string Text = "<" + Kind + Bounds + ">";
    for (size_t More = 1 + R.below(3); More > 0; --More)
      Text += makeParticle(R.below(Depth));
    return Text + "</" + Kind + ">";
  }
  if (R.chance(12))
    return "<xs:any processContents='skip' namespace='" +
           std::string(
               R.pick({"##any", "##other", "##local", "##targetNamespace"})) +
           "'" + Bounds + "/>";
  if (R.chance(20))
    return makeElement("d", Bounds);
  return "<xs:element ref='" + Prefix + R.pick({"a", "b", "c"}) + "'" + Bounds +
         "/>";
}

std::string XSDMaker::makeAttribute(StringRef Name) {
  if (R.chance(30))
    return "";
  std::string Use = R.pick({"", "", " use='required'"});
  return "<xs:attribute name='" + Name.str() + "'" + pickType(false) + Use +
         "/>";
}

std::string XSDMaker::makeTypes() {
  auto Enumerate = [](StringRef Name, StringRef Base, StringRef Value) {
    return ("<xs:simpleType name='" + Name + "'><xs:restriction base='xs:" +
            Base + "'><xs:enumeration value='1'/><xs:enumeration value='" +
            Value + "'/></xs:restriction></xs:simpleType>\n")
        .str();
  };
  auto Derive = [&](StringRef Name, StringRef Kind, StringRef How,
                    StringRef Base, const std::string &Parts) {
    return ("<xs:complexType name='" + Name + "'><xs:" + Kind +
            "Content><xs:" + How + " base='" + Prefix + Base + "'>" + Parts +
            "</xs:" + How + "></xs:" + Kind + "Content></xs:complexType>\n")
        .str();
  };
  auto MakeModel = [&] {
    return R.chance(75) ? makeParticle(1 + R.below(2)) : "";
  };
  auto MakeWildcard = [&] {
    return R.chance(25) ? "<xs:anyAttribute processContents='skip'/>" : "";
  };
  std::string Text = Enumerate("E", "token", "x") + Enumerate("N", "int", "2");
  Text += "<xs:simpleType name='Either'><xs:union memberTypes='" + Prefix +
          "E " + R.pick({"xs:boolean", "xs:int"}) + "'/></xs:simpleType>\n";
  Text += Derive("S", "simple", "extension", "E", makeAttribute("k"));

  // One statement for each part, so that they draw their numbers in order.
  std::string Model = MakeModel(), Parts = Model;
  Parts += makeAttribute("k");
  Parts += MakeWildcard();
  Text += "<xs:complexType name='T'>" + Parts + "</xs:complexType>\n";
  Parts = MakeModel();
  Parts += makeAttribute("v");
  Parts += MakeWildcard();
  Text += Derive("U", "complex", "extension", "T", Parts);
  return Text +
         Derive("V", "complex", "restriction", "T",
                Model + R.pick({"", "",
                                "<xs:attribute name='k' use='prohibited'/>"}));
}

RandomSchema XSDMaker::make() {
  RandomSchema S;
  std::string Start =
      "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:p='urn:p'";
  if (!Prefix.empty()) {
    Start += " targetNamespace='urn:p'";
    Start += R.pick({"", " elementFormDefault='qualified'"});
    S.Elements = {"p:a", "p:b", "p:c", "p:d", "d"};
  }
  S.Elements.emplace_back(Prefix.empty() ? "p:a" : "a");
  for (const char *Type : {"U", "U", "V", "S"})
    S.Attributes.push_back("i:type='" + Prefix + Type + "'");
  S.Attributes.emplace_back("i:nil='true'");

  std::string Text =
      Start + ">\n<xs:include xml:base='sub/' schemaLocation='types.xsd'/>\n";
  Text += makeElement("a", "") + "\n";
  Text += makeElement("b", R.chance(15) ? " abstract='true'" : "") + "\n";
  Text += R.chance(40)
              ? "<xs:element name='c' substitutionGroup='" + Prefix + "b'/>"
              : makeElement("c", "");
  S.Files = {{"s.xsd", Text + "\n</xs:schema>\n"},
             {"sub/types.xsd", Start + ">\n" + makeTypes() + "</xs:schema>\n"}};
  return S;
}

RandomSchema qopt::makeRandomXSD(Random &R) { return XSDMaker(R).make(); }
