#!/usr/bin/env bash
# Spark and DuckDB's Python module as the meta-level. The first run downloads
# over 1 GB from conda-forge.
set -euo pipefail
. utils/test.d/common.bash
prefix=$(utils/engines.py conda spark pyspark python-duckdb lxml)
# Java is there already, for ANTLR.
export PATH=$prefix/bin:$PATH
export PYTHONPATH=$PWD/python:$PWD/utils QOPT_LIBRARY=$PWD/build/lib/libqopt.so
export SPARK_LOCAL_IP=127.0.0.1

expect 'same answer: 1000 rows' 'files read: [0-9]{2,} before, [1-3] after' -- \
  python examples/python/with_spark.py
grep -e '^same' -e '^files' <<<"$output"
expect '^[0-9]+ Czechia$' -- python examples/python/files_on_spark.py \
  '//territories/territory[@type="CZ"][not(@alt)]/text()' \
  /usr/share/unicode/cldr/common/main/*.xml
python -W ignore::ResourceWarning -m unittest discover -s python/tests \
  -p test_connections.py -k Spark -k DuckDB
