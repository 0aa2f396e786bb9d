//===- QuickFacts.cpp - Accepts the usual element with a few look-ups -----===//

#include "Infer/XML/QuickFacts.h"
#include "Infer/XML/Facts.h"
#include "llvm/Support/MathExtras.h"

using namespace qopt;

/// Of the length and three bytes, which tell most listed values apart.
size_t QuickFacts::ValueFilter::hash(StringRef Value) {
  uint64_t Hash = Value.size();
  if (!Value.empty())
    for (uint8_t C : {Value.front(), Value[Value.size() / 2], Value.back()})
      Hash = Hash << 8 | C;
  // Fibonacci hashing: 2^64 over the golden ratio, and the upper half.
  return Hash * 0x9E3779B97F4A7C15 >> 32;
}

/// A value that would lie further from its slot is left to the slow check.
static constexpr size_t MaxValueProbes = 16;

QuickFacts::ValueFilter::ValueFilter(const ValueSet &Values) {
  if (!Values.Closed && !Values.Tokens)
    return;
  // At most a quarter full, so that the first probe mostly decides.
  Slots.resize(llvm::NextPowerOf2(4 * Values.Counts.size()));
  for (const auto &Entry : Values.Counts) {
    if (!Values.allows(Entry.first))
      continue;
    for (size_t I = 0, At = hash(Entry.first); I < MaxValueProbes; ++I)
      if (auto &Slot = Slots[(At + I) & (Slots.size() - 1)]; !Slot.data()) {
        Slot = Entry.first;
        break;
      }
  }
}

bool QuickFacts::ValueFilter::accepts(
    const std::optional<StringRef> &Value) const {
  if (Slots.empty() || !Value)
    return Slots.empty();
  for (size_t I = 0, At = hash(*Value); I < MaxValueProbes; ++I) {
    StringRef Listed = Slots[(At + I) & (Slots.size() - 1)];
    if (!Listed.data() || *Value == Listed)
      return Listed.data();
  }
  return false;
}

QuickFacts::QuickFacts(const MetaGraph &Graph)
    : Graph(Graph), Nodes(Graph.size()) {}

bool QuickFacts::learnSpelling(unsigned N, const XMLName &Name) {
  const MetaNode &Node = Graph[N];
  if (!allowsPrefix(Node.Name, Name))
    return false;
  NodeFacts &Facts = Nodes[N];
  if (std::exchange(Facts.Spelling, &Name))
    return true;
  Facts.Text = ValueFilter(Node.Text);
  for (const MetaAttribute &A : Node.Attributes)
    Facts.RequiredAttributes += A.Always;
  for (const MetaEdge &Edge : Node.Children)
    Facts.RequiredChildren += Edge.Always;
  return true;
}

const QuickFacts::AttributeFacts &
QuickFacts::getAttribute(unsigned N, const XMLName &Name) {
  if (auto It = Attributes.find(getKey(N, Name)); It != Attributes.end())
    return It->second;
  AttributeFacts &Facts = Attributes[getKey(N, Name)];
  if (const MetaAttribute *A = Graph[N].findAttribute(Name.URI, Name.Local))
    Facts = {allowsPrefix(A->Name, Name), A->Always, ValueFilter(A->Values)};
  else
    Facts.IsAllowed = !Graph[N].AttributesClosed;
  return Facts;
}

bool QuickFacts::acceptsStartTag(unsigned N, const XMLStart &Tag) {
  if ((Nodes[N].Spelling != Tag.Name && !learnSpelling(N, *Tag.Name)) ||
      Tag.MayHaveMore)
    return false;
  unsigned NumRequired = 0;
  for (const XMLAttribute &Given : Tag.Attributes) {
    const AttributeFacts &Facts = getAttribute(N, *Given.Name);
    if (!Facts.IsAllowed || !Facts.Values.accepts(Given.Value))
      return false;
    NumRequired += Facts.IsRequired && Given.Certain;
  }
  return NumRequired == Nodes[N].RequiredAttributes;
}

bool QuickFacts::acceptsContent(unsigned N, const XMLEnd &End,
                                unsigned NumRequired) {
  const NodeFacts &Facts = Nodes[N];
  return Facts.Spelling && NumRequired == Facts.RequiredChildren &&
         !End.HasEntity && !End.MayHaveMore && Facts.Text.accepts(End.Value) &&
         (!End.MayBeEmpty || Facts.Text.accepts(StringRef()));
}
