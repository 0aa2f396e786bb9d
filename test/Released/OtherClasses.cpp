//===- OtherClasses.cpp - Each member of each other class -----------------===//

#include "Declarations.h"

using namespace qopt;

void use(SourceRange &X, const SourceRange &C) {
  is<unsigned int &>(X.Begin);
  is<unsigned int &>(X.End);
  is<bool>(C.isValid());
  is<unsigned int>(C.size());
  is<bool>(C == C);
  (void)SourceRange{a<unsigned int>(), a<unsigned int>()};
}

void use(LineColumn &X) {
  is<unsigned int &>(X.Line);
  is<unsigned int &>(X.Column);
  (void)LineColumn{a<unsigned int>(), a<unsigned int>()};
}

void use(SourceFile &, const SourceFile &C) {
  are<SourceFile::Encoding>(
      {SourceFile::Encoding::UTF8, SourceFile::Encoding::UTF8WithMark,
       SourceFile::Encoding::UTF16LE, SourceFile::Encoding::UTF16BE});
  (void)SourceFile(a<std::string>(), a<std::string>());
  is<Expected<SourceFile>>(SourceFile::decode(a<StringRef>(), a<StringRef>()));
  is<Expected<SourceFile>>(SourceFile::load(a<StringRef>()));
  is<std::string>(C.encode(a<StringRef>()));
  is<StringRef>(C.getName());
  is<StringRef>(C.getText());
  is<StringRef>(C.getText(a<SourceRange>()));
  is<SourceRange>(C.getRange());
  is<LineColumn>(C.getLineColumn(a<unsigned int>()));
  is<unsigned int>(C.getNumLines());
  is<SourceRange>(C.getLineRange(a<unsigned int>()));
}

void use(Options &X) {
  is<std::string &>(X.Language);
  is<std::string &>(X.Passes);
  is<std::string &>(X.Schema);
  is<std::string &>(X.Meta);
  is<std::string &>(X.Target);
  is<EmitKind &>(X.Emit);
  is<bool &>(X.Always);
  is<unsigned int &>(X.Variant);
  is<bool &>(X.EachLine);
  is<bool &>(X.Explain);
  is<bool &>(X.WarningsAreErrors);
  is<bool &>(X.PrintAfterAll);
  is<bool &>(X.VerifyEach);
  is<bool &>(X.TimePasses);
  is<BindKind &>(X.Bind);
  is<bool &>(X.TrustObserved);
  is<unsigned int &>(X.MetaTimeoutMs);
  is<std::map<std::string, std::string> &>(X.Namespaces);
  is<std::string &>(X.Context);
  is<std::string &>(X.Root);
  is<std::string &>(X.AssumeAbsent);
  is<bool &>(X.FollowsIncludes);
  is<std::string &>(X.MuAttribute);
  is<bool &>(X.NotesBasis);
  (void)Options{a<std::string>(),  a<std::string>(),
                a<std::string>(),  a<std::string>(),
                a<std::string>(),  a<EmitKind>(),
                a<bool>(),         a<unsigned int>(),
                a<bool>(),         a<bool>(),
                a<bool>(),         a<bool>(),
                a<bool>(),         a<bool>(),
                a<BindKind>(),     a<bool>(),
                a<unsigned int>(), a<std::map<std::string, std::string>>(),
                a<std::string>(),  a<std::string>(),
                a<std::string>(),  a<bool>(),
                a<std::string>(),  a<bool>()};
}

void use(Diagnostic &X, const Diagnostic &C) {
  is<Severity &>(X.Level);
  is<std::string &>(X.Name);
  is<std::string &>(X.Message);
  is<std::string &>(X.Pass);
  is<std::string &>(X.File);
  is<LineColumn &>(X.Begin);
  is<LineColumn &>(X.End);
  is<std::string &>(X.Snippet);
  is<std::vector<Diagnostic> &>(X.Notes);
  is<Diagnostic>(Diagnostic::get(a<Severity>(), a<StringRef>(), a<StringRef>(),
                                 a<const Twine &>()));
  is<Diagnostic>(Diagnostic::get(a<Severity>(), a<const SourceFile &>(),
                                 a<SourceRange>(), a<StringRef>(),
                                 a<const Twine &>()));
  is<Diagnostic &>(X.note(a<const Twine &>()));
  C.print(a<raw_ostream &>());
  (void)Diagnostic{
      a<Severity>(),    a<std::string>(), a<std::string>(),
      a<std::string>(), a<std::string>(), a<LineColumn>(),
      a<LineColumn>(),  a<std::string>(), a<std::vector<Diagnostic>>()};
}

void use(DiagnosticError &X, const DiagnosticError &C) {
  is<const llvm::ErrorInfoBase &>(X);
  is<char>(DiagnosticError::ID);
  (void)DiagnosticError(a<Diagnostic>());
  is<const Diagnostic &>(C.getDiagnostic());
  C.log(a<raw_ostream &>());
  is<std::error_code>(C.convertToErrorCode());
}

void use(DiagnosticEngine &X, const DiagnosticEngine &C) {
  (void)DiagnosticEngine(a<const SourceFile &>());
  is<const SourceFile &>(C.getSource());
  is<Diagnostic &>(X.report(a<Diagnostic>()));
  is<Diagnostic &>(X.report(a<Severity>(), a<SourceRange>(), a<StringRef>(),
                            a<const Twine &>()));
  X.report(a<Error>());
  is<Diagnostic &>(
      X.error(a<SourceRange>(), a<StringRef>(), a<const Twine &>()));
  is<Diagnostic &>(
      X.warning(a<SourceRange>(), a<StringRef>(), a<const Twine &>()));
  is<Diagnostic &>(
      X.remark(a<SourceRange>(), a<StringRef>(), a<const Twine &>()));
  is<unsigned int>(C.getNumErrors());
  is<ArrayRef<Diagnostic>>(C.getDiagnostics());
  is<std::vector<Diagnostic>>(X.take());
  is<Error>(X.takeErrors());
}

void use(Datum &X, const Datum &C) {
  are<Datum::Kind>({Datum::Null, Datum::Boolean, Datum::Integer, Datum::Real,
                    Datum::Text, Datum::Blob, Datum::Other});
  is<Datum::Kind &>(X.Type);
  is<std::string &>(X.Bytes);
  is<Datum>(Datum::get(a<int64_t>()));
  is<Datum>(Datum::get(a<StringRef>()));
  is<Datum>(Datum::getReal(a<double>()));
  is<bool>(C.isNull());
  is<bool>(C.isTrue());
  is<double>(C.getNumber());
  is<double>(C.getNumber(a<double>()));
  is<std::string>(C.show());
  is<bool>(C == C);
  is<bool>(C < C);
  (void)Datum{a<Datum::Kind>(), a<std::string>()};
}

void use(Target &X, const Target &C) {
  is<StringRef &>(X.Name);
  is<TargetFamily &>(X.Family);
  is<const PathCosts *&>(X.Paths);
  is<const SelectCosts *&>(X.Selects);
  is<Dialect &>(X.Engine);
  is<bool &>(X.MatchesNamesAsWritten);
  is<bool>(C.hasRegularPaths());
  (void)Target{a<StringRef>(),         a<TargetFamily>(),
               a<const PathCosts *>(), a<const SelectCosts *>(),
               a<Dialect>(),           a<bool>()};
}

void use(Resources &X) {
  is<std::shared_ptr<const Schema> &>(X.TheSchema);
  is<std::shared_ptr<Database> &>(X.TheDatabase);
  is<std::shared_ptr<const TableMap> &>(X.Tables);
  is<std::shared_ptr<const MetaGraph> &>(X.Graph);
  is<std::vector<Diagnostic> &>(X.Warnings);
  (void)Resources{
      a<std::shared_ptr<const Schema>>(), a<std::shared_ptr<Database>>(),
      a<std::shared_ptr<const TableMap>>(),
      a<std::shared_ptr<const MetaGraph>>(), a<std::vector<Diagnostic>>()};
}

void use(Analysis &, const Analysis &C) { C.print(a<raw_ostream &>()); }

void use(PassContext &X, const PassContext &C) {
  (void)PassContext(a<DiagnosticEngine &>(), a<const Options &>(),
                    a<const Target &>(), a<const Resources &>());
  is<Builder &>(X.getBuilder());
  is<DiagnosticEngine &>(C.getDiagnostics());
  is<const SourceFile &>(C.getSource());
  is<const Options &>(C.getOptions());
  is<const Target &>(C.getTarget());
  is<const Schema *>(C.getSchema());
  is<Database *>(C.getDatabase());
  is<const MetaGraph *>(C.getGraph());
  is<const TableMap &>(C.getTables());
  is<const PathScope *>(C.getPathScope());
  X.setPathScope(a<const PathScope *>());
  is<const std::string *>(C.findBoundLiteral(a<const Node *>()));
  X.bindLiteral(a<unsigned int>(), a<std::string>());
  is<bool>(C.rewritesAlways());
  is<bool>(C.wantsRemarks());
  X.remark(a<SourceRange>(), a<StringRef>(), a<const Twine &>());
  is<Diagnostic &>(
      X.warning(a<SourceRange>(), a<StringRef>(), a<const Twine &>()));
  X.error(a<Error>());
  X.show(a<const Analysis &>());
  is<std::string>(X.takeShown());
  X.setPassName(a<StringRef>());
}

void use(PassInfo &X) {
  is<std::string &>(X.Name);
  is<std::string &>(X.Summary);
  is<PassFunction &>(X.Run);
  (void)PassInfo{a<std::string>(), a<std::string>(), a<PassFunction>()};
}

void use(PassRegistry &X, const PassRegistry &C) {
  is<Error>(X.addPass(a<StringRef>(), a<StringRef>(), a<PassFunction>()));
  is<Error>(X.addPipeline(a<StringRef>(), a<StringRef>()));
  is<Expected<std::vector<PassInfo>>>(C.parsePipeline(a<StringRef>()));
  is<ArrayRef<PassInfo>>(C.getPasses());
}

void use(PassTime &X) {
  is<std::string &>(X.Name);
  is<double &>(X.Seconds);
  (void)PassTime{a<std::string>(), a<double>()};
}

void use(PassLog &X) {
  is<std::string &>(X.Dumps);
  is<std::vector<PassTime> &>(X.Times);
  X.addTime(a<StringRef>(), a<double>());
  (void)PassLog{a<std::string>(), a<std::vector<PassTime>>()};
}

void use(Bindings &X, const Bindings &C) {
  is<std::vector<Datum> &>(X.Positional);
  is<std::map<std::string, Datum> &>(X.Named);
  is<bool>(C.empty());
  (void)Bindings{a<std::vector<Datum>>(), a<std::map<std::string, Datum>>()};
}

void use(OutputFile &X) {
  is<std::string &>(X.Path);
  is<std::string &>(X.Bytes);
  (void)OutputFile{a<std::string>(), a<std::string>()};
}

void use(Result &X, const Result &C) {
  is<std::string &>(X.Text);
  is<std::vector<Diagnostic> &>(X.Diagnostics);
  is<PassLog &>(X.Log);
  is<bool &>(X.Changed);
  is<std::vector<OutputFile> &>(X.Files);
  is<bool>(C.hasErrors());
  (void)Result{a<std::string>(), a<std::vector<Diagnostic>>(), a<PassLog>(),
               a<bool>(), a<std::vector<OutputFile>>()};
}

void use(Optimizer &, const Optimizer &C) {
  is<Expected<Optimizer>>(Optimizer::create(a<Options>()));
  is<Expected<Optimizer>>(Optimizer::create(a<Options>(), a<Resources>(),
                                            a<const PassRegistry &>()));
  is<Result>(C.optimize(a<const SourceFile &>()));
  is<Result>(C.optimize(a<const SourceFile &>(), a<const Bindings &>()));
  is<Result>(C.optimize(a<StringRef>()));
  is<Result>(C.optimize(a<StringRef>(), a<const Bindings &>()));
  is<Result>(C.optimizeIR(a<function_ref<const Node *(Builder &)>>()));
  is<Result>(C.optimizeIR(a<function_ref<const Node *(Builder &)>>(),
                          a<function_ref<void(const Node *)>>()));
  is<const Options &>(C.getOptions());
  is<const Resources &>(C.getResources());
  is<ArrayRef<PassInfo>>(C.getPipeline());
}

void use(ColumnInfo &X) {
  are<ColumnInfo::Family>({ColumnInfo::Integer, ColumnInfo::Real,
                           ColumnInfo::Numeric, ColumnInfo::Text,
                           ColumnInfo::Blob, ColumnInfo::Boolean,
                           ColumnInfo::Other});
  is<std::string &>(X.Name);
  is<std::string &>(X.Type);
  is<ColumnInfo::Family &>(X.Kind);
  is<std::string &>(X.Collation);
  is<bool &>(X.NotNull);
  is<bool &>(X.Hidden);
  is<std::optional<double> &>(X.Distinct);
  is<std::optional<double> &>(X.NullShare);
  (void)ColumnInfo{a<std::string>(),
                   a<std::string>(),
                   a<ColumnInfo::Family>(),
                   a<std::string>(),
                   a<bool>(),
                   a<bool>(),
                   a<std::optional<double>>(),
                   a<std::optional<double>>()};
}

void use(IndexInfo &X) {
  is<std::string &>(X.Name);
  is<std::vector<unsigned int> &>(X.Columns);
  is<bool &>(X.Unique);
  is<bool &>(X.Primary);
  is<std::vector<double> &>(X.RowsPerPrefix);
  (void)IndexInfo{a<std::string>(), a<std::vector<unsigned int>>(), a<bool>(),
                  a<bool>(), a<std::vector<double>>()};
}

void use(ForeignKeyInfo &X) {
  is<std::vector<unsigned int> &>(X.Columns);
  is<std::string &>(X.TargetSchema);
  is<std::string &>(X.TargetTable);
  is<std::vector<std::string> &>(X.TargetColumns);
  is<bool &>(X.Enforced);
  (void)ForeignKeyInfo{a<std::vector<unsigned int>>(), a<std::string>(),
                       a<std::string>(), a<std::vector<std::string>>(),
                       a<bool>()};
}

void use(TableInfo &X, const TableInfo &C) {
  is<std::string &>(X.Schema);
  is<std::string &>(X.Name);
  is<bool &>(X.IsView);
  is<bool &>(X.IsPartition);
  is<bool &>(X.HasRowId);
  is<std::vector<ColumnInfo> &>(X.Columns);
  is<std::vector<IndexInfo> &>(X.Indexes);
  is<std::vector<ForeignKeyInfo> &>(X.ForeignKeys);
  is<std::optional<double> &>(X.Rows);
  is<std::optional<unsigned int>>(C.findColumn(a<StringRef>()));
  is<const IndexInfo *>(C.getPrimaryKey());
  is<bool>(C.isUnique(a<ArrayRef<unsigned int>>()));
  is<const IndexInfo *>(C.findIndexOn(a<unsigned int>()));
  (void)TableInfo{a<std::string>(),
                  a<std::string>(),
                  a<bool>(),
                  a<bool>(),
                  a<bool>(),
                  a<std::vector<ColumnInfo>>(),
                  a<std::vector<IndexInfo>>(),
                  a<std::vector<ForeignKeyInfo>>(),
                  a<std::optional<double>>()};
}

void use(Catalogue &X, const Catalogue &C) {
  is<Dialect &>(X.Engine);
  is<std::vector<std::string> &>(X.SearchPath);
  is<std::vector<TableInfo> &>(X.Tables);
  is<const TableInfo *>(
      C.resolve(a<StringRef>(), a<bool>(), a<StringRef>(), a<bool>()));
  is<const TableInfo *>(C.find(a<StringRef>()));
  is<std::string>(C.getName(a<const TableInfo &>()));
  is<std::string>(C.spell(a<const TableInfo &>()));
  is<std::string>(C.spell(a<const TableInfo &>(), a<bool>()));
  (void)Catalogue{a<Dialect>(), a<std::vector<std::string>>(),
                  a<std::vector<TableInfo>>()};
}

void use(ResultSet &X) {
  is<std::vector<std::string> &>(X.Columns);
  is<std::vector<Row> &>(X.Rows);
  is<bool &>(X.Truncated);
  (void)ResultSet{a<std::vector<std::string>>(), a<std::vector<Row>>(),
                  a<bool>()};
}

void use(QueryOptions &X) {
  is<unsigned int &>(X.TimeoutMs);
  is<size_t &>(X.MaxRows);
  is<ArrayRef<Datum> &>(X.Parameters);
  (void)QueryOptions{a<unsigned int>(), a<size_t>(), a<ArrayRef<Datum>>()};
}

void use(PlanEstimate &X) {
  is<double &>(X.Rows);
  is<double &>(X.Cost);
  (void)PlanEstimate{a<double>(), a<double>()};
}

void use(Database &X, const Database &C) {
  is<Dialect>(C.getDialect());
  is<StringRef>(C.getName());
  is<Expected<ResultSet>>(X.query(a<StringRef>()));
  is<Expected<ResultSet>>(X.query(a<StringRef>(), a<const QueryOptions &>()));
  is<Expected<ResultSet>>(X.describe(a<StringRef>()));
  is<Expected<ResultSet>>(X.describe(a<StringRef>(), a<size_t>()));
  X.setDescriptionTimeout(a<unsigned int>());
  is<Expected<const Catalogue &>>(X.getCatalogue());
  is<std::optional<PlanEstimate>>(X.estimate(a<StringRef>()));
}

void use(PluginInfo &X) {
  is<uint32_t &>(X.APIVersion);
  is<uint32_t &>(X.LLVMVersion);
  is<Error (*)(PassRegistry &)>(X.RegisterPasses);
  (void)PluginInfo{a<uint32_t>(), a<uint32_t>(),
                   a<Error (*)(PassRegistry &)>()};
}
