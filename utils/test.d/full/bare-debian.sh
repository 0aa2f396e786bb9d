#!/usr/bin/env bash
# bare-debian.sh [BUILD]: installs the wheel, and then the .deb, into a new
# Debian that has no compiler, and runs the main job with each.
set -euo pipefail
. utils/test.d/common.bash
utils/install mmdebstrap
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
# Without root, mmdebstrap works as another user.
chmod go+rx "$folder"

mkdir "$folder/job"
utils/package "$folder/job/dist" "${1:-build}"
cp -r examples python/tests test/Hosts/Inputs/bare-debian.sh \
  utils/test.d/common.bash utils/{engines,hunt_trees}.py "$folder/job"
# shellcheck disable=SC1091
release=$(. /etc/os-release && echo "$VERSION_CODENAME")
# shellcheck disable=SC2016
expect 'The wheel runs' 'The .deb runs' 'Both run beside lxml' -- \
  mmdebstrap --variant=apt --include=python3-venv --skip=cleanup \
  --customize-hook="copy-in $folder/job /" \
  --customize-hook='chroot "$1" env -i PATH=/usr/sbin:/usr/bin bash /job/bare-debian.sh' \
  "$release" /dev/null
grep -e '^The ' -e '^Both ' <<<"$output"
