//===- Constructs.cpp - What the elements of XSLT and Schematron mean -----===//

#include "qopt/IR/Constructs.h"
#include "llvm/ADT/StringMap.h"

using namespace qopt;

StringRef qopt::getConstructName(Construct Kind) {
  static const char *const Names[] = {
#define CONSTRUCT(Id, Name) Name,
#include "qopt/IR/Constructs.def"
  };
  return Names[unsigned(Kind)];
}

AttributeInfo ElementInfo::findAttribute(StringRef Name) const {
  for (const AttributeInfo &Info : Attributes)
    if (Info.Name == Name)
      return Info;
  return {Name};
}

namespace {
/// A line of a table: an attribute, or the element that it belongs to.
struct ElementTableRow {
  const char *Name;
  Focus Where;
  std::optional<AttributeSyntax> Syntax;
  Construct Kind = Construct::Unknown;
  unsigned Version = 0;
  ElementRole Role = ElementRole::Part;
};
} // namespace

#define ELEMENT(Name, Kind, Version, Role, Content)                            \
  {Name, Focus::Content, {}, Construct::Kind, Version, ElementRole::Role},
#define ATTRIBUTE(Name, Syntax, Where)                                         \
  {Name, Focus::Where, AttributeSyntax::Syntax},
static constexpr ElementTableRow XSLTRows[] = {
#include "XSLTElements.def"
};
static constexpr ElementTableRow SchematronRows[] = {
#include "SchematronElements.def"
};
#undef ELEMENT
#undef ATTRIBUTE

static llvm::StringMap<ElementInfo> indexRows(ArrayRef<ElementTableRow> Rows) {
  llvm::StringMap<ElementInfo> Elements;
  for (size_t I = 0; I < Rows.size();) {
    const ElementTableRow &Row = Rows[I];
    ElementInfo Info{Row.Kind, Row.Version, Row.Role, Row.Where, {}};
    for (++I; I < Rows.size() && Rows[I].Syntax; ++I)
      Info.Attributes.push_back({Rows[I].Name, *Rows[I].Syntax, Rows[I].Where});
    Elements.try_emplace(Row.Name, std::move(Info));
  }
  return Elements;
}

const ElementInfo *qopt::findElementInfo(SheetLanguage Language,
                                         StringRef Name) {
  static const llvm::StringMap<ElementInfo> Tables[] = {
      indexRows(XSLTRows), indexRows(SchematronRows)};
  const llvm::StringMap<ElementInfo> &Table = Tables[unsigned(Language)];
  auto It = Table.find(Name);
  return It == Table.end() ? nullptr : &It->second;
}
