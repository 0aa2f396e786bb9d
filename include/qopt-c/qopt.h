/*===- qopt.h - The C interface of qopt ---------------------------*- C -*-===*\
|*
|* Text is UTF-8. Nothing here prints, exits or keeps global state. Each `free`
|* takes NULL. Threads may share an optimizer and a result.
|*
|* This interface only grows: a program that was built against it keeps working
|* with any later libqopt.so.0.
|*
\*===----------------------------------------------------------------------===*/

#ifndef QOPT_C_QOPT_H
#define QOPT_C_QOPT_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct qopt_options qopt_options;
typedef struct qopt_optimizer qopt_optimizer;
typedef struct qopt_reader qopt_reader;
typedef struct qopt_result qopt_result;
typedef struct qopt_rows qopt_rows;

/** A file or a database URI; or, if `bytes` is not NULL, a document. */
typedef struct {
  const char *name;
  const char *bytes;
  size_t size;
} qopt_source;

/** As the `size` of a source: `bytes` points to an xmlNode of a libxml2 tree,
 * from any release or copy of libxml2. The source is the document that holds
 * the node, or the topmost element above it if that is detached. qopt only
 * reads the tree, which must not change during the call. A remark named
 * "irregular-tree" says that only the original queries are safe on it. */
#define QOPT_LIBXML2_TREE ((size_t)-1)

typedef enum {
  QOPT_NULL,
  QOPT_BOOLEAN, /**< "true" or "false" */
  QOPT_INTEGER, /**< in decimal digits */
  QOPT_REAL,    /**< or any other value that no literal may stand for */
  QOPT_TEXT,
  QOPT_BLOB,
  QOPT_OTHER /**< a date, decimal or UUID, as the engine reads it from text */
} qopt_type;

/** A cell of a row, or the value of a bind parameter. */
typedef struct {
  qopt_type type;
  const char *bytes;
  size_t size;
  /** The name of a named parameter, without its marks. Otherwise NULL. */
  const char *name;
} qopt_value;

const char *qopt_version(void);

/* Options */

qopt_options *qopt_options_new(void);
void qopt_options_free(qopt_options *options);

/** Sets one of qopt-opt's options, named without its dash: "x", "meta", "ns"
 * and so on. A switch takes "true" or "false", and "pass" starts as
 * "describe-prune". "meta-text" and "schema-text" take the content of a file.
 * A bad name or value is reported where the options are used.
 *
 * Each "meta" adds a meta-level that a document may fit. An empty one starts
 * the list anew, and so does the first one after the options were used.
 *
 * Each "samples" adds a document that gives costs and no fact, and an empty one
 * starts the list anew. "samples-text" takes the content of their meta-level.
 * With the switch "includes", what a stylesheet includes is rewritten too. */
void qopt_options_set(qopt_options *options, const char *name,
                      const char *value);

/** Runs `sql`, which only reads, within `timeout_ms` if that is not 0. */
typedef void (*qopt_query_fn)(void *context, const char *sql,
                              unsigned timeout_ms, qopt_rows *rows);

/** Makes the host's own connection the meta-level. `engine` is "sqlite",
 * "postgres", "duckdb" or "spark". One thread at a time calls `query`, for as
 * long as an optimizer that was made from these options lives. */
void qopt_options_set_connection(qopt_options *options, const char *engine,
                                 qopt_query_fn query, void *context);
/** Copies one row of the answer. */
void qopt_rows_add(qopt_rows *rows, const qopt_value *cells, size_t count);
/** Says that the query has failed. */
void qopt_rows_fail(qopt_rows *rows, const char *message);

/* Work */

/** Loads what the options name. If `base` is not NULL, what it has loaded is
 * shared instead. On failure, returns NULL and, if `failure` is not NULL,
 * stores a result there that says why. */
qopt_optimizer *qopt_optimizer_new(const qopt_options *options,
                                   const qopt_optimizer *base,
                                   qopt_result **failure);
void qopt_optimizer_free(qopt_optimizer *optimizer);

/** The result's text is the rewritten query, or after an error the query as it
 * came. If parameters are given, it is right for those values only. */
qopt_result *qopt_optimize(const qopt_optimizer *optimizer, const char *query,
                           size_t size, const qopt_value *parameters,
                           size_t count);

/** The same for a file, or for bytes that stand in a file's place, so that a
 * stylesheet's includes are found. See qopt_result_file(). */
qopt_result *qopt_optimize_source(const qopt_optimizer *optimizer,
                                  const qopt_source *source);

/** As `qopt-meta infer`: the text is a meta-level in XML, or a schema in ODL.
 * With no source, it reads the options' connection, or else joins what their
 * "meta" names into one meta-level. */
qopt_result *qopt_infer(const qopt_options *options, const qopt_source *sources,
                        size_t count);

/** As `qopt-meta check`. With no source, it checks the optimizer's database. */
qopt_result *qopt_check(const qopt_optimizer *optimizer,
                        const qopt_source *sources, size_t count);

/** As `qopt-lint`, on files or on named bytes. The options also take its
 * "checks", "ignore-name", "baseline", "write-baseline" and "fix". If `base` is
 * not NULL, what it has loaded is used. The text is the line that sums up. */
qopt_result *qopt_lint(const qopt_options *options, const qopt_optimizer *base,
                       const qopt_source *sources, size_t count);

/** Whether a file is a SQLite or DuckDB database or a log of one, or memory ran
 * out. To open and close a database drops the process's locks; this does not.
 */
int qopt_is_database_file(const char *path);

/* Projection. One thread at a time may use a reader. */

typedef enum {
  QOPT_TRUST_NOTHING,
  QOPT_TRUST_WELL_FORMED,
  QOPT_TRUST_DESCRIBED /**< by the optimizer's meta-level */
} qopt_trust;

/** As `qopt-run -project`: reads the part of a document that the queries can
 * reach. Each is a file or named bytes, which with the optimizer must outlive
 * the reader. It fails as qopt_optimizer_new() does.
 *
 * If `in_batches` is not 0, and the one query selects nodes record by record,
 * the reader gives many small documents in place of one. */
qopt_reader *qopt_reader_new(const qopt_optimizer *optimizer,
                             const qopt_source *queries, size_t count,
                             const qopt_source *document, qopt_trust trust,
                             int in_batches, qopt_result **failure);
void qopt_reader_free(qopt_reader *reader);

/** The text is the next batch or piece, in the document's encoding. It is empty
 * at the end. */
qopt_result *qopt_reader_next(qopt_reader *reader);
/** -1 if the reader gives pieces. Otherwise, how many nodes of the last batch
 * an earlier one had too: the document node, the root element, and then each
 * one's first child. They and their attributes are no new answers. */
int qopt_reader_repeated(const qopt_reader *reader);

/* Results. Their strings end in a NUL, and live as long as they do. */

void qopt_result_free(qopt_result *result);
/** Whether there was no error. A result is NULL if memory ran out. */
int qopt_result_ok(const qopt_result *result);
int qopt_result_changed(const qopt_result *result);
/** `size` may be NULL. */
const char *qopt_result_text(const qopt_result *result, size_t *size);
/** How many expressions qopt_lint() has checked, and if `total` is not NULL,
 * of how many. */
size_t qopt_result_checked(const qopt_result *result, size_t *total);
size_t qopt_result_diagnostic_count(const qopt_result *result);
/** Under "includes": one of the included files that changed, with its absolute
 * path and its new bytes. The text is right only along with all of them. Past
 * the last one, the name is NULL. */
qopt_source qopt_result_file(const qopt_result *result, size_t index);

typedef enum {
  QOPT_SEVERITY, /**< "error", "warning", "remark" or "note" */
  QOPT_NAME,     /**< a stable name, such as "never-matches" */
  QOPT_MESSAGE,
  QOPT_PASS,
  QOPT_FILE,
  QOPT_RENDERED /**< all of it as the tools print it, with caret and notes */
} qopt_field;

/** NULL if there is no such diagnostic or field. */
const char *qopt_diagnostic_text(const qopt_result *result, size_t index,
                                 qopt_field field);
/** Both count from 1, and are 0 if there is no place. */
unsigned qopt_diagnostic_line(const qopt_result *result, size_t index);
unsigned qopt_diagnostic_column(const qopt_result *result, size_t index);

#ifdef __cplusplus
}
#endif

#endif /* QOPT_C_QOPT_H */
