//===- Baseline.cpp - The warnings that a project lives with --------------===//
//
// An entry has no line number, so that it outlasts edits elsewhere in its file.
// It has a hash of its line instead, without the white space.
//
//===----------------------------------------------------------------------===//

#include "Lint/Filters.h"
#include "qopt/Document/URI.h"
#include "qopt/Support/Files.h"
#include "qopt/Support/Limits.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/JSON.h"
#include "llvm/Support/MD5.h"
#include <filesystem>

using namespace qopt;
namespace json = llvm::json;

static constexpr int BaselineVersion = 1;
static constexpr const char *BaselineFields[] = {"file", "check", "subject",
                                                 "hash"};

Baseline::Entry Baseline::makeEntry(const Finding &F,
                                    SourceCache &Sources) const {
  const Diagnostic &D = F.Diag;
  const SourceFile *File = D.Begin.Line ? Sources.find(D.File) : nullptr;
  std::string Text = File && D.Begin.Line <= File->getNumLines()
                         ? File->getText(File->getLineRange(D.Begin.Line)).str()
                         : "";
  llvm::erase_if(Text, llvm::isSpace);
  std::filesystem::path Name = getAbsolutePath(D.File);
  Name = Name.lexically_relative(
      std::filesystem::path(getAbsolutePath(Path)).parent_path());
  return {json::isUTF8(Name.native()) ? Name.native()
                                      : json::fixUTF8(Name.native()),
          D.Name, F.Subject, llvm::utohexstr(llvm::MD5Hash(Text), true)};
}

void Baseline::add(const Finding &F, SourceCache &Sources) {
  Entries.insert(makeEntry(F, Sources));
}

bool Baseline::take(const Finding &F, SourceCache &Sources) {
  return !Entries.empty() && Entries.extract(makeEntry(F, Sources));
}

Error Baseline::read() {
  Expected<SourceFile> File = SourceFile::load(Path);
  if (!File)
    return File.takeError();
  auto Refuse = [&](const Twine &Why) {
    return makeError(Path, "bad-baseline", "this is no baseline: " + Why);
  };
  // LLVM's parser recurses without a limit.
  unsigned Depth = 0;
  bool IsQuoted = false;
  StringRef Text = File->getText();
  for (size_t At = 0; At < Text.size(); At += 1 + (Text[At] == '\\')) {
    IsQuoted ^= Text[At] == '"';
    Depth += !IsQuoted && (Text[At] == '[' || Text[At] == '{');
    Depth -= !IsQuoted && Depth && (Text[At] == ']' || Text[At] == '}');
    if (Depth > limits::MaxNesting)
      return Refuse("it is nested too deeply");
  }
  Expected<json::Value> Parsed = json::parse(Text);
  if (!Parsed)
    return Refuse(toString(Parsed.takeError()));
  const json::Object *Root = Parsed->getAsObject();
  const json::Array *List = Root ? Root->getArray("findings") : nullptr;
  if (!List || Root->getInteger("version") != BaselineVersion)
    return Refuse("it needs \"version\": 1 and an array \"findings\"");
  for (auto [Number, Item] : llvm::enumerate(*List)) {
    Entry Read;
    for (auto [Field, Name] : llvm::zip(Read, BaselineFields)) {
      const json::Object *Fields = Item.getAsObject();
      std::optional<StringRef> Value =
          Fields ? Fields->getString(Name) : std::nullopt;
      if (!Value)
        return Refuse("finding " + Twine(Number + 1) + " has no string \"" +
                      Name + "\"");
      Field = *Value;
    }
    Entries.insert(std::move(Read));
  }
  return Error::success();
}

/// It has a line for each entry, so that changes to it merge well.
Error Baseline::write() const {
  std::string Text;
  llvm::raw_string_ostream OS(Text);
  OS << "{\"version\": " << BaselineVersion << ", \"findings\": [";
  llvm::ListSeparator Comma(",");
  for (const Entry &Each : Entries) {
    json::OStream JSON(OS << Comma << "\n  ");
    JSON.objectBegin();
    for (auto [Field, Name] : llvm::zip(Each, BaselineFields))
      JSON.attribute(Name, Field);
    JSON.objectEnd();
  }
  OS << "\n]}\n";
  return writeFileAtomically(Path, Text);
}
