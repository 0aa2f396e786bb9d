#!/usr/bin/env bash
# The linter on a real rule set: OVAL's, which Debian ships inside its XSDs.
set -euo pipefail

utils/install openscap-common
cd /usr/share/openscap/schemas/oval/5.11.3

echo "== The Schematron rules inside OVAL's schemas ($PWD)"
echo "\$ qopt-lint unix-definitions-schema.xsd"
# Its exit status is 1 if there is a warning.
report=$(qopt-lint unix-definitions-schema.xsd) || [ $? = 1 ]
head -n 3 <<<"$report"
echo "..."
tail -n 1 <<<"$report"
