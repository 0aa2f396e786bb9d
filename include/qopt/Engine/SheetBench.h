//===- SheetBench.h - Runs the forms of a sheet on a document -------------===//

#ifndef QOPT_ENGINE_SHEETBENCH_H
#define QOPT_ENGINE_SHEETBENCH_H

#include "qopt/Engine/Tuning.h"
#include "qopt/Engine/XSLTEngine.h"

namespace qopt {

/// A sheet may be many files, so the text of a form here is only its name.
class SheetBench final : public TestBench {
public:
  SheetBench(bool IsSchematron, SheetParameters Parameters)
      : IsSchematron(IsSchematron), Parameters(std::move(Parameters)) {}

  /// Reads the document.
  Error open(StringRef Path);
  /// The result has the name of the first form that is equal to \p Sheet.
  Expected<QueryForm> add(const std::string &Name, XMLInput Sheet);

  Error run(const std::string &Name, double Seconds) override;
  /// Each seed compiles the whole sheet again, and gives a new form.
  unsigned getNumSeeds() const override { return 3; }

private:
  bool IsSchematron;
  SheetParameters Parameters;
  XMLInput Document;
  std::map<std::string, XMLInput> Forms;
};

} // namespace qopt

#endif // QOPT_ENGINE_SHEETBENCH_H
