//===- OutOfMemory.cpp - Ends a program that has run out of memory --------===//

#include "CommandLine.h"
#include "llvm/Support/ErrorHandling.h"
#include <cstdlib>
#include <cstring>
#include <exception>
#include <libxml/xmlmemory.h>
#include <system_error>
#include <unistd.h>

using namespace qopt;

/// Allocates nothing. Output is written in one step at the end, so no file is
/// left half written.
[[noreturn]] static void exitOutOfMemory() {
  static constexpr llvm::StringLiteral Message = "error: out of memory\n";
  std::ignore = write(STDERR_FILENO, Message.data(), Message.size());
  _exit(1);
}

template <typename T> static T *checkAllocation(T *Block, size_t Size) {
  if (!Block && Size)
    exitOutOfMemory();
  return Block;
}

static std::terminate_handler EarlierTerminate;

/// A thread that gets no stack throws "try again".
static void terminateUnlessOutOfMemory() {
  try {
    if (std::exception_ptr Thrown = std::current_exception())
      std::rethrow_exception(Thrown);
  } catch (const std::bad_alloc &) {
    exitOutOfMemory();
  } catch (const std::system_error &E) {
    if (E.code() == std::errc::resource_unavailable_try_again ||
        E.code() == std::errc::not_enough_memory)
      exitOutOfMemory();
  } catch (...) {
    EarlierTerminate();
  }
  EarlierTerminate();
}

void qopt::exitWhenOutOfMemory() {
  if (EarlierTerminate)
    return;
  EarlierTerminate = std::set_terminate(terminateUnlessOutOfMemory);
  std::set_new_handler(exitOutOfMemory);
  llvm::install_bad_alloc_error_handler(
      [](void *, const char *, bool) { exitOutOfMemory(); });
  // In places libxml2 goes on after a failure, with a node or a value missing.
  xmlMemSetup(
      std::free,
      [](size_t Size) { return checkAllocation(std::malloc(Size), Size); },
      [](void *Block, size_t Size) {
        return checkAllocation(std::realloc(Block, Size), Size);
      },
      [](const char *Text) { return checkAllocation(strdup(Text), 1); });
}
