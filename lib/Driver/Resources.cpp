//===- Resources.cpp - Loads what -schema and -meta name ------------------===//

#include "Driver/Compilation.h"
#include "qopt/Database/SchemaFit.h"
#include "qopt/Database/TableMap.h"
#include "qopt/Engine/Databases.h"
#include "qopt/Frontend/ODL.h"
#include "qopt/Infer/XMLSchemas.h"
#include "qopt/Meta/Links.h"

using namespace qopt;

static Error loadDatabase(const Options &Opts, Resources &Data) {
  if (!Data.TheDatabase && isDatabaseSource(Opts.Meta)) {
    Expected<std::unique_ptr<Database>> DB = openDatabase(
        Opts.Meta, parseDialect(Opts.Target).value_or(Dialect::SQLite));
    if (!DB)
      return DB.takeError();
    (*DB)->setDescriptionTimeout(Opts.MetaTimeoutMs);
    Data.TheDatabase = std::move(*DB);
  }
  if (!Data.TheDatabase)
    return Error::success();
  Expected<const Catalogue &> Tables = Data.TheDatabase->getCatalogue();
  if (!Tables)
    return Tables.takeError();
  const Schema *S = Data.TheSchema.get();
  Data.Tables = std::make_shared<TableMap>(S, &*Tables, Tables->Engine);
  return S ? checkSchemaFits(*S, *Tables, Data.TheDatabase->getName())
           : Error::success();
}

Expected<std::shared_ptr<const MetaGraph>>
qopt::loadGraph(const Options &Opts, std::vector<Diagnostic> &Warnings) {
  Expected<MetaGraph> Graph = loadMetaLevels(
      Opts.getMetas(), {{}, Opts.Root, Opts.AssumeAbsent}, Warnings);
  if (!Graph)
    return Graph.takeError();
  return std::make_shared<const MetaGraph>(std::move(*Graph));
}

Error qopt::loadResources(const Options &Opts, Resources &Data) {
  if (Error E = checkDatabaseIsAlone(Opts.getMetas()))
    return E;
  if (!Opts.Schema.empty() && !Data.TheSchema) {
    Expected<std::shared_ptr<Schema>> S = loadSchema(Opts.Schema);
    if (!S)
      return S.takeError();
    Data.TheSchema = std::move(*S);
  }
  if (Error E = loadDatabase(Opts, Data))
    return E;
  if (!Opts.getMetas().empty() && !Data.TheDatabase && !Data.Graph)
    if (Error E = loadGraph(Opts, Data.Warnings).moveInto(Data.Graph))
      return E;
  if (!Opts.Samples.empty() && !Data.Samples) {
    Expected<MetaGraph> Counts = loadSamples(Opts.Samples, Data.Warnings);
    if (!Counts)
      return Counts.takeError();
    Data.Samples = std::make_shared<const MetaGraph>(std::move(*Counts));
  }
  return addLinks(Data.Graph, Opts.MuAttribute, Opts.Meta);
}
