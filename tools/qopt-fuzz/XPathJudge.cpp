//===- XPathJudge.cpp - Compares two XPaths on a real engine --------------===//

#include "XPathJudge.h"
#ifdef QOPT_HAVE_PUGIXML
#include <pugixml.hpp>
#endif

using namespace qopt;

/// The context nodes beside the document node.
static const char OtherStarts[] =
    "/* | (//*)[3] | (//*)[last()] | (//@*)[1] | (//text())[1]";

XPathEngine qopt::openFuzzDocument(const std::string &Document) {
  XPathEngine Engine(llvm::cantFail(XMLParser("doc.xml").parseBytes(Document)),
                     getFuzzNamespaces());
  Engine.setVariable("n", "2");
  Engine.setVariable("s", "x");
  return Engine;
}

namespace {
class LibxmlJudge final : public XPathJudge {
public:
  explicit LibxmlJudge(const std::string &Document)
      : Engine(openFuzzDocument(Document)),
        Starts(llvm::cantFail(Engine.run(OtherStarts)).getNodes()) {
    Starts.push_back(nullptr);
  }

  Outcome compare(const std::string &Old, const std::string &New) override {
    std::optional<CompiledXPath> A = llvm::expectedToOptional(
                                     Engine.compile(Old)),
                                 B = llvm::expectedToOptional(
                                     Engine.compile(New));
    Outcome Result = SameAndEmpty;
    for (_xmlNode *Start : Starts) {
      auto Before =
          A ? llvm::expectedToOptional(Engine.run(*A, Start)) : std::nullopt;
      if (!Before)
        continue;
      auto After =
          B ? llvm::expectedToOptional(Engine.run(*B, Start)) : std::nullopt;
      if (!After || !(*Before == *After))
        return Different;
      if (!llvm::is_contained({"0 nodes", "0", "false", ""},
                              Before->summarize()))
        Result = Same;
    }
    return Result;
  }

private:
  XPathEngine Engine;
  std::vector<_xmlNode *> Starts;
};

#ifdef QOPT_HAVE_PUGIXML
class PugiJudge final : public XPathJudge {
public:
  explicit PugiJudge(const std::string &Text) {
    Document.load_string(Text.c_str(), pugi::parse_full);
    Variables.set("n", 2.0);
    Variables.set("s", "x");
    for (const pugi::xpath_node &Start : Document.select_nodes(OtherStarts))
      Starts.push_back(Start);
    Starts.emplace_back(Document);
  }

  Outcome compare(const std::string &Old, const std::string &New) override {
    std::optional<pugi::xpath_query> A = compile(Old), B = compile(New);
    if (!A)
      return SameAndEmpty;
    if (!B || A->return_type() != B->return_type())
      return Different;
    Outcome Result = SameAndEmpty;
    for (const pugi::xpath_node &Start : Starts) {
      if (A->evaluate_string(Start) != B->evaluate_string(Start) ||
          (A->return_type() == pugi::xpath_type_node_set &&
           select(*A, Start) != select(*B, Start)))
        return Different;
      if (A->evaluate_boolean(Start))
        Result = Same;
    }
    return Result;
  }

private:
  std::optional<pugi::xpath_query> compile(const std::string &Query) {
    try {
      return pugi::xpath_query(Query.c_str(), &Variables);
    } catch (const pugi::xpath_exception &) {
      return std::nullopt;
    }
  }
  static std::vector<pugi::xpath_node> select(const pugi::xpath_query &Query,
                                              const pugi::xpath_node &Start) {
    pugi::xpath_node_set Nodes = Query.evaluate_node_set(Start);
    Nodes.sort();
    return {Nodes.begin(), Nodes.end()};
  }

  pugi::xml_document Document;
  pugi::xpath_variable_set Variables;
  std::vector<pugi::xpath_node> Starts;
};
#endif
} // namespace

ArrayRef<StringRef> XPathJudge::getEngines() {
  static const StringRef Engines[] = {
      "libxml2",
#ifdef QOPT_HAVE_PUGIXML
      "pugixml",
#endif
  };
  return Engines;
}

std::unique_ptr<XPathJudge>
XPathJudge::create([[maybe_unused]] StringRef Engine,
                   const std::string &Document) {
#ifdef QOPT_HAVE_PUGIXML
  if (Engine == "pugixml")
    return std::make_unique<PugiJudge>(Document);
#endif
  return std::make_unique<LibxmlJudge>(Document);
}
