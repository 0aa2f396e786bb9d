//===- Shrink.h - Makes a failing case of XML small -----------------------===//

#ifndef QOPT_TOOLS_QOPT_FUZZ_SHRINK_H
#define QOPT_TOOLS_QOPT_FUZZ_SHRINK_H

#include "XMLWorld.h"

namespace qopt {

/// Drops each of \p Items without which the case still fails. Returns whether
/// it dropped one.
template <typename T>
bool dropItems(std::vector<T> &Items, function_ref<bool()> StillFails) {
  size_t Before = Items.size();
  for (size_t I = Items.size(); I-- > 0;) {
    T Item = std::move(Items[I]);
    Items.erase(Items.begin() + I);
    if (!StillFails())
      Items.insert(Items.begin() + I, std::move(Item));
  }
  return Items.size() != Before;
}

/// Likewise, for all the nodes in \p Element.
bool shrinkElement(XMLItem &Element, function_ref<bool()> StillFails);

/// Puts in the place of \p Query a part of it, or itself less a part, as long
/// as the case still fails. Returns whether it changed.
bool shrinkQuery(std::string &Query, function_ref<bool()> StillFails);
/// Likewise for XQuery, by cuts in its text. Many of them do not parse.
bool shrinkXQuery(std::string &Query, function_ref<bool()> StillFails);

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_FUZZ_SHRINK_H
