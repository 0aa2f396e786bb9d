//===- JavaProcess.cpp - A JVM that answers each line with a line ---------===//

#include "JavaProcess.h"
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

using namespace qopt;

Expected<std::unique_ptr<JavaProcess>> JavaProcess::start(const char *ClassPath,
                                                          const char *Source) {
  int Ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, Ends) != 0)
    return makeError("", "no-engine", "cannot open a socket to java");
  posix_spawn_file_actions_t Actions;
  posix_spawn_file_actions_init(&Actions);
  for (int Stream : {STDIN_FILENO, STDOUT_FILENO})
    posix_spawn_file_actions_adddup2(&Actions, Ends[1], Stream);
  // Each case runs once, so the optimizing compiler would not pay.
  const char *Command[] = {
      "java", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1",
      "-cp",  ClassPath,          Source,
      nullptr};
  pid_t Process = 0;
  int Fault = posix_spawnp(&Process, Command[0], &Actions, nullptr,
                           const_cast<char **>(Command), environ);
  posix_spawn_file_actions_destroy(&Actions);
  close(Ends[1]);
  if (!Fault)
    return std::make_unique<JavaProcess>(Process, Ends[0]);
  close(Ends[0]);
  return makeError("", "no-engine",
                   Twine("cannot start java: ") + strerror(Fault));
}

JavaProcess::~JavaProcess() {
  close(Socket);
  waitpid(Process, nullptr, 0);
}

Expected<std::string> JavaProcess::ask(std::string Line) const {
  Line += '\n';
  send(Socket, Line.data(), Line.size(), MSG_NOSIGNAL);
  std::string Reply;
  while (Reply.empty() || Reply.back() != '\n') {
    char Piece[BUFSIZ];
    ssize_t Size = read(Socket, Piece, sizeof(Piece));
    if (Size <= 0)
      return makeError("", "no-engine", "the engine's runner has ended");
    Reply.append(Piece, Size);
  }
  Reply.pop_back();
  return Reply;
}
