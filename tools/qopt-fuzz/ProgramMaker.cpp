//===- ProgramMaker.cpp - Random stylesheets from a grammar ---------------===//

#include "ProgramMaker.h"
#include "qopt/Document/MarkupFile.h"
#include "qopt/IR/Constructs.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

Expected<ProgramMaker> ProgramMaker::load(StringRef Target) {
  Expected<SourceFile> File = SourceFile::load(QOPT_PROGRAM_GRAMMAR);
  if (!File)
    return File.takeError();
  ProgramMaker Maker;
  Maker.ForSaxon = Target == "saxon";
  std::vector<Alternative> *Rule = nullptr;
  for (StringRef Line : llvm::split(File->getText(), '\n')) {
    if (Line.empty() || Line[0] == '#')
      continue;
    if (!Rule || !Line.consume_front("  ")) {
      Rule = &Maker.Rules[Line.rtrim(':')];
    } else if (Line.starts_with(" ") && !Rule->empty()) {
      Rule->back().Text += Line;
    } else {
      Alternative &Added = Rule->emplace_back();
      Added.NeedsLater = Line.consume_front("later: ");
      bool IsLeftOut = false;
      for (StringRef Engine : {"libxml2", "saxon", "xalan"})
        IsLeftOut |=
            Line.consume_front((Engine + ": ").str()) && Engine != Target;
      auto [First, Rest] = Line.split(' ');
      if (First.consume_back("x") && !First.getAsInteger(10, Added.Weight))
        Line = Rest;
      Added.Weight = IsLeftOut ? 0 : Added.Weight;
      Added.Text = Line;
    }
  }
  return Maker;
}

std::string ProgramMaker::expandSymbol(StringRef Symbol, Random &R) {
  if (Symbol == "#")
    return std::to_string(++NumNumbers);
  if (auto Found = Bound.find(Symbol); Found != Bound.end())
    return Found->second;
  SmallVector<const Alternative *, 0> Choices;
  for (const Alternative &Each : Rules[Symbol])
    Choices.append(Each.NeedsLater && Version == 1 ? 0 : Each.Weight, &Each);
  if (!Choices.empty())
    return expandText(R.pick(Choices)->Text, R);
  Undefined = Symbol;
  return "";
}

std::string ProgramMaker::expandText(StringRef Text, Random &R) {
  std::string Out;
  while (Text.contains('`')) {
    auto [Before, Rest] = Text.split('`');
    StringRef Hole;
    std::tie(Hole, Text) = Rest.split('`');
    Out += Before;
    if (auto [Name, Symbol] = Hole.split('='); !Symbol.empty()) {
      std::string Value = expandSymbol(Symbol, R);
      Bound[Name] = Value;
      continue;
    }
    auto [Symbol, Range] = Hole.split('*');
    unsigned Least = 1, Most = 1;
    llvm::to_integer(Range.split('-').first, Least);
    llvm::to_integer(Range.split('-').second, Most);
    for (size_t Count = Least + R.below(Most - Least + 1); Count > 0; --Count)
      Out += expandSymbol(Symbol, R);
  }
  return Out + Text.str();
}

static SheetElement convertElement(const xmlNode *N) {
  SheetElement Element{getQualifiedName(N->ns, N->name)};
  for (const xmlAttr *A = N->properties; A; A = A->next)
    Element.set(toText(A->name).str(), getAttributeValue(A));
  for (const xmlNode *Child = N->children; Child; Child = Child->next)
    if (Child->type == XML_ELEMENT_NODE)
      Element.add(convertElement(Child));
    else if (StringRef Text = toText(Child->content).trim(); !Text.empty())
      Element.add({"", {}, {}, Text.str()});
  return Element;
}

/// Puts \p Parts in a schema, and some of its patterns in files of their own.
static SheetProgram assembleSchema(std::vector<SheetElement> Parts, Random &R) {
  auto Declare = [](SheetElement &Root) {
    Root.set("xmlns", "http://purl.oclc.org/dsdl/schematron")
        .set("xmlns:x", XSLTNamespace.str());
  };
  SheetProgram Program;
  SheetElement Main{"schema"};
  Declare(Main);
  for (SheetElement &Part : Parts) {
    if (Part.Name == "pattern" && R.chance(15)) {
      std::string File = "part" + std::to_string(Program.size()) + ".sch";
      Declare(Program[File] = std::move(Part));
      Part = {"include", {{"href", File}}};
    }
    Main.add(std::move(Part));
  }
  Program[MainSchemaName.str()] = std::move(Main);
  return Program;
}

static SheetProgram assembleStylesheet(std::vector<SheetElement> Parts,
                                       unsigned Version, Random &R) {
  const SheetElement Root{"x:stylesheet",
                          {{"version", std::to_string(Version) + ".0"},
                           {"xmlns:x", XSLTNamespace.str()},
                           {"xmlns:xs", "http://www.w3.org/2001/XMLSchema"},
                           {"xmlns:p", "urn:p"}}};
  SheetProgram Program;
  SheetElement Main = Root, Out{"out"};
  std::vector<SheetElement *> Files = {&Main, &Main};
  for (std::string Link : {"import", "include"})
    if (R.chance(20)) {
      Main.add({"x:" + Link, {{"href", Link + ".xsl"}}});
      Files.push_back(&(Program[Link + ".xsl"] = Root));
    }
  for (SheetElement &Part : Parts)
    if (Part.Name == "entry")
      llvm::append_range(Out.Children, Part.Children);
    else
      R.pick(Files)->add(std::move(Part));
  Program[MainSheetName.str()] =
      std::move(Main.add({"x:template", {{"match", "/"}}, {Out}}));
  return Program;
}

Expected<SheetProgram> ProgramMaker::makeProgram(Random &R) {
  Bound.clear();
  NumNumbers = 0;
  // The skeleton is for XSLT 1.0, and takes longer than several other cases.
  bool IsSchema = R.chance(8);
  Version = ForSaxon && !IsSchema ? R.pick({1, 2, 3}) : 1;
  Expected<XMLTree> Tree =
      XMLParser(QOPT_PROGRAM_GRAMMAR)
          .parseBytes("<all xmlns:x='" + XSLTNamespace.str() + "'>" +
                      expandSymbol(IsSchema ? "schema" : "program", R) +
                      "</all>");
  if (!Tree)
    return Tree.takeError();
  if (!Undefined.empty())
    return makeError(QOPT_PROGRAM_GRAMMAR, "bad-grammar",
                     "'" + Undefined + "' has no alternative");
  std::vector<SheetElement> Parts =
      convertElement(xmlDocGetRootElement(Tree->get())).Children;
  return IsSchema ? assembleSchema(std::move(Parts), R)
                  : assembleStylesheet(std::move(Parts), Version, R);
}

static XMLItem makeRecord(std::string Name, unsigned Depth, bool IsRegular,
                          Random &R) {
  // 01 equals 1 as a number, and not as a string.
  // A space equals nothing as a URI.
  auto PickValue = [&] {
    return R.chance(3) ? " " : R.pick({"1", "1", "2", "2", "01", "x", ""});
  };
  XMLItem Element{std::move(Name), "", {}, {}};
  if (!IsRegular && R.chance(5))
    Element.Attributes.emplace_back("p:k='1'");
  for (std::string Attribute : {"k", "v"})
    if (R.chance(80))
      Element.Attributes.push_back(Attribute + "='" + PickValue() + "'");
  // The names that a regular document has at each depth.
  const StringRef Levels[] = {"dde", "aaac", "b"};
  for (size_t Count = Depth < std::size(Levels) ? R.below(4) + !Depth : 0;
       Count > 0; --Count) {
    StringRef Names = IsRegular ? Levels[Depth] : "aaabbcde";
    std::string Child(1, R.pick(Names));
    if (!IsRegular && R.chance(5))
      Child.insert(0, "p:");
    Element.Children.push_back(makeRecord(Child, Depth + 1, IsRegular, R));
  }
  if (Element.Children.empty() || R.chance(15))
    Element.Children.push_back({"", PickValue(), {}, {}});
  return Element;
}

XMLWorld qopt::makeRecordWorld(Random &R) {
  bool IsRegular = R.chance(50);
  std::vector<XMLItem> Documents(2);
  for (XMLItem &Document : Documents) {
    Document = makeRecord(IsRegular ? "r" : "a", 0, IsRegular, R);
    Document.Text = " xmlns:p='urn:p'";
  }
  return makeWorld(inferFrom(Documents), Documents);
}
