//===- ODLPrinter.cpp - Prints schemas ------------------------------------===//

#include "qopt/Printer/ODLPrinter.h"
#include "qopt/Support/Text.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"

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
  ODLPrinter(const Schema &S, raw_ostream &OS);
  /// Closes those that are not around \p Scope.
  void closeModules(ArrayRef<std::string> Scope);
  /// Starts a declaration in \p Scope.
  void moveTo(ArrayRef<std::string> Scope);
  void printClass(const Class &C);
  void printDeclaration(const Declaration &D, unsigned Indent);
  void printView(const Member &M);

private:
  std::string spell(ArrayRef<std::string> Scope, StringRef Name) const;
  std::string spell(const Class &C) const {
    return spell(C.Scope, C.getOwnName());
  }
  void printHeader(const Class &C);
  void printMethod(const Method &M);
  void printComments(ArrayRef<std::string> Comments, unsigned Indent);
  void printColumns(const Member &M);
  void printLink(const Member &M);
  void printType(const ValueType &Ty, unsigned Indent);
  void printMembers(const Class &C, unsigned Indent);
  void printSimulations(const Member &M, unsigned Indent);

  const Schema &S;
  raw_ostream &OS;
  /// How many classes and declarations have each name.
  llvm::StringMap<unsigned> Uses;
  std::vector<std::string> Modules;
  bool IsFirst = true;
};

} // namespace

ODLPrinter::ODLPrinter(const Schema &S, raw_ostream &OS) : S(S), OS(OS) {
  for (const Class *C : S.getClasses())
    ++Uses[C->getOwnName()];
  for (const Declaration &D : S.getDeclarations())
    ++Uses[D.Name];
}

std::string ODLPrinter::spell(ArrayRef<std::string> Scope,
                              StringRef Name) const {
  if (Uses.lookup(Name) < 2)
    return quoteName(Name);
  std::string Text = "::";
  for (const std::string &Part : Scope)
    Text += quoteName(Part) + "::";
  return Text + quoteName(Name);
}

void ODLPrinter::closeModules(ArrayRef<std::string> Scope) {
  for (; Scope.take_front(Modules.size()) != ArrayRef(Modules);
       Modules.pop_back())
    OS << "\n};\n";
}

void ODLPrinter::moveTo(ArrayRef<std::string> Scope) {
  closeModules(Scope);
  OS << (std::exchange(IsFirst, false) ? "" : "\n");
  for (const std::string &Name : Scope.drop_front(Modules.size()))
    OS << "module " << quoteName(Modules.emplace_back(Name)) << " {\n\n";
}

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
                           << "described by " << spell(*M.getTarget());
  // A meta-class that describes two classes does so through named links.
  bool Shared = !M.IsImplicit && llvm::any_of(S.getClasses(), [&](auto *C) {
    return C != M.Owner && S.describes(*M.getTarget(), *C);
  });
  if (M.Name != "meta" || Shared)
    OS << " as " << quoteName(M.Name);
  printColumns(M);
}

void ODLPrinter::printType(const ValueType &Ty, unsigned Indent) {
  if (Ty.Named || Ty.K == ValueType::Object) {
    std::string Name =
        Ty.Named ? spell(Ty.Named->Scope, Ty.Named->Name) : spell(*Ty.Of);
    // It might be taken for an atomic type, such as `date`.
    OS << (findAtomicType(Name) ? "`" + Name + "`" : Name);
  } else if (Ty.Form == ValueType::Dictionary) {
    OS << "dictionary<";
    llvm::interleaveComma(Ty.Element->Of->Members, OS,
                          [&](const Member *M) { printType(M->Ty, Indent); });
    OS << '>';
  } else if (Ty.isSet()) {
    OS << getCollectionName(Ty.Form) << '<';
    printType(*Ty.Element, Indent);
    OS << (Ty.Bound.empty() ? "" : ", ") << Ty.Bound << '>';
  } else if (Ty.K == ValueType::Tuple) {
    OS << "struct {\n";
    printMembers(*Ty.Of, Indent + 2);
    OS.indent(Indent) << '}';
  } else {
    OS << Ty.str() << (Ty.Bound.empty() ? "" : "<" + Ty.Bound + ">");
  }
}

void ODLPrinter::printDeclaration(const Declaration &D, unsigned Indent) {
  static constexpr StringRef Keywords[] = {"typedef", "enum",      "struct",
                                           "union",   "exception", "const"};
  OS.indent(Indent) << Keywords[D.K] << ' ';
  if (D.K == Declaration::Typedef || D.K == Declaration::Const) {
    printType(D.Ty, Indent);
    OS << ' ';
  }
  OS << quoteName(D.Name);
  if (D.K == Declaration::Enum) {
    OS << " { "
       << llvm::join(llvm::map_range(D.Labels,
                                     [](StringRef L) { return quoteName(L); }),
                     ", ")
       << " }";
  } else if (D.K == Declaration::Struct || D.K == Declaration::Exception) {
    OS << " {\n";
    printMembers(*D.Ty.Of, Indent + 2);
    OS.indent(Indent) << '}';
  } else if (D.K != Declaration::Typedef) {
    OS << (D.K == Declaration::Const ? " = " : " ") << D.Text;
  }
  OS << ";\n";
}

void ODLPrinter::printMethod(const Method &M) {
  OS << (M.IsOneWay ? "  oneway " : "  ");
  if (M.Result)
    printType(*M.Result, 2);
  OS << (M.Result ? " " : "void ") << quoteName(M.Name) << '(';
  llvm::interleaveComma(M.Parameters, OS, [&](const Method::Parameter &P) {
    OS << P.Mode << ' ';
    printType(P.Ty, 2);
    OS << (P.Name.empty() ? "" : " " + quoteName(P.Name));
  });
  OS << ')' << M.Clauses << ";\n";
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
      OS << (M->IsReadOnly ? "readonly " : "")
         << (M->Ty.getItem().K == ValueType::Object && !M->IsAttribute
                 ? "relationship "
                 : "attribute ");
    printType(M->Ty, Indent);
    OS << ' ' << quoteName(M->Name);
    if (const Member *Back = M->NamedInverse)
      OS << " inverse " << spell(*Back->Owner) << "::" << quoteName(Back->Name);
    printColumns(*M);
    for (const Member *const &Step : M->Steps)
      OS << (&Step == M->Steps.data() ? " = " : ".") << quoteName(Step->Name);
    printSimulations(*M, Indent + HangingIndent);
    OS << ";\n";
  }
}

/// What ODMG writes before a class's body.
void ODLPrinter::printHeader(const Class &C) {
  OS << (C.K == Class::Relation ? "relation "
         : C.IsInterface        ? "interface "
                                : "class ")
     << quoteName(C.getOwnName());
  const Class *Last = nullptr;
  for (const Class *Parent : C.Parents) {
    OS << (Last && Last->IsInterface == Parent->IsInterface ? ", "
           : Parent->IsInterface                            ? " : "
                                                            : " extends ")
       << spell(*Parent);
    Last = Parent;
  }
  SmallVector<std::string, 2> Properties;
  if (!C.Extent.empty())
    Properties.push_back("extent " + quoteName(C.Extent));
  if (!C.MemberKeys.empty())
    Properties.push_back(
        (C.MemberKeys.size() == 1 ? "key " : "keys ") +
        llvm::join(llvm::map_range(C.MemberKeys, spellODLColumns), ", "));
  if (!Properties.empty())
    OS << " (" << llvm::join(Properties, " ") << ')';
}

void ODLPrinter::printClass(const Class &C) {
  printComments(C.Comments, 0);
  printHeader(C);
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
  for (const Declaration &D : S.getDeclarations())
    if (D.Owner == &C)
      printDeclaration(D, 2);
  printMembers(C, 2);
  for (const Method &M : C.Methods)
    printMethod(M);
  printComments(C.BodyComments, 2);
  OS << "};\n";
}

void ODLPrinter::printView(const Member &M) {
  std::vector<std::string> Names = nameVariables(M.Body);
  printComments(M.Comments, 0);
  OS << "view " << quoteName(M.Name) << '(' << spell(*M.Owner) << ' '
     << Names[0] << ", " << spell(*M.getTarget()) << ' ' << Names[1]
     << ") <-\n    "
     << fillLines(printAtoms(M.Body, Names), HangingIndent, HangingIndent);
  printSimulations(M, HangingIndent);
  OS << ";\n";
}

void qopt::printODL(const Schema &S, raw_ostream &OS) {
  ODLPrinter Printer(S, OS);
  auto Next = S.getDeclarations().begin(), End = S.getDeclarations().end();
  auto DeclareUpTo = [&](const Class *C) {
    for (; Next != End && (!C || Next->Range.Begin < C->Range.Begin); ++Next)
      if (!Next->Owner) {
        Printer.moveTo(Next->Scope);
        Printer.printDeclaration(*Next, 0);
      }
  };
  for (const Class *C : S.getClasses()) {
    DeclareUpTo(C);
    Printer.moveTo(C->Scope);
    Printer.printClass(*C);
  }
  DeclareUpTo(nullptr);
  for (const Class *C : S.getClasses())
    for (const Member *M : C->Members)
      if (M->K == Member::View && !M->IsImplicit) {
        Printer.moveTo({});
        Printer.printView(*M);
      }
  // The cases of one constraint share its name.
  StringRef Last;
  unsigned Case = 0;
  for (const Constraint &Original : S.getConstraints()) {
    if (Original.IsImplicit)
      continue;
    Constraint C = Original;
    Case = Original.Name == Last ? Case + 1 : 1;
    Last = Original.Name;
    if (Case > 1)
      C.Name += " " + std::to_string(Case);
    Printer.moveTo({});
    printConstraint(C, OS);
  }
  Printer.closeModules({});
}
