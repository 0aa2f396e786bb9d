//===- FileReads.cpp - The files that a sheet opens while it runs ---------===//
//
// A copy of a sheet needs these files beside it. And a module that is among
// them must keep its text, or this would print a rewritten expression:
//
//   <xsl:value-of select="document('')//xsl:if/@test"/>
//
//===----------------------------------------------------------------------===//

#include "Frontend/Sheets/FileReads.h"
#include "Frontend/Sheets/ModuleBuilder.h"
#include "qopt/Document/URI.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"
#include <set>

using namespace qopt;

/// Visits each attribute, and each text that may be a value template.
static void
forEachCode(const MarkupFile &File,
            function_ref<void(const xmlNode *Element, StringRef Code)> Visit) {
  bool ExpandsText = File.getSource().getText().contains("expand-text");
  forEachElement(File.getRoot(), [&](const xmlNode *N) {
    for (const xmlAttr *A = N->properties; A; A = A->next)
      Visit(N, getAttributeValue(A));
    for (const xmlNode *Text = N->children; Text; Text = Text->next)
      if (ExpandsText && Text->type != XML_COMMENT_NODE &&
          toText(Text->content).contains('{'))
        Visit(N, toText(Text->content));
  });
}

static bool isInWord(char C) {
  return llvm::isAlnum(C) || C == '-' || C == '_';
}

/// The string literal that is all of the argument that \p Code starts with.
static std::optional<StringRef> getLiteralArgument(StringRef Code) {
  if (!Code.starts_with("'") && !Code.starts_with("\""))
    return std::nullopt;
  auto [Value, Rest] = Code.drop_front().split(Code[0]);
  Rest = Rest.ltrim(XMLSpace);
  if (Rest.starts_with(")") || Rest.starts_with(","))
    return Value;
  return std::nullopt;
}

std::vector<FileRead> qopt::findFileReads(const MarkupFile &File) {
  static const std::set<StringRef> Readers = {"collection",
                                              "doc",
                                              "doc-available",
                                              "document",
                                              "json-doc",
                                              "stream-available",
                                              "unparsed-text",
                                              "unparsed-text-available",
                                              "unparsed-text-lines",
                                              "uri-collection"};
  std::vector<FileRead> Reads;
  forEachCode(File, [&](const xmlNode *N, StringRef Code) {
    for (StringRef Rest = Code; !Rest.empty();) {
      Rest = Rest.drop_until(isInWord);
      StringRef Word = Rest.take_while(isInWord);
      StringRef Before = Code.drop_back(Rest.size()).rtrim(XMLSpace);
      Rest = Rest.substr(Word.size()).ltrim(XMLSpace);
      if (!Readers.count(Word) ||
          (!Rest.starts_with("(") && !Rest.starts_with("#")))
        continue;
      // After `=>` the name is not the first thing in the brackets.
      StringRef Argument = Before.ends_with("=>") || Before.ends_with("=> fn:")
                               ? "="
                               : Rest.drop_front().ltrim(XMLSpace);
      std::optional<StringRef> Name = getLiteralArgument(Argument);
      constexpr size_t LongestArgument = 1000;
      Reads.push_back(
          {N, (Word + "()").str(),
           Name.value_or(Argument.take_front(LongestArgument)).str(),
           Name.has_value()});
    }
  });
  forEachElement(File.getRoot(), [&](const xmlNode *N) {
    StringRef Kind = getXSLTName(N);
    StringRef Attribute = Kind == "source-document" ? "href"
                          : Kind == "merge-source"  ? "for-each-source"
                                                    : "parameter-document";
    if (Kind.empty() || !findAttribute(N, Attribute))
      return;
    std::string Name = getTrimmedAttribute(N, Attribute);
    Reads.push_back({N, ("xsl:" + Kind).str(), Name,
                     Kind != "merge-source" && !StringRef(Name).contains('{')});
  });
  return Reads;
}

std::vector<std::string> qopt::findNamesOfFiles(const MarkupFile &File) {
  std::vector<std::string> Names;
  forEachCode(File, [&](const xmlNode *, StringRef Code) {
    for (size_t At = Code.find_first_of("'\""); At < Code.size();) {
      size_t End = std::min(Code.find(Code[At], At + 1), Code.size());
      Names.push_back(Code.slice(At + 1, End).str());
      At = Code.find_first_of("'\"", End + 1);
    }
  });
  forEachElement(File.getRoot(), [&](const xmlNode *N) {
    if (const xmlNode *Text = N->children; Text && !Text->next &&
                                           Text->type == XML_TEXT_NODE &&
                                           findAttribute(N, "name"))
      Names.push_back(toText(Text->content).trim(XMLSpace).str());
  });
  llvm::erase_if(Names, [](StringRef Name) { return !Name.contains('.'); });
  return Names;
}

/// Whether \p Test holds only if the variable \p Name is not the empty string.
static bool provesNotEmpty(StringRef Test, StringRef Name) {
  SmallVector<StringRef> Words, Conjuncts;
  llvm::SplitString(Test, Words, " \t\r\n()[]'\"");
  Test.split(Conjuncts, " and ");
  return !llvm::is_contained(Words, "or") &&
         !llvm::is_contained(Words, "else") && !Test.contains(',') &&
         llvm::all_of(Conjuncts,
                      [](StringRef Part) {
                        return Part.count('(') == Part.count(')') &&
                               Part.count('[') == Part.count(']');
                      }) &&
         llvm::any_of(Conjuncts, [&](StringRef Part) {
           std::string Tight = Part.str();
           llvm::erase_if(Tight, [](char C) {
             return llvm::isSpace(C) || C == '(' || C == ')';
           });
           StringRef Rest = Tight;
           Rest.consume_front("normalize-space");
           Rest.consume_back("!=''");
           return Rest.consume_front("$") && Rest == Name;
         });
}

namespace {
/// What the modules of a sheet say of their names.
struct NameUses {
  /// The variables that may be empty, and the parameters among them that the
  /// user may set.
  std::set<std::string, std::less<>> Empty, Global;
  std::set<std::string> Called;
};
} // namespace

static std::string getLocalName(const xmlNode *Element) {
  std::string Name = getTrimmedAttribute(Element, "name");
  return Name.substr(Name.find_last_of(":}") + 1);
}

/// Whether the variable \p Name may be empty where \p Element runs. Whoever
/// starts a run at a named template is taken to pass what that reads.
static bool mayBeEmptyAt(const xmlNode *Element, StringRef Name,
                         const NameUses &Uses) {
  for (const xmlNode *N = Element->parent; N; N = N->parent) {
    StringRef Kind = getXSLTName(N);
    if ((Kind == "if" || Kind == "when") &&
        provesNotEmpty(getTrimmedAttribute(N, "test"), Name))
      return false;
    if (Kind == "template" && Uses.Global.count(Name) &&
        !findAttribute(N, "match") && !Uses.Called.count(getLocalName(N)))
      return false;
  }
  return Uses.Empty.count(Name);
}

/// Whether the computed name in \p Read may be that of its own module, by an
/// empty string or by a base URI.
static bool mayNameItself(const FileRead &Read, const NameUses &Uses) {
  StringRef Code = Read.Argument;
  auto EndsName = [](char C) { return StringRef("), ").contains(C); };
  return Code.contains("base-uri") || Code.starts_with("=") ||
         Code.contains("''") || Code.contains("\"\"") ||
         (Code.consume_front("$") &&
          mayBeEmptyAt(Read.Element, Code.take_until(EndsName), Uses));
}

std::map<const MarkupFile *, const xmlNode *>
qopt::findModulesRead(ArrayRef<const MarkupFile *> Files) {
  std::map<std::string, const MarkupFile *> ByPath;
  NameUses Uses;
  std::set<const MarkupFile *> Linking;
  for (const MarkupFile *File : Files) {
    ByPath[getCanonicalPath(File->getSource().getName())] = File;
    forEachElement(File->getRoot(), [&](const xmlNode *N) {
      StringRef Kind = getXSLTName(N);
      std::string Value = getTrimmedAttribute(N, "select");
      if (Kind == "include" || Kind == "import")
        Linking.insert(File);
      if ((Kind == "variable" || Kind.ends_with("param")) && !N->children &&
          (StringRef(Value).trim("'\"").empty() ||
           StringRef(Value).contains("static-base-uri")))
        Uses.Empty.insert(getTrimmedAttribute(N, "name"));
      if (Kind == "param" && N->parent == File->getRoot())
        Uses.Global.insert(getTrimmedAttribute(N, "name"));
      if (Kind == "call-template")
        Uses.Called.insert(getLocalName(N));
    });
  }
  std::map<const MarkupFile *, const xmlNode *> Read;
  auto Open = [&](const MarkupFile *From, StringRef Name, const xmlNode *By) {
    Name = Name.split('#').first.trim(XMLSpace);
    if (Name.empty())
      Read.emplace(From, By);
    else if (auto Path = findLocalFile(From->getSource().getName(), Name))
      if (auto It = ByPath.find(getCanonicalPath(*Path)); It != ByPath.end())
        Read.emplace(It->second, By);
  };
  // xsl:catch can read the place of an error, which any edit may move.
  for (const MarkupFile *File : Files)
    forEachCode(*File, [&](const xmlNode *N, StringRef Code) {
      if (Code.contains('$') &&
          (Code.contains(":line-number") || Code.contains(":column-number")))
        for (const MarkupFile *Each : Files)
          Read.emplace(Each, N);
    });
  const xmlNode *Computes = nullptr;
  for (const MarkupFile *File : Files) {
    for (const FileRead &R : findFileReads(*File)) {
      if (R.IsLiteral || mayNameItself(R, Uses))
        Open(File, R.IsLiteral ? R.Argument : "", R.Element);
      if (!R.IsLiteral)
        Computes = R.Element;
    }
  }
  if (!Computes)
    return Read;
  for (const MarkupFile *File : Files)
    for (const std::string &Name : findNamesOfFiles(*File))
      if (Name[0] != '#')
        Open(File, Name, Computes);
  // A module that is read gives away the names of those that it includes.
  if (llvm::any_of(Linking, [&](auto *File) { return Read.count(File); }))
    for (const MarkupFile *File : Files)
      Read.emplace(File, Computes);
  return Read;
}
