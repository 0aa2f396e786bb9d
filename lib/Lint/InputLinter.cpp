//===- InputLinter.cpp - Takes each input through the linter's passes -----===//

#include "Lint/InputLinter.h"
#include "Driver/PathScopes.h"
#include "qopt/Document/MarkupFile.h"
#include "qopt/Document/URI.h"
#include "qopt/Driver/ChooseLanguage.h"
#include "qopt/Frontend/SQL.h"
#include "qopt/Frontend/Sheets.h"
#include "qopt/Meta/Database.h"
#include "llvm/ADT/StringSwitch.h"

using namespace qopt;

/// Of the engines of XPath, the one that takes the most.
static constexpr StringRef WidestTarget = "saxon";

bool qopt::isHostSchema(StringRef Name) {
  return Name.ends_with_insensitive(".xsd") ||
         Name.ends_with_insensitive(".rng");
}

InputLinter::InputLinter(Options Opts, Resources Data, SourceCache &Sources)
    : Opts(std::move(Opts)), Data(std::move(Data)), Sources(Sources),
      State(this->Data.Graph.get()), Registry(getBuiltinPasses()) {
  addLintPasses(Registry, State);
}

void InputLinter::suggestPrefix(Finding &F, const NamespaceMap &Bound) {
  Diagnostic &D = F.Diag;
  const SourceFile *File = Sources.find(D.File);
  if (!File)
    return;
  SourceRange Range{findOffset(*File, D.Begin), findOffset(*File, D.End)};
  F.Subject = File->getText(Range);
  auto [Prefix, Local] = StringRef(F.Subject).split(':');
  std::set<StringRef> URIs = State.Declared.getNamespaces(Local);
  if (URIs.size() != 1 || URIs.begin()->empty())
    return;
  D.note("the schema has '" + Local + "' in the namespace " + *URIs.begin());
  for (const auto &[Other, URI] : Bound)
    if (URI == *URIs.begin() && Other != DefaultElementPrefix) {
      std::string Meant = Other + ":" + Local.str();
      D.Message += "; did you mean '" + Meant + "'?";
      // Any other prefix may stand for a namespace that the schema lacks.
      if (Prefix.edit_distance_insensitive(Other) <= 1)
        F.Edit = {Range, D.Begin, D.End, F.Subject, Meant};
      return;
    }
}

void InputLinter::addFault(Diagnostic D, const NamespaceMap &Namespaces) {
  Check Which =
      llvm::StringSwitch<Check>(D.Name)
          .Cases("syntax", "version", "unknown-axis", Check::SyntaxError)
          .Case("unbound-prefix", Check::UnboundPrefix)
          .Case("too-deep", Check::UnreadFile)
          .Default(Check::TypeError);
  D.Level = Severity::Warning;
  D.Name = getCheckName(Which);
  Found.push_back({std::move(D)});
  if (Which == Check::UnboundPrefix)
    suggestPrefix(Found.back(), Namespaces);
}

void InputLinter::addOther(Diagnostic D) {
  // It speaks of a rewrite.
  if (D.Level == Severity::Remark && D.Name == "emptied")
    return;
  if (D.Level == Severity::Warning && !findCheck(D.Name))
    D.Name = getCheckName(Check::UnreadFile);
  Found.push_back({std::move(D)});
}

/// The statements in \p Source that may have a condition.
static unsigned countStatements(const SourceFile &Source, Dialect Engine) {
  auto All =
      llvm::expectedToOptional(splitSQL(Source, Source.getRange(), Engine));
  return !All ? 0 : llvm::count_if(*All, [](const SQLStatement &S) {
    return S.isQuery() || S.Verb == "update" || S.Verb == "delete";
  });
}

Error InputLinter::lintQueries(const SourceFile &Source, StringRef Language) {
  Options Own = Opts;
  Own.Language = Language;
  Own.Passes = "lint,empty-dead-blocks";
  if (Own.Target.empty() && Language == "xpath")
    Own.Target = WidestTarget;
  Expected<Optimizer> Opt = Optimizer::create(Own, Data, Registry);
  if (!Opt)
    return Opt.takeError();
  unsigned Before = State.NumExpressions;
  std::set<unsigned> BadLines;
  for (Diagnostic &D : Opt->optimize(Source).Diagnostics) {
    if (D.Level != Severity::Error || !D.Begin.Line ||
        D.File != Source.getName()) {
      addOther(std::move(D));
      continue;
    }
    BadLines.insert(Opts.EachLine ? D.Begin.Line : 0);
    addFault(std::move(D), Opts.Namespaces);
  }
  // What does not parse reaches no pass.
  if (Language != "sql") {
    State.NumExpressions += BadLines.size();
    return Error::success();
  }
  Dialect Engine = Data.TheDatabase
                       ? Data.TheDatabase->getDialect()
                       : parseDialect(Opts.Target).value_or(Dialect::SQLite);
  State.NumExpressions =
      std::max(State.NumExpressions, Before + countStatements(Source, Engine));
  return Error::success();
}

Error InputLinter::lintSheet(const SourceFile &Source, bool IsXSLT) {
  if (Data.TheDatabase)
    return makeError(Source.getName(), "bad-option",
                     "this needs the meta-level of documents as -meta, such as "
                     "-meta=schema.xsd");
  const Target *Engine =
      findTarget(Opts.Target.empty() ? WidestTarget : StringRef(Opts.Target));
  if (!Engine || !Engine->runsXPath() || Engine->MatchesNamesAsWritten)
    return makeError(Source.getName(), "bad-option",
                     "'" + Opts.Target + "' runs neither XSLT nor Schematron");
  SheetOptions Reading{/*FollowsIncludes=*/true, Opts.Explain};
  Reading.OnFault = [&](Diagnostic D, const NamespaceMap &Namespaces) {
    addFault(std::move(D), Namespaces);
  };
  Reading.Version = Engine->Version;
  Reading.Standard = findStandard(Opts);
  SheetFiles Files(Source, Reading);
  PassContext Ctx(Files.getDiagnostics(), Opts, *Engine, Data);
  const ModuleNode *Module =
      IsXSLT ? lowerXSLT(Files, Ctx.getBuilder())
             : expandSchematron(Files, Ctx.getBuilder(), State.DoneFiles);
  if (Module) {
    lintModule(Module, llvm::cantFail(Registry.parsePipeline("lint")), State,
               Ctx);
    for (unsigned Number = 0; Number < Files.size(); ++Number)
      if (Module->getFile(Number)->getAccess() != FileAccess::Read || !IsXSLT)
        State.DoneFiles.insert(
            getAbsolutePath(Files.getFile(Number).getSource().getName()));
  } else if (!Files.getDiagnostics().getNumErrors()) {
    Parts.push_back(Source.getName().str());
  }
  for (Diagnostic &D : Files.takeDiagnostics())
    if (D.Name != "left-alone")
      addOther(std::move(D));
  return Error::success();
}

Error InputLinter::lintAny(const SourceFile &Source) {
  StringRef Name = Source.getName();
  if (Name.ends_with_insensitive(".rnc"))
    return makeError(Name, "unknown-language",
                     "rules are not read from the compact syntax; convert the "
                     "schema to .rng, as trang does");
  Expected<LanguageChoice> Language =
      isHostSchema(Name) && Opts.Language.empty()
          ? LanguageChoice{"schematron"}
          : chooseLanguage(Opts, Source, Data);
  if (!Language)
    return Language.takeError();
  if (Language->Name != "xslt" && Language->Name != "schematron")
    return lintQueries(Source, Language->Name);
  // A part is best checked with the sheet that includes it.
  return State.DoneFiles.count(getAbsolutePath(Name))
             ? Error::success()
             : lintSheet(Source, Language->Name == "xslt");
}

std::vector<Finding> InputLinter::lint(const SourceFile &Source) {
  for (Diagnostic &D : takeDiagnostics(lintAny(Source)))
    addOther(std::move(D));
  llvm::append_range(Found, State.takeFindings());
  return std::exchange(Found, {});
}

std::vector<Finding> InputLinter::finish() {
  for (const std::string &Name : Parts)
    if (!State.DoneFiles.count(getAbsolutePath(Name)))
      addOther(Diagnostic::get(Severity::Error, Name, "bad-schematron",
                               "this is only a part of a Schematron schema; "
                               "name the schema that includes it"));
  return std::exchange(Found, {});
}
