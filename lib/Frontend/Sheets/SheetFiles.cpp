//===- SheetFiles.cpp - Opens the files of a sheet ------------------------===//

#include "Frontend/Sheets/ModuleBuilder.h"
#include "qopt/Document/URI.h"

using namespace qopt;

/// Links among folders can give one file any number of names.
static constexpr size_t MostSheetFiles = 5000;

SheetFiles::SheetFiles(SourceFile Main, SheetOptions Opts)
    : Opts(std::move(Opts)), Sources(std::move(Main)),
      Diags(Sources.getMain()) {}

SheetFiles::~SheetFiles() = default;

const MarkupFile &SheetFiles::getFile(unsigned Number) const {
  return *Files[Number].Markup;
}

void SheetFiles::report(Severity Level, const xmlNode *At, StringRef Name,
                        const Twine &Message) {
  if ((Level != Severity::Warning || !isSilenced(At)) &&
      (Level != Severity::Remark || Opts.WantsRemarks))
    Diags.report(Level, MarkupFile::of(At).findName(At), Name, Message);
}

std::vector<Diagnostic> SheetFiles::takeDiagnostics() {
  llvm::StringMap<unsigned> Ranks;
  for (const File &F : Files)
    Ranks.try_emplace(F.Markup->getSource().getName(), Ranks.size());
  // What is about a whole file comes last.
  auto GetPlace = [&](const Diagnostic &D) {
    return std::tuple(!D.Begin.Line, Ranks.lookup(D.File), D.Begin.Line);
  };
  std::vector<Diagnostic> All = Diags.take();
  llvm::stable_sort(All, [&](const Diagnostic &A, const Diagnostic &B) {
    return GetPlace(A) < GetPlace(B);
  });
  return All;
}

void SheetFiles::giveUp(const xmlNode *Cause, const Twine &Reason,
                        Severity Level) {
  if (!std::exchange(GaveUp, true) || Level == Severity::Error)
    report(Level, Cause, "unknown-context",
           Reason + ", so no context is known" +
               (Opts.OnFault ? "" : " and nothing is rewritten"));
}

std::optional<unsigned> SheetFiles::parse(SourceRange Range) {
  const SourceFile &Source = *Sources.locate(Range).first;
  Expected<std::unique_ptr<MarkupFile>> Markup =
      MarkupFile::parse(Source, Range.Begin);
  if (!Markup) {
    Diags.report(Markup.takeError());
    return std::nullopt;
  }
  if (!(*Markup)->isComplete())
    giveUp((*Markup)->getRoot(),
           "a DTD or an entity of this file was not read");
  ByPath[getAbsolutePath(Source.getName())] = Files.size();
  Files.push_back({std::move(*Markup), {}});
  return Files.size() - 1;
}

bool SheetFiles::openMain() {
  return parse(Sources.getMain().getRange()).has_value();
}

std::optional<unsigned> SheetFiles::open(const xmlNode *Link,
                                         const std::string &Path) {
  std::optional<unsigned> Number;
  if (auto It = ByPath.find(getAbsolutePath(Path)); It != ByPath.end())
    Number = It->second;
  else if (Expected<SourceFile> Source = SourceFile::load(Path); !Source)
    Diags.report(Source.takeError());
  else if (Files.size() < MostSheetFiles &&
           Sources.hasRoomFor(Source->getText().size()))
    Number = parse(Sources.add(std::move(*Source)));
  else
    giveUp(Link, "the files are too many or too large", Severity::Error);
  return Number;
}

std::optional<unsigned> SheetFiles::openLinked(const xmlNode *Link) {
  std::string Reference = getTrimmedAttribute(Link, "href");
  StringRef From = MarkupFile::of(Link).getSource().getName();
  bool HasBase = false;
  for (const xmlNode *N = Link; N->type == XML_ELEMENT_NODE; N = N->parent)
    HasBase |= findAttribute(N, "base", XMLNamespaceURI) != nullptr;
  std::optional<std::string> Path = findLocalFile(From, Reference);
  if (!Path || HasBase) {
    // A copy that lacks a part is of no use. But an engine may skip the link,
    // or compute it, or take a part of a file.
    bool IsSure = !findAttribute(Link, "use-when") &&
                  !findAttribute(Link, "_href") &&
                  !StringRef(Reference).contains('#');
    if (Opts.FollowsIncludes && IsSure && isRelativeReference(Reference))
      report(Severity::Error, Link, "cannot-read",
             "cannot find '" + Reference + "'" +
                 (HasBase ? " under an xml:base" : ""));
    else
      giveUp(Link,
             "'" + Reference + "' is not a local file that qopt can find");
    return std::nullopt;
  }

  std::optional<unsigned> Number = open(Link, *Path);
  if (Number && isRelativeReference(Reference))
    Files[ByPath[getAbsolutePath(From)]].Neighbours.push_back(*Number);
  return Number;
}

void SheetFiles::findOwnFiles() {
  for (std::vector<unsigned> Work = {0}; !Work.empty();) {
    unsigned Number = Work.back();
    Work.pop_back();
    if (Own.insert(Number).second && Opts.FollowsIncludes)
      llvm::append_range(Work, Files[Number].Neighbours);
  }
}
