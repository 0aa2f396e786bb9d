//===- Advice.cpp - What to type when a file is given in the wrong place --===//

#include "Advice.h"
#include "CommandLine.h"
#include "qopt/Infer/SourceFiles.h"
#include "qopt/Support/Passwords.h"

using namespace qopt;

static bool namesQueryFile(StringRef Path) {
  return llvm::expectedToOptional(getLanguageName({}, Path)).has_value();
}

/// What to say of the file, after its name. \p Word is that name for a shell.
static std::string findAdvice(Place Where, StringRef Path,
                              const std::string &Word, bool IsAlone) {
  bool WantsQuery = Where == Place::Query || Where == Place::Rules;
  std::string AsInput = "is a query; give it with no option before it, to "
                        "qopt-opt, qopt-run or qopt-lint";
  switch (identifyFile(Path)) {
  case FileKind::Unread:
    return {};
  case FileKind::Missing:
    // No usual name of a file has these.
    return WantsQuery && (Path.starts_with("//") ||
                          Path.find_first_of(" [(@*") != StringRef::npos)
               ? "is no file; if it is the query itself, write -e " + Word
               : "";
  case FileKind::Folder:
    return Where == Place::Query || Where == Place::Schema
               ? "is a folder; name one of its files. A folder of documents "
                 "goes to qopt-run, as -data=" +
                     Word
               : "";
  case FileKind::Database:
    if (Where == Place::Schema)
      return "is a database; give it as -meta=" + Word +
             ", and make its schema with: qopt-meta infer " + Word +
             " -o schema.odl";
    if (Where == Place::Data && !IsAlone)
      return "is a database; give it as the only -data, for SQL or OQL";
    return WantsQuery && !namesQueryFile(Path)
               ? "is a database; query it with: qopt-run -data=" + Word +
                     " -e QUERY"
               : "";
  case FileKind::ODL:
    if (Where == Place::Source)
      return "is an ODL schema already; test it with: qopt-meta check "
             "-schema=" +
             Word + " DATABASE";
    return Where == Place::Schema || WantsQuery
               ? ""
               : "is an ODL schema; give it as -schema=" + Word;
  case FileKind::XMLSchema:
    if (Where == Place::Meta || Where == Place::Source ||
        (Where == Place::Rules && !Path.ends_with_insensitive(".dtd")))
      return {};
    return "is an XML schema; give it as -meta=" + Word;
  case FileKind::MetaLevel:
    return Where == Place::Meta || Where == Place::Source
               ? ""
               : "is a meta-level; give it as -meta=" + Word;
  case FileKind::Sheet:
    return Where == Place::Schema || Where == Place::Data ? AsInput : "";
  case FileKind::Page:
  case FileKind::Document:
    if (Where == Place::Schema)
      return "is a document; make its meta-level with: qopt-meta infer " +
             Word + " -o meta.xml, and give that as -meta=meta.xml";
    return WantsQuery ? "is a document; query it with: qopt-run -data=" + Word +
                            " -e QUERY"
                      : "";
  case FileKind::Markup:
    return {};
  case FileKind::Other:
    if (WantsQuery)
      return {};
    if (namesQueryFile(Path))
      return AsInput;
    // ODL may have any name, and the error about -meta lists what that takes.
    return Where == Place::Schema || Where == Place::Meta
               ? ""
               : "is neither XML, HTML nor a database; name such a file, a "
                 "folder of documents, a .sql script or a postgresql:// URI";
  }
  return {};
}

void qopt::adviseOnFiles(Place Where, ArrayRef<std::string> Paths) {
  for (const std::string &Path : Paths) {
    std::string Shown = hidePassword(Path);
    std::string Advice =
        Path.empty()
            ? ""
            : findAdvice(Where, Path, quoteForShell(Shown), Paths.size() == 1);
    if (!Advice.empty())
      return printDiagnostics(Diagnostic::get(Severity::Note, "", "advice",
                                              "'" + Shown + "' " + Advice));
  }
}
