//===- PassContext.cpp - All that a pass can see --------------------------===//

#include "qopt/Pass/PassContext.h"
#include "qopt/Schema/TableMap.h"
#include "llvm/Support/raw_ostream.h"

using namespace qopt;

void PassContext::remark(SourceRange Range, StringRef Name,
                         const Twine &Message) {
  if (wantsRemarks())
    Diags.remark(Range, Name, Message).Pass = PassName;
}

Diagnostic &PassContext::warning(SourceRange Range, StringRef Name,
                                 const Twine &Message) {
  Diagnostic &D = Diags.warning(Range, Name, Message);
  D.Pass = PassName;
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
  OS << "; " << PassName << '\n';
  Result.print(OS);
}

const TableMap &PassContext::getTables() const {
  if (Data.Tables && (!TheTarget.Selects ||
                      Data.Tables->getCatalogue().Engine == TheTarget.Engine))
    return *Data.Tables;
  if (!GuessedTables)
    GuessedTables =
        std::make_shared<TableMap>(getSchema(), nullptr, TheTarget.Engine);
  return *GuessedTables;
}
