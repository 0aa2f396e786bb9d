/* Infers a meta-level from a document, and rewrites queries with it. */
#include <qopt-c/qopt.h>
#include <stdio.h>
#include <string.h>

static const char document[] =
    "<shop><stock><item><name>bolt</name></item></stock>"
    "<staff><person><name>Ada</name></person></staff></shop>";

/* Prints a result's errors and warnings, and frees it. */
static int finish(qopt_result *result) {
  int ok = qopt_result_ok(result);
  for (size_t i = 0; i < qopt_result_diagnostic_count(result); ++i)
    if (strcmp(qopt_diagnostic_text(result, i, QOPT_SEVERITY), "note") != 0)
      fputs(qopt_diagnostic_text(result, i, QOPT_RENDERED), stdout);
  qopt_result_free(result);
  return ok;
}

int main(void) {
  qopt_options *options = qopt_options_new();
  qopt_source source = {"shop.xml", document, sizeof document - 1};
  qopt_result *result = qopt_infer(options, &source, 1);
  qopt_options_set(options, "meta-text", qopt_result_text(result, NULL));
  qopt_options_set(options, "x", "xpath");
  qopt_options_set(options, "always", "true");
  finish(result);

  qopt_optimizer *optimizer = qopt_optimizer_new(options, NULL, &result);
  qopt_options_free(options);
  if (!optimizer)
    return !finish(result);

  const char *queries[] = {"//item/name", "//item/nmae"};
  int ok = 1;
  for (size_t i = 0; i < 2; ++i) {
    result = qopt_optimize(optimizer, queries[i], strlen(queries[i]), NULL, 0);
    printf("%s => %s\n", queries[i], qopt_result_text(result, NULL));
    ok &= finish(result);
  }
  qopt_optimizer_free(optimizer);
  return !ok;
}
