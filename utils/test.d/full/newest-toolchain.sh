#!/usr/bin/env bash
# Builds qopt with conda-forge's newest GCC and LLVM, and runs tests on that.
set -euo pipefail
. utils/test.d/common.bash
prefix=$(utils/engines.py conda toolchain gcc gxx llvmdev zstd zlib antlr \
  antlr-cpp-runtime libxml2-devel libsqlite libpq liblzma-devel bzip2 libhwy \
  isa-l libxslt)
folder=$PWD/build/newest-toolchain

# With no optimization, the build takes half as long. Debian's headers must stay
# out, since this compiler has a C library of its own.
quietly cmake -S . -B "$folder" -G Ninja -DCMAKE_BUILD_TYPE=None \
  -DCMAKE_C_COMPILER="$prefix/bin/gcc" -DCMAKE_CXX_COMPILER="$prefix/bin/g++" \
  -DCMAKE_PREFIX_PATH="$prefix" -DCMAKE_IGNORE_PREFIX_PATH='/usr;/' \
  -DQOPT_LLVM_CONFIG="$prefix/bin/llvm-config" -DQOPT_BUILD_TESTS=OFF
expect "^LLVM_DIR.*=$prefix/" -- cat "$folder/CMakeCache.txt"
PATH=$prefix/bin:$PATH quietly cmake --build "$folder" -j "$(nproc)" \
  --target qopt-{opt,lint,meta,run,c}

# The usual build's lit and FileCheck run the new tools.
mkdir -p "$folder/test"
sed "s|^config.qopt_build = .*|config.qopt_build = r\"$folder\"|" \
  build/test/lit.site.cfg.py >"$folder/test/lit.site.cfg.py"
# conda's libxml2 would look for the catalogue under its own prefix.
XML_CATALOG_FILES=/etc/xml/catalog utils/lit --filter-out='postgres|duckdb' \
  "$folder"/test/{Docs/oql.test,HTML,ODL,OQL,Driver/shortest-command.test}
echo "It works with GCC $("$prefix/bin/g++" -dumpversion) and LLVM" \
  "$("$prefix/bin/llvm-config" --version)."
