#!/usr/bin/env bash
# Writes reports/ from the studies in configs/. With --check, it only fails if a report is out of date.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# report NAME TITLE
report() {
  local file=reports/$1.md table text
  table=$(./run.sh sweep "configs/$1.toml")
  text="# $2

Written by \`scripts/reports.sh\`, from \`minfilt sweep\` on [configs/$1.toml](../configs/$1.toml).

\`\`\`text
$table
\`\`\`"
  if [[ $mode == --check ]]; then
    diff -u "$file" - <<<"$text" || { echo "$file is out of date; run scripts/reports.sh" >&2 && return 1; }
  else
    cat >"$file.new" <<<"$text"
    mv "$file.new" "$file"
  fi
}

mode=${1:-}
report published "The five published datapaths beside the direct form"
report product-width "SQNR against the width of the products, for 11 taps"
