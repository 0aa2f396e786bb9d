#!/usr/bin/env bash
# The tests of XML, with qopt built against conda-forge's newest libxml2; and
# conda-forge's lxml, whose libxml2 is not that of the usual build.
set -euo pipefail
. utils/test.d/common.bash
prefix=$(utils/engines.py conda libxml2 libxml2-devel lxml)
folder=build/newest-libxml2
# conda's libxml2 would look for the catalogue under its own prefix.
export XML_CATALOG_FILES=/etc/xml/catalog PYTHONPATH=python:utils

test_trees() {
  QOPT_LIBRARY=$1/lib/libqopt.so quietly "$prefix/bin/python" -m unittest \
    python/tests/test_documents.py python/tests/test_host_trees.py
}
test_trees build

# With no optimization, the build takes half as long.
quietly cmake -S . -B $folder -G Ninja -DCMAKE_BUILD_TYPE=None \
  -DLIBXML2_INCLUDE_DIR="$prefix/include/libxml2" \
  -DLIBXML2_LIBRARY="$prefix/lib/libxml2.so"
quietly cmake --build $folder -j "$(nproc)"
expect "$prefix/lib/libxml2" -- ldd $folder/bin/qopt-meta

test_trees $folder
quietly $folder/test/Unit/qopt-unit
llvm=$(sed -n 's|^LLVM_DIR:[A-Z]*=\(.*\)/lib/cmake/llvm$|\1|p' $folder/CMakeCache.txt)
/usr/bin/python3 "$llvm/build/utils/lit/lit.py" -v --succinct --no-progress-bar \
  $folder/test/{Input,Meta,Projection,RPQ,Sheets,XMLSchemas,XPath}
"$prefix/bin/python" -c 'from lxml import etree
print("The tests of XML pass with libxml2 %d.%d.%d." % etree.LIBXML_VERSION)'
