//===- Mine.cpp - Finds the constraints that hold on a meta-level ---------===//
//
// A candidate's body is a meta-class, or a relationship between two, with at
// most one attribute fixed to a value. Its head is the few values that another
// attribute then takes, or their range. One GROUP BY gives all candidates of a
// shape; the engine then confirms each under its own rules for comparing.
//
//===----------------------------------------------------------------------===//

#include "qopt/Infer/Mine.h"
#include "qopt/Analysis/Chase.h"
#include "qopt/Conversion/TableMapper.h"
#include "qopt/Database/SchemaFit.h"
#include "qopt/Meta/Database.h"
#include "qopt/Printer/ODLPrinter.h"
#include "qopt/Printer/SQLPrinter.h"
#include "qopt/Support/Diagnostics.h"
#include "qopt/Support/Text.h"
#include <cmath>

using namespace qopt;

/// The values that a head may list. A longer list is no rule that a person
/// reads.
static constexpr size_t MaxMinedValues = 8;
/// An attribute with more values than this names objects rather than kinds of
/// them. A constraint on it must then cover MinWideSupport matches.
static constexpr size_t MaxKinds = 256;
static constexpr double MinWideSupport = 10;
/// Each candidate costs a query, and a chase against all the others.
static constexpr size_t MaxMinedCandidates = 1000;

namespace {

/// How often each value of something occurs.
using Histogram = std::map<Datum, double>;

struct MinedConstraint {
  Constraint Rule;
  /// The matches of the body; for a denial, the objects that it rules out.
  double Support;
  /// The share of its class's objects that satisfy the head.
  double Share;

  /// What the head tells, in bits, weighted by how often the body applies.
  double getScore() const { return -std::log2(Share) * std::log2(1 + Support); }
};

class Miner {
public:
  Miner(const Schema &S, Database &DB, const Catalogue &Tables,
        StepListener Listener)
      : S(S), DB(DB), Tables(Tables), Listener(Listener) {}
  Expected<std::string> run();

private:
  /// The rows of \p Values over \p Body, each with its count last. There are
  /// none if the schema does not map the body.
  Expected<std::vector<Row>> count(const Conjunction &Body,
                                   ArrayRef<Term> Values);
  Expected<const Histogram &> getHistogram(const Class &Of, const Member &M);
  void proposeHead(Conjunction Body, const Term &Head, const Histogram &Seen,
                   const Histogram &All, bool IsWide);
  Error mineHeads(const Conjunction &Body, const Term &Head,
                  const Term *Premise);
  Error mineDenials(const Conjunction &Body, const Term &Premise);
  Error mineBody(const Conjunction &Body);
  Error confirm();
  void dropImplied();

  const Schema &S;
  Database &DB;
  const Catalogue &Tables;
  StepListener Listener;
  std::map<std::pair<const Class *, const Member *>, Histogram> Histograms;
  std::vector<MinedConstraint> Found;
};

} // namespace

/// \p Value as ODL can write it for an attribute of type \p Ty.
static std::optional<Constant> toMinedConstant(const Datum &Value,
                                               const ValueType &Ty) {
  auto Fits = [&](ValueType::Kind K) {
    return Ty.K == ValueType::Any || Ty.K == K;
  };
  if ((Value.Type == Datum::Integer ||
       (Value.Type == Datum::Real && std::isfinite(Value.getNumber(NAN)))) &&
      (Fits(ValueType::Integer) || Fits(ValueType::Real)))
    return Constant::number(Value.Bytes);
  if (Value.Type == Datum::Boolean && Fits(ValueType::Boolean))
    return Constant{Constant::Boolean, Value.Bytes};
  if (Value.Type == Datum::Text && Fits(ValueType::String) &&
      spellLiteral(Dialect::SQLite, Value))
    return Constant::string(Value.Bytes);
  return std::nullopt;
}

static double sumCounts(const Histogram &Counts) {
  double Sum = 0;
  for (const auto &[Value, Count] : Counts)
    Sum += Count;
  return Sum;
}

Expected<std::vector<Row>> Miner::count(const Conjunction &Body,
                                        ArrayRef<Term> Values) {
  Builder B;
  SQLBuilder SQL(B, DB.getDialect());
  TableMapper Mapper(SQL);
  SQLBlock Block;
  std::vector<SQLObject *> Objects;
  Mapper.match(Block, Body, Objects);
  NodeVector Outputs;
  for (const Term &T : Values)
    Outputs.push_back(Mapper.read(*Objects[T.Var], *T.Attribute));
  Block.GroupBy = SQL.firstOutputs(Outputs.size());
  Outputs.push_back(SQL.aggregate("count"));
  if (!Mapper.getFailure().empty())
    return std::vector<Row>();
  Expected<ResultSet> Result =
      DB.query(printSQL(SQL.select(Block, Outputs), DB.getDialect()));
  if (!Result)
    return Result.takeError();
  return std::move(Result->Rows);
}

Expected<const Histogram &> Miner::getHistogram(const Class &Of,
                                                const Member &M) {
  auto [It, IsNew] = Histograms.try_emplace({&Of, &M});
  if (IsNew) {
    Conjunction Extent;
    Extent.addVariable("", &Of);
    Expected<std::vector<Row>> Rows = count(Extent, Term::get(0, &M));
    if (!Rows)
      return Rows.takeError();
    for (const Row &R : *Rows)
      It->second[R[0]] += R[1].getNumber();
  }
  return It->second;
}

void Miner::proposeHead(Conjunction Body, const Term &Head,
                        const Histogram &Seen, const Histogram &All,
                        bool IsWide) {
  double Support = sumCounts(Seen);
  std::vector<Term> Values;
  for (const auto &[Value, Count] : Seen) {
    std::optional<Constant> C = toMinedConstant(Value, Head.Attribute->Ty);
    if (!C)
      return;
    Values.push_back(Term::get(*C));
  }
  auto Add = [&](Comparison::Operator Op, std::vector<Term> Right,
                 function_ref<bool(const Datum &)> Holds) {
    double Kept = 0;
    for (const auto &[Value, Count] : All)
      Kept += !Value.isNull() && Holds(Value) ? Count : 0;
    // What holds of a whole class tells nothing more of a part of it.
    double Share = std::max(Kept, 1.0) / sumCounts(All);
    if (Share < 1 || (Body.Edges.empty() && Body.Conditions.empty()))
      Found.push_back(
          {{"", {}, Body, Comparison{Head, Op, std::move(Right), {}}},
           Support,
           std::min(Share, 1.0)});
  };
  if (Support < (IsWide ? MinWideSupport : 1))
    return;
  if (Values.size() <= MaxMinedValues)
    return Add(Values.size() == 1 ? Comparison::EQ : Comparison::In, Values,
               [&](const Datum &Value) { return Seen.count(Value); });
  auto IsNumber = [](const Term &T) { return T.Value.K == Constant::Number; };
  if (!llvm::all_of(Values, IsNumber))
    return;
  auto [Low, High] =
      std::minmax_element(Seen.begin(), Seen.end(), [](auto &A, auto &B) {
        return A.first.getNumber() < B.first.getNumber();
      });
  double Least = Low->first.getNumber(), Most = High->first.getNumber();
  Add(Comparison::GE, {Values[std::distance(Seen.begin(), Low)]},
      [&](const Datum &Value) { return Value.getNumber() >= Least; });
  Add(Comparison::LE, {Values[std::distance(Seen.begin(), High)]},
      [&](const Datum &Value) { return Value.getNumber() <= Most; });
}

Error Miner::mineHeads(const Conjunction &Body, const Term &Head,
                       const Term *Premise) {
  auto GetAll = [&](const Term &T) {
    return getHistogram(*Body.Variables[T.Var].Of, *T.Attribute);
  };
  Expected<const Histogram &> All = GetAll(Head);
  if (!All)
    return All.takeError();
  Expected<const Histogram &> Premises = GetAll(Premise ? *Premise : Head);
  if (!Premises)
    return Premises.takeError();
  Expected<std::vector<Row>> Rows =
      Premise ? count(Body, {*Premise, Head}) : count(Body, Head);
  if (!Rows)
    return Rows.takeError();
  std::map<Datum, Histogram> Groups;
  for (const Row &R : *Rows)
    Groups[Premise ? R[0] : Datum()][R[R.size() - 2]] += R.back().getNumber();
  for (const auto &[Value, Seen] : Groups) {
    Conjunction Case = Body;
    if (Premise) {
      std::optional<Constant> C =
          toMinedConstant(Value, Premise->Attribute->Ty);
      if (!C)
        continue;
      Case.Conditions.push_back(
          {*Premise, Comparison::EQ, {Term::get(*C)}, {}});
    }
    proposeHead(std::move(Case), Head, Seen, *All,
                std::max(All->size(), Premises->size()) > MaxKinds);
  }
  return Error::success();
}

/// Finds the values with which an object never takes part in a relationship.
Error Miner::mineDenials(const Conjunction &Body, const Term &Premise) {
  Expected<const Histogram &> All =
      getHistogram(*Body.Variables[Premise.Var].Of, *Premise.Attribute);
  if (!All)
    return All.takeError();
  Expected<std::vector<Row>> Rows = count(Body, Premise);
  if (!Rows || Rows->empty())
    return Rows.takeError();
  Histogram Never = *All;
  for (const Row &R : *Rows)
    Never.erase(R[0]);
  MinedConstraint Denial{{"", {}, Body, std::nullopt}, 0, 1};
  Comparison Test{Premise, Comparison::In, {}, {}};
  for (const auto &[Value, Count] : Never)
    if (std::optional<Constant> C =
            toMinedConstant(Value, Premise.Attribute->Ty);
        C && (All->size() <= MaxKinds || Count >= MinWideSupport)) {
      Test.Right.push_back(Term::get(*C));
      Denial.Support += Count;
    }
  if (Test.Right.empty())
    return Error::success();
  Test.Op = Test.Right.size() == 1 ? Comparison::EQ : Comparison::In;
  Denial.Rule.Body.Conditions.push_back(Test);
  Denial.Share = 1 - Denial.Support / sumCounts(*All);
  Found.push_back(std::move(Denial));
  return Error::success();
}

Error Miner::mineBody(const Conjunction &Body) {
  std::vector<Term> Terms;
  for (auto [Var, V] : llvm::enumerate(Body.Variables))
    for (const Member *M : V.Of->getAllMembers()) {
      // Keys are left to the description query, and blobs to nobody.
      const Member *First = M->getOriginal();
      const TableInfo *Table = findTable(Tables, First->Owner->Table);
      auto Position = Table && M->Ty.isAtomic()
                          ? Table->findColumn(First->Columns[0])
                          : std::nullopt;
      if (Position && !M->IsImplicit &&
          Table->Columns[*Position].Kind != ColumnInfo::Other)
        Terms.push_back(Term::get(Var, First));
    }
  for (const Term &Head : Terms) {
    if (Error E = mineHeads(Body, Head, nullptr))
      return E;
    if (!Body.Edges.empty())
      if (Error E = mineDenials(Body, Head))
        return E;
    for (const Term &Premise : Terms)
      if (Body.Edges.empty() ? !(Premise == Head) : Premise.Var != Head.Var)
        if (Error E = mineHeads(Body, Head, &Premise))
          return E;
  }
  return Error::success();
}

/// Keeps the best candidates of which the engine finds no violation.
Error Miner::confirm() {
  llvm::stable_sort(Found, [](const auto &A, const auto &B) {
    return A.getScore() > B.getScore();
  });
  std::vector<MinedConstraint> Kept;
  for (MinedConstraint &C : Found) {
    if (Kept.size() == MaxMinedCandidates)
      break;
    Listener("confirming");
    Builder B;
    SQLBuilder SQL(B, DB.getDialect());
    Expected<const Node *> Query = convertViolations(C.Rule, SQL);
    Expected<ResultSet> Broken =
        Query ? DB.query(printSQL(SQL.limit(*Query, 1), DB.getDialect()))
              : Query.takeError();
    if (!Broken)
      return Broken.takeError();
    if (Broken->Rows.empty())
      Kept.push_back(std::move(C));
  }
  Found = std::move(Kept);
  return Error::success();
}

/// Goes from the last to the first, so that of two equal ones the better stays.
void Miner::dropImplied() {
  std::vector<Constraint> Others;
  Others.reserve(Found.size() + S.getConstraints().size());
  for (const MinedConstraint &C : Found)
    Others.push_back(C.Rule);
  llvm::append_range(Others, S.getConstraints());
  for (size_t I = Found.size(); I--;) {
    Listener("dropping what follows");
    std::swap(Others[I], Others.back());
    Budget Steps(ChaseSteps);
    if (isImplied(Found[I].Rule, ArrayRef(Others).drop_back(), {&Tables, false},
                  Steps)) {
      Others.pop_back();
      Found.erase(Found.begin() + I);
    } else {
      std::swap(Others[I], Others.back());
    }
  }
}

Expected<std::string> Miner::run() {
  for (const Class *C : S.getClasses()) {
    if (!S.isMetaClass(*C) || C->Table.empty())
      continue;
    Listener(C->Name);
    Conjunction One;
    One.addVariable("x", C);
    if (Error E = mineBody(One))
      return E;
    for (const Member *M : C->Members) {
      if (!M->getTarget() || !S.isMetaClass(*M->getTarget()) || M->Overridden)
        continue;
      Conjunction Two = One;
      Two.Edges.push_back({0, M, Two.addVariable("y", M->getTarget())});
      if (Error E = mineBody(Two))
        return E;
    }
  }
  bool IsCut = Found.size() > MaxMinedCandidates;
  if (Error E = confirm())
    return E;
  dropImplied();

  std::string Text;
  llvm::raw_string_ostream OS(Text);
  OS << "\n// " << pluralize(Found.size(), "constraint")
     << " mined from the meta-level, the most useful first.\n"
        "// They hold for its present state: 'qopt-meta check' tells if they "
        "still do.\n";
  if (IsCut)
    OS << "// Only the best " << MaxMinedCandidates
       << " candidates were looked at.\n";
  unsigned Number = 0;
  for (MinedConstraint &C : Found) {
    do
      C.Rule.Name = "mined_" + std::to_string(++Number);
    while (llvm::any_of(S.getConstraints(), [&](const Constraint &Old) {
      return Old.Name == C.Rule.Name;
    }));
    OS << "\n// Support: " << uint64_t(C.Support) << ". It allows "
       << uint64_t(std::ceil(100 * C.Share)) << "% of the class.\n";
    printConstraint(C.Rule, OS);
  }
  return Text;
}

Expected<std::string> qopt::mineConstraints(const Schema &S, Database &DB,
                                            StepListener Listener) {
  Expected<const Catalogue &> Tables = DB.getCatalogue();
  if (!Tables)
    return Tables.takeError();
  if (Error E = checkSchemaFits(S, *Tables, DB.getName()))
    return E;
  if (llvm::none_of(S.getClasses(), [&](const Class *C) {
        return S.isMetaClass(*C) && !C->Table.empty();
      }))
    return makeError(S.getSource() ? S.getSource()->getName() : "", "unmapped",
                     "the schema maps no meta-class to a table");
  auto Silent = [](StringRef) {};
  return Miner(S, DB, *Tables, Listener ? Listener : StepListener(Silent))
      .run();
}
