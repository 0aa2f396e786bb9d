#!/usr/bin/env bash
# Runs as root in the new system that utils/test.d/full/bare-debian.sh makes.
set -euo pipefail
cd /job
. ./common.bash
export DEBIAN_FRONTEND=noninteractive

# absent PATTERN...: no such file is installed.
absent() {
  for pattern in "$@"; do
    if compgen -G "$pattern"; then
      echo "error: this system is not bare" >&2
      exit 1
    fi
  done
}

# main_job PYTHON: each tool that is on the PATH, and the package.
main_job() {
  absent /usr/bin/{cc,c++,gcc*,g++*,clang*,cmake} '/usr/lib/llvm*'
  rm -f meta.xml
  quietly qopt-meta infer shop.xml -o meta.xml
  expect '^/shop/.*stock' -- qopt-opt -pass=describe-prune -always \
    -meta=meta.xml -e //item/name
  expect '0 warnings; checked 1 of 1' -- qopt-lint -meta=meta.xml -e //item/name
  expect '^<name>Tea</name>$' -- qopt-run -data=shop.xml.gz -e //item/name
  expect '^Tea$' -- qopt-run -data=shop.xml names.xsl
  expect 'a browser adds it' -- qopt-run -data=page.html -e //table/tbody/tr
  expect 'same answer.*rewritten .* ms' -- qopt-run -data=cars.sql \
    -schema=examples/cars.odl -compare examples/query1.oql
  expect 'type_id (IN \(1\)|= 1)' -- "$1" examples/python/with_sqlite.py
}

echo "<shop><stock><item><name>Tea</name></item></stock>
  <staff>$(printf '<name/>%.0s' {1..999})</staff></shop>" >shop.xml
gzip -k shop.xml
echo '<table><tr><td>1</table>' >page.html
cat >names.xsl <<'END'
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="text"/>
  <xsl:template match="/"><xsl:value-of select="//item/name"/></xsl:template>
</xsl:stylesheet>
END
python3 examples/cars.py 20 >cars.sql

absent /usr/lib/*/lib{xml2,xslt,antlr4,icu,isal}\*
python3 -m venv --system-site-packages venv
quietly venv/bin/pip install --no-index dist/qopt-*.whl
PATH=/job/venv/bin:$PATH main_job python
echo "The wheel runs the main job."

quietly apt-get install -y --no-install-recommends ./dist/qopt_*.deb
main_job python3
echo "The .deb runs the main job."

# The wheel's copies of libxml2 and SQLite must not disturb the host's own.
quietly apt-get install -y --no-install-recommends python3-lxml
for python in venv/bin/python python3; do
  expect '=> /shop' "'Ada'" -- $python examples/python/with_lxml.py
done
expect /venv/ -- venv/bin/python -c 'import qopt; print(qopt.__file__)'
PYTHONPATH=.:tests quietly venv/bin/python -m unittest test_host_trees \
  test_host.SQLiteLocksTest
echo "Both run beside lxml."
