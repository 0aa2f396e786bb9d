#!/usr/bin/env bash
# run.sh PREFIX: runs all of this folder against the qopt installed in PREFIX.
set -euo pipefail
prefix=$(realpath "$1")
here=$(dirname "$(realpath "$0")")
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cp "$here"/Inputs/* "$folder"
cd "$folder"

export PATH=$prefix/bin:$PATH CMAKE_PREFIX_PATH=$prefix
export PYTHONPATH=$prefix/lib/python3/dist-packages
unset QOPT_LIBRARY CMAKE_BUILD_TYPE
{ cmake -S "$here" -B build -G Ninja && cmake --build build; } >log 2>&1 ||
  { cat log >&2; exit 1; }

build/host
build/c-host
/usr/bin/python3 -B "$here/host.py"
bash "$here/commands.sh"
echo "All that was written for version 0.1.0 works."
