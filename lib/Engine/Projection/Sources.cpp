//===- Sources.cpp - A document's bytes, with or without libxml2's check --===//

#include "Engine/Projection/Sources.h"
#include "qopt/Document/XML.h"
#include "qopt/Support/Progress.h"
#include "qopt/Support/Threads.h"
#include <libxml/parser.h>

using namespace qopt;

/// What a pipe holds, and so the most that one read from it brings.
static constexpr size_t CheckedPieceBytes = 64U << 10;
/// The check may run this far ahead of the reader.
static constexpr size_t MaxQueuedBytes = 4 * CheckedPieceBytes;

namespace {
/// Fails as the parser of trees does, and builds nothing but the DTD.
class WellFormednessCheck final : public XMLParser {
public:
  using XMLParser::XMLParser;

private:
  void setHandlers(xmlSAXHandler &H) override {
    H.startElementNs = [](void *, const xmlChar *, const xmlChar *,
                          const xmlChar *, int, const xmlChar **, int, int,
                          const xmlChar **) {};
    H.endElementNs = [](void *, const xmlChar *, const xmlChar *,
                        const xmlChar *) {};
    H.characters = H.ignorableWhitespace = H.cdataBlock = nullptr;
    H.comment = nullptr;
    H.processingInstruction = nullptr;
    H.reference = nullptr;
  }
};
} // namespace

StreamSource::StreamSource(const XMLSource &Source, Progress *Meter,
                           size_t ReadBytes)
    : Name(Source.Name),
      Stream(Source.Bytes ? InputStream::fromBytes(*Source.Bytes)
                          : InputStream::open(Source.Name)),
      Meter(Meter), ReadBytes(ReadBytes),
      HasBegun(Stream.getFailure().empty()) {}

size_t StreamSource::read(char *Buffer, size_t Size) {
  size_t Count = Stream.readSome(Buffer, std::min(Size, ReadBytes));
  if (uint64_t Stored = Stream.getBytesRead(); Meter)
    Meter->advance(Stored - std::exchange(Reported, Stored), Name);
  return Count;
}

Error StreamSource::takeError() {
  if (Stream.getFailure().empty())
    return Error::success();
  return makeError(getName(), HasBegun ? "bad-xml" : "cannot-read",
                   Stream.getFailure());
}

Expected<std::string> StreamSource::check(StringRef Head,
                                          function_ref<bool(StringRef)> Pass,
                                          function_ref<bool()> GoesOn) {
  std::vector<char> Piece(CheckedPieceBytes);
  auto Next = [&]() -> StringRef {
    if (!Head.empty())
      return std::exchange(Head, "");
    while (GoesOn && isStalled())
      if (!GoesOn())
        return "";
    StringRef More(Piece.data(), read(Piece.data(), Piece.size()));
    return !Pass || Pass(More) ? More : "";
  };
  WellFormednessCheck Parser(Name);
  Error Fault = Parser.parseStream(InputStream::fromPieces(Next)).takeError();
  if (Error Cause = takeError()) {
    llvm::consumeError(std::move(Fault));
    return Cause;
  }
  if (Fault)
    return Fault;
  return Parser.getUnreadEntity().str();
}

void CheckedPipe::check(StreamSource &Pipe, const std::string &Head) {
  auto Pass = [&](StringRef Piece) {
    std::unique_lock<std::mutex> Guard(Lock);
    Changed.wait(Guard, [&] {
      return Queue.size() < MaxQueuedBytes || IsIgnored || IsCancelled;
    });
    if (!IsIgnored)
      Queue += Piece;
    Changed.notify_all();
    return !IsCancelled;
  };
  auto GoesOn = [&] {
    std::lock_guard<std::mutex> Guard(Lock);
    return !IsCancelled;
  };
  Faults = takeDiagnostics(Pipe.check(Head, Pass, GoesOn).moveInto(Unread));
}

CheckedPipe::CheckedPipe(StreamSource &Pipe, StringRef Head) {
  // It is made here, since no more can be made once memory has run out.
  std::vector<Diagnostic> NoMemory = {Diagnostic::get(
      Severity::Error, Pipe.getName(), "bad-xml", "out of memory")};
  Checker = std::thread([this, &Pipe, Head = Head.str(),
                         NoMemory = std::move(NoMemory)]() mutable {
    try {
      if (prepareThreadToThrow())
        check(Pipe, Head);
      else
        Faults.swap(NoMemory);
    } catch (const std::bad_alloc &) {
      Faults.swap(NoMemory);
    }
    std::lock_guard<std::mutex> Guard(Lock);
    IsOver = true;
    Changed.notify_all();
  });
}

CheckedPipe::~CheckedPipe() {
  std::unique_lock<std::mutex> Guard(Lock);
  IsCancelled = true;
  Changed.notify_all();
  Guard.unlock();
  Checker.join();
}

size_t CheckedPipe::read(char *Buffer, size_t Size) {
  std::unique_lock<std::mutex> Guard(Lock);
  Changed.wait(Guard, [&] { return !Queue.empty() || IsOver; });
  Size = IsOver && !Faults.empty() ? 0 : Queue.copy(Buffer, Size);
  Queue.erase(0, Size);
  Changed.notify_all();
  return Size;
}

bool CheckedPipe::isStalled() {
  std::unique_lock<std::mutex> Guard(Lock);
  return !Changed.wait_for(Guard,
                           std::chrono::milliseconds(NoticedMilliseconds),
                           [&] { return !Queue.empty() || IsOver; });
}

Error CheckedPipe::takeError() {
  std::unique_lock<std::mutex> Guard(Lock);
  IsIgnored = true;
  Changed.notify_all();
  Changed.wait(Guard, [&] { return IsOver; });
  return Faults.empty() ? Error::success() : makeError(Faults.front());
}
