//===- ChooseLanguage.cpp - The language of a query that does not name one ===//
//
// Documents take XPath, and a database takes SQL. XQuery and OQL are chosen
// only for a text that cannot be meant as the more common language.
//
//===----------------------------------------------------------------------===//

#include "qopt/Driver/ChooseLanguage.h"
#include "qopt/Driver/Optimizer.h"
#include "qopt/Frontend/OQL.h"
#include "qopt/Frontend/SQL.h"
#include "qopt/IR/Rewrite.h"
#include "qopt/IR/SelectNodes.h"
#include "qopt/Infer/SourceFiles.h"
#include "qopt/Meta/Database.h"

using namespace qopt;

static DataKind findDataKind(const Options &Opts, const Resources &Loaded) {
  if (Loaded.TheDatabase)
    return DataKind::Database;
  if (Loaded.Graph || Loaded.Samples)
    return DataKind::Documents;
  if (Loaded.TheSchema)
    return DataKind::Database;
  if (const Target *T = findTarget(Opts.Target))
    return T->readsDocuments() ? DataKind::Documents : DataKind::Database;
  return Opts.Namespaces.empty() && Opts.Context.empty() &&
                 Opts.Standard.empty()
             ? DataKind::Unknown
             : DataKind::Documents;
}

static bool parsesAs(StringRef Language, const Options &Opts,
                     const SourceFile &Source) {
  Options Plain;
  Plain.Language = Language;
  Plain.Passes.clear();
  Plain.Target = "saxon";
  Plain.EachLine = Opts.EachLine;
  Plain.Namespaces = Opts.Namespaces;
  return !llvm::cantFail(Optimizer::create(Plain)).optimize(Source).hasErrors();
}

std::vector<Diagnostic>
LanguageChoice::explain(const Options &Opts, const SourceFile &Source) const {
  if (!IsGuess || (Name != "sql" && Name != "oql" &&
                   (Name != "xpath" || parsesAs(Name, Opts, Source))))
    return {};
  StringRef Others = Name == "xpath"       ? "-x xquery or -x rpq"
                     : Name == "oql"       ? "-x sql"
                     : Opts.Schema.empty() ? "-x oql -schema=FILE.odl"
                                           : "-x oql";
  return {Diagnostic::get(Severity::Note, "", "guessed-language",
                          "the query was read as " + Name +
                              "; for another language, add " + Others)};
}

static StringRef choosePathLanguage(const Options &Opts,
                                    const SourceFile &Source) {
  // Nearly all XQuery that is no XPath has one of these. They spare most
  // queries the trial.
  bool MayBeXQuery = llvm::any_of(
      std::array{"return", "declare", "xquery", "import", "</", "/>"},
      [&](StringRef Word) { return Source.getText().contains(Word); });
  return MayBeXQuery && !parsesAs("xpath", Opts, Source) &&
                 parsesAs("xquery", Opts, Source)
             ? "xquery"
             : "xpath";
}

/// Whether the OQL \p Root has what SQL on the schema's tables could not.
static bool speaksOfObjects(const Node *Root, const SourceFile &Source) {
  return containsNode(Root, [&](const Node *N) {
    if (!N->isParsed())
      return false;
    if (const auto *Extent = dyn_cast<ExtentNode>(N))
      return !Extent->getClass() ||
             !Source.getText(N->getRange())
                  .equals_insensitive(Extent->getClass()->Table.Name);
    if (isa<OutputNode>(N))
      return isa<VarRefNode>(N->getChild(0)) && N->getChild(0)->isParsed();
    const auto *Step = dyn_cast<MemberNode>(N);
    return Step && (!Step->getMember()->Ty.isAtomic() ||
                    isa<MemberNode>(Step->getBase()));
  });
}

static StringRef chooseSelectLanguage(const Options &Opts,
                                      const SourceFile &Source,
                                      const Resources &Loaded, bool HasTables) {
  const Schema *S = Loaded.TheSchema.get();
  if (!S)
    return "sql";
  SourceRange Range = Source.getRange();
  for (unsigned Line = Source.getNumLines(); Opts.EachLine && Line; --Line)
    if (!Source.getText(Source.getLineRange(Line)).trim().empty())
      Range = Source.getLineRange(Line);
  DiagnosticEngine Quiet(Source);
  Builder B;
  OQLTypes Types;
  if (const Node *Typed = parseOQL(Range, S, Types, B, Quiet).Root)
    return speaksOfObjects(Typed, Source) ? "oql" : "sql";

  // It is SQL, or OQL with a mistake.
  Dialect Engine = Loaded.TheDatabase
                       ? Loaded.TheDatabase->getDialect()
                       : parseDialect(Opts.Target).value_or(Dialect::SQLite);
  auto Statements = llvm::expectedToOptional(splitSQL(Source, Range, Engine));
  if (!Statements || Statements->empty() ||
      !parseOQL(Range, nullptr, Types, B, Quiet).Root)
    return "sql";
  TableMap Tables(S, nullptr, Engine);
  DiagnosticEngine ForSQL(Source);
  const Node *Root = parseSQL(ForSQL, Statements->front(), Tables, B).Root;
  auto IsMapped = [](const Node *N) {
    return isa<ExtentNode>(N) && cast<ExtentNode>(N)->getClass();
  };
  return Root && (HasTables || containsNode(Root, IsMapped)) ? "sql" : "oql";
}

Expected<LanguageChoice> qopt::chooseLanguage(const Options &Opts,
                                              const SourceFile &Source,
                                              const Resources &Loaded,
                                              DataKind RunsOn) {
  Expected<StringRef> Named = getLanguageName(Opts, Source.getName());
  if (Named)
    return LanguageChoice{*Named};
  if (!Opts.Language.empty())
    return Named.takeError();
  StringRef Name = findSheetLanguage(Source.getText());
  // A file that holds other markup is data, and no query.
  FileKind Kind = identifyFile(Source.getName());
  bool IsText = Kind == FileKind::Missing || Kind >= FileKind::Markup ||
                Kind == FileKind::Unread;
  DataKind Data =
      RunsOn == DataKind::Unknown ? findDataKind(Opts, Loaded) : RunsOn;
  if (Name.empty() && IsText && Data == DataKind::Documents)
    Name = choosePathLanguage(Opts, Source);
  else if (Name.empty() && IsText && Data == DataKind::Database)
    Name = chooseSelectLanguage(Opts, Source, Loaded,
                                RunsOn == DataKind::Database ||
                                    Loaded.TheDatabase ||
                                    parseDialect(Opts.Target));
  if (Name.empty())
    return Named.takeError();
  llvm::consumeError(Named.takeError());
  return LanguageChoice{Name, true};
}
