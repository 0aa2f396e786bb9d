//===- SheetBench.cpp - Runs the forms of a sheet on a document -----------===//

#include "qopt/Engine/SheetBench.h"

using namespace qopt;

Error SheetBench::open(StringRef Path) {
  if (Error E = XMLInput::load(Path).moveInto(Document))
    return E;
  return Document.parse().takeError();
}

Expected<QueryForm> SheetBench::add(const std::string &Name, XMLInput Sheet) {
  if (IsSchematron)
    if (Error E = translateSchematron(Sheet, Parameters).moveInto(Sheet))
      return E;
  for (const auto &[OldName, Old] : Forms)
    if (Old == Sheet)
      return QueryForm{OldName};
  Forms[Name] = std::move(Sheet);
  return QueryForm{Name};
}

Error SheetBench::run(const std::string &Name, double) {
  return transform(Forms[Name], Document, Parameters).takeError();
}
