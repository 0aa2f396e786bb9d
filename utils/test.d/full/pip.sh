#!/usr/bin/env bash
# pip builds and installs the package from a git URL, with no package index.
set -euo pipefail
. utils/test.d/common.bash
utils/install python3-venv
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
snapshot "$folder/source"
cp -r examples/python "$folder/examples"
cp examples/embed/meta.xml "$folder"
cd "$folder"

unset PYTHONPATH QOPT_LIBRARY
/usr/bin/python3 -m venv --system-site-packages venv
# With no optimization, the build takes half as long.
quietly env CMAKE_BUILD_TYPE=None venv/bin/pip install --no-index \
  --no-cache-dir "git+file://$folder/source"
rm -rf source
expect '/venv/.*/libqopt' -- venv/bin/python -c \
  'import qopt; print(qopt._library.lib)'
expect '=> /shop' "'Ada'" -- venv/bin/python examples/with_lxml.py
expect 'type_id (IN \(1\)|= 1)' -- venv/bin/python examples/with_sqlite.py
expect '^/shop/stock' -- venv/bin/qopt-opt -pass=describe-prune -always \
  -meta=meta.xml -e //item/name
echo "The package from the git URL rewrites XPath and SQL."
