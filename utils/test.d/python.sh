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

# Debian's drivers and frameworks are several releases old.
if prefix=$(utils/engines.py conda frameworks python psycopg=3.3 psycopg2 \
  sqlalchemy=2.0 django=6.0); then
  PYTHONPATH=python:utils:python/tests QOPT_LIBRARY=build/lib/libqopt.so \
    "$prefix/bin/python" -m unittest test_connect test_gates test_hooks
else
  echo "skipped: the tests on SQLAlchemy 2, Django 6 and psycopg 3.3"
fi
