#!/usr/bin/env bash
# Example 1.1 of the paper: parts that have a red part.
set -euo pipefail

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
options=(-schema=examples/cars.odl examples/query1.oql)

echo "== OQL: Example 1.1 of the paper"
cat examples/query1.oql
echo
echo "\$ qopt-opt -emit=description ${options[*]}"
qopt-opt -emit=description "${options[@]}"
echo
echo "\$ qopt-opt -pass=describe-prune ${options[*]}"
qopt-opt -pass=describe-prune "${options[@]}"
echo
echo "Both forms as SQL, on a made-up SQLite database of 2,000 cars:"
python3 examples/cars.py 2000 >"$folder/cars.sql"
qopt-run -pass=describe-prune -data="$folder/cars.sql" -compare "${options[@]}"
