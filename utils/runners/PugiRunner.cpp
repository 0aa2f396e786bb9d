//===- PugiRunner.cpp - Runs XPath on pugixml, for tests ------------------===//
//
// Takes a document and the milliseconds to spend on timing each query. Reads
// one query a line, and answers with its best time and a digest of its value.
//
//===----------------------------------------------------------------------===//

#include <algorithm>
#include <cstdint>
#include <ctime>
#include <iostream>
#include <pugixml.hpp>
#include <string>

static int64_t getNanoseconds() {
  timespec Now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &Now);
  return Now.tv_sec * 1000000000 + Now.tv_nsec;
}

static std::string evaluate(const pugi::xpath_query &Query,
                            const pugi::xml_document &Document) {
  if (Query.return_type() != pugi::xpath_type_node_set)
    return std::to_string(
        std::hash<std::string>()(Query.evaluate_string(Document)));
  pugi::xpath_node_set Nodes = Query.evaluate_node_set(Document);
  Nodes.sort();
  uint64_t Digest = 0;
  for (const pugi::xpath_node &Node : Nodes)
    Digest = Digest * 1000003 + Node.node().hash_value() +
             Node.attribute().hash_value();
  return std::to_string(Nodes.size()) + ":" + std::to_string(Digest);
}

int main(int Argc, char **Argv) {

  pugi::xml_document Document;
  if (Argc < 3 || !Document.load_file(Argv[1]))
    return 1;
  int64_t Patience = std::stoll(Argv[2]) * 1000000;
  for (std::string Line; std::getline(std::cin, Line);) {
    try {
      pugi::xpath_query Query(Line.c_str());
      std::string Answer;
      int64_t Best = INT64_MAX, End = getNanoseconds() + Patience;
      do {
        int64_t Start = getNanoseconds();
        Answer = evaluate(Query, Document);
        Best = std::min(Best, getNanoseconds() - Start);
      } while (getNanoseconds() < End);
      std::cout << Best << ' ' << Answer << std::endl;
    } catch (const pugi::xpath_exception &) {
      std::cout << "0 error" << std::endl;
    }
  }
}
