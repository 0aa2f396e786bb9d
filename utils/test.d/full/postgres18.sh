#!/usr/bin/env bash
# The tests on PostgreSQL again, with version 18 from conda-forge.
set -euo pipefail
. utils/test.d/common.bash
# As root the server runs as another user, who cannot enter root's cache.
if [ "$(id -u)" = 0 ]; then
  XDG_CACHE_HOME=$(mktemp -d)
  export XDG_CACHE_HOME
  trap 'rm -rf "$XDG_CACHE_HOME"' EXIT
  chmod go+rx "$XDG_CACHE_HOME"
fi
prefix=$(utils/engines.py conda postgres18 postgresql=18)
export QOPT_POSTGRES=$prefix/bin
expect 'qopt :: SQL/postgres18.test' -- \
  env -u XDG_CACHE_HOME utils/lit --show-pass --filter=postgres build/test
tail -n 3 <<<"$output"
