#!/usr/bin/env bash
# SQL on the paper's car database, in SQLite, with a schema that is inferred.
set -euo pipefail

folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
python3 examples/cars.py 10000 >"$folder/cars.sql"
python3 utils/engines.py sqlite "$folder/cars.db" "$folder/cars.sql"
cd "$folder"
options=(-x sql -pass=describe-prune -schema=cars.odl -meta=cars.db)

echo "== SQL on 10,000 made-up cars, run by SQLite"
echo "\$ qopt-meta infer cars.db -o cars.odl"
qopt-meta infer cars.db -o cars.odl
sed -n '/^class Part /,/^};/p' cars.odl

query="SELECT e.parent_id FROM part e WHERE EXISTS (
  SELECT 1 FROM part u JOIN prop p ON p.part_id = u.id
  JOIN prop_type t ON t.id = p.meta_id
  WHERE u.parent_id = e.id AND t.name = 'boost' AND p.value = 'v7')"
printf '\nbefore\n%s\n\nafter\n' "$query"
qopt-opt "${options[@]}" -e "$query"
echo
qopt-run "${options[@]}" -data=cars.db -compare -e "$query"

printf '\nA query that can never match, since no engine has a colour:\n'
qopt-opt "${options[@]}" -emit=none -e "SELECT e.id FROM part e
JOIN part_type et ON et.id = e.meta_id JOIN prop p ON p.part_id = e.id
JOIN prop_type t ON t.id = p.meta_id
WHERE et.category = 'engine' AND t.name = 'color'" 2>&1
