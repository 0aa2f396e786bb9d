#!/usr/bin/env bash
# threads.sh PROGRAM...: runs Threads.cpp on each language.
set -euo pipefail
inputs=$(dirname "$0")
examples=$inputs/../../../examples
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

python3 "$examples/cars.py" 20 >"$folder/cars.sql"
"$@" xpath "$examples/embed/meta.xml" "" "$inputs/queries.xpath"
"$@" sql "$folder/cars.sql" "$examples/cars.odl" "$inputs/queries.sql"
"$@" oql "$folder/cars.sql" "$examples/cars.odl" "$inputs/queries.oql"
