"""Runs one XPath over many XML files on Spark, each in constant memory.

    python files_on_spark.py '//territory[@type="CZ"]/text()' locales/*.xml

Each worker needs qopt, lxml, and the files at the same paths.
"""
import sys
from typing import Iterator

from pyspark.sql import SparkSession

import qopt

QUERY, *PATHS = sys.argv[1:]


def search(path: str) -> Iterator[tuple[str, str]]:
    for match in qopt.iterfind(path, QUERY, trust="well-formed"):
        yield path, (str(match) if isinstance(match, str)
                     else "".join(match.itertext()))


spark = (SparkSession.builder.master("local[2]")
         .config("spark.driver.host", "127.0.0.1")
         .config("spark.ui.enabled", "false")
         .config("spark.ui.showConsoleProgress", "false").getOrCreate())
matches = spark.createDataFrame(
    spark.sparkContext.parallelize(PATHS).flatMap(search),
    "path string, value string")
counts = matches.groupBy("value").count().orderBy("count", "value",
                                                  ascending=[False, True])
for row in counts.take(5):
    print(row["count"], row["value"])
spark.stop()
