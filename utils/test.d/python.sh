#!/usr/bin/env bash
# The tests of the Python package, and through it of the C interface.
set -euo pipefail
PYTHONPATH=python:utils QOPT_LIBRARY=build/lib/libqopt.so \
  /usr/bin/python3 -m unittest discover -s python/tests
