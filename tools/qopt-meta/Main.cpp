//===- Main.cpp - Makes, checks and draws meta-levels and schemas ---------===//

#include "Commands.h"
#include "Main/Advice.h"
#include "Main/ReferenceFlags.h"
#include "qopt/Engine/Databases.h"
#include "qopt/Infer/DatabaseSchema.h"
#include "qopt/Meta/GraphFile.h"
#include "qopt/Support/Files.h"

using namespace qopt;

static const char MetaOverview[] =
    "makes, checks and draws meta-levels and schemas\n\n"
    "  qopt-meta infer SOURCE... -o FILE     documents or XML schemas give a "
    "meta-level;\n"
    "                                        a database gives a schema\n"
    "  qopt-meta check -meta=M.xml DOC...    names what breaks the "
    "description\n"
    "  qopt-meta check -schema=S.odl DB      lists the rows that break a "
    "promise\n"
    "  qopt-meta mine -schema=S.odl DB       finds constraints that hold\n"
    "  qopt-meta enforce -schema=S.odl DB    prints SQL that keeps the "
    "promises\n"
    "  qopt-meta draw -meta=M.xml | -schema=S.odl\n";

static Expected<int> runCommand(StringRef Command, const MetaRequest &R) {
  bool OnDatabase = llvm::any_of(R.Sources, isDatabaseSource);
  if (!OnDatabase && !R.Sources.empty() &&
      (Command == "mine" || Command == "enforce" ||
       (Command == "check" && !R.Schema.empty())) &&
      identifyFile(R.Sources[0]) == FileKind::Document)
    return makeError(R.Sources[0], "bad-option",
                     "this is not a SQLite or DuckDB database, which -schema, "
                     "mine and enforce are for; check a document with "
                     "'qopt-meta check -meta=meta.xml " +
                         quoteForShell(R.Sources[0]) + "'");
  if (Command == "infer" && OnDatabase)
    return inferFromDatabase(R);
  if (Command == "check" && (OnDatabase || !R.Schema.empty()))
    return checkDatabase(R);
  if (Command == "infer")
    return inferFromXML(R);
  if (Command == "check")
    return checkXML(R);
  if (Command == "draw" && R.Schema.empty())
    return drawGraph(R);
  if (Command == "mine")
    return mineDatabase(R);
  if (Command == "draw")
    return drawSchemaFile(R);
  if (Command == "enforce")
    return enforceOnDatabase(R);
  if (identifyFile(Command) != FileKind::Missing)
    return makeError("", "bad-option",
                     "a command comes first, as in 'qopt-meta infer " +
                         quoteForShell(hidePassword(Command)) + "'");
  return makeUnknownNameError("command", Command,
                              {"infer", "check", "mine", "enforce", "draw"});
}

namespace {
struct MetaTool {
  using Text = cl::opt<std::string>;
  cl::cat Ours{getOptionCategory()};
  cl::list<std::string> Words{cl::Positional, cl::desc("COMMAND [SOURCE...]"),
                              Ours};
  Text Output{"o", cl::desc("Where to write"), cl::init("-"),
              cl::value_desc("file"), Ours};
  Text Schema{"schema", cl::desc("Classes, description and constraints"),
              cl::value_desc("file.odl"), Ours};
  cl::list<std::string> Metas{
      "meta", cl::desc("The meta-level of documents; repeatable"),
      cl::value_desc("file"), Ours};
  Text Target{"target",
              cl::desc("The engine that loads a .sql file: sqlite or duckdb"),
              cl::value_desc("engine"), Ours};
  Text Root{"root", cl::desc("The root element, for a schema"),
            cl::value_desc("name"), Ours};
  Text AssumeAbsent{"assume-absent",
                    cl::desc("Extension points that the documents do not use"),
                    cl::value_desc("names"), Ours};
  Text MuAttribute{"mu-attr",
                   cl::desc("The attribute that names an element's meta node"),
                   cl::value_desc("name"), Ours};
  Text Values{"values", cl::desc("'none' keeps all data out of the output"),
              cl::value_desc("none"), Ours};
  cl::opt<unsigned> MaxPairs{
      "max-pairs",
      cl::desc("The most observed pairs of types to list for a relationship"),
      cl::init(DefaultMaxPairs), cl::value_desc("N"), Ours};
  cl::opt<bool> ListsSteps{
      "progress",
      cl::desc("Print a line for each step of the work on a database"), Ours};

  ReferenceFlags References;

  Expected<int> run();
  void advise() const;
};
} // namespace

Expected<int> MetaTool::run() {
  if (Words.empty())
    return makeError("", "bad-option",
                     "name a command: infer, check, mine, enforce or draw, as "
                     "in 'qopt-meta infer shop.xml -o meta.xml'");
  if (Values.getNumOccurrences() && Values != "none")
    return makeError("", "bad-option", "-values takes only 'none'");
  MetaRequest R;
  R.Sources.assign(Words.begin() + 1, Words.end());
  R.Output = Output;
  R.Schema = Schema;
  R.Metas = Metas;
  if (Words.front() == "draw" && R.Metas.empty() && R.Schema.empty()) {
    if (R.Sources.size() == 1 && identifyFile(R.Sources[0]) == FileKind::ODL)
      R.Schema = R.Sources[0];
    else
      R.Metas = R.Sources;
    R.Sources.clear();
  }
  if (Error E = openFolders(R.Sources, Words.front() == "infer"
                                           ? FolderUse::Inference
                                           : FolderUse::Documents))
    return E;
  if (Error E = openFolders(R.Metas, FolderUse::MetaLevel))
    return E;
  if (Words.front() == "infer" && R.Sources.empty())
    return makeError("", "no-input",
                     "there is no document to infer from; name documents, "
                     "schemas, a folder or a database after the command, as "
                     "in 'qopt-meta infer shop.xml -o meta.xml'");
  R.Target = Target;
  R.Root = Root;
  R.AssumeAbsent = AssumeAbsent;
  R.MuAttribute = MuAttribute;
  R.References = References.get();
  R.KeepValues = Values.empty();
  R.ListsSteps = ListsSteps;
  R.MaxPairs = MaxPairs;
  // A meta-level may take more documents in place.
  auto IsOutput = [&](StringRef Input) {
    return isSameFile(Output, Input) &&
           !(Words.front() == "infer" && isMetaGraphFile(Input));
  };
  if (llvm::any_of(R.Sources, IsOutput) || IsOutput(Schema) ||
      llvm::any_of(R.Metas, IsOutput))
    return makeError(Output, "bad-option", "will not write over an input");
  return runCommand(Words.front(), R);
}

void MetaTool::advise() const {
  adviseOnFiles(Place::Schema, Schema.getValue());
  adviseOnFiles(Place::Meta, Metas);
  if (!Words.empty() && Words[0] != "draw")
    adviseOnFiles(Words[0] == "infer" ? Place::Source : Place::Subject,
                  ArrayRef<std::string>(Words).drop_front());
}

Expected<std::unique_ptr<Database>>
qopt::openOnlyDatabase(const MetaRequest &R) {
  if (R.Sources.size() != 1)
    return makeError(
        "", "bad-option",
        "name exactly one database, after the command and with no option "
        "before it, as in 'qopt-meta check -schema=shop.odl shop.db'");
  std::optional<Dialect> Engine = parseDialect(R.Target);
  if (!R.Target.empty() && !Engine)
    return makeUnknownNameError("target", R.Target, {"sqlite", "duckdb"});
  auto DB = openDatabase(R.Sources.front(), Engine.value_or(Dialect::SQLite));
  if (DB && Engine && *Engine != (*DB)->getDialect())
    return makeError((*DB)->getName(), "bad-option",
                     "this database's engine is " +
                         getDialectName((*DB)->getDialect()) +
                         ", but -target says " + R.Target);
  return DB;
}

int main(int Argc, char **Argv) {
  MetaTool Tool;
  if (!parseCommandLine(Argc, Argv, MetaOverview))
    return 1;
  Expected<int> Status = Tool.run();
  int Exit = Status ? *Status : getExitStatus(Status.takeError());
  if (Exit)
    Tool.advise();
  return Exit;
}
