//===- ReferenceFlags.h - The options that make a document a graph --------===//

#ifndef QOPT_TOOLS_MAIN_REFERENCEFLAGS_H
#define QOPT_TOOLS_MAIN_REFERENCEFLAGS_H

#include "Main/CommandLine.h"
#include "qopt/Engine/DocumentGraph.h"

namespace qopt {

/// Construct one before parseCommandLine().
struct ReferenceFlags {
  cl::cat Ours{getOptionCategory()};
  cl::list<std::string> Attributes{
      "ref-attr",
      cl::desc(
          "An attribute that lists more children by their IDs; repeatable"),
      cl::value_desc("name"), Ours};
  cl::opt<bool> FromDTD{
      "idrefs", cl::desc("Take the DTD's IDREF attributes as -ref-attr"), Ours};
  cl::opt<std::string> IdAttribute{
      "id-attr", cl::desc("The attribute that holds an ID (default: id)"),
      cl::init(ReferenceOptions().IdAttribute), cl::value_desc("name"), Ours};

  ReferenceOptions get() const {
    return {{Attributes.begin(), Attributes.end()}, FromDTD, IdAttribute};
  }
};

} // namespace qopt

#endif // QOPT_TOOLS_MAIN_REFERENCEFLAGS_H
