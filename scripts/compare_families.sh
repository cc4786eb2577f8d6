#!/usr/bin/env bash
# Prints the table of docs/families.md, from `minfilt show --json`. scripts/reports.sh puts it in place.
# MINFILT names the program, in place of ./run.sh.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# row TAPS OPTION...
row() {
  local taps=$1
  shift
  "${MINFILT:-./run.sh}" show --json --input-format int16 --weight-format int16 --taps "$taps" --algorithm "$@" |
    jq -r --arg options "$*" '
      (.design | if .tile then .tile[0] * .tile[1] else .outputs end) as $outputs
      | .design.formats as $formats
      | .resources as $r
      | [.design.taps, "`\($options)`", $outputs, $r.multipliers, ($r.multipliers / $outputs * 100 | round / 100),
         "\($formats.preadd.width) x \($formats.coeff.width)", $r.two_input_adders, $r.dividers, $r.register_bits,
         (($r.bit_cells - $r.line_buffer_bits) / $outputs | round)]
      | "| " + (map(tostring) | join(" | ")) + " |"'
}

echo "| taps | \`--algorithm\` | outputs a cycle | multipliers | for each output | widest, in bits | 2-input adders" \
  "| dividers | register bits | bit cells for each output |"
echo "|---|---|--:|--:|--:|--:|--:|--:|--:|--:|"
row 3 direct
row 3 symmetric
row 3 minimal
row 3 toom-cook --outputs 4
row 3 toom-cook --outputs 4 --share-adders
row 3 ffa --outputs 3
row 3 sfc --outputs 6 --share-adders
row 12 direct
row 12 symmetric
row 12 minimal
row 12 minimal --share-adders
row 12 toom-cook
row 12 toom-cook --outputs 4 --split 3+3+3+3 --share-adders
for outputs in 2 3 4 6; do row 12 ffa --outputs "$outputs"; done
row 3x3 direct
row 3x3 symmetric
row 3x3 minimal --nesting rows
row 3x3 minimal
row 3x3 minimal --share-adders
row 3x3 toom-cook --outputs 4
row 3x3 toom-cook --outputs 4 --share-adders
row 3x3 ffa --outputs 3
row 3x3 sfc --outputs 6 --share-adders
row 3x3 sfc --outputs 6 --share-adders --nesting joint
