#!/usr/bin/env bash
# The paper's Example 4.8: a path query, pruned by the meta-level of Figure 3.
set -euo pipefail

query='part*[prop[name="engine_id"]]'
options=(-x rpq -pass=describe-prune -meta=examples/figure3.xml -e "$query")

echo "== Example 4.8: a path query, pruned by examples/figure3.xml"
echo "before    $query"
after=$(qopt-opt "${options[@]}" 2>/dev/null)
echo "after     $after"
xpath=$(qopt-opt "${options[@]}" -emit=xpath 2>/dev/null)
echo "as XPath  $xpath"
echo
echo "Its answer on examples/cars.xml:"
qopt-run "${options[@]}" -data=examples/cars.xml
