//===- ODLPrinter.cpp - Prints schemas ------------------------------------===//

#include "qopt/Printer/ODLPrinter.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"

using namespace qopt;

std::string qopt::fillLines(ArrayRef<std::string> Items, unsigned Column,
                            unsigned Indent) {
  std::string Out;
  for (const std::string &Item : Items) {
    unsigned Width = countCharacters(Item);
    if (&Item != Items.begin()) {
      // ", " comes before the item, and one more sign after it.
      constexpr unsigned Punctuation = 3, LineWidth = 80;
      bool Fits = Column + Width + Punctuation <= LineWidth;
      Out += Fits ? ", " : ",\n" + std::string(Indent, ' ');
      Column = Fits ? Column + 2 : Indent;
    }
    Out += Item;
    Column += Width;
  }
  return Out;
}

/// `a`, or `(a, b)`.
template <typename T, typename SpellFn>
static std::string spellODLList(const std::vector<T> &Items, SpellFn Spell) {
  std::string Text = llvm::join(llvm::map_range(Items, Spell), ", ");
  return Items.size() == 1 ? Text : "(" + Text + ")";
}

static std::string spellODLColumns(const ColumnList &Columns) {
  return spellODLList(Columns, [](StringRef Name) { return quoteName(Name); });
}

static std::string spellODLValues(const std::vector<Constant> &Values) {
  return spellODLList(Values, [](const Constant &C) { return C.str(); });
}

static std::string spellODLTable(const TableName &Table) {
  return (Table.Schema.empty() ? "" : quoteName(Table.Schema) + ".") +
         quoteName(Table.Name);
}

namespace {

class ODLPrinter {
public:
  ODLPrinter(const Schema &S, raw_ostream &OS) : S(S), OS(OS) {}
  void printClass(const Class &C);
  void printView(const Member &M);

private:
  void printComments(ArrayRef<std::string> Comments, unsigned Indent);
  void printColumns(const Member &M);
  void printLink(const Member &M);
  void printType(const ValueType &Ty, unsigned Indent);
  void printMembers(const Class &C, unsigned Indent);
  void printSimulations(const Member &M, unsigned Indent);

  const Schema &S;
  raw_ostream &OS;
};

} // namespace

void ODLPrinter::printComments(ArrayRef<std::string> Comments,
                               unsigned Indent) {
  for (std::string Text : Comments) {
    // A line break in a name or a value must not end the comment.
    std::replace(Text.begin(), Text.end(), '\r', '\n');
    for (StringRef Line : llvm::split(Text, '\n'))
      OS.indent(Indent) << (Line.empty() ? "//" : "// ") << Line << '\n';
  }
}

void ODLPrinter::printColumns(const Member &M) {
  if (M.Via) {
    OS << " via " << spellODLTable(M.Via->Table) << '('
       << spellODLColumns(M.Via->From);
    if (!M.Via->To.empty())
      OS << ", " << spellODLColumns(M.Via->To);
    OS << ')';
  } else if (!M.Columns.empty() &&
             !(M.Ty.isAtomic() && M.Columns[0] == M.Name)) {
    OS << " via " << spellODLColumns(M.Columns);
  }
  if (!M.References.empty())
    OS << " references " << spellODLColumns(M.References);
}

void ODLPrinter::printLink(const Member &M) {
  printComments(M.Comments, HangingIndent);
  OS.indent(HangingIndent) << (M.Total == Member::Always   ? "always "
                               : M.Total == Member::Partly ? "partly "
                                                           : "")
                           << "described by " << quoteName(M.getTarget()->Name);
  // A meta-class that describes two classes does so through named links.
  bool Shared = !M.IsImplicit && llvm::any_of(S.getClasses(), [&](auto *C) {
    return C != M.Owner && S.describes(*M.getTarget(), *C);
  });
  if (M.Name != "meta" || Shared)
    OS << " as " << quoteName(M.Name);
  printColumns(M);
}

void ODLPrinter::printType(const ValueType &Ty, unsigned Indent) {
  if (Ty.isSet()) {
    OS << "set<";
    printType(*Ty.Element, Indent);
    OS << '>';
  } else if (Ty.K == ValueType::Tuple) {
    OS << "struct {\n";
    printMembers(*Ty.Of, Indent + 2);
    OS.indent(Indent) << '}';
  } else if (Ty.Of && findAtomicType(Ty.Of->Name)) {
    // It might be taken for an atomic type, such as `date`.
    OS << "`" + Ty.str() + "`";
  } else {
    OS << Ty.str();
  }
}

void ODLPrinter::printSimulations(const Member &M, unsigned Indent) {
  for (const Homomorphism &H : S.getHomomorphisms()) {
    if (H.Instance != &M)
      continue;
    OS << '\n';
    OS.indent(Indent) << (H.Meta ? "simulated by " + quoteName(H.Meta->Name)
                                 : "observed");
    if (M.Owner->getLinks().size() > 1 || M.getTarget()->getLinks().size() > 1)
      OS << " using (" << quoteName(H.FromLink->Name) << ", "
         << quoteName(H.ToLink->Name) << ')';
    if (H.Meta)
      continue;
    std::vector<std::string> Pairs;
    Pairs.reserve(H.Observed.size());
    for (const Homomorphism::Pair &P : H.Observed)
      Pairs.push_back("(" + spellODLValues(P.From) + ", " +
                      spellODLValues(P.To) + ")");
    OS << " {\n";
    OS.indent(Indent + 2) << fillLines(Pairs, Indent + 2, Indent + 2) << '\n';
    OS.indent(Indent) << '}';
  }
}

void ODLPrinter::printMembers(const Class &C, unsigned Indent) {
  for (const Member *M : C.Members) {
    if (M->IsImplicit || M->isLink() || M->K == Member::View)
      continue;
    printComments(M->Comments, Indent);
    OS.indent(Indent);
    if (C.K == Class::Objects)
      OS << (M->Ty.getItem().K == ValueType::Object ? "relationship "
                                                    : "attribute ");
    printType(M->Ty, Indent);
    OS << ' ' << quoteName(M->Name);
    printColumns(*M);
    for (const Member *const &Step : M->Steps)
      OS << (&Step == M->Steps.data() ? " = " : ".") << quoteName(Step->Name);
    printSimulations(*M, Indent + HangingIndent);
    OS << ";\n";
  }
}

void ODLPrinter::printClass(const Class &C) {
  printComments(C.Comments, 0);
  OS << (C.K == Class::Relation ? "relation " : "class ") << quoteName(C.Name);
  for (const Class *const &Parent : C.Parents)
    OS << (&Parent == C.Parents.data() ? " extends " : ", ")
       << quoteName(Parent->Name);
  if (!C.Table.empty())
    OS << " table " << spellODLTable(C.Table);
  if (!C.KindColumn.empty())
    OS << " where " << quoteName(C.KindColumn)
       << (C.KindValues.size() == 1 ? " = " : " in ")
       << spellODLValues(C.KindValues);
  if (!C.Key.empty())
    OS << " key " << spellODLColumns(C.Key);
  if (C.IsChanging)
    OS << " changing";
  for (const Member *M : C.Members) {
    if (M->isLink()) {
      OS << '\n';
      printLink(*M);
    }
    if (const Member *View =
            C.K == Class::Relation && M == C.Members.front() && M->getTarget()
                ? M->getTarget()->findMember(C.Name)
                : nullptr;
        View && View->IsImplicit)
      printSimulations(*View, HangingIndent);
  }
  OS << " {\n";
  printMembers(C, 2);
  printComments(C.BodyComments, 2);
  OS << "};\n";
}

void ODLPrinter::printView(const Member &M) {
  std::vector<std::string> Names = nameVariables(M.Body);
  printComments(M.Comments, 0);
  OS << "view " << quoteName(M.Name) << '(' << quoteName(M.Owner->Name) << ' '
     << Names[0] << ", " << quoteName(M.getTarget()->Name) << ' ' << Names[1]
     << ") <-\n    "
     << fillLines(printAtoms(M.Body, Names), HangingIndent, HangingIndent);
  printSimulations(M, HangingIndent);
  OS << ";\n";
}

void qopt::printODL(const Schema &S, raw_ostream &OS) {
  ODLPrinter Printer(S, OS);
  llvm::ListSeparator Gap("\n");
  for (const Class *C : S.getClasses()) {
    OS << Gap;
    Printer.printClass(*C);
  }
  for (const Class *C : S.getClasses())
    for (const Member *M : C->Members)
      if (M->K == Member::View && !M->IsImplicit) {
        OS << Gap;
        Printer.printView(*M);
      }
  // The cases of one constraint share its name.
  StringRef Last;
  unsigned Case = 0;
  for (const Constraint &Original : S.getConstraints()) {
    Constraint C = Original;
    Case = Original.Name == Last ? Case + 1 : 1;
    Last = Original.Name;
    if (Case > 1)
      C.Name += " " + std::to_string(Case);
    OS << Gap;
    printConstraint(C, OS);
  }
}
