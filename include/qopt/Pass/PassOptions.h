//===- PassOptions.h - The options in `name<key=value;flag>` --------------===//

#ifndef QOPT_PASS_PASSOPTIONS_H
#define QOPT_PASS_PASSOPTIONS_H

#include "qopt/Support/LLVM.h"
#include <string>
#include <variant>
#include <vector>

namespace qopt {

/// One option of a pass, with its default or the value that the user gave.
struct PassOption {
  std::string Name;
  std::string Summary;
  std::variant<bool, uint64_t, std::string> Value;

  /// Written `name` or `no-name`.
  static PassOption flag(StringRef Name, StringRef Summary, bool Default);
  /// Written `name=12`.
  static PassOption count(StringRef Name, StringRef Summary, uint64_t Default);
  /// Written `name=text`. The text holds no comma and no semicolon.
  static PassOption text(StringRef Name, StringRef Summary, StringRef Default);
};

/// All the options of one pass. To ask for one that the pass did not declare,
/// or for another kind than it declared, ends the program.
class PassOptions {
public:
  PassOptions() = default;
  PassOptions(std::initializer_list<PassOption> List) : List(List) {}

  bool getFlag(StringRef Name) const;
  uint64_t getCount(StringRef Name) const;
  StringRef getText(StringRef Name) const;
  ArrayRef<PassOption> getAll() const { return List; }

  /// Applies one of `key=value`, `flag` and `no-flag`. The result is false if
  /// there is no such option, and an error if it cannot take that value.
  Expected<bool> set(StringRef Setting);

private:
  std::vector<PassOption> List;
};

} // namespace qopt

#endif // QOPT_PASS_PASSOPTIONS_H
