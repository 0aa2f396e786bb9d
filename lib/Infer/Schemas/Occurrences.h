//===- Occurrences.h - How often a content model lets a name occur --------===//

#ifndef QOPT_LIB_INFER_SCHEMAS_OCCURRENCES_H
#define QOPT_LIB_INFER_SCHEMAS_OCCURRENCES_H

#include <algorithm>
#include <map>
#include <string>

namespace qopt {

/// For each name of a child, whether it must occur and whether it may repeat.
/// Order is forgotten.
class Occurrences {
public:
  struct Bounds {
    bool Always = true, Once = true;
  };

  static Occurrences getOne(const std::string &Name) {
    Occurrences One;
    One.Names[Name] = {};
    return One;
  }

  /// This, and then \p Next.
  void append(const Occurrences &Next) {
    for (const auto &[Name, More] : Next.Names)
      if (auto [It, IsNew] = Names.try_emplace(Name, More); !IsNew)
        It->second = {It->second.Always || More.Always, false};
  }

  /// This, or else \p Other.
  void choose(const Occurrences &Other) {
    for (auto &[Name, Mine] : Names)
      Mine.Always &= Other.Names.count(Name) != 0;
    for (const auto &[Name, Theirs] : Other.Names) {
      Bounds &Mine = Names.try_emplace(Name, Bounds{false, true}).first->second;
      Mine = {Mine.Always && Theirs.Always, Mine.Once && Theirs.Once};
    }
  }

  void repeat(bool MayBeAbsent, bool MayRepeat) {
    for (auto &[Name, Mine] : Names)
      Mine = {Mine.Always && !MayBeAbsent, Mine.Once && !MayRepeat};
  }

  Bounds get(const std::string &Name) const { return Names.at(Name); }

private:
  std::map<std::string, Bounds> Names;
};

} // namespace qopt

#endif // QOPT_LIB_INFER_SCHEMAS_OCCURRENCES_H
