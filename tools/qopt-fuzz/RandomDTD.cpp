//===- RandomDTD.cpp - Random DTDs ----------------------------------------===//

#include "RandomSchemas.h"

using namespace qopt;

static std::string makeDTDModel(Random &R, const RandomSchema &S,
                                unsigned Depth) {
  std::string Text = R.pick(S.Elements);
  if (Depth > 0) {
    Text = "(" + makeDTDModel(R, S, R.below(Depth));
    const char *Separator = R.pick({",", "|"});
    for (size_t More = R.below(3); More > 0; --More)
      Text += Separator + makeDTDModel(R, S, R.below(Depth));
    Text += ")";
  }
  return Text + R.pick({"", "", "?", "*", "+"});
}

RandomSchema qopt::makeRandomDTD(Random &R) {
  RandomSchema S;
  // Not beside `d`, whose attributes libxml2 would allow on it too.
  if (R.chance(50))
    S.Elements.back() = "p:d";
  // Nor p:k, which it would take for a required `k`.
  S.Attributes.back() = "p:j='x'";
  bool MovesNames = R.chance(40);
  if (MovesNames)
    S.Attributes.insert(S.Attributes.end(),
                        {"xmlns='urn:p'", "xmlns='urn:u'", "xmlns:p='urn:u'"});
  std::string Text;
  for (const std::string &Name : S.Elements) {
    Text += "<!ELEMENT " + Name + " ";
    Text +=
        R.chance(50)
            ? R.pick({"EMPTY", "EMPTY", "ANY", "(#PCDATA)", "(#PCDATA|a|b)*"})
            : makeDTDModel(R, S, 2);
    Text += ">\n<!ATTLIST " + Name + " xmlns:i CDATA #IMPLIED xmlns:p CDATA ";
    Text += MovesNames && R.chance(50) ? "#IMPLIED" : "#FIXED 'urn:p'";
    if (MovesNames && R.chance(40))
      Text += R.pick({" xmlns CDATA #FIXED 'urn:p'", " xmlns CDATA 'urn:p'"});
    for (const char *Attribute : {" k ", " v ", " p:j "})
      if (R.chance(40))
        Text += std::string(Attribute) +
                R.pick({"CDATA #IMPLIED", "(x|y) 'x'", "CDATA #FIXED 'x'",
                        "CDATA 'x'", "(x|1) #IMPLIED", "CDATA #REQUIRED"});
    Text += ">\n";
  }
  S.Files = {{"s.dtd", Text}};
  return S;
}
