#!/usr/bin/env bash
# Installs the build, moves it, and builds and runs each example against it from
# outside the checkout.
set -euo pipefail
source=$PWD
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cmake --install build --prefix "$folder/first" >/dev/null
prefix=$folder/moved
mv "$folder/first" "$prefix"
cp -r examples/{plugin,embed,c,python} test/Hosts "$folder"
cd "$folder"

if grep -rIl -e "$source" -e "$folder/first" "$prefix"/lib*; then
  echo "error: these installed files name the place where they were made" >&2
  exit 1
fi
export CMAKE_PREFIX_PATH=$prefix CMAKE_GENERATOR=Ninja
export PYTHONPATH=$prefix/lib/python3/dist-packages
PKG_CONFIG_PATH=$(dirname "$(find "$prefix" -name qopt.pc)")
export PKG_CONFIG_PATH
unset QOPT_LIBRARY
. "$source/utils/test.d/common.bash"

quietly cmake -S plugin -B plugin/build
quietly cmake --build plugin/build
quietly ctest --test-dir plugin/build --output-on-failure --no-tests=error

quietly cmake -S embed -B embed/build
quietly cmake --build embed/build
expect '^/shop/stock.*name' 'never-matches at column 10' -- embed/build/embed

quietly make -C c
expect '=> /[a-z]' "did you mean 'name'" -- c/example

expect '=> /shop' "'Ada'" "'Bo'" -- /usr/bin/python3 python/with_lxml.py
expect 'type_id (IN \(1\)|= 1)' '\[\(10,\), \(12,\)\]' -- \
  /usr/bin/python3 python/with_sqlite.py

quietly cmake -S Hosts -B Hosts/build
quietly cmake --build Hosts/build
expect "ModuleID = '/shop/stock" -- \
  Hosts/build/with-llvm -meta=embed/meta.xml -e //item/name
bash "$source/test/Hosts/Inputs/threads.sh" Hosts/build/threads
quietly bash "$source/test/Released/run.sh" "$prefix"
echo "The examples, a host that links libLLVM, and test/Released run on the moved tree."
