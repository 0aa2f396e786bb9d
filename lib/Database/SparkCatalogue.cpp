//===- SparkCatalogue.cpp - The tables of a Spark session -----------------===//
//
// Spark has no keys and no indexes. A partition column is listed as an index,
// since a filter on it spares whole files.
//
//===----------------------------------------------------------------------===//

#include "CatalogueReaders.h"
#include "llvm/ADT/StringSwitch.h"

using namespace qopt;

static void addSparkColumn(TableInfo &Table, StringRef Name, StringRef Type) {
  ColumnInfo &Column = Table.Columns.emplace_back();
  Column.Name = Name;
  if (Type.starts_with("string collate "))
    Column.Collation = Type.split(" collate ").second;
  Column.Type = Type;
  Column.Kind =
      llvm::StringSwitch<ColumnInfo::Family>(Type)
          .Cases("tinyint", "smallint", "int", "bigint", ColumnInfo::Integer)
          .Cases("float", "double", ColumnInfo::Real)
          .StartsWith("decimal", ColumnInfo::Numeric)
          .StartsWith("string", ColumnInfo::Text)
          .StartsWith("varchar", ColumnInfo::Text)
          .Case("binary", ColumnInfo::Blob)
          .Case("boolean", ColumnInfo::Boolean)
          .Default(ColumnInfo::Other);
  if (Column.Kind == ColumnInfo::Other)
    Column.Values = llvm::StringSwitch<ColumnInfo::Reading>(Type)
                        .Cases("date", "timestamp_ntz", ColumnInfo::Calendar)
                        .Case("timestamp", ColumnInfo::Instant)
                        .Default(ColumnInfo::Unknown);
  Column.IsInexact =
      !Column.Collation.empty() || Column.Values == ColumnInfo::Unknown;
}

static Error describeSparkTable(Database &DB, StringRef Spelling,
                                TableInfo &Table) {
  // The columns come first. Each later section starts with a heading.
  std::string Section;
  return forEachRow(
      DB, "DESCRIBE TABLE EXTENDED " + Spelling, 2, [&](const Row &R) {
        StringRef Name = R[0].Bytes, Value = R[1].Bytes;
        if (Name.empty() || Name == "# col_name")
          return;
        if (Name.starts_with("# ") && Value.empty()) {
          Section = Name;
        } else if (Section.empty()) {
          addSparkColumn(Table, Name, Value);
        } else if (Section == "# Partition Information") {
          if (std::optional<unsigned> Column = Table.findColumn(Name))
            addIndex(Table, {"", {*Column}, false, false, {}});
        } else if (Name == "Type") {
          Table.RowsVary = Value != "MANAGED" && Value != "EXTERNAL";
        } else if (Name == "Statistics" && Value.consume_back(" rows")) {
          Table.Rows = Datum::get(Value.rsplit(' ').second).getNumber();
        }
      });
}

Error qopt::readSparkCatalogue(Database &DB, Catalogue &Into) {
  // Temporary views are in no schema, and come first. They are how files are
  // commonly given a name, so they count as tables.
  Into.SearchPath = {""};
  if (Error E = forEachRow(DB, "SHOW TABLES", 3, [&](const Row &R) {
        TableInfo &Table = Into.Tables.emplace_back();
        Table.Schema = R[2].isTrue() ? "" : R[0].Bytes;
        Table.Name = R[1].Bytes;
        if (!llvm::is_contained(Into.SearchPath, Table.Schema))
          Into.SearchPath.push_back(Table.Schema);
      }))
    return E;
  for (TableInfo &Table : Into.Tables)
    llvm::consumeError(describeSparkTable(DB, Into.spell(Table), Table));
  return Error::success();
}
