//===- ObjectReader.cpp - What the readers of OQL's dialects share --------===//

#include "qopt/IR/Rewrite.h"

#include "Frontend/OQL/ObjectReader.h"

using namespace qopt;

std::nullptr_t ObjectReader::fail(SourceRange At, StringRef Name,
                                  const Twine &Message) {
  Diags.error(At, Name, Message);
  return nullptr;
}

Type ObjectReader::save(const ValueType &Ty) {
  static constexpr TypeKind Kinds[] = {TypeKind::Unknown, TypeKind::Boolean,
                                       TypeKind::Number,  TypeKind::Number,
                                       TypeKind::String,  TypeKind::Object,
                                       TypeKind::Tuple,   TypeKind::Collection};
  return {Kinds[Ty.K], &Types.Types.emplace_back(Ty)};
}

uint64_t ObjectReader::countFields(const ValueType &Ty) {
  if (Ty.isSet())
    return countFields(*Ty.Element) + 1;
  if (Ty.K != ValueType::Tuple)
    return 1;
  if (uint64_t Known = NumFields.lookup(Ty.Of))
    return Known;
  uint64_t Count = 1;
  for (const Member *Field : Ty.Of->Members)
    Count += countFields(Field->Ty);
  return NumFields[Ty.Of] = Count;
}

ValueType ObjectReader::makeTuple(NodeList Outputs) {
  Class &Tuple = Types.Tuples.addClass("", Class::Tuple);
  for (const Node *Output : Outputs)
    Types.Tuples.addMember(Tuple, cast<OutputNode>(Output)->getAlias(),
                           typeOf(Output->getChild(0)));
  return ValueType::get(Tuple);
}

const Variable *ObjectReader::declare(StringRef Name, const ValueType &Ty) {
  auto *Var = B.allocate<Variable>();
  Var->Name = Name.empty() ? "" : B.save(quoteName(Name));
  Var->Of = Ty.Of;
  Var->IsHidden = Name.empty();
  if (!Name.empty())
    Scope.push_back({Name.str(), Var, Ty});
  return Var;
}

const Node *ObjectReader::refer(const Named &V) {
  return B.create<VarRefNode>(save(V.Ty), {}, V.Var);
}

const Node *ObjectReader::makeRow(size_t First) {
  NodeVector Fields;
  for (const Named &V : ArrayRef(Scope).drop_front(First))
    Fields.push_back(
        B.create<OutputNode>(TypeKind::None, refer(V), B.save(V.Name)));
  return B.create<OperationNode>(save(makeTuple(Fields)), Fields, "struct");
}

const Node *ObjectReader::makeOpaque(SourceRange Range, const ValueType &Ty,
                                     NodeList Children, const Twine &What,
                                     unsigned Traits) {
  if (llvm::is_contained(Children, nullptr))
    return nullptr;
  // It may tell in which order a query gives its rows.
  auto IsComputed = [](const Node *N) {
    const auto *Extent = dyn_cast<ExtentNode>(N);
    return isQuery(N) || (Extent && Extent->getQuery());
  };
  if (llvm::any_of(Children, [&](const Node *Child) {
        return containsNode(Child, IsComputed);
      }))
    Traits |= traits::ReadsInOrder;
  return make<OperationNode>(Range, save(Ty), Children, B.save(What),
                             Traits | traits::Unknown | traits::Volatile);
}
