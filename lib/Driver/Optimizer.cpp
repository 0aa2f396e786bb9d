//===- Optimizer.cpp - The object that tools and hosts call ---------------===//

#include "Driver/PathScopes.h"
#include "qopt/Frontend/SQL.h"
#include "qopt/Meta/Database.h"
#include "qopt/Meta/Graph.h"
#include "qopt/Pass/BindParameters.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/ScopeExit.h"
#include "llvm/Support/Path.h"

using namespace qopt;

namespace {
struct LanguageInfo {
  StringRef Name;
  /// With a space between them.
  StringRef Extensions;
  StringRef DefaultTarget;
  std::string (*Compile)(Compilation &, SourceRange);
};
} // namespace

static ArrayRef<LanguageInfo> getLanguages() {
  static const std::vector<LanguageInfo> Languages = {
#define LANGUAGE(Name, Extensions, DefaultTarget, Compile)                     \
  {Name, Extensions, DefaultTarget, Compile},
#include "Driver/Languages.def"
  };
  return Languages;
}

static Expected<const LanguageInfo &> findLanguage(const Options &Opts,
                                                   StringRef FileName) {
  std::string Extension = llvm::sys::path::extension(FileName).lower();
  SmallVector<StringRef> Names;
  for (const LanguageInfo &L : getLanguages()) {
    SmallVector<StringRef> Extensions;
    L.Extensions.split(Extensions, ' ');
    if (Opts.Language.empty() ? llvm::is_contained(Extensions, Extension)
                              : Opts.Language == L.Name)
      return L;
    Names.push_back(L.Name);
  }
  if (!Opts.Language.empty())
    return makeUnknownNameError("language", Opts.Language, Names);
  return makeError(FileName, "unknown-language",
                   "cannot tell the language; name it with -x, which takes " +
                       listNames(Names));
}

Expected<StringRef> qopt::getLanguageName(const Options &Opts,
                                          StringRef FileName) {
  Expected<const LanguageInfo &> L = findLanguage(Opts, FileName);
  if (!L)
    return L.takeError();
  return L->Name;
}

static Expected<const Target &> chooseTarget(const Optimizer &Opt,
                                             const LanguageInfo &L) {
  const Options &Opts = Opt.getOptions();
  const Target *Default = findTarget(L.DefaultTarget);
  if (Opts.Emit == EmitKind::SQL && Default->Family == TargetFamily::OQL)
    Default = findTarget("sqlite");
  // Keys from one engine never go into a query for another.
  const Database *DB = Opt.getResources().TheDatabase.get();
  if (DB && Default->Family == TargetFamily::SQL) {
    Default = findTarget(getDialectName(DB->getDialect()));
    if (parseDialect(Opts.Target) && Opts.Target != Default->Name)
      return makeError(DB->getName(), "bad-option",
                       "this meta-level's engine is " + Default->Name +
                           ", but -target says " + Opts.Target +
                           "; description queries must run on the target");
  }
  XPathVersion Version = findStandard(Opts).value_or(XPathVersion::V1);
  if (Default->runsXPath() && Default->Version < Version)
    Default = findTarget("saxon");
  if (Opts.Target.empty())
    return *Default;
  SmallVector<StringRef> Names;
  for (const Target &T : getTargets()) {
    if (T.Family != Default->Family)
      continue;
    if (T.Name == Opts.Target && T.runsXPath() && T.Version < Version)
      return makeError("", "bad-option",
                       T.Name + " reads only XPath " +
                           getVersionName(T.Version) + ", but -std says " +
                           Opts.Standard);
    if (T.Name == Opts.Target)
      return T;
    Names.push_back(T.Name);
  }
  return makeUnknownNameError(L.Name + " target", Opts.Target, Names);
}

bool Result::hasErrors() const {
  return llvm::any_of(Diagnostics, [](const Diagnostic &D) {
    return D.Level == Severity::Error;
  });
}

Expected<Optimizer> Optimizer::create(Options Opts, Resources Given,
                                      const PassRegistry &Registry) {
  if (!Opts.Language.empty())
    if (Error E = findLanguage(Opts, "").takeError())
      return E;
  if (!Opts.Standard.empty() && !findStandard(Opts))
    return makeError("", "bad-option",
                     "-std takes 1.0, 2.0, 3.0 or 3.1, not '" + Opts.Standard +
                         "'");
  Expected<std::vector<PassInfo>> Pipeline =
      Registry.parsePipeline(Opts.Passes);
  if (!Pipeline)
    return Pipeline.takeError();
  if (Error E = loadResources(Opts, Given))
    return E;
  if (Given.TheDatabase)
    Given.TheDatabase->release();
  Optimizer Opt;
  Opt.Opts = std::move(Opts);
  Opt.Data = std::move(Given);
  Opt.Pipeline = std::move(*Pipeline);
  return Opt;
}

std::string
qopt::compileEachLine(const SourceFile &Source, bool KeepsLayout,
                      function_ref<std::string(SourceRange)> Compile) {
  std::string Text;
  unsigned Copied = 0;
  for (unsigned Line = 1; Line <= Source.getNumLines(); ++Line) {
    SourceRange Range = Source.getLineRange(Line);
    if (Source.getText(Range).trim().empty())
      continue;
    if (KeepsLayout)
      Text += Source.getText({Copied, Range.Begin});
    std::string Output = Compile(Range);
    Text += KeepsLayout ? StringRef(Output).rtrim('\n') : StringRef(Output);
    Copied = Range.End;
  }
  if (KeepsLayout)
    Text += Source.getText().substr(Copied);
  return Text;
}

static Error compileSource(const Optimizer &Opt, const Bindings &Values,
                           const HostIR *Host, DiagnosticEngine &Diags,
                           Result &Out, ViewTexts *Views) {
  const SourceFile &Source = Diags.getSource();
  const Options &Opts = Opt.getOptions();
  Expected<const LanguageInfo &> L = findLanguage(Opts, Source.getName());
  if (!L)
    return L.takeError();
  Expected<const Target &> T = chooseTarget(Opt, *L);
  if (!T)
    return T.takeError();
  bool IsPath = T->readsDocuments();
  if (!Opts.Meta.empty() && IsPath != bool(Opt.getResources().Graph))
    return makeError(
        "", "bad-option",
        L->Name + " needs " +
            (IsPath ? "the meta-level of documents" : "a database") +
            " as -meta, such as " +
            (IsPath ? "-meta=schema.xsd, or what 'qopt-meta infer DOCUMENT -o "
                      "meta.xml' writes"
                    : "-meta=shop.db or -meta=postgresql:///shop"));
  auto Compile = [&](SourceRange Range) {
    Compilation C(Opt, Diags, *T, Out, Views);
    bindParameters(C.getContext(), Range, Values);
    return Host ? compileHostIR(C, *Host) : L->Compile(C, Range);
  };
  bool KeepsLayout = Opts.Emit == EmitKind::Query ||
                     Opts.Emit == EmitKind::SQL || Opts.Emit == EmitKind::XPath;
  Out.Text = Opts.EachLine && !Host
                 ? compileEachLine(Source, KeepsLayout, Compile)
                 : Compile(Source.getRange());
  return Error::success();
}

static Result optimizeSource(const Optimizer &Opt, const SourceFile &Source,
                             const Bindings &Values, const HostIR *Host,
                             PassLog Log = {}) {
  const Options &Opts = Opt.getOptions();
  const Resources &Data = Opt.getResources();
  auto Release = llvm::make_scope_exit([&] {
    if (Data.TheDatabase)
      Data.TheDatabase->release();
  });
  Result Out;
  Out.Log = std::move(Log);
  std::unique_ptr<ViewTexts> Views;
  if (Data.Tables && llvm::any_of(Data.Tables->getCatalogue().Tables,
                                  std::mem_fn(&TableInfo::IsView)))
    Views = std::make_unique<ViewTexts>(Source);
  DiagnosticEngine Diags(Views ? Views->getSource() : Source);
  for (const Diagnostic &D : Data.Warnings)
    Diags.report(D);
  if (Error E = compileSource(Opt, Values, Host, Diags, Out, Views.get()))
    Diags.report(std::move(E));
  if (Data.Graph && Opts.NotesBasis && !Opt.getPipeline().empty() &&
      !Diags.getNumErrors())
    Diags.report(Diagnostic::get(Severity::Note, Opts.Meta, "basis",
                                 Data.Graph->describeBasis()));
  Out.Diagnostics = Diags.take();
  // Remarks were wanted only to be counted.
  if (Opts.Statistics && !Opts.Explain)
    llvm::erase_if(Out.Diagnostics, [](const Diagnostic &D) {
      return D.Level == Severity::Remark;
    });
  if (Opts.WarningsAreErrors)
    for (Diagnostic &D : Out.Diagnostics)
      if (D.Level == Severity::Warning)
        D.Level = Severity::Error;
  if (Out.hasErrors()) {
    Out.Text = Source.getText();
    Out.Changed = false;
    Out.Files.clear();
  }
  return Out;
}

Result Optimizer::optimize(const SourceFile &Source,
                           const Bindings &Values) const {
  return optimizeSource(*this, Source, Values, nullptr);
}

Result Optimizer::optimizeNext(const SourceFile &Source, PassLog Log) const {
  return optimizeSource(*this, Source, {}, nullptr, std::move(Log));
}

Result Optimizer::optimizeIR(function_ref<const Node *(Builder &)> Build,
                             function_ref<void(const Node *)> Read) const {
  HostIR Host{Build, Read};
  return optimizeSource(*this, SourceFile("<ir>", ""), {}, &Host);
}

Result Optimizer::optimize(StringRef Query, const Bindings &Values) const {
  Expected<SourceFile> Source = SourceFile::decode("<query>", Query);
  if (Source)
    return optimize(*Source, Values);
  return {Query.str(), takeDiagnostics(Source.takeError()), {}, false};
}
