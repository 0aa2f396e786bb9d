//===- Builtins.cpp - The built-in functions of XPath and XSLT ------------===//

#include "qopt/IR/Builtins.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/ADT/StringSwitch.h"

using namespace qopt;

ArrayRef<BuiltinInfo> qopt::getBuiltinTable() {
  using namespace builtin;
  constexpr unsigned Any = ~0U;
  static const BuiltinInfo Table[] = {
#define BUILTIN(Id, Name, Library, Fewest, Most, Result, Traits)               \
  {Name, FunctionLibrary::Library, Fewest, Most, TypeKind::Result, Traits},
#include "qopt/IR/Builtins.def"
  };
  return Table;
}

const BuiltinInfo &qopt::getInfo(Builtin Which) {
  return getBuiltinTable()[unsigned(Which) - 1];
}

Builtin qopt::findBuiltin(StringRef Name) {
  static const llvm::StringMap<Builtin> ByName = [] {
    llvm::StringMap<Builtin> Map;
    for (auto [Index, Info] : llvm::enumerate(getBuiltinTable()))
      if (Info.Library <= FunctionLibrary::XSLT1)
        Map.try_emplace(Info.Name, Builtin(Index + 1));
    return Map;
  }();
  return ByName.lookup(Name);
}

StringRef qopt::getLibraryNamespace(StringRef Prefix) {
  return llvm::StringSwitch<StringRef>(Prefix)
      .Case("fn", FunctionNamespace)
      .Case("xs", "http://www.w3.org/2001/XMLSchema")
      .Case("math", "http://www.w3.org/2005/xpath-functions/math")
      .Case("map", "http://www.w3.org/2005/xpath-functions/map")
      .Case("array", "http://www.w3.org/2005/xpath-functions/array")
      .Default("");
}

ArrayRef<Builtin> qopt::findBuiltins(StringRef URI, StringRef Local) {
  static const auto ByName = [] {
    llvm::StringMap<SmallVector<Builtin, 2>> Map;
    for (auto [Index, Info] : llvm::enumerate(getBuiltinTable())) {
      auto [Prefix, Name] = Info.Name.split(':');
      if (Name.empty())
        Name = std::exchange(Prefix, "fn");
      Map[(getLibraryNamespace(Prefix) + "}" + Name).str()].push_back(
          Builtin(Index + 1));
    }
    return Map;
  }();
  auto It = ByName.find((URI + "}" + Local).str());
  return It == ByName.end() ? ArrayRef<Builtin>() : It->second;
}

bool qopt::isCallWith(const Node *N, unsigned Traits) {
  Builtin Which = getCalledBuiltin(N);
  return Which != Builtin::None && (getInfo(Which).Traits & Traits);
}

const CallNode *qopt::createCall(Builder &B, Builtin Which,
                                 NodeList Arguments) {
  const BuiltinInfo &Info = getInfo(Which);
  return B.create<CallNode>(Info.Result, Arguments, Info.Name, Which);
}

CallNode::CallNode(StringRef Name) : CallNode(Name, findBuiltin(Name)) {}

Builtin CallNode::getBuiltin() const {
  if (Which == Builtin::None)
    return Which;
  // A host may give a function of its own a name that is in the table.
  const BuiltinInfo &Info = getInfo(Which);
  size_t Count = getChildren().size();
  bool Fits =
      Count >= Info.Fewest && Count <= Info.Most &&
      (getType().is(Info.Result) || Info.Library > FunctionLibrary::XSLT1);
  return Fits ? Which : Builtin::None;
}

StringRef CallNode::findFault() const {
  if (llvm::is_contained(getChildren(), nullptr))
    return "an argument is missing";
  if (isCallWith(this, builtin::TakesNodes) && !getChildren().empty() &&
      !getChild(0)->getType().mayBe(TypeKind::NodeSet))
    return "its argument must be a set of nodes";
  return {};
}
