//===- SQLTrial.cpp - One SQL query, rewritten and run in both forms ------===//

#include "SQLTrial.h"
#include "llvm/Support/FormatVariadic.h"

using namespace qopt;

static std::vector<Datum> makeFuzzParameters(StringRef Query) {
  std::vector<Datum> Values;
  for (size_t I = 0; I != Query.count('?') + Query.contains("$1"); ++I)
    Values.push_back(Datum::get(StringRef("abc").substr(I % 3, 1)));
  return Values;
}

/// Under -allow=rounding. The makers' fractions are sums of tenths.
static void roundFractions(ResultSet &Answer) {
  for (Row &Each : Answer.Rows)
    for (Datum &Value : Each)
      if (Value.Type == Datum::Real)
        Value.Bytes = llvm::formatv("{0:F3}", Value.getNumber());
  llvm::sort(Answer.Rows);
}

/// Under -allow=ties: whether \p After is a page that \p Query could give, as
/// \p Before is. The makers order the outermost block by its first column.
static bool isOtherPage(Database &DB, StringRef Query, const ResultSet &Before,
                        const ResultSet &After) {
  auto [Unlimited, Count] = Query.rsplit(" LIMIT ");
  if (Count.size() != 1 || Before.Rows.size() != After.Rows.size())
    return false;
  if (Unlimited.substr(Unlimited.rfind(')') + 1).contains("ORDER BY"))
    for (auto [Old, New] : llvm::zip(Before.Rows, After.Rows))
      if (!(Old[0] == New[0]))
        return false;
  std::optional<ResultSet> All = llvm::expectedToOptional(
      runAsBag(DB, Unlimited, RewriteTimeoutMs, makeFuzzParameters(Query)));
  // With no limit, an engine may reach a row on which the query fails.
  return !All || All->Truncated ||
         std::includes(All->Rows.begin(), All->Rows.end(), After.Rows.begin(),
                       After.Rows.end());
}

static void noteRewrites(const SQLTrial &Trial, const Result &Out,
                         SQLTrial::Verdict &V) {
  for (const Diagnostic &D : Out.Diagnostics)
    if (D.Name == "carried")
      V.Rewrites.insert(StringRef(D.Message).split(" to '").first.str());
    else if (StringRef(D.Message).contains("to the range of"))
      V.Rewrites.insert("made a list a range");
  StringRef Text = Out.Text, Query = Trial.Query;
  for (auto [Sign, Kind] :
       {std::pair("a copy of the view", "spelled out a view"),
        {"any(array(", "filtered a view from outside"},
        {"?1", "numbered the placeholders"},
        {"is stale", "checked a list"},
        {"< (SELECT CAST(CASE", "checked a list that prunes"}})
    if (Text.contains(Sign))
      V.Rewrites.insert(Kind);
  if (Trial.Opts.AllowsTies && Query.drop_back().ends_with(" LIMIT "))
    V.Rewrites.insert("rewrote under a limit, with -allow=ties");
  if (Trial.Opts.AllowsRounding && Query.contains("* 0.1)"))
    V.Rewrites.insert("rewrote under a sum, with -allow=rounding");
}

SQLTrial::Verdict SQLTrial::judge() const {
  Verdict V;
  std::vector<Datum> Parameters = makeFuzzParameters(Query);
  for (Database *DB : {Data.TheDatabase.get(), Twin.get()}) {
    if (!DB)
      break;
    Expected<ResultSet> Before =
        runAsBag(*DB, Query, OriginalTimeoutMs, Parameters);
    if (!Before || Before->Truncated) {
      llvm::consumeError(Before.takeError());
      return V;
    }
    V.IsInTwin = std::exchange(V.IsValid, true);
    if (!V.IsInTwin) {
      V.HasAnswer = !Before->Rows.empty();
      Result Out = llvm::cantFail(Optimizer::create(Opts, Data))
                       .optimize(Query, BindsValues ? Bindings{Parameters, {}}
                                                    : Bindings());
      V.Rewritten = Out.Text;
      for (const Diagnostic &D : Out.Diagnostics)
        if (D.Level == Severity::Error || D.Name == "query-failed")
          V.Fault = D.Message;
      V.IsRewritten = Out.Text != Query;
      if (!V.IsRewritten || !V.Fault.empty())
        return V;
      noteRewrites(*this, Out, V);
    }
    Expected<ResultSet> After =
        runAsBag(*DB, V.Rewritten, RewriteTimeoutMs, Parameters);
    if (!After) {
      std::string Why = toString(After.takeError());
      // On another meta-level, a checked list may fail.
      if (!V.IsInTwin || Opts.Bind != BindKind::Checked ||
          !StringRef(Why).contains("qopt: a list of keys is stale"))
        V.Fault = "the engine refuses it: " + Why;
      return V;
    }
    if (Opts.AllowsRounding && StringRef(Query).contains("sum(")) {
      roundFractions(*Before);
      roundFractions(*After);
    }
    if (After->Columns != Before->Columns ||
        (After->Rows != Before->Rows &&
         !(Opts.AllowsTies && isOtherPage(*DB, Query, *Before, *After)))) {
      V.Fault = "the answers differ";
      return V;
    }
  }
  return V;
}

std::string SQLTrial::getFlags() const {
  std::string Flags = "-pass=" + Opts.Passes;
  Flags += Opts.Always ? " -always" : "";
  Flags += Opts.Bind == BindKind::Live      ? " -bind=live"
           : Opts.Bind == BindKind::Checked ? " -bind=checked"
                                            : "";
  Flags += Opts.AllowsTies ? " -allow=ties" : "";
  Flags += Opts.AllowsRounding ? " -allow=rounding" : "";
  Flags += Opts.Variant ? " -variant=" + std::to_string(Opts.Variant) : "";
  for (const Datum &Value : makeFuzzParameters(Query))
    Flags += " -param=" + Value.Bytes;
  return Flags;
}
