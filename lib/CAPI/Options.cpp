//===- Options.cpp - Options and connections, for C -----------------------===//

#include "Handles.h"
#include "qopt/Support/Passwords.h"
#include "qopt/Support/Text.h"

using namespace qopt;

struct qopt_rows {
  ResultSet Answer;
  std::optional<std::string> Failure;
  /// Memory ran out while a row or the failure was copied.
  bool IsIncomplete = false;
};

/// Runs \p Work for a function of C that has no way to fail.
static void noteIfOutOfMemory(bool &RanOut, function_ref<void()> Work) {
  try {
    Work();
  } catch (const std::bad_alloc &) {
    RanOut = true;
  }
}

Datum qopt::makeDatum(const qopt_value &Value) {
  static_assert(int(QOPT_BLOB) == Datum::Blob &&
                int(QOPT_OTHER) == Datum::Other);
  if (Value.type == QOPT_NULL)
    return {};
  return {unsigned(Value.type) > QOPT_OTHER ? Datum::Real
                                            : Datum::Kind(Value.type),
          Value.bytes ? std::string(Value.bytes, Value.size) : ""};
}

namespace {
class HostDatabase final : public Database {
public:
  explicit HostDatabase(const qopt_options &O)
      : Database(O.Engine,
                 "<" + getDialectName(O.Engine).str() + " connection>"),
        Query(O.Query), Context(O.Context) {
    setDescriptionTimeout(O.Opts.MetaTimeoutMs);
  }

private:
  Expected<ResultSet> execute(StringRef SQL,
                              const QueryOptions &Options) override {
    qopt_rows Rows;
    Query(Context, SQL.str().c_str(), Options.TimeoutMs, &Rows);
    if (Rows.IsIncomplete)
      throw std::bad_alloc();
    if (Rows.Failure)
      return makeError(getName(), "query-failed", *Rows.Failure);
    return std::move(Rows.Answer);
  }

  qopt_query_fn Query;
  void *Context;
};
} // namespace

std::shared_ptr<Database> qopt_options::connect() const {
  return Query ? std::make_shared<HostDatabase>(*this) : nullptr;
}

void qopt_rows_add(qopt_rows *Rows, const qopt_value *Cells, size_t Count) {
  std::vector<Row> &All = Rows->Answer.Rows;
  if (!Count || (!All.empty() && All.front().size() != Count))
    return qopt_rows_fail(Rows, "the host's rows differ in width");
  noteIfOutOfMemory(Rows->IsIncomplete, [&] {
    Rows->Answer.Columns.resize(Count);
    Row &R = All.emplace_back();
    for (const qopt_value &Cell : ArrayRef(Cells, Count))
      R.push_back(makeDatum(Cell));
  });
}

void qopt_rows_fail(qopt_rows *Rows, const char *Message) {
  noteIfOutOfMemory(Rows->IsIncomplete,
                    [&] { Rows->Failure = StringRef(Message).str(); });
}

template <typename T>
static Error
pickOption(StringRef Name, StringRef Value, T &Field,
           std::initializer_list<std::pair<StringRef, T>> Choices) {
  SmallVector<StringRef> Known;
  for (const auto &[Spelling, Choice] : Choices) {
    if (Value == Spelling) {
      Field = Choice;
      return Error::success();
    }
    Known.push_back(Spelling);
  }
  return makeError("", "bad-option",
                   "'" + hidePassword(Value) + "' is no value of '" + Name +
                       "', whose values are " + listNames(Known, 10));
}

/// \p List has commas between its words, and replaces what was allowed before.
static Error setAllowances(Options &Opts, StringRef List) {
  bool Ties = false, Rounding = false;
  SmallVector<StringRef> Words;
  List.split(Words, ',', /*MaxSplit=*/-1, /*KeepEmpty=*/false);
  for (StringRef Word : Words) {
    bool *Allowed = nullptr;
    if (Error E = pickOption("allow", Word, Allowed,
                             {{"ties", &Ties}, {"rounding", &Rounding}}))
      return E;
    *Allowed = true;
  }
  Opts.AllowsTies = Ties;
  Opts.AllowsRounding = Rounding;
  return Error::success();
}

static Error setOption(qopt_options &O, StringRef Name, StringRef Value) {
  Options &Opts = O.Opts;
  const std::pair<StringRef, std::string *> Texts[] = {
      {"x", &Opts.Language},
      {"pass", &Opts.Passes},
      {"schema", &Opts.Schema},
      {"target", &Opts.Target},
      {"std", &Opts.Standard},
      {"context", &Opts.Context},
      {"root", &Opts.Root},
      {"assume-absent", &Opts.AssumeAbsent},
      {"checks", &O.Lint.Checks},
      {"baseline", &O.Lint.Baseline},
      {"write-baseline", &O.Lint.NewBaseline},
      {"mu-attr", &Opts.MuAttribute}};
  const std::pair<StringRef, bool *> Switches[] = {
      {"always", &Opts.Always},
      {"each-line", &Opts.EachLine},
      {"explain", &Opts.Explain},
      {"Werror", &Opts.WarningsAreErrors},
      {"fix", &O.Lint.AppliesFixes},
      {"quote-values", &Opts.QuotesValues},
      {"verify-each", &Opts.VerifyEach},
      {"trust-observed", &Opts.TrustObserved}};
  SmallVector<StringRef> Known = {"emit",         "bind",        "values",
                                  "meta-timeout", "ns",          "meta",
                                  "meta-text",    "schema-text", "ignore-name"};
  for (auto [Spelling, Field] : Texts) {
    if (Name == Spelling) {
      *Field = Value;
      return Error::success();
    }
    Known.push_back(Spelling);
  }
  for (auto [Spelling, Field] : Switches) {
    if (Name == Spelling)
      return pickOption(Name, Value, *Field,
                        {{"true", true}, {"false", false}});
    Known.push_back(Spelling);
  }
  Known.append({"includes", "samples", "samples-text", "allow"});
  if (Name == "includes") {
    Error E = pickOption(Name, Value, Opts.FollowsIncludes,
                         {{"true", true}, {"false", false}});
    Opts.ListsChangedFiles = Opts.FollowsIncludes;
    return E;
  }
  if (Name == "emit")
    return pickOption(Name, Value, Opts.Emit,
                      {{"query", EmitKind::Query},
                       {"sql", EmitKind::SQL},
                       {"xpath", EmitKind::XPath},
                       {"description", EmitKind::Description},
                       {"conjunctive", EmitKind::Conjunctive},
                       {"constraints", EmitKind::Constraints},
                       {"ir", EmitKind::IR},
                       {"dot", EmitKind::Dot},
                       {"none", EmitKind::None}});
  if (Name == "bind")
    return pickOption(Name, Value, Opts.Bind,
                      {{"literal", BindKind::Literal},
                       {"checked", BindKind::Checked},
                       {"live", BindKind::Live}});
  if (Name == "allow")
    return setAllowances(Opts, Value);
  if (Name == "values")
    return pickOption(Name, Value, O.KeepValues,
                      {{"all", true}, {"none", false}});

  if (Name == "meta-timeout") {
    if (Value.getAsInteger(10, Opts.MetaTimeoutMs))
      return makeError("", "bad-option",
                       "'meta-timeout' takes milliseconds, not '" + Value +
                           "'");
  } else if (Name == "meta") {
    if (O.WasUsed.exchange(false) || Value.empty()) {
      Opts.Meta.clear();
      Opts.MoreMeta.clear();
    }
    Opts.addMeta(Value.str());
  } else if (Name == "ignore-name") {
    O.Lint.IgnoredNames.push_back(Value.str());
  } else if (Name == "ns") {
    auto [Prefix, URI] = Value.split('=');
    if (Prefix.empty() || URI.empty())
      return makeError("", "bad-option",
                       "'ns' takes PREFIX=URI, not '" + Value + "'");
    Opts.Namespaces[Prefix.str()] = URI;
  } else if (Name == "samples" && Value.empty()) {
    Opts.Samples.clear();
  } else if (Name == "samples") {
    Opts.Samples.push_back(Value.str());
  } else if (Name == "samples-text") {
    O.SamplesText = Value.str();
  } else if (Name == "meta-text" || Name == "schema-text") {
    (Name == "meta-text" ? O.MetaText : O.SchemaText) = Value.str();
  } else {
    return makeUnknownNameError("option", Name, Known);
  }
  return Error::success();
}

qopt_options *qopt_options_new() {
  try {
    return new qopt_options;
  } catch (const std::bad_alloc &) {
    return nullptr;
  }
}

void qopt_options_free(qopt_options *Options) { delete Options; }

void qopt_options_set(qopt_options *Options, const char *Name,
                      const char *Value) {
  if (Options)
    noteIfOutOfMemory(Options->IsIncomplete, [&] {
      llvm::append_range(Options->Faults,
                         takeDiagnostics(setOption(*Options, Name, Value)));
    });
}

void qopt_options_set_connection(qopt_options *Options, const char *Engine,
                                 qopt_query_fn Query, void *Context) {
  if (!Options)
    return;
  Options->Query = Query;
  Options->Context = Context;
  if (std::optional<Dialect> Known = parseDialect(Engine))
    Options->Engine = *Known;
  else
    noteIfOutOfMemory(Options->IsIncomplete, [&] {
      llvm::append_range(
          Options->Faults,
          takeDiagnostics(makeUnknownNameError(
              "engine", Engine, {"sqlite", "postgres", "duckdb", "spark"})));
    });
}
