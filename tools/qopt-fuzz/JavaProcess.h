//===- JavaProcess.h - A JVM that answers each line with a line -----------===//

#ifndef QOPT_TOOLS_QOPT_FUZZ_JAVAPROCESS_H
#define QOPT_TOOLS_QOPT_FUZZ_JAVAPROCESS_H

#include "Fuzz.h"
#include <sys/types.h>

namespace qopt {

class JavaProcess {
public:
  /// \p Source is a program in utils/runners, which ends with its input.
  static Expected<std::unique_ptr<JavaProcess>> start(const char *ClassPath,
                                                      const char *Source);
  JavaProcess(pid_t Process, int Socket) : Process(Process), Socket(Socket) {}
  JavaProcess(const JavaProcess &) = delete;
  JavaProcess &operator=(const JavaProcess &) = delete;
  ~JavaProcess();

  /// Neither \p Line nor the answer has a line break.
  Expected<std::string> ask(std::string Line) const;

private:
  pid_t Process;
  int Socket;
};

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_FUZZ_JAVAPROCESS_H
