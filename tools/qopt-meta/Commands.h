//===- Commands.h - The commands of qopt-meta -----------------------------===//

#ifndef QOPT_TOOLS_QOPT_META_COMMANDS_H
#define QOPT_TOOLS_QOPT_META_COMMANDS_H

#include "Main/CommandLine.h"
#include "qopt/Engine/DocumentGraph.h"

namespace qopt {

struct MetaRequest {
  /// The arguments after the command.
  std::vector<std::string> Sources;
  /// Each -meta.
  std::vector<std::string> Metas;
  std::string Output, Schema, Target, Root, MuAttribute, AssumeAbsent;
  ReferenceOptions References;
  /// False under -values=none.
  bool KeepValues = true;
  bool ListsSteps = false;
  size_t MaxPairs = 0;
};

/// Opens the one database among the sources.
Expected<std::unique_ptr<Database>> openOnlyDatabase(const MetaRequest &R);

// Each command returns the exit status.
Expected<int> inferFromXML(const MetaRequest &R);
Expected<int> checkXML(const MetaRequest &R);
Expected<int> drawGraph(const MetaRequest &R);
Expected<int> inferFromDatabase(const MetaRequest &R);
Expected<int> checkDatabase(const MetaRequest &R);
Expected<int> enforceOnDatabase(const MetaRequest &R);
Expected<int> mineDatabase(const MetaRequest &R);
Expected<int> drawSchemaFile(const MetaRequest &R);

} // namespace qopt

#endif // QOPT_TOOLS_QOPT_META_COMMANDS_H
