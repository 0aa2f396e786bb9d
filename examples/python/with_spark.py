"""A SparkSession as the meta-level, over Parquet partitioned by the link."""
import tempfile
from typing import Any

from pyspark.sql import SparkSession

import qopt

TYPES = 60
TABLES = {
    "part_type": f"SELECT id, 'type ' || id AS name FROM range({TYPES})",
    # A part of type t holds parts of type t + 1.
    "part_type_part": "SELECT id AS parent_id, id + 1 AS child_id "
                      f"FROM range({TYPES - 1})",
    "part": f"SELECT id, if(id % {TYPES} = 0, NULL, id - 1) AS parent_id, "
            f"id % {TYPES} AS type_id FROM range({TYPES * 1000})",
}
QUERY = """SELECT x.id FROM part x JOIN part c ON c.parent_id = x.id
JOIN part_type t ON t.id = c.type_id WHERE t.name = 'type 7'"""


def count_files(plan: Any) -> int:
    """Sums the metric "number of files read" over a plan that has run."""
    metric, below = plan.metrics().get("numFiles"), plan.children()
    return int(metric.get().value() if metric.isDefined() else 0) + sum(
        count_files(below.apply(index)) for index in range(below.size()))


def run(spark: Any, query: str) -> tuple[list[int], int]:
    frame = spark.sql(query)
    rows = sorted(row.id for row in frame.collect())
    return rows, count_files(frame._jdf.queryExecution().executedPlan())


with tempfile.TemporaryDirectory() as folder:
    spark = (SparkSession.builder.master("local[2]")
             .config("spark.driver.host", "127.0.0.1")
             .config("spark.ui.enabled", "false")
             .config("spark.ui.showConsoleProgress", "false")
             .config("spark.sql.shuffle.partitions", "2")
             # An adaptive plan hides its scans from count_files().
             .config("spark.sql.adaptive.enabled", "false")
             .config("spark.sql.warehouse.dir", folder).getOrCreate())
    for name, rows in TABLES.items():
        writer = spark.sql(rows).coalesce(1).write.format("parquet")
        if name == "part":
            writer = writer.partitionBy("type_id")
        writer.saveAsTable(name)

    rewritten = qopt.infer(spark).optimize(QUERY)
    print(rewritten)
    before, files_before = run(spark, QUERY)
    after, files_after = run(spark, rewritten)
    print("same answer:" if before == after else "DIFFERENT ANSWERS:",
          len(before), "rows")
    print(f"files read: {files_before} before, {files_after} after")
    spark.stop()
