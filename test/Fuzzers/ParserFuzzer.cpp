//===- ParserFuzzer.cpp - libFuzzer targets for the parsers and loaders ---===//
//
// `--target=NAME` picks one. Beside crashes and the sanitizers' findings, each
// looks for output that qopt itself cannot read back.
//
//===----------------------------------------------------------------------===//

#include "Fuzzers.h"
#include "qopt/Driver/Optimizer.h"
#include "qopt/Frontend/ODL.h"
#include "qopt/Infer/Documents.h"
#include "qopt/Meta/GraphFile.h"
#include "qopt/Printer/ODLPrinter.h"
#include "qopt/Support/Files.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/raw_ostream.h"
#include <filesystem>
#include <random>
#include <unistd.h>

using namespace qopt;

// Whatever an input names, no connection is made: to try one is a finding.
extern "C" int connect(int, const void *, unsigned) { abort(); }
extern "C" int getaddrinfo(const char *, const char *, const void *, void **) {
  abort();
}

// ANTLR 4.9 leaks a few hundred bytes where a lexer's predicate ends the last
// alternative, as for `$$` in a dialect without dollar quotes.
extern "C" const char *__lsan_default_suppressions() {
  return "leak:LexerATNSimulator::computeTargetState\n";
}

static std::function<void(StringRef)> RunTarget;
static const llvm::ExitOnError Require("qopt-parser-fuzzer: ");

void qopt::require(bool Holds, StringRef What, StringRef Text) {
  if (Holds)
    return;
  llvm::errs() << "finding: " << What << ":\n" << Text << '\n';
  abort();
}

static Optimizer makeOptimizer(StringRef Language, StringRef Passes,
                               EmitKind Emit = EmitKind::Query) {
  Options Opts;
  Opts.Language = Language == "odmg" ? "oql" : Language.str();
  Opts.Passes = Passes.str();
  Opts.Emit = Emit;
  Opts.Always = Opts.Explain = Opts.VerifyEach = true;
  if (Language == "sql") {
    Opts.Schema = QOPT_SOURCE_DIR "/examples/cars.odl";
    Opts.Meta = QOPT_SOURCE_DIR "/test/SQL/Inputs/total.sql";
  } else if (Language == "odmg") {
    // Both dialects, on a schema with extents, inverses, an enum and methods.
    Opts.Schema = QOPT_SOURCE_DIR "/test/OQL/Inputs/shop.odl";
  } else if (Language == "oql") {
    Opts.Schema = QOPT_SOURCE_DIR "/examples/fleet.odl";
    Opts.Meta = QOPT_SOURCE_DIR "/test/OQL/Inputs/fleet.sql";
  } else {
    Opts.Meta = QOPT_SOURCE_DIR "/examples/figure3.xml";
  }
  return Require(Optimizer::create(Opts));
}

static void aimAtLanguage(StringRef Language) {
  Optimizer Plain = makeOptimizer(Language, "");
  Optimizer Full = makeOptimizer(Language, "describe-prune");
  std::vector<Optimizer> Others;
  for (EmitKind Emit : {EmitKind::SQL, EmitKind::Description,
                        EmitKind::Conjunctive, EmitKind::XPath})
    if (Emit == EmitKind::XPath
            ? Language == "rpq"
            : Language == "oql" || Language == "odmg" || Language == "sql")
      Others.push_back(makeOptimizer(Language, "describe-prune", Emit));
  RunTarget = [=](StringRef Bytes) {
    Expected<SourceFile> Source = SourceFile::decode("input", Bytes);
    if (!Source)
      return consumeError(Source.takeError());
    Result Same = Plain.optimize(*Source);
    require(Same.Text == Source->getText(), "changed with no pass", Same.Text);
    if (Same.hasErrors())
      return;
    Result New = Full.optimize(*Source);
    for (const Diagnostic &D : New.Diagnostics)
      require(D.Name != "invalid-ir", "invalid IR", D.Message);
    if (New.Changed)
      require(!Plain.optimize(SourceFile("output", New.Text)).hasErrors(),
              "the output has an error", New.Text);
    if (!Others.empty())
      Others[Bytes.size() % Others.size()].optimize(*Source);
  };
}

static void fuzzSchema(StringRef Bytes) {
  Expected<SourceFile> Source = SourceFile::decode("input", Bytes);
  auto S = Source ? parseODL(*Source) : Source.takeError();
  if (!S)
    return consumeError(S.takeError());
  Options Opts;
  Opts.Language = "odl";
  for (EmitKind Emit : {EmitKind::Dot, EmitKind::Constraints}) {
    Opts.Emit = Emit;
    Require(Optimizer::create(Opts)).optimize(*Source);
  }
  for (const Class *C : (*S)->getClasses())
    for (const Member *M : C->Members)
      getJoinPattern(*M);
  std::string Text;
  llvm::raw_string_ostream OS(Text);
  printODL(**S, OS);
  if (Error E = parseODL(SourceFile("output", Text)).takeError())
    require(false, toString(std::move(E)), Text);
}

static void checkGraphFile(const MetaGraph &Graph) {
  drawMetaGraph(Graph);
  std::string Text = printMetaGraph(Graph);
  if (Error E = parseMetaGraph("output", Text).takeError())
    require(false, toString(std::move(E)), Text);
}

static void fuzzDocument(StringRef Bytes) {
  std::vector<Diagnostic> Diags;
  XMLSource Document{"input", Bytes};
  Expected<MetaGraph> Graph = inferMetaGraph(Document, {}, Diags);
  if (!Graph)
    return consumeError(Graph.takeError());
  checkGraphFile(*Graph);
  for (const Diagnostic &D : checkDocuments(*Graph, Document))
    require(D.Level != Severity::Error, "it breaks its own meta-level",
            D.Message);
}

/// What -meta loads from a file, in the working directory, with \p Extension.
static void aimAtLoader(StringRef Extension) {
  Options Opts;
  Opts.Language = "xpath";
  Opts.Meta = ("input-" + Twine(getpid()) + "." + Extension).str();
  RunTarget = [=](StringRef Bytes) {
    Require(writeFileAtomically(Opts.Meta, Bytes));
    Expected<Optimizer> Opt = Optimizer::create(Opts);
    std::filesystem::remove(Opts.Meta);
    if (!Opt)
      return consumeError(Opt.takeError());
    if (Opt->getResources().Graph)
      checkGraphFile(*Opt->getResources().Graph);
    Opt->optimize("//a[@b = 'c']/*");
  };
}

/// Words, and each other character, with the space that follows.
static std::vector<StringRef> splitWords(StringRef Text) {
  std::vector<StringRef> Words;
  while (!Text.empty()) {
    size_t Word = Text.take_while([](char C) {
                        return llvm::isAlnum(C) || C == '_' || C == '\'';
                      })
                      .size();
    Words.push_back(Text.take_front(
        Text.find_first_not_of(" \n", std::max<size_t>(Word, 1))));
    Text = Text.drop_front(Words.back().size());
  }
  return Words;
}

/// Replaces some words of \p Into by some of \p From. Unlike a change of bytes,
/// this often leaves text that parses, and so reaches what lies behind.
static size_t graftWords(StringRef Into, StringRef From, uint8_t *Out,
                         size_t MaxSize, unsigned Seed) {
  std::minstd_rand Dice(Seed);
  std::vector<StringRef> Old = splitWords(Into), New = splitWords(From);
  if (Old.empty() || New.empty())
    return 0;
  size_t Begin = Dice() % Old.size(), First = Dice() % New.size();
  size_t End = Begin + 1, Last = First + 1;
  if (Dice() % 2) {
    // Runs that start with the same word, and end before the same word.
    auto Find = [&](size_t At, StringRef Word) {
      return std::find(New.begin() + At, New.end(), Word) - New.begin();
    };
    First = Find(First, Old[Begin]) == ptrdiff_t(New.size())
                ? Find(0, Old[Begin])
                : Find(First, Old[Begin]);
    End = std::min(Old.size(), End + Dice() % 12);
    Last = End == Old.size() ? New.size() : Find(First, Old[End]);
  }
  std::string Text = llvm::join(ArrayRef(Old).take_front(Begin), "") +
                     llvm::join(ArrayRef(New).slice(First, Last - First), "") +
                     llvm::join(ArrayRef(Old).drop_front(End), "");
  return Text.copy(reinterpret_cast<char *>(Out), MaxSize);
}

extern "C" size_t LLVMFuzzerMutate(uint8_t *Data, size_t Size, size_t MaxSize);

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t *Data, size_t Size,
                                          size_t MaxSize, unsigned Seed) {
  StringRef Text = llvm::toStringRef(ArrayRef(Data, Size));
  return Seed % 3 && Size ? graftWords(Text, Text, Data, MaxSize, Seed)
                          : LLVMFuzzerMutate(Data, Size, MaxSize);
}

extern "C" size_t LLVMFuzzerCustomCrossOver(const uint8_t *A, size_t SizeA,
                                            const uint8_t *B, size_t SizeB,
                                            uint8_t *Out, size_t MaxSize,
                                            unsigned Seed) {
  return graftWords(llvm::toStringRef(ArrayRef(A, SizeA)),
                    llvm::toStringRef(ArrayRef(B, SizeB)), Out, MaxSize, Seed);
}

extern "C" int LLVMFuzzerInitialize(int *Argc, char ***Argv) {
  StringRef Target;
  for (StringRef Argument : ArrayRef(*Argv, *Argc))
    if (Argument.consume_front("--target="))
      Target = Argument;
  if (Target == "odl")
    RunTarget = fuzzSchema;
  else if (Target == "document")
    RunTarget = fuzzDocument;
  else if (Target == "skipper")
    RunTarget = fuzzSkipper;
  else if (llvm::is_contained({"meta", "dtd", "xsd", "rng", "rnc"}, Target))
    aimAtLoader(Target == "meta" ? "xml" : Target);
  else
    aimAtLanguage(Target.empty() ? "(none)" : Target);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *Data, size_t Size) {
  RunTarget(llvm::toStringRef(ArrayRef(Data, Size)));
  return 0;
}
