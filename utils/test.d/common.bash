# shellcheck shell=bash
# What the steps in this folder share.

# quietly COMMAND...: shows the output only if the command fails.
quietly() {
  output=$("$@" 2>&1) || {
    printf '%s\nerror: failed: %s\n' "$output" "$*" >&2
    return 1
  }
}

# expect PATTERN... -- COMMAND...: the command succeeds, and prints each pattern.
expect() {
  local patterns=() pattern
  while [ "$1" != -- ]; do
    patterns+=("$1")
    shift
  done
  quietly "${@:2}"
  for pattern in "${patterns[@]}"; do
    grep -Eq -e "$pattern" <<<"$output" || {
      printf '%s\nerror: no %s in the output of: %s\n' "$output" "$pattern" \
        "${*:2}" >&2
      return 1
    }
  done
}

# snapshot FOLDER: a git repository of the working tree as it is now.
snapshot() {
  mkdir "$1"
  git ls-files -z --cached --others --exclude-standard |
    tar --null --ignore-failed-read -T - -cf - | tar -xf - -C "$1"
  git -C "$1" init -q -b main
  git -C "$1" add -A
  git -C "$1" -c user.name=test -c user.email=test@localhost \
    -c core.hooksPath=/dev/null commit -qm Snapshot
}
