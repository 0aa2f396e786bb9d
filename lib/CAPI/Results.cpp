//===- Results.cpp - Results and diagnostics, for C -----------------------===//

#include "Handles.h"

using namespace qopt;

const char *qopt_version() { return QOPT_VERSION; }

void qopt_result_free(qopt_result *Result) { delete Result; }

int qopt_result_ok(const qopt_result *Result) {
  return Result && !Result->R.hasErrors();
}

int qopt_result_changed(const qopt_result *Result) {
  return Result && Result->R.Changed;
}

const char *qopt_result_text(const qopt_result *Result, size_t *Size) {
  if (Size)
    *Size = Result ? Result->R.Text.size() : 0;
  return Result ? Result->R.Text.c_str() : "";
}

size_t qopt_result_checked(const qopt_result *Result, size_t *Total) {
  if (Total)
    *Total = Result ? Result->NumExpressions : 0;
  return Result ? Result->NumChecked : 0;
}

size_t qopt_result_diagnostic_count(const qopt_result *Result) {
  return Result ? Result->R.Diagnostics.size() : 0;
}

qopt_source qopt_result_file(const qopt_result *Result, size_t Index) {
  if (!Result || Index >= Result->R.Files.size())
    return {nullptr, nullptr, 0};
  const OutputFile &File = Result->R.Files[Index];
  return {File.Path.c_str(), File.Bytes.c_str(), File.Bytes.size()};
}

static const Diagnostic *findDiagnostic(const qopt_result *Result,
                                        size_t Index) {
  return Index < qopt_result_diagnostic_count(Result)
             ? &Result->R.Diagnostics[Index]
             : nullptr;
}

const char *qopt_diagnostic_text(const qopt_result *Result, size_t Index,
                                 qopt_field Field) {
  const Diagnostic *D = findDiagnostic(Result, Index);
  if (!D)
    return nullptr;
  switch (Field) {
  case QOPT_SEVERITY:
    return getSeverityName(D->Level).data();
  case QOPT_NAME:
    return D->Name.c_str();
  case QOPT_MESSAGE:
    return D->Message.c_str();
  case QOPT_PASS:
    return D->Pass.c_str();
  case QOPT_FILE:
    return D->File.c_str();
  case QOPT_RENDERED:
    return Result->Rendered[Index].c_str();
  }
  return nullptr;
}

unsigned qopt_diagnostic_line(const qopt_result *Result, size_t Index) {
  const Diagnostic *D = findDiagnostic(Result, Index);
  return D ? D->Begin.Line : 0;
}

unsigned qopt_diagnostic_column(const qopt_result *Result, size_t Index) {
  const Diagnostic *D = findDiagnostic(Result, Index);
  return D ? D->Begin.Column : 0;
}
