//===- PassOptions.cpp - The options in `name<key=value;flag>` ------------===//

#include "qopt/Pass/PassOptions.h"
#include "qopt/Support/Diagnostics.h"

using namespace qopt;

PassOption PassOption::flag(StringRef Name, StringRef Summary, bool Default) {
  return {Name.str(), Summary.str(), Default};
}

PassOption PassOption::count(StringRef Name, StringRef Summary,
                             uint64_t Default) {
  return {Name.str(), Summary.str(), Default};
}

PassOption PassOption::text(StringRef Name, StringRef Summary,
                            StringRef Default) {
  return {Name.str(), Summary.str(), Default.str()};
}

template <typename T>
static const T &getOptionValue(ArrayRef<PassOption> List, StringRef Name) {
  for (const PassOption &Option : List)
    if (const T *Value = std::get_if<T>(&Option.Value);
        Value && Option.Name == Name)
      return *Value;
  llvm::report_fatal_error("a pass reads the option '" + Name +
                           "', which it did not declare as that kind");
}

bool PassOptions::getFlag(StringRef Name) const {
  return getOptionValue<bool>(List, Name);
}

uint64_t PassOptions::getCount(StringRef Name) const {
  return getOptionValue<uint64_t>(List, Name);
}

StringRef PassOptions::getText(StringRef Name) const {
  return getOptionValue<std::string>(List, Name);
}

Expected<bool> PassOptions::set(StringRef Setting) {
  StringRef Key = Setting.split('=').first.trim();
  StringRef Given = Setting.split('=').second.trim();
  bool HasValue = Setting.contains('=');
  for (PassOption &Option : List) {
    bool IsFlag = std::holds_alternative<bool>(Option.Value);
    if (Key != Option.Name && !(IsFlag && Key == "no-" + Option.Name))
      continue;
    auto Refuse = [&](const Twine &Form) {
      return makeError("", "bad-pass-option",
                       "write " + Form + ", not '" + Setting + "'");
    };
    if (IsFlag) {
      if (HasValue)
        return Refuse("'" + Option.Name + "' or 'no-" + Option.Name + "'");
      Option.Value = Key == Option.Name;
    } else if (auto *Count = std::get_if<uint64_t>(&Option.Value)) {
      // No count is so large that it fails to fit a signed integer.
      int64_t Number = 0;
      if (Given.getAsInteger(10, Number) || Number < 0)
        return Refuse("'" + Key + "=N' with a whole number from 0 up");
      *Count = Number;
    } else {
      if (!HasValue)
        return Refuse("'" + Key + "=TEXT'");
      Option.Value = Given.str();
    }
    return true;
  }
  return false;
}
