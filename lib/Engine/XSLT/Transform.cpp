//===- Transform.cpp - Runs a stylesheet on libxslt -----------------------===//
//
// libxslt is loaded at the first run. With libexslt and the library of ciphers
// that it needs, it would slow the start of every tool.
//
//===----------------------------------------------------------------------===//

#include "Engine/XSLT/Sandbox.h"

#if __has_include(<libexslt/exslt.h>)
#include "qopt/Support/SharedLibrary.h"
#include "llvm/ADT/ScopeExit.h"
#include "llvm/ADT/StringExtras.h"
#include <libexslt/exslt.h>
#include <libxslt/transform.h>
#include <libxslt/variables.h>
#include <libxslt/xsltutils.h>

using namespace qopt;

namespace {
struct LibXSLT : SharedLibrary {
  // This one brings libxslt along.
  LibXSLT() : SharedLibrary("libexslt.so.0") {
    if (!Failure.empty())
      return;
    exsltRegisterAll();
    xsltSetGenericErrorFunc(nullptr, Sandbox::log);
  }

  QOPT_IMPORT(exsltRegisterAll)
  QOPT_IMPORT(xsltApplyStylesheetUser)
  QOPT_IMPORT(xsltFreeStylesheet)
  QOPT_IMPORT(xsltFreeTransformContext)
  QOPT_IMPORT(xsltNewTransformContext)
  QOPT_IMPORT(xsltParseStylesheetDoc)
  QOPT_IMPORT(xsltQuoteUserParams)
  QOPT_IMPORT(xsltSaveResultToString)
  QOPT_IMPORT(xsltSetCtxtParseOptions)
  QOPT_IMPORT(xsltSetGenericErrorFunc)
};
} // namespace

/// Returns false after an error.
static bool applyStylesheet(const LibXSLT &Lib, xsltStylesheet *Compiled,
                            xmlDoc *Source, const SheetParameters &Parameters,
                            Transformation &Out) {
  xsltTransformContext *Context = Lib.xsltNewTransformContext(Compiled, Source);
  if (!Context)
    return false;
  auto Free =
      llvm::make_scope_exit([&] { Lib.xsltFreeTransformContext(Context); });
  Lib.xsltSetCtxtParseOptions(Context, Sandbox::ParseOptions);
  std::vector<const char *> Pairs;
  for (const auto &[Name, Value] : Parameters)
    Pairs.insert(Pairs.end(), {Name.c_str(), Value.c_str()});
  Pairs.push_back(nullptr);
  Lib.xsltQuoteUserParams(Context, Pairs.data());
  XMLTree Result(Lib.xsltApplyStylesheetUser(Compiled, Source, nullptr, nullptr,
                                             nullptr, Context));
  Out.Terminated = Context->state == XSLT_STATE_STOPPED;
  if (!Result || Context->state != XSLT_STATE_OK)
    return false;
  xmlChar *Bytes = nullptr;
  int Size = 0;
  if (Lib.xsltSaveResultToString(&Bytes, &Size, Result.get(), Compiled) < 0)
    return false;
  Out.Output = StringRef(reinterpret_cast<char *>(Bytes), Size).str();
  xmlFree(Bytes);
  return true;
}

/// libxslt stops in one way for `terminate` and for most errors, but it begins
/// the report of an error with one of these lines.
static bool reportsError(StringRef Log) {
  return llvm::any_of(llvm::split(Log, '\n'), [](StringRef Line) {
    return Line.starts_with("runtime error") ||
           Line.starts_with("XPath error : ");
  });
}

Expected<Transformation> qopt::transform(const XMLInput &Stylesheet,
                                         const XMLInput &Document,
                                         const SheetParameters &Parameters) {
  static const LibXSLT Lib;
  if (!Lib.Failure.empty())
    return makeError("", "no-engine", "cannot load libxslt: " + Lib.Failure);
  Sandbox Box;
  Expected<XMLTree> Tree = Box.parse(Stylesheet);
  if (!Tree)
    return Tree.takeError();
  xsltStylesheet *Compiled = Lib.xsltParseStylesheetDoc(Tree->get());
  // A compiled stylesheet owns its tree.
  if (Compiled)
    std::ignore = Tree->release();
  auto Free = llvm::make_scope_exit([&] { Lib.xsltFreeStylesheet(Compiled); });
  if (!Compiled || Compiled->errors)
    return Box.takeError(Stylesheet.Path, "bad-stylesheet",
                         "libxslt cannot compile this");
  Expected<XMLTree> Source = Box.parseSource(Document);
  if (!Source)
    return Source.takeError();
  Transformation Out;
  Out.Warnings = Box.takeLog();
  if (!applyStylesheet(Lib, Compiled, Source->get(), Parameters, Out) &&
      (!Out.Terminated || reportsError(Box.getLog())))
    return Box.takeError(Stylesheet.Path, "run-failed",
                         "this fails on '" + Document.Path + "'");
  Out.Messages = Box.takeLog();
  Out.Documents = std::move(Box.Written);
  return Out;
}
#else
llvm::Expected<qopt::Transformation>
qopt::transform(const XMLInput &, const XMLInput &, const SheetParameters &) {
  return makeError("", "no-engine", "qopt was built without libxslt's headers");
}
#endif
