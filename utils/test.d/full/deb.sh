#!/usr/bin/env bash
# Makes the .deb, and runs the main job from its files alone. It is unpacked
# into a temporary folder, so that the test leaves the system as it was.
set -euo pipefail
. utils/test.d/common.bash
utils/install dpkg-dev file
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

quietly cpack --config build/CPackConfig.cmake -B "$folder"
deb=$(echo "$folder"/qopt_*.deb)
expect 'Inst qopt' -- apt-get install --simulate --reinstall "$deb"
dpkg-deb -x "$deb" "$folder/root"

# Each library that a file links belongs to a package that it depends on.
depends=$(dpkg-deb -f "$deb" Depends)
echo "Depends: $depends"
for library in $(objdump -p "$folder"/root/usr/{bin/*,lib/libqopt.so} |
  awk '$1 == "NEEDED" { print $2 }' | sort -u) libpq.so.5; do
  owners=$(dpkg -S "*/$library" | cut -d: -f1)
  grep -qwF -e "$owners" <<<"$depends" ||
    { echo "error: no dependency gives $library" >&2; exit 1; }
done

examples=$PWD/examples
cd "$folder"
root/usr/bin/qopt-meta infer "$examples/embed/meta.xml" -o meta.xml
expect '^/[a-z]' -- root/usr/bin/qopt-opt -x xpath -pass=describe-prune -always \
  -meta=meta.xml -e //item/name
expect '0 warnings; checked 1 of 1' -- root/usr/bin/qopt-lint -x xpath \
  -meta=meta.xml -e //item/name
python3 "$examples/cars.py" 20 >cars.sql
expect 'same answer.*rewritten .* ms' -- root/usr/bin/qopt-run -data=cars.sql \
  -schema="$examples/cars.odl" -compare "$examples/query1.oql"
expect '=> /shop' -- env PYTHONPATH=root/usr/lib/python3/dist-packages \
  /usr/bin/python3 "$examples/python/with_lxml.py"
