//===- HTMLHints.cpp - What a path from a browser gets wrong in HTML ------===//

#include "qopt/Analysis/HTMLHints.h"
#include "qopt/Analysis/Reachability.h"
#include "qopt/Document/XML.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

static NodeTest getPlainNameTest(StringRef Local) {
  return {NodeTest::Name, {}, {}, Local};
}

static bool describesHTML(const Places &Space) {
  const MetaGraph &Graph = Space.getGraph();
  return llvm::any_of(Graph[MetaGraph::Document].Children,
                      [&](const MetaEdge &Edge) {
                        return Graph[Edge.Child].Name.is("", "html");
                      });
}

bool qopt::explainByHTML(DeadStep &Dead, const StepNode *Step,
                         const PlaceSet &From, const Places &Space) {
  const NodeTest &Test = Step->getTest();
  if (!describesHTML(Space) || !Test.URI.empty())
    return false;
  auto Follow = [&](Axis Direction, StringRef Local, const PlaceSet &Set) {
    return Space.follow(Direction, getPlainNameTest(Local), Set);
  };
  std::string Lower = Test.Local.lower();
  if (Lower != Test.Local && Follow(Step->getAxis(), Lower, From).any()) {
    Dead.Reason = "the HTML parser puts all names in lower case";
    // The caller finds the name, and knows whether it is a sure one.
    return false;
  }

  PlaceSet Parents = From;
  if (Step->getAxis() != Axis::Child)
    Parents |= Space.follow(Step->getAxis(), From);
  PlaceSet Tables = Follow(Axis::Self, "table", Parents);
  if (Test.Local == "tbody" && Follow(Axis::Child, "tr", Tables).any()) {
    Dead.Reason = "a browser adds it, but here the rows are right in the "
                  "table; leave this step out";
    return true;
  }
  if (Test.Local == "tr" && Step->getAxis() == Axis::Child &&
      Follow(Axis::Child, "tr", Follow(Axis::Child, "tbody", Tables)).any()) {
    Dead.Meant = "tbody/tr";
    return true;
  }
  return false;
}

std::string MissedClass::getNote() const {
  return "'=' compares the whole list of classes, such as '" + Example +
         "'; for one of them, write " + Test;
}

std::optional<MissedClass> qopt::findMissedClass(const Node *Comparison,
                                                 const Reachability &Reach) {
  std::optional<LiteralComparison> C = LiteralComparison::match(Comparison);
  const Places &Space = Reach.getSpace();
  if (!C || C->Op != Operator::Equal || !C->Literal->isString() ||
      !Reach.lookUp(C->Subject) || !describesHTML(Space))
    return std::nullopt;
  StringRef Class = C->Literal->getValue();
  for (unsigned P : Reach.lookUp(C->Subject)->Out.set_bits()) {
    const MetaAttribute *Attribute = Space.getAttribute(P);
    if (!Attribute || !Attribute->Name.is("", "class") || Class.contains('\''))
      continue;
    for (const auto &Entry : Attribute->Values.Counts) {
      SmallVector<StringRef> Classes;
      llvm::SplitString(Entry.first, Classes, XMLSpace);
      if (Entry.first != Class && llvm::is_contained(Classes, Class))
        return MissedClass{
            Entry.first,
            ("contains(concat(' ', normalize-space(@class), ' '), ' " + Class +
             " ')")
                .str()};
    }
  }
  return std::nullopt;
}
