//===- CommandLine.h - The options that the programs share ----------------===//

#ifndef QOPT_TOOLS_MAIN_COMMANDLINE_H
#define QOPT_TOOLS_MAIN_COMMANDLINE_H

#include "qopt/Driver/Optimizer.h"
#include "qopt/Infer/SourceFiles.h"
#include "llvm/Support/CommandLine.h"

namespace qopt {

namespace cl = llvm::cl;

/// The category of every option that --help shows.
cl::OptionCategory &getOptionCategory();

/// Parses the options that have been constructed, and sets up the streams.
/// Exits for --help and --version. Returns false after an error.
bool parseCommandLine(int Argc, const char *const *Argv, StringRef Overview);

/// From now on, running out of memory ends the program with a message and exit
/// status 1. parseCommandLine() calls this.
void exitWhenOutOfMemory();

void printDiagnostics(ArrayRef<Diagnostic> Diags);
/// Prints what -print-after-all and -time-passes collected.
void printPassLog(const PassLog &Log);
/// Prints \p E, if it is an error, and returns the exit status.
int getExitStatus(Error E);

/// Replaces each folder in \p Paths by its files, and prints any warning.
Error openFolders(std::vector<std::string> &Paths, FolderUse Use);

/// The options that say how to read a query, and what describes its data.
struct InputFlags {
  using Text = cl::opt<std::string>;
  using Switch = cl::opt<bool>;
  cl::cat Ours{getOptionCategory()};

  Text Inline{"e", cl::desc("The query itself, in place of a file"),
              cl::value_desc("query"), Ours};
  Text Language{"x",
                cl::desc("oql, rpq, xpath, xquery, sql, xslt or schematron, "
                         "where the files do not tell"),
                cl::value_desc("language"), Ours};
  Text Schema{"schema", cl::desc("Classes, description and constraints"),
              cl::value_desc("file.odl"), Ours};
  cl::list<std::string> Metas{
      "meta",
      cl::desc("The meta-level: .xml, .dtd, .xsd, .rng or .rnc files or their "
               "folder, of which "
               "a document may fit any; or one database"),
      cl::value_desc("source"), Ours};
  Text Target{"target",
              cl::desc("libxml2, pugixml, saxon or xalan; sqlite, postgres, "
                       "duckdb or spark"),
              cl::value_desc("engine"), Ours};
  Switch EachLine{"each-line", cl::desc("One query a line"), Ours};
  cl::opt<unsigned> MetaTimeout{
      "meta-timeout", cl::desc("The time limit of a description query"),
      cl::init(Options().MetaTimeoutMs), cl::value_desc("ms"), Ours};
  cl::list<std::string> Namespaces{"ns", cl::desc("Bind a prefix; repeatable"),
                                   cl::value_desc("prefix=uri"), Ours};
  Text Standard{"std", cl::desc("XPath's version: 1.0, 2.0, 3.0 or 3.1"),
                cl::value_desc("version"), Ours};
  Text Context{"context", cl::desc("Where a relative XPath starts"),
               cl::value_desc("path"), Ours};
  Text AssumeAbsent{"assume-absent",
                    cl::desc("Extension points that the documents do not use"),
                    cl::value_desc("names"), Ours};
  Text Root{"root", cl::desc("The root element, for a schema"),
            cl::value_desc("name"), Ours};

  Error addTo(Options &Opts) const;
  /// After an error: what to type if a file is of the wrong kind.
  void advise() const;
};

/// Construct one before parseCommandLine().
class OptimizerFlags {
public:
  OptimizerFlags();
  ~OptimizerFlags();

  /// \p DefaultPasses is the pipeline if -pass is not given.
  Expected<Options> getOptions(StringRef DefaultPasses) const;
  Error loadPlugins(PassRegistry &Registry) const;
  /// The file, standard input, or the text of -e.
  Expected<SourceFile> loadInput() const;
  bool isInputInline() const;
  /// As InputFlags::advise().
  void advise() const;

private:
  struct Flags;
  std::unique_ptr<Flags> F;
};

} // namespace qopt

#endif // QOPT_TOOLS_MAIN_COMMANDLINE_H
