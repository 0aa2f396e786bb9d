//===- SaxonJudge.cpp - Runs stylesheets on Saxon, in one JVM -------------===//
//
// utils/runners/SheetRunner.java is the other end, and explains the protocol.
//
//===----------------------------------------------------------------------===//

#include "SheetCase.h"
#include "llvm/ADT/StringExtras.h"
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

using namespace qopt;

namespace {
class SaxonJudge final : public SheetJudge {
public:
  SaxonJudge(pid_t Process, int Socket) : Process(Process), Socket(Socket) {}
  SaxonJudge(const SaxonJudge &) = delete;
  SaxonJudge &operator=(const SaxonJudge &) = delete;
  /// The runner ends with its input.
  ~SaxonJudge() override {
    close(Socket);
    waitpid(Process, nullptr, 0);
  }

  Expected<std::vector<SheetOutcome>>
  run(const std::string &Sheet, ArrayRef<std::string> Documents) override;

private:
  pid_t Process;
  int Socket;
};
} // namespace

Expected<std::vector<SheetOutcome>>
SaxonJudge::run(const std::string &Sheet, ArrayRef<std::string> Documents) {
  std::string Request = Sheet + "\t" + llvm::join(Documents, "\t") + "\n";
  send(Socket, Request.data(), Request.size(), MSG_NOSIGNAL);
  std::string Reply;
  while (Reply.empty() || Reply.back() != '\n') {
    char Piece[BUFSIZ];
    ssize_t Size = read(Socket, Piece, sizeof(Piece));
    if (Size <= 0)
      return makeError("", "no-engine", "Saxon's runner has ended");
    Reply.append(Piece, Size);
  }
  std::vector<SheetOutcome> Outcomes;
  for (StringRef Word : llvm::split(StringRef(Reply).trim(), ' '))
    Outcomes.push_back({SheetOutcome::Ending(Word[0] - '0'),
                        Word.drop_front(2).str(), Word[1] == 'W'});
  return Outcomes;
}

Expected<std::unique_ptr<SheetJudge>> qopt::createSaxonJudge() {
  int Ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, Ends) != 0)
    return makeError("", "no-engine", "cannot open a socket to Saxon");
  posix_spawn_file_actions_t Actions;
  posix_spawn_file_actions_init(&Actions);
  posix_spawn_file_actions_adddup2(&Actions, Ends[1], STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&Actions, Ends[1], STDOUT_FILENO);
  // Each stylesheet runs once, so the optimizing compiler would not pay.
  const char *Command[] = {"java",
                           "-XX:+UseSerialGC",
                           "-XX:TieredStopAtLevel=1",
                           "-cp",
                           "/usr/share/java/Saxon-HE.jar",
                           QOPT_SHEET_RUNNER,
                           nullptr};
  pid_t Process = 0;
  int Fault = posix_spawnp(&Process, Command[0], &Actions, nullptr,
                           const_cast<char **>(Command), environ);
  posix_spawn_file_actions_destroy(&Actions);
  close(Ends[1]);
  if (!Fault)
    return std::make_unique<SaxonJudge>(Process, Ends[0]);
  close(Ends[0]);
  return makeError("", "no-engine",
                   Twine("cannot start java: ") + strerror(Fault));
}
