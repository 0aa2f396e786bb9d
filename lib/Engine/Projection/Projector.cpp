//===- Projector.cpp - Reads only the demanded part of a document ---------===//
//
// Decides from the prolog whether bytes may be skipped, and who checks them.
//
//===----------------------------------------------------------------------===//

#include "qopt/Engine/Projector.h"
#include "Engine/Projection/Skimmer.h"
#include "Engine/Projection/Sources.h"
#include "qopt/Document/HTML.h"
#include "llvm/Support/FileSystem.h"

using namespace qopt;

struct Projector::State {
  State(const XMLSource &Source, const ReadOptions &Opts)
      : Source(Source), Opts(Opts), Stream(Source, Opts.Meter, Opts.ReadBytes),
        In(Opts.WindowBytes) {}

  bool canReadTwice() const {
    return Source.Bytes ||
           (Source.Name != "-" && llvm::sys::fs::is_regular_file(Source.Name));
  }
  ByteSource &getBytes() {
    return Pipe ? *Pipe : static_cast<ByteSource &>(Stream);
  }
  size_t readProlog();
  bool isPage();
  Error check();
  Error begin(const DemandGraph &Wanted);

  XMLSource Source;
  ReadOptions Opts;
  StreamSource Stream;
  std::optional<CheckedPipe> Pipe;
  Window In;
  PrologFacts Facts;
  std::optional<Skimmer> Skim;
  std::string Unread;
  bool IsChecked = false;
};

/// Returns its size, or npos.
size_t Projector::State::readProlog() {
  std::optional<size_t> Size;
  // The root's name may show that this is HTML.
  auto HasName = [&] {
    return In.getRest().find('>', *Size) != StringRef::npos;
  };
  while (!(Size && (*Size == StringRef::npos || HasName())) &&
         In.refill(Stream))
    Size = findRootTag(In.getRest());
  return Size.value_or(StringRef::npos);
}

bool Projector::State::isPage() {
  auto IsSoFar = [&] {
    return isHTML(Source.Name, In.getRest().take_front(HTMLSniffBytes));
  };
  // A mark of XHTML may yet come.
  while (IsSoFar() && In.getRest().size() < HTMLSniffBytes && In.refill(Stream))
    continue;
  return IsSoFar();
}

Error Projector::State::check() {
  IsChecked = true;
  if (canReadTwice())
    return StreamSource(Source, Opts.Meter).check().moveInto(Unread);
  Pipe.emplace(Stream, In.getRest());
  return Error::success();
}

Error Projector::State::begin(const DemandGraph &Wanted) {
  size_t PrologSize = readProlog();
  if (isPage())
    Facts.Obstacle = "it is HTML";
  else if (PrologSize == StringRef::npos)
    Facts.Obstacle = "it does not begin as XML in a superset of ASCII does";
  else if (Wanted.keepsAll())
    Facts.Obstacle = "all of it may be read";
  else
    Facts = PrologFacts::get(Source.Name, In.getRest().take_front(PrologSize),
                             Opts.DTDs);
  for (unsigned S = 0; S < Wanted.size(); ++S)
    if (Facts.Obstacle.empty() && !Facts.writesAsIs(Wanted[S].Local))
      Facts.Obstacle = "it is not in UTF-8, and a name is not in ASCII";

  // qopt's own parser checks a document that it gets whole.
  if ((!Opts.IsWellFormed || (Facts.IsDoubtful && Facts.Obstacle.empty())) &&
      (Facts.Obstacle.empty() || Opts.IsForOthers))
    if (Error E = check())
      return E;
  if (Facts.Obstacle.empty() && Opts.IsForOthers && Facts.IsDoubtful &&
      (Pipe || !Unread.empty()))
    Facts.Obstacle = "an entity outside it may hold markup";
  if (Facts.Obstacle.empty())
    Skim.emplace(In, getBytes(), PrologSize, Wanted, Facts, Opts);
  return Error::success();
}

Projector::Projector(std::unique_ptr<State> S) : S(std::move(S)) {}
Projector::~Projector() = default;

Expected<std::unique_ptr<Projector>> Projector::open(const XMLSource &Source,
                                                     const DemandGraph &Wanted,
                                                     ReadOptions Opts) {
  auto S = std::make_unique<State>(Source, Opts);
  if (Error E = S->Stream.takeError())
    return E;
  if (Error E = S->begin(Wanted))
    return E;
  return std::unique_ptr<Projector>(new Projector(std::move(S)));
}

bool Projector::isInBatches() const { return S->Skim && S->Opts.InBatches; }
StringRef Projector::getObstacle() const { return S->Facts.Obstacle; }
uint64_t Projector::getOffset() const { return S->In.getOffset(S->In.At); }

StringRef Projector::getUnreadEntity() const {
  return S->Pipe ? S->Pipe->getUnreadEntity() : StringRef(S->Unread);
}

void Projector::dropRest() { S->Skim->dropRest(); }

Error Projector::next(Batch &Out) {
  if (!S->Skim) {
    if (S->In.getRest().empty())
      S->In.refill(S->getBytes());
    Out.Text = S->In.getRest();
    S->In.At = S->In.End;
    return Out.Text.empty() ? S->getBytes().takeError() : Error::success();
  }
  if (std::string Fault = S->Skim->next(Out); !Fault.empty())
    return explain(makeError(S->Stream.getName(), "bad-xml", Fault));
  return S->Skim->isDone() ? S->getBytes().takeError() : Error::success();
}

Error Projector::explain(Error Fault) {
  Error Cause = S->getBytes().takeError();
  if (!Cause && S->Skim && !S->IsChecked && S->canReadTwice())
    Cause = S->check();
  if (Cause) {
    llvm::consumeError(std::move(Fault));
    return Cause;
  }
  if (!S->Skim)
    return Fault;
  // Its line is one of the projection.
  Diagnostic D = takeDiagnostics(std::move(Fault)).front();
  if (std::exchange(D.Begin, {}).Line)
    D.note("this is before byte " + Twine(getOffset()) +
           "; a run without -trust names the line");
  return makeError(std::move(D));
}
