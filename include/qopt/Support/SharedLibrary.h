//===- SharedLibrary.h - A C library that is loaded at its first use ------===//
//
//   struct LibZ : SharedLibrary {
//     LibZ() : SharedLibrary("libz.so.1") {}
//     QOPT_IMPORT(inflate)
//   };
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_SUPPORT_SHAREDLIBRARY_H
#define QOPT_SUPPORT_SHAREDLIBRARY_H

#include <string>

namespace qopt {

/// It is never unloaded.
class SharedLibrary {
public:
  /// Why its functions must not be called, or an empty string.
  std::string Failure;

protected:
  explicit SharedLibrary(const char *File);
  /// Null after a failure.
  void *findFunction(const char *Name);

private:
  void *Handle;
};

} // namespace qopt

/// A member for the function \p Name, which the library's header declares.
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a declarator.
#define QOPT_IMPORT(Name)                                                      \
  decltype(&::Name) Name =                                                     \
      reinterpret_cast<decltype(&::Name)>(findFunction(#Name));
// NOLINTEND(bugprone-macro-parentheses)

#endif // QOPT_SUPPORT_SHAREDLIBRARY_H
