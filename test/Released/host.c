/*===- host.c - A C host for version 0.1.0 -------------------------------===*/

#include <qopt-c/qopt.h>
#include <stdio.h>
#include <string.h>

static int failed;
#define EXPECT(condition)                                                      \
  if (!(condition))                                                            \
  failed = fprintf(stderr, "host.c:%d: failed: %s\n", __LINE__, #condition)

/* A program that was built then has these numbers and layouts in it. */
_Static_assert(QOPT_NULL == 0 && QOPT_BOOLEAN == 1 && QOPT_INTEGER == 2 &&
                   QOPT_REAL == 3 && QOPT_TEXT == 4 && QOPT_BLOB == 5 &&
                   QOPT_OTHER == 6,
               "qopt_type");
_Static_assert(QOPT_SEVERITY == 0 && QOPT_NAME == 1 && QOPT_MESSAGE == 2 &&
                   QOPT_PASS == 3 && QOPT_FILE == 4 && QOPT_RENDERED == 5,
               "qopt_field");
_Static_assert(sizeof(qopt_source) == 3 * sizeof(void *) &&
                   sizeof(qopt_value) == 4 * sizeof(void *),
               "arrays of these are passed");

static int says(const qopt_result *result, qopt_field field, const char *text) {
  const char *said = qopt_diagnostic_text(result, 0, field);
  return said && strstr(said, text);
}

static void check_documents(void) {
  const qopt_source shop = {"shop.xml", NULL, 0};
  const qopt_source other = {"other", "<shop><x/></shop>", 17};
  qopt_options *options = qopt_options_new();
  qopt_options_set(options, "values", "all");
  qopt_result *meta = qopt_infer(options, &shop, 1);
  EXPECT(qopt_result_ok(meta));

  static const char *const settings[][2] = {{"x", "xpath"},
                                            {"pass", "describe-prune"},
                                            {"target", "libxml2"},
                                            {"context", "/shop"},
                                            {"ns", "p=urn:p"},
                                            {"emit", "query"},
                                            {"always", "true"},
                                            {"each-line", "false"},
                                            {"explain", "false"},
                                            {"Werror", "false"},
                                            {"verify-each", "true"},
                                            {"trust-observed", "false"},
                                            {"bind", "literal"},
                                            {"meta-timeout", "1000"},
                                            {"root", ""},
                                            {"assume-absent", ""},
                                            {"mu-attr", ""},
                                            {"schema", ""},
                                            {"meta", ""}};
  for (size_t i = 0; i < sizeof settings / sizeof *settings; ++i)
    qopt_options_set(options, settings[i][0], settings[i][1]);
  qopt_options_set(options, "meta-text", qopt_result_text(meta, NULL));
  qopt_optimizer *base = qopt_optimizer_new(options, NULL, NULL);
  qopt_optimizer *optimizer = qopt_optimizer_new(options, base, NULL);
  EXPECT(base && optimizer);

  const char *query = "//p:price | //typo";
  qopt_result *result = qopt_optimize(optimizer, query, strlen(query), NULL, 0);
  size_t size = 0;
  const char *text = qopt_result_text(result, &size);
  EXPECT(qopt_result_ok(result) && qopt_result_changed(result));
  EXPECT(size == strlen(text) && !strstr(text, "typo"));
  EXPECT(qopt_result_diagnostic_count(result) >= 1);
  EXPECT(says(result, QOPT_SEVERITY, "warning"));
  EXPECT(says(result, QOPT_NAME, "never-matches"));
  EXPECT(says(result, QOPT_MESSAGE, "typo"));
  EXPECT(says(result, QOPT_PASS, "detect-unsat"));
  EXPECT(says(result, QOPT_FILE, "<query>"));
  EXPECT(says(result, QOPT_RENDERED, ":1:15: warning"));
  EXPECT(qopt_diagnostic_line(result, 0) == 1);
  EXPECT(qopt_diagnostic_column(result, 0) == 15);

  qopt_result *fits = qopt_check(optimizer, &shop, 1);
  qopt_result *differs = qopt_check(optimizer, &other, 1);
  EXPECT(qopt_result_ok(fits) && !qopt_result_ok(differs));

  qopt_result *failure = NULL;
  qopt_options_set(options, "no-such-option", "true");
  EXPECT(!qopt_optimizer_new(options, NULL, &failure));
  EXPECT(says(failure, QOPT_SEVERITY, "error"));

  qopt_result *all[] = {meta, result, fits, differs, failure, NULL};
  for (size_t i = 0; i < sizeof all / sizeof(qopt_result *); ++i)
    qopt_result_free(all[i]);
  qopt_optimizer_free(optimizer);
  qopt_optimizer_free(base);
  qopt_options_free(options);
}

/* A connection that breaks after one row. host.py has one that works. */
static void break_off(void *context, const char *sql, unsigned timeout_ms,
                      qopt_rows *rows) {
  const qopt_value cell = {QOPT_INTEGER, "1", 1, NULL};
  (void)timeout_ms;
  *(int *)context += *sql != 0;
  qopt_rows_add(rows, &cell, 1);
  qopt_rows_fail(rows, "the line is dead");
}

static void check_databases(void) {
  qopt_options *options = qopt_options_new();
  qopt_options_set(options, "x", "sql");
  qopt_options_set(options, "schema", "cars.odl");
  qopt_options_set(options, "meta", "cars.sql");
  qopt_optimizer *optimizer = qopt_optimizer_new(options, NULL, NULL);
  const char *query = "SELECT p.id FROM prop p JOIN prop_type t ON t.id = "
                      "p.meta_id WHERE t.name = :name";
  const qopt_value name = {QOPT_TEXT, "none", 4, "name"};
  qopt_result *result =
      qopt_optimize(optimizer, query, strlen(query), &name, 1);
  EXPECT(says(result, QOPT_NAME, "never-matches"));
  qopt_result_free(result);
  qopt_optimizer_free(optimizer);
  qopt_options_free(options);

  int calls = 0;
  qopt_query_fn connection = break_off;
  options = qopt_options_new();
  qopt_options_set_connection(options, "sqlite", connection, &calls);
  result = qopt_infer(options, NULL, 0);
  EXPECT(calls && !qopt_result_ok(result));
  EXPECT(says(result, QOPT_MESSAGE, "the line is dead"));
  qopt_result_free(result);
  qopt_options_free(options);
}

int main(void) {
  EXPECT(strchr(qopt_version(), '.'));
  check_documents();
  check_databases();
  return failed != 0;
}
