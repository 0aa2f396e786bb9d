//===- Schematron.cpp - Where the expressions of a Schematron schema run --===//
//
// A rule's tests run on what its context matches, and those of an abstract rule
// where the rules that extend it do. An abstract pattern is left alone: its
// parameters are pasted into its expressions as text.
//
//===----------------------------------------------------------------------===//

#include "Driver/Sheets/XSLTProgram.h"

using namespace qopt;

static constexpr llvm::StringLiteral XLinkNamespace =
    "http://www.w3.org/1999/xlink";

namespace {
class SchematronTracer {
public:
  SchematronTracer(Sheet &S, const xmlNode *Root);
  void trace();

private:
  using Form = SheetExpression::Form;

  StringRef getKind(const xmlNode *N) const {
    return getNamespaceURI(N) == getNamespaceURI(Root) ? toText(N->name) : "";
  }
  /// The children of \p Parent, with each <include> replaced by its file.
  const std::vector<const xmlNode *> &getParts(const xmlNode *Parent);
  void survey(const xmlNode *N, unsigned Depth);
  SheetExpression *findExpression(const xmlNode *N, StringRef Name, Form Kind);
  PlaceSet evaluate(const xmlNode *N, StringRef Name, const PlaceSet &Context,
                    Form Kind = Form::Value);
  void visitPattern(const xmlNode *Pattern);
  void visitParts(const xmlNode *Parent, const PlaceSet &Context);
  void visitExtends(const xmlNode *N, const PlaceSet &Context);
  void visitUnknown(const xmlNode *N);

  Sheet &S;
  const xmlNode *Root, *OpenPattern = nullptr;
  SheetDialect Dialect;
  std::map<const xmlNode *, std::vector<const xmlNode *>> Parts;
  std::set<const xmlNode *> Open, Surveyed;
  std::multimap<std::string, const xmlNode *> AbstractRules;
  std::map<const xmlNode *, const xmlNode *> Extended;
  /// The contexts in which each abstract rule has been visited.
  std::map<const xmlNode *, PlaceSet> Visited;
  std::map<std::string, PlaceSet, std::less<>> Variables;
};
} // namespace

const std::vector<const xmlNode *> &
SchematronTracer::getParts(const xmlNode *Parent) {
  auto [It, IsNew] = Parts.try_emplace(Parent);
  if (!IsNew)
    return It->second;
  for (const xmlNode *Child : getChildElements(Parent)) {
    if (getKind(Child) != "include")
      It->second.push_back(Child);
    else if (StringRef(getTrimmedAttribute(Child, "href")).contains('#'))
      S.giveUp(Child, "an include of part of a file is not modelled");
    else if (const xmlNode *Included = S.openLinked(Child))
      It->second.push_back(Included);
  }
  return It->second;
}

void SchematronTracer::survey(const xmlNode *N, unsigned Depth) {
  constexpr unsigned MostLevels = 1000;
  if (Open.count(N) || Depth > MostLevels)
    return S.report(Severity::Error, N, "bad-schematron",
                    "this file includes itself");
  if (!Surveyed.insert(N).second)
    return;
  StringRef Kind = getKind(N);
  // The ISO skeleton also follows XInclude and XLink.
  if (Kind.empty() &&
      ((toText(N->name) == "include" && getXSLTKind(N).empty()) ||
       (findAttribute(N, "href", XLinkNamespace) &&
        findAttribute(N, "show", XLinkNamespace))))
    return S.giveUp(N, "this kind of link is not modelled");
  if (Kind == "ns") {
    std::string URI = getTrimmedAttribute(N, "uri");
    auto It =
        Dialect.Namespaces.try_emplace(getTrimmedAttribute(N, "prefix"), URI);
    if (It.first->second != URI || It.first->first.empty())
      Dialect.Obstacle = "a prefix is empty, or is bound twice";
  }
  if (Kind == "rule" && getTrimmedAttribute(N, "abstract") == "true")
    AbstractRules.emplace(getTrimmedAttribute(N, "id"), N);
  if (Kind == "include" || (Kind == "extends" && findAttribute(N, "href"))) {
    if (Kind == "include" ||
        StringRef(getTrimmedAttribute(N, "href")).contains('#'))
      return S.giveUp(N, "this kind of link is not modelled");
    Extended[N] = S.openLinked(N);
  }
  Open.insert(N);
  if (const xmlNode *Rule = Extended[N])
    survey(Rule, Depth + 1);
  for (const xmlNode *Part : getParts(N))
    survey(Part, Depth + 1);
  Open.erase(N);
}

SchematronTracer::SchematronTracer(Sheet &S, const xmlNode *Root)
    : S(S), Root(Root) {
  Dialect.BindsByElement = true;
  std::string Binding =
      StringRef(getTrimmedAttribute(Root, "queryBinding")).lower();
  if (!Binding.empty() && !StringRef(Binding).contains("xslt") &&
      !StringRef(Binding).starts_with("xpath"))
    Dialect.Obstacle = "the query language is '" + Binding + "'";
  survey(Root, 0);
}

SheetExpression *SchematronTracer::findExpression(const xmlNode *N,
                                                  StringRef Name, Form Kind) {
  const xmlAttr *A = findAttribute(N, Name);
  return A ? S.find(A, Kind, [&] { return Dialect; })[0] : nullptr;
}

PlaceSet SchematronTracer::evaluate(const xmlNode *N, StringRef Name,
                                    const PlaceSet &Context, Form Kind) {
  auto Variable = [&](StringRef Spelling) {
    auto It = Variables.find(Spelling);
    return It == Variables.end() ? S.getForeign() : It->second;
  };
  SheetExpression *E = findExpression(N, Name, Kind);
  return E ? S.evaluate(*E, Context, {Variable}) : S.getForeign();
}

void SchematronTracer::visitExtends(const xmlNode *N, const PlaceSet &Context) {
  SmallVector<const xmlNode *> Rules;
  if (const xmlNode *Linked = Extended[N])
    Rules.push_back(Linked);
  // In an abstract pattern, a parameter may name any rule.
  std::string Wanted = getTrimmedAttribute(N, "rule");
  for (const auto &[Id, Rule] : AbstractRules)
    if (Id == Wanted || StringRef(Wanted).contains('$'))
      Rules.push_back(Rule);
  // Either rule's variables may hide those that the other knows.
  Variables.clear();
  for (const xmlNode *Rule : Rules)
    if (growPlaces(Visited[Rule], Context))
      visitParts(Rule, Context);
  Variables.clear();
}

/// What an element holds may run anywhere, if it is not known or not in its
/// place. And it may be an xsl:variable.
void SchematronTracer::visitUnknown(const xmlNode *N) {
  Variables.clear();
  if (getKind(N) == "extends")
    visitExtends(N, S.getForeign());
  else if (growPlaces(Visited[N], S.getForeign()))
    visitParts(N, S.getForeign());
  Variables.clear();
}

void SchematronTracer::visitParts(const xmlNode *Parent,
                                  const PlaceSet &Context) {
  StringRef Outer = getKind(Parent);
  for (const xmlNode *N : getParts(Parent)) {
    StringRef Kind = getKind(N);
    if (Kind == "let") {
      PlaceSet Value = evaluate(N, "value", Context);
      if (Parent == Root || findAttribute(N, "as"))
        Value |= S.getForeign();
      Variables[getTrimmedAttribute(N, "name")] = std::move(Value);
    } else if (Kind == "extends" && Outer == "rule") {
      visitExtends(N, Context);
    } else if (Kind == "value-of" || Kind == "name") {
      evaluate(N, Kind == "name" ? "path" : "select", Context);
    } else if (Kind == "assert" || Kind == "report") {
      evaluate(N, "test", Context, Form::Test);
      auto Before = Variables;
      visitParts(N, Context);
      Variables = std::move(Before);
    } else if (Kind == "emph" || Kind == "span" || Kind == "dir") {
      visitParts(N, Context);
    } else if (Kind != "title" && Kind != "p" && Kind != "ns" &&
               (Kind != "pattern" || Parent != Root) &&
               (Kind != "rule" || Parent != OpenPattern)) {
      visitUnknown(N);
    }
  }
}

void SchematronTracer::visitPattern(const xmlNode *Pattern) {
  OpenPattern = Pattern;
  Variables.clear();
  if (getTrimmedAttribute(Pattern, "abstract") == "true") {
    S.report(Severity::Remark, Pattern, "left-alone",
             "left alone: parameters are pasted into an abstract pattern, so "
             "its contexts are not known");
    for (const xmlNode *Rule : getParts(Pattern))
      if (getKind(Rule) == "rule")
        visitParts(Rule, S.getForeign());
    return;
  }
  bool IsElsewhere = findAttribute(Pattern, "documents");
  visitParts(Pattern, IsElsewhere ? S.getForeign()
                                  : S.getSpace().getOnly(MetaGraph::Document));
  const auto Outer = Variables;
  std::set<std::string> Taken;
  for (const xmlNode *Rule : getParts(Pattern)) {
    SheetExpression *Match =
        getKind(Rule) == "rule" ? findExpression(Rule, "context", Form::Pattern)
                                : nullptr;
    if (!Match)
      continue;
    if (!Taken.insert(getTrimmedAttribute(Rule, "context")).second &&
        isLinting(S.getCompilation()))
      S.report(Severity::Warning, Rule, "never-matches",
               "this rule can never match: an earlier rule of its pattern has "
               "the same context, and a node goes only to the first");
    Match->MeetsOtherTrees |= IsElsewhere;
    PlaceSet Context = IsElsewhere || findAttribute(Rule, "visit-each")
                           ? S.getForeign()
                           : S.match(*Match);
    Variables = Outer;
    if (Context.any())
      visitParts(Rule, Context);
  }
}

void SchematronTracer::trace() {
  // The schema's variables are parameters, and a phase's hold only in it, so no
  // pattern may rely on their values.
  visitParts(Root, S.getSpace().getOnly(MetaGraph::Document));
  for (const xmlNode *Part : getParts(Root))
    if (getKind(Part) == "pattern")
      visitPattern(Part);
}

void qopt::traceSchematron(Sheet &S, const xmlNode *Root) {
  StringRef URI = getNamespaceURI(Root);
  if (toText(Root->name) != "schema" ||
      (URI != "http://purl.oclc.org/dsdl/schematron" &&
       URI != "http://www.ascc.net/xml/schematron"))
    return S.report(Severity::Error, Root, "bad-schematron",
                    "this is not a Schematron schema: its root is not 'schema' "
                    "in the namespace http://purl.oclc.org/dsdl/schematron");
  SchematronTracer Tracer(S, Root);
  if (!S.hasGivenUp() && !S.getCompilation().getDiagnostics().getNumErrors())
    Tracer.trace();
  S.markModulesRead();
}
