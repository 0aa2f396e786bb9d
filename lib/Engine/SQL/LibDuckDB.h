//===- LibDuckDB.h - DuckDB's C API, loaded at run time -------------------===//
//
// These declarations follow DuckDB's stable C API, so that qopt builds without
// its header.
//
//===----------------------------------------------------------------------===//

#ifndef QOPT_LIB_ENGINE_SQL_LIBDUCKDB_H
#define QOPT_LIB_ENGINE_SQL_LIBDUCKDB_H

#include <cstdint>
#include <string>

namespace qopt {

struct LibDuckDB {
  using Handle = void *;
  /// duckdb_result, which only the library looks into.
  struct Result {
    void *Fields[6];
  };
  /// The values of duckdb_type that qopt reads directly.
  enum Type {
    Boolean = 1,
    Int8,
    Int16,
    Int32,
    Int64,
    UInt8,
    UInt16,
    UInt32,
    UInt64,
    Float,
    Double,
    Int128 = 16,
    Varchar,
    Blob
  };
  /// The values of duckdb_statement_type that qopt runs.
  enum Statement { Select = 1, Explain = 4 };

  // Each entry is a result, a name without "duckdb_", and the parameters.
#define QOPT_DUCKDB_FUNCTIONS(X)                                               \
  X(int, create_config, (Handle *))                                            \
  X(int, set_config, (Handle, const char *, const char *))                     \
  X(void, destroy_config, (Handle *))                                          \
  X(int, open_ext, (const char *, Handle *, Handle, char **))                  \
  X(void, close, (Handle *))                                                   \
  X(int, connect, (Handle, Handle *))                                          \
  X(void, disconnect, (Handle *))                                              \
  X(void, interrupt, (Handle))                                                 \
  X(void, free, (void *))                                                      \
  X(int, query, (Handle, const char *, Result *))                              \
  X(int, prepare, (Handle, const char *, Handle *))                            \
  X(const char *, prepare_error, (Handle))                                     \
  X(int, prepared_statement_type, (Handle))                                    \
  X(void, destroy_prepare, (Handle *))                                         \
  X(uint64_t, nparams, (Handle))                                               \
  X(int, bind_null, (Handle, uint64_t))                                        \
  X(int, bind_boolean, (Handle, uint64_t, bool))                               \
  X(int, bind_int64, (Handle, uint64_t, int64_t))                              \
  X(int, bind_double, (Handle, uint64_t, double))                              \
  X(int, bind_blob, (Handle, uint64_t, const void *, uint64_t))                \
  X(int, bind_varchar_length, (Handle, uint64_t, const char *, uint64_t))      \
  X(int, execute_prepared, (Handle, Result *))                                 \
  X(const char *, result_error, (Result *))                                    \
  X(void, destroy_result, (Result *))                                          \
  X(uint64_t, column_count, (Result *))                                        \
  X(const char *, column_name, (Result *, uint64_t))                           \
  X(int, column_type, (Result *, uint64_t))                                    \
  X(Handle, fetch_chunk, (Result))                                             \
  X(void, destroy_data_chunk, (Handle *))                                      \
  X(uint64_t, data_chunk_get_size, (Handle))                                   \
  X(Handle, data_chunk_get_vector, (Handle, uint64_t))                         \
  X(void *, vector_get_data, (Handle))                                         \
  X(uint64_t *, vector_get_validity, (Handle))

  // NOLINTNEXTLINE(bugprone-macro-parentheses): the arguments form a type.
#define QOPT_MEMBER(Returns, Name, Takes) Returns(*Name) Takes = nullptr;
  QOPT_DUCKDB_FUNCTIONS(QOPT_MEMBER)
#undef QOPT_MEMBER

  /// Empty if the library is ready.
  std::string Failure;

  /// Loads $QOPT_DUCKDB, or else the libduckdb.so of the system, of the active
  /// conda environment, or beside the `duckdb` program on the PATH.
  static const LibDuckDB &get();
  /// Must precede the calls that a thread makes.
  void enterThread() const;

private:
  LibDuckDB();
  void *loadApart(const std::string &Path);

  /// uselocale() of the library's own libc, if it has one.
  void *UseLocale = nullptr;
};

} // namespace qopt

#endif // QOPT_LIB_ENGINE_SQL_LIBDUCKDB_H
