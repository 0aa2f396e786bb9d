#!/usr/bin/env bash
# A host takes qopt through FetchContent from a git URL. That build is made with
# ThreadSanitizer, and runs eight threads on one optimizer.
set -euo pipefail
. utils/test.d/common.bash
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
snapshot "$folder/qopt"

quietly cmake -S test/Hosts -B "$folder/build" -G Ninja \
  -DQOPT_GIT_URL="file://$folder/qopt" "-DCMAKE_CXX_FLAGS=-fsanitize=thread -g1"
quietly cmake --build "$folder/build" -j "$(nproc)" --target threads
# ThreadSanitizer cannot start under the widest address randomization.
TSAN_OPTIONS=halt_on_error=1 bash test/Hosts/Inputs/threads.sh \
  setarch -R "$folder/build/threads"
