//===- PrefixBinder.cpp - The prefixes that an external DTD binds ---------===//

#include "Document/PrefixBinder.h"
#include <set>

using namespace qopt;

void XMLParser::PrefixBinder::install(xmlSAXHandler &Handlers) {
  if (isInstalled())
    return;
  Start = std::exchange(Handlers.startElementNs, startElement);
  End = std::exchange(Handlers.endElementNs, endElement);
}

const xmlChar *XMLParser::PrefixBinder::lookUp(const xmlDtd &DTD,
                                               StringRef Prefix) {
  if (!ByElement) {
    ByElement.emplace();
    for (const xmlNode *N = DTD.children; N; N = N->next)
      if (const auto *A = reinterpret_cast<const xmlAttribute *>(N);
          N->type == XML_ATTRIBUTE_DECL && toText(A->prefix) == "xmlns" &&
          A->defaultValue)
        (*ByElement)[toText(A->elem)].emplace_back(toText(A->name),
                                                   A->defaultValue);
  }
  for (; NumApplied < Open.size(); ++NumApplied) {
    Element &E = Open[NumApplied];
    auto It = ByElement->find(
        (toText(E.Prefix) + (E.Prefix ? ":" : "") + toText(E.Local)).str());
    if (It == ByElement->end())
      continue;
    E.Defaults = &It->second;
    for (const auto &[Bound, URI] : It->second)
      InScope[Bound].push_back(URI);
  }
  const std::vector<const xmlChar *> &URIs = InScope[Prefix];
  // A default still holds its references to entities, unexpanded.
  if (URIs.empty() || !*URIs.back() || toText(URIs.back()).contains('&'))
    return nullptr;
  return URIs.back();
}

const xmlChar *
XMLParser::PrefixBinder::bind(XMLParser &P, const xmlChar *Prefix,
                              SmallVectorImpl<const xmlChar *> &Declared) {
  for (size_t I = 0; I < Declared.size(); I += 2)
    if (toText(Declared[I]) == toText(Prefix))
      return Declared[I + 1];
  const xmlDtd *DTD = P.Failure ? nullptr : P.getExternalDTD();
  const xmlChar *URI = DTD ? lookUp(*DTD, toText(Prefix)) : nullptr;
  if (URI)
    Declared.append({Prefix, URI});
  else
    P.fail(P.getLine(), 0,
           "the prefix '" + toText(Prefix) + "' is not declared" +
               (DTD ? " here, by the document or by its DTD"
                    : ", and not all of the DTD was read"));
  return URI;
}

/// Two prefixes may turn out to mean one namespace.
static bool hasRepeatedAttribute(ArrayRef<const xmlChar *> Fields) {
  std::set<std::pair<StringRef, StringRef>> Names;
  for (size_t I = 0; I < Fields.size(); I += NumAttributeFields)
    if (!Names
             .emplace(toText(Fields[I + URIField]),
                      toText(Fields[I + LocalField]))
             .second)
      return true;
  return false;
}

void XMLParser::PrefixBinder::startElement(void *Context, const xmlChar *Local,
                                           const xmlChar *Prefix,
                                           const xmlChar *URI, int NumDeclared,
                                           const xmlChar **Declared, int Count,
                                           int Defaulted,
                                           const xmlChar **Fields) {
  XMLParser &P = fromContext(Context);
  PrefixBinder &Self = *P.Binder;
  Self.Open.push_back({Prefix, Local, nullptr});
  ArrayRef<const xmlChar *> Given(Fields, size_t(Count) * NumAttributeFields);
  bool IsBound = !Prefix || URI;
  for (size_t I = 0; I < Given.size(); I += NumAttributeFields)
    IsBound &= !Given[I + PrefixField] || Given[I + URIField];
  if (IsBound)
    return Self.Start(Context, Local, Prefix, URI, NumDeclared, Declared, Count,
                      Defaulted, Fields);

  SmallVector<const xmlChar *> All(Declared,
                                   Declared + 2 * size_t(NumDeclared));
  SmallVector<const xmlChar *> Bound(Given);
  if (Prefix && !URI)
    URI = Self.bind(P, Prefix, All);
  for (size_t I = 0; I < Bound.size(); I += NumAttributeFields)
    if (Bound[I + PrefixField] && !Bound[I + URIField])
      Bound[I + URIField] = Self.bind(P, Bound[I + PrefixField], All);
  if (hasRepeatedAttribute(Bound))
    P.fail(P.getLine(), 0, "two attributes have one name and one namespace");
  xmlNode *&Built = static_cast<xmlParserCtxt *>(Context)->node;
  const xmlNode *Parent = Built;
  Self.Start(Context, Local, Prefix, URI, int(All.size() / 2), All.data(),
             Count, Defaulted, Bound.data());
  if (Built == Parent || P.Failure)
    return;
  // From 2.12 on, the builder of trees asks the parser for an attribute's
  // namespace, which does not know this one.
  size_t I = 0;
  for (xmlAttr *A = Built->properties; A && I < Bound.size();
       A = A->next, I += NumAttributeFields)
    if (!A->ns && Bound[I + PrefixField])
      A->ns = xmlSearchNs(Built->doc, Built, Bound[I + PrefixField]);
}

void XMLParser::PrefixBinder::endElement(void *Context, const xmlChar *Local,
                                         const xmlChar *Prefix,
                                         const xmlChar *URI) {
  PrefixBinder &Self = *fromContext(Context).Binder;
  if (const Bindings *Defaults = Self.Open.back().Defaults)
    for (const auto &Binding : *Defaults)
      Self.InScope[Binding.first].pop_back();
  Self.Open.pop_back();
  Self.NumApplied = std::min(Self.NumApplied, Self.Open.size());
  Self.End(Context, Local, Prefix, URI);
}
