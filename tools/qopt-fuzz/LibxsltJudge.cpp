//===- LibxsltJudge.cpp - Runs stylesheets as xsltproc does ---------------===//

#include "SheetCase.h"

#ifdef QOPT_HAVE_LIBXSLT
#include <cstdarg>
#include <libexslt/exslt.h>
#include <libxslt/transform.h>
#include <libxslt/xsltutils.h>
#endif

using namespace qopt;

#ifdef QOPT_HAVE_LIBXSLT
static constexpr int XsltprocParseOptions =
    XSLT_PARSE_OPTIONS | XML_PARSE_NONET;
/// Nested loops can run for hours. Few cases take more instructions than this.
static constexpr unsigned long MostInstructions = 20'000;

// NOLINTNEXTLINE(cert-dcl50-cpp): libxslt's handlers are variadic.
static void collectMessage(void *Log, const char *Format, ...) {
  va_list Arguments;
  va_start(Arguments, Format);
  char Text[BUFSIZ];
  vsnprintf(Text, sizeof(Text), Format, Arguments);
  va_end(Arguments);
  *static_cast<std::string *>(Log) += Text;
}

namespace {
class LibxsltJudge final : public SheetJudge {
public:
  LibxsltJudge() { exsltRegisterAll(); }
  Expected<std::vector<SheetOutcome>>
  run(const std::string &Sheet, ArrayRef<std::string> Documents) override;

private:
  SheetOutcome apply(xsltStylesheet *Compiled, const std::string &Document);
  std::string Log;
};
} // namespace

SheetOutcome LibxsltJudge::apply(xsltStylesheet *Compiled,
                                 const std::string &Document) {
  xmlDoc *Source = xmlReadFile(Document.c_str(), nullptr, XsltprocParseOptions);
  xsltTransformContext *Context = xsltNewTransformContext(Compiled, Source);
  xsltSetCtxtParseOptions(Context, XsltprocParseOptions);
  Context->opLimit = MostInstructions;
  // At these limits it would dump its variables to standard error.
  Context->maxTemplateDepth = Context->maxTemplateVars = INT_MAX;
  xmlDoc *Result = xsltApplyStylesheetUser(Compiled, Source, nullptr, nullptr,
                                           nullptr, Context);
  SheetOutcome Outcome;
  if (Context->opCount >= MostInstructions) {
    Outcome.End = SheetOutcome::TooLong;
  } else if (!Result || Context->state != XSLT_STATE_OK) {
    Outcome.End = SheetOutcome::Failed;
  } else {
    xmlChar *Text = nullptr;
    int Size = 0;
    xsltSaveResultToString(&Text, &Size, Result, Compiled);
    Outcome.Output =
        Log + StringRef(reinterpret_cast<char *>(Text), Size).str();
    xmlFree(Text);
  }
  Log.clear();
  xmlFreeDoc(Result);
  xsltFreeTransformContext(Context);
  xmlFreeDoc(Source);
  return Outcome;
}

Expected<std::vector<SheetOutcome>>
LibxsltJudge::run(const std::string &Sheet, ArrayRef<std::string> Documents) {
  xmlSetGenericErrorFunc(&Log, collectMessage);
  xsltSetGenericErrorFunc(&Log, collectMessage);
  xmlDoc *Tree = xmlReadFile(Sheet.c_str(), nullptr, XsltprocParseOptions);
  xsltStylesheet *Compiled = xsltParseStylesheetDoc(Tree);
  bool Warned = !std::exchange(Log, "").empty();
  std::vector<SheetOutcome> Outcomes;
  for (const std::string &Document : Documents) {
    Outcomes.push_back(Compiled && !Compiled->errors
                           ? apply(Compiled, Document)
                           : SheetOutcome{SheetOutcome::Refused, ""});
    Outcomes.back().Warned = Warned;
  }
  // A stylesheet owns its tree.
  if (Compiled)
    xsltFreeStylesheet(Compiled);
  else
    xmlFreeDoc(Tree);
  xmlSetGenericErrorFunc(nullptr, nullptr);
  xsltSetGenericErrorFunc(nullptr, nullptr);
  return Outcomes;
}
#endif

Expected<std::unique_ptr<SheetJudge>> qopt::createLibxsltJudge() {
#ifdef QOPT_HAVE_LIBXSLT
  return std::make_unique<LibxsltJudge>();
#else
  return makeError("", "no-engine", "qopt-fuzz was built without libxslt");
#endif
}
