#!/usr/bin/env bash
# The tests of the Python package, and through it of the C interface.
set -euo pipefail
PYTHONPATH=python:utils QOPT_LIBRARY=build/lib/libqopt.so \
  /usr/bin/python3 -m unittest discover -s python/tests

# Debian has no DuckDB for Python.
if prefix=$(utils/engines.py conda python-duckdb python python-duckdb); then
  PYTHONPATH=python:utils:python/tests QOPT_LIBRARY=build/lib/libqopt.so \
    "$prefix/bin/python" -m unittest test_connections.DuckDBTest \
    test_host.DuckDBLocksTest
else
  echo "skipped: the tests of Python's duckdb module"
fi
