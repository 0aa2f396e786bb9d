//===- Suppressions.cpp - The ways to turn a warning off ------------------===//

#include "Lint/Filters.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

void SourceCache::add(const SourceFile &File) {
  Files[File.getName().str()].emplace(File);
}

const SourceFile *SourceCache::find(const std::string &Name) {
  auto [It, IsNew] = Files.try_emplace(Name);
  if (IsNew)
    It->second = llvm::expectedToOptional(SourceFile::load(Name));
  return It->second ? &*It->second : nullptr;
}

unsigned qopt::findOffset(const SourceFile &File, LineColumn Place) {
  if (!Place.Line || Place.Line > File.getNumLines())
    return File.getRange().End;
  SourceRange Line = File.getLineRange(Place.Line);
  unsigned At = Line.Begin;
  for (unsigned Column = 1; Column < Place.Column && At < Line.End; ++Column) {
    ++At;
    while (At < Line.End && isContinuationByte(File.getText()[At]))
      ++At;
  }
  return At;
}

static Expected<llvm::GlobPattern> readGlob(StringRef Text) {
  Expected<llvm::GlobPattern> Glob = llvm::GlobPattern::create(Text);
  if (!Glob)
    return makeError("", "bad-option",
                     "'" + Text +
                         "' is no glob: " + toString(Glob.takeError()));
  return Glob;
}

Expected<Suppressions> Suppressions::create(const LintOptions &Settings) {
  Suppressions Made;
  SmallVector<StringRef> Words, Known;
  for (const CheckInfo &Info : getChecks())
    Known.push_back(Info.Name);
  llvm::SplitString(Settings.Checks, Words, ", ");
  for (StringRef Word : Words) {
    bool TurnsOff = Word.consume_front("-"), IsKnown = false;
    Expected<llvm::GlobPattern> Glob = readGlob(Word);
    if (!Glob)
      return Glob.takeError();
    for (StringRef Name : Known) {
      if (!Glob->match(Name))
        continue;
      IsKnown = true;
      if (TurnsOff)
        Made.Disabled.insert(Name.str());
      else
        Made.Disabled.erase(Name.str());
    }
    if (!IsKnown)
      return makeUnknownNameError("check", Word, Known);
  }
  Words.clear();
  for (StringRef List : Settings.IgnoredNames)
    llvm::SplitString(List, Words, ", ");
  for (StringRef Word : Words)
    if (Error E = readGlob(Word.ltrim('@')).moveInto(Made.Names.emplace_back()))
      return E;
  return Made;
}

static StringRef dropPrefix(StringRef Name) {
  return Name.substr(Name.find(':') + 1);
}

static constexpr llvm::StringLiteral IgnoreMark = "qopt-ignore";

/// Whether \p Text has a `qopt-ignore` that is for \p F. A list in parentheses
/// limits it to those checks and names.
static bool asksToIgnore(StringRef Text, const Finding &F) {
  while (Text.contains(IgnoreMark)) {
    Text = Text.split(IgnoreMark).second;
    if (!Text.consume_front("("))
      return true;
    SmallVector<StringRef> Words;
    llvm::SplitString(Text.split(')').first, Words, ", \t\r\n");
    for (StringRef Word : Words)
      if (Word == F.Diag.Name || Word.ltrim('@') == F.Subject ||
          Word.ltrim('@') == dropPrefix(F.Subject))
        return true;
  }
  return false;
}

/// Whether a comment that starts its line stands just before the start tag that
/// holds the end of \p Before, and asks to ignore \p F.
static bool isIgnoredByTag(StringRef Before, const Finding &F) {
  // No attribute has a raw `<` in its value.
  Before = Before.take_front(Before.rfind('<')).rtrim();
  while (Before.ends_with("-->") && Before.contains("<!--")) {
    size_t Begin = Before.rfind("<!--");
    StringRef Comment = Before.substr(Begin);
    Before = Before.take_front(Begin);
    if (!Before.substr(Before.find_last_of("\r\n") + 1).trim().empty())
      return false;
    if (asksToIgnore(Comment, F))
      return true;
    Before = Before.rtrim();
  }
  return false;
}

bool Suppressions::isIgnored(const Finding &F, SourceCache &Sources) const {
  if (!F.Subject.empty() && llvm::any_of(Names, [&](const auto &Glob) {
        return Glob.match(F.Subject) || Glob.match(dropPrefix(F.Subject));
      }))
    return true;
  unsigned Number = F.Diag.Begin.Line;
  const SourceFile *File = Number ? Sources.find(F.Diag.File) : nullptr;
  if (!File || Number > File->getNumLines())
    return false;
  SourceRange Line = File->getLineRange(Number);
  if (asksToIgnore(File->getText(Line), F))
    return true;
  // A line that has only the comment is for the next one.
  StringRef Above =
      Number > 1 ? File->getText(File->getLineRange(Number - 1)) : "";
  if (Above.ltrim(" \t-/#(:*").starts_with(IgnoreMark) &&
      asksToIgnore(Above, F))
    return true;
  return isIgnoredByTag(
      File->getText().take_front(findOffset(*File, F.Diag.Begin)), F);
}
