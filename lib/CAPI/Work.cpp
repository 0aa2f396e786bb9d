//===- Work.cpp - Optimizing, inferring and checking, for C ---------------===//

#include "Handles.h"
#include "qopt/Engine/Databases.h"
#include "qopt/Frontend/ODL.h"
#include "qopt/Infer/DatabaseSchema.h"
#include "qopt/Infer/SourceFiles.h"
#include "qopt/Infer/XMLSchemas.h"
#include "qopt/Meta/GraphFile.h"
#include "qopt/Support/Files.h"
#include "qopt/Support/Threads.h"
#include "llvm/ADT/ScopeExit.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

qopt_result *qopt::makeCResult(function_ref<Error(Result &)> Work) noexcept {
  if (!prepareThreadToThrow())
    return nullptr;
  // This library has a copy of LLVM's Support to itself.
  static std::once_flag Once;
  std::call_once(Once, [] {
    llvm::install_bad_alloc_error_handler(
        [](void *, const char *, bool) { throw std::bad_alloc(); });
  });
  try {
    auto Out = std::make_unique<qopt_result>();
    try {
      std::vector<Diagnostic> Errors = takeDiagnostics(Work(Out->R));
      llvm::append_range(Out->R.Diagnostics, Errors);
    } catch (const std::bad_alloc &) {
      Out->R.Diagnostics.push_back(Diagnostic::get(
          Severity::Error, "", "out-of-memory", "out of memory"));
    } catch (const std::exception &E) {
      Out->R.Diagnostics.push_back(
          Diagnostic::get(Severity::Error, "", "exception", E.what()));
    }
    for (const Diagnostic &D : Out->R.Diagnostics) {
      llvm::raw_string_ostream OS(Out->Rendered.emplace_back());
      D.print(OS);
    }
    return Out.release();
  } catch (...) {
    return nullptr;
  }
}

Error qopt::makeMisuseError(const Twine &Message) {
  return makeError("", "bad-call", Message);
}

static Error checkCOptions(const qopt_options *O) {
  if (!O)
    return makeMisuseError("the options are NULL");
  O->WasUsed = true;
  if (O->IsIncomplete)
    throw std::bad_alloc();
  return O->Faults.empty() ? Error::success() : makeError(O->Faults.front());
}

static Expected<Resources> loadGivenResources(const qopt_options &O) {
  Resources Given;
  Given.TheDatabase = O.connect();
  if (O.MetaText) {
    Expected<MetaGraph> Graph = parseMetaGraph("<meta-level>", *O.MetaText);
    if (!Graph)
      return Graph.takeError();
    Given.Graph = std::make_shared<MetaGraph>(std::move(*Graph));
  }
  if (O.SchemaText) {
    Expected<SourceFile> Source = SourceFile::decode("<schema>", *O.SchemaText);
    if (!Source)
      return Source.takeError();
    if (Error E = parseODL(std::move(*Source)).moveInto(Given.TheSchema))
      return E;
  }
  return Given;
}

qopt_optimizer *qopt_optimizer_new(const qopt_options *O,
                                   const qopt_optimizer *Base,
                                   qopt_result **Failure) {
  qopt_optimizer *Made = nullptr;
  qopt_result *Outcome = makeCResult([&](Result &) -> Error {
    if (Error E = checkCOptions(O))
      return E;
    Expected<Resources> Given =
        Base ? Base->Opt.getResources() : loadGivenResources(*O);
    if (!Given)
      return Given.takeError();
    if (!O->Opts.Samples.empty())
      Given->Samples = nullptr;
    if (O->SamplesText) {
      Expected<MetaGraph> Counts = parseMetaGraph("<samples>", *O->SamplesText);
      if (!Counts)
        return Counts.takeError();
      Given->Samples = std::make_shared<MetaGraph>(std::move(*Counts));
    }
    Expected<Optimizer> Opt = Optimizer::create(O->Opts, std::move(*Given));
    if (Opt)
      Made = new qopt_optimizer{std::move(*Opt)};
    return Opt.takeError();
  });
  if (Failure)
    *Failure = Made ? nullptr : std::exchange(Outcome, nullptr);
  delete Outcome;
  return Made;
}

void qopt_optimizer_free(qopt_optimizer *Optimizer) { delete Optimizer; }

qopt_result *qopt_optimize(const qopt_optimizer *Optimizer, const char *Query,
                           size_t Size, const qopt_value *Parameters,
                           size_t Count) {
  return makeCResult([&](Result &Out) -> Error {
    StringRef Text(Query, Query ? Size : 0);
    Out.Text = Text;
    if (!Optimizer || !Query)
      return makeMisuseError("the optimizer or the query is NULL");
    Bindings Values;
    for (const qopt_value &Value : ArrayRef(Parameters, Count))
      (Value.name ? Values.Named[Value.name]
                  : Values.Positional.emplace_back()) = makeDatum(Value);
    Out = Optimizer->Opt.optimize(Text, Values);
    return Error::success();
  });
}

qopt_result *qopt_optimize_source(const qopt_optimizer *Optimizer,
                                  const qopt_source *Source) {
  return makeCResult([&](Result &Out) -> Error {
    if (!Optimizer || !Source || !Source->name ||
        (Source->bytes && Source->size == QOPT_LIBXML2_TREE))
      return makeMisuseError("give an optimizer, and a file or named bytes");
    if (Source->bytes)
      Out.Text.assign(Source->bytes, Source->size);
    Expected<SourceFile> File = Source->bytes
                                    ? SourceFile::decode(Source->name, Out.Text)
                                    : SourceFile::load(Source->name);
    if (File)
      Out = Optimizer->Opt.optimize(*File);
    return File.takeError();
  });
}

static Error convertSources(ArrayRef<qopt_source> Sources, FolderUse Use,
                            std::vector<XMLSource> &Converted, Result &Out) {
  for (const qopt_source &S : Sources) {
    std::string Name = S.name ? S.name : "<document>";
    if (S.bytes) {
      Converted.push_back(
          S.size == QOPT_LIBXML2_TREE
              ? XMLSource::fromTree(reinterpret_cast<const _xmlNode *>(S.bytes))
              : XMLSource{"", StringRef(S.bytes, S.size)});
      Converted.back().Name = Name;
      continue;
    }
    auto Files = expandFolders(Name, Use, Out.Diagnostics);
    if (!Files)
      return Files.takeError();
    for (std::string &File : *Files)
      Converted.push_back({std::move(File)});
  }
  return Error::success();
}

/// The one database among \p Sources, or \p Own if there is no source.
static Expected<std::shared_ptr<Database>>
pickDatabase(ArrayRef<XMLSource> Sources, std::shared_ptr<Database> Own,
             const Options &Opts) {
  if (Sources.empty() && Own)
    return Own;
  if (Sources.size() != 1 || Sources.front().Bytes)
    return makeMisuseError("name exactly one database");
  return openDatabase(Sources.front().Name,
                      parseDialect(Opts.Target).value_or(Dialect::SQLite));
}

static Error inferFromXML(const qopt_options &O, ArrayRef<XMLSource> Sources,
                          Result &Out) {
  SourceOptions How{{O.KeepValues, nullptr}, O.Opts.Root, O.Opts.AssumeAbsent};
  Expected<MetaGraph> Graph =
      Sources.empty() ? loadMetaLevels(O.Opts.getMetas(), How, Out.Diagnostics)
                      : inferFromSources(Sources, How, Out.Diagnostics);
  if (Graph)
    Out.Text = printMetaGraph(*Graph);
  return Graph.takeError();
}

qopt_result *qopt_infer(const qopt_options *O, const qopt_source *Sources,
                        size_t Count) {
  return makeCResult([&](Result &Out) -> Error {
    if (Error E = checkCOptions(O))
      return E;
    std::vector<XMLSource> All;
    if (Error E =
            convertSources({Sources, Count}, FolderUse::Inference, All, Out))
      return E;
    if (All.empty() && !O->Query)
      return O->Opts.Meta.empty()
                 ? makeMisuseError("there is nothing to infer from")
                 : inferFromXML(*O, All, Out);
    if (!All.empty() && llvm::none_of(All, [](const XMLSource &S) {
          return !S.Bytes && isDatabaseSource(S.Name);
        }))
      return inferFromXML(*O, All, Out);
    auto DB = pickDatabase(All, O->connect(), O->Opts);
    if (!DB)
      return DB.takeError();
    if (Error E = inferSchema(**DB, O->KeepValues).moveInto(Out.Text))
      return E;
    Out.Diagnostics = warnOfHiddenRows(**DB, nullptr);
    return Error::success();
  });
}

qopt_result *qopt_check(const qopt_optimizer *Optimizer,
                        const qopt_source *Sources, size_t Count) {
  return makeCResult([&](Result &Out) -> Error {
    if (!Optimizer)
      return makeMisuseError("the optimizer is NULL");
    const Resources &Data = Optimizer->Opt.getResources();
    const Options &Opts = Optimizer->Opt.getOptions();
    std::vector<XMLSource> All;
    if (Error E =
            convertSources({Sources, Count}, FolderUse::Documents, All, Out))
      return E;
    if (Data.Graph && !All.empty()) {
      CheckOptions How;
      How.MuAttribute = Opts.MuAttribute;
      llvm::append_range(Out.Diagnostics,
                         All.size() == 1 && All[0].Tree
                             ? Optimizer->Trees.check(*Data.Graph, All[0], How)
                             : checkDocuments(*Data.Graph, All, How));
      return Error::success();
    }
    if (!Data.TheSchema)
      return makeMisuseError("a check takes a meta-level and documents, or a "
                             "schema and a database");
    auto DB = pickDatabase(All, Data.TheDatabase, Opts);
    if (!DB)
      return DB.takeError();
    auto Release = llvm::make_scope_exit([&] { (*DB)->release(); });
    Expected<SchemaCheck> Check = checkSchema(*Data.TheSchema, **DB);
    if (!Check)
      return Check.takeError();
    Out.Diagnostics = warnOfHiddenRows(**DB, Data.TheSchema.get());
    llvm::append_range(Out.Diagnostics, Check->Broken);
    return Error::success();
  });
}

int qopt_is_database_file(const char *Path) {
  try {
    return Path && isPartOfDatabase(Path);
  } catch (...) {
    return 1;
  }
}

qopt_result *qopt_lint(const qopt_options *O, const qopt_optimizer *Base,
                       const qopt_source *Sources, size_t Count) {
  LintResult Linted;
  qopt_result *Outcome = makeCResult([&](Result &Out) -> Error {
    if (Error E = checkCOptions(O))
      return E;
    if (!Sources || !Count)
      return makeMisuseError("there is nothing to lint");
    std::vector<LintInput> Inputs;
    for (const qopt_source &Source : ArrayRef(Sources, Count)) {
      if (Source.bytes ? Source.size == QOPT_LIBXML2_TREE : !Source.name)
        return makeMisuseError("the linter takes files and bytes");
      Inputs.push_back({Source.name ? Source.name : "<query>"});
      if (Source.bytes)
        Inputs.back().Bytes.emplace(Source.bytes, Source.size);
    }
    Expected<Resources> Given =
        Base ? Base->Opt.getResources() : loadGivenResources(*O);
    if (!Given)
      return Given.takeError();
    if (Error E =
            lint(Inputs, O->Opts, O->Lint, std::move(*Given)).moveInto(Linted))
      return E;
    for (const Finding &F : Linted.Findings)
      Out.Diagnostics.push_back(F.Diag);
    Out.Text = Linted.getSummary();
    Out.Changed = Linted.NumFixed;
    return Error::success();
  });
  if (Outcome) {
    Outcome->NumChecked = Linted.NumChecked;
    Outcome->NumExpressions = Linted.NumExpressions;
  }
  return Outcome;
}
