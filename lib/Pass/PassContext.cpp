//===- PassContext.cpp - All that a pass can see --------------------------===//

#include "qopt/Pass/PassContext.h"
#include "qopt/Database/TableMap.h"
#include "qopt/Pass/PassManager.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

void PassContext::count(StringRef Counter, uint64_t Amount) {
  if (Opts.Statistics && Amount && Running.Log && !Running.Name.empty())
    Running.Log->Statistics[Running.Name.str()][Counter.str()] += Amount;
}

void PassContext::remark(SourceRange Range, StringRef Name,
                         const Twine &Message) {
  count(Name);
  if (Opts.Explain)
    Diags.remark(Range, Name, Message).Pass = Running.ShownName;
}

Diagnostic &PassContext::warning(SourceRange Range, StringRef Name,
                                 const Twine &Message) {
  count(Name);
  Diagnostic &D = Diags.warning(Range, Name, Message);
  D.Pass = Running.ShownName;
  return D;
}

const std::string *PassContext::findBoundLiteral(const Node *Parameter) const {
  auto Found = BoundLiterals.find(Parameter->getRange().Begin);
  return Found == BoundLiterals.end() || !isa<ParameterNode>(Parameter)
             ? nullptr
             : &Found->second;
}

void PassContext::show(const Analysis &Result) {
  llvm::raw_string_ostream OS(Shown);
  OS << "; " << Running.ShownName << '\n';
  Result.print(OS);
}

const TableMap &PassContext::getTables() const {
  if (Data.Tables && (!TheTarget.storesTables() ||
                      Data.Tables->getCatalogue().Engine == TheTarget.Engine))
    return *Data.Tables;
  if (!GuessedTables)
    GuessedTables =
        std::make_shared<TableMap>(getSchema(), nullptr, TheTarget.Engine);
  return *GuessedTables;
}
