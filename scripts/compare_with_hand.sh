#!/usr/bin/env bash
# Writes reports/against-hand-written.md: exported filters beside the RTL of bench/rivals, through the same tools.
# The rows that need the folder `shared` beside the source tree say so if it is not there.
set -euo pipefail
shopt -s inherit_errexit
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"
cd "$root"
install_packages jq iverilog "${synthesis_packages[@]}"
./run.sh --version >/dev/null
minfilt=$build_dir/minfilt
shared=$root/../shared
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT

# These two take Verilog files.
transistors() {
  yosys -q -p "read_verilog $*; synth -flatten -auto-top; async2sync; dfflegalize -cell \$_DFF_P_ x; abc -g cmos2; opt_clean;
    tee -o $work/stat stat -tech cmos" >/dev/null
  grep -oP 'transistors: +\K\d+' "$work/stat"
}
cells() {
  yosys -q -p "read_verilog $*; synth_ice40 -json $work/netlist.json" >/dev/null
  nextpnr-ice40 --hx8k --package ct256 --json "$work/netlist.json" --freq 300 --timing-allow-fail --seed 1 2>&1 | awk '
    /ICESTORM_LC: +[0-9]+\// { cells = $3 + 0 }
    /ICESTORM_RAM: +[0-9]+\// { rams = $3 + 0 }
    /Max frequency/ { rate = $7 }
    END { printf "%d cells%s, %.0f MHz", cells, rams ? ", " rams " block RAMs" : "", rate }'
}

# row MEASURE TARGET RIVAL OPTION...: the options behind those in $design are shown.
row() {
  local measure=$1 target=$2 rival=$3
  shift 3
  rm -rf "$work/rtl"
  "$minfilt" export verilog "${design[@]}" "$@" --to "$work" >/dev/null 2>&1
  make -s -C "$work" test SIM=verilator | grep -q '^PASS'
  echo "| $name | \`$*\` | $("$measure" "$work"/rtl/*.v) | $("$measure" "$rival") | $target |"
}

# check_rival FILE SAMPLE_BITS OPTION...: each row of minfilt's outputs must appear among the rival's.
check_rival() {
  local rival=$1 bits=$2 line
  shift 2
  "$minfilt" run "$@" --input "$work/input.txt" --raw-output --output "$work/outputs.txt" >/dev/null
  tr ' ' '\n' <"$work/input.txt" >"$work/samples.txt"
  sed 's/COLUMNS = 1920/COLUMNS = 20/' "$rival" >"$work/rival.v"
  iverilog -DSAMPLE_BITS="$bits" -o "$work/sim" bench/rivals/rival_tb.v "$work/rival.v"
  (cd "$work" && vvp -n sim | tr '\n' ' ' >results.txt)
  ((bits == 8)) || paste -s -d ' ' "$work/outputs.txt" | sponge_into "$work/outputs.txt"
  while read -r line; do
    grep -qF -- " $line " "$work/results.txt" || { echo "$rival does not compute the filter" >&2 && exit 1; }
  done <"$work/outputs.txt"
}
sponge_into() {
  cat >"$1.new" && mv "$1.new" "$1"
}

filters() {
  local shifts=(--algorithm direct --outputs 1 --multipliers shift-add) codes
  awk 'BEGIN { for (i = 0; i < 400; ++i) print (rand() < 0.3 ? 32767 * (i % 2) - 32768 * (1 - i % 2) : int(65536 * rand()) - 32768) }' >"$work/input.txt"
  name=examples/lowpass.coe design=("${shifts[@]}" --weights examples/lowpass.coe --input-format int16)
  check_rival bench/rivals/lowpass11.v 16 "${design[@]}"
  row cells "495 at 88 MHz" bench/rivals/lowpass11.v --form transposed --pipeline none
  row cells "495 at 88 MHz" bench/rivals/lowpass11.v --form transposed --device ice40hx --clock 88MHz
  row cells "495 at 88 MHz" bench/rivals/lowpass11.v --device ice40hx --clock 88MHz
  row transistors "21000 transistors" bench/rivals/lowpass11.v --form transposed --pipeline none
  row transistors "21000 transistors" bench/rivals/lowpass11.v --form tree

  name="channel63.txt in steps of 2^-15"
  design=("${shifts[@]}" --weights "$shared/cases/filters/channel63.txt" --weight-format Q1.15 --input-format int16)
  if [[ -d $shared ]]; then
    mapfile -t codes < <("$minfilt" show "${design[@]}" --json | jq '.weights.codes[]')
    python3 bench/rivals/transposed.py "${codes[@]}" >"$work/channel63.v"
    check_rival "$work/channel63.v" 16 "${design[@]}"
    row transistors "136000 transistors" "$work/channel63.v" --form transposed --pipeline none
    row transistors "136000 transistors" "$work/channel63.v" --form tree
  else
    echo "| $name | skipped | | | |"
  fi

  awk 'BEGIN { for (i = 1; i <= 240; ++i) printf "%d%s", 256 * rand(), i % 20 ? " " : "\n" }' >"$work/input.txt"
  name="5x5 binomial, 1920 x 1080"
  design=("${shifts[@]}" --weights '1,4,6,4,1;4,16,24,16,4;6,24,36,24,6;4,16,24,16,4;1,4,6,4,1' --input-format uint8)
  check_rival bench/rivals/binomial5x5.v 8 "${design[@]}"
  design+=(--image 1080x1920)
  row cells "550 and 16, at 148.5 MHz" bench/rivals/binomial5x5.v --device ice40hx --clock 148.5MHz
  row cells "none" bench/rivals/binomial5x5.v --device ice40hx --clock 148.5MHz --video --padding same
}

constant_sets() {
  local sets=$shared/data/fir/constant-sets.json weights start
  [[ -f $sets ]] || { echo "This was skipped." && return; }
  jq -r '.[].coefficients | join(",")' "$sets" | while read -r weights; do
    start=$EPOCHREALTIME
    "$minfilt" show --algorithm direct --outputs 1 --multipliers shift-add --weights="$weights" --json | jq .resources.constant_adders
    echo "$EPOCHREALTIME $start"
  done | jq -rs --slurpfile sets "$sets" '[_nwise(3)] as $runs | $sets[0]
    | "The \(length) filters that remi-garcia/jMCM collects from the literature take \($runs | map(.[0]) | add) adders here, where the target is 915.",
      "That collection'"'"'s own graphs take \(map(.published_adders) | add), and a lower bound is \(map(.lower_bound) | add). The slowest command took \($runs | map(.[1] - .[2]) | max * 100 | ceil / 100) s."'
}

rates() {
  local weights rate algorithm options
  for weights in noise lowpass:0.2; do
    for rate in 400e6 100e6 50e6 12.5e6 48e3; do
      printf '| %s | %s |' "${weights/noise/any}" "$(jq -n "100e6 / $rate | . * 100 | round / 100")"
      for algorithm in "" "--algorithm minimal" "--algorithm ffa --outputs 4" "--algorithm ffa --outputs 8"; do
        read -ra options <<<"$algorithm"
        "$minfilt" show --taps 64 --weights "$weights" --input-format 12 --weight-format 12 --device xc7 --clock 100MHz --sample-rate "$rate" \
          "${options[@]}" --json 2>/dev/null | jq -j '" \(.resources.multipliers) (\(.cost.area))"' || true
        printf ' |'
      done
      echo
    done
  done
}

sizes=$(filters)
adders=$(constant_sets)
multipliers=$(rates)
cat >"$work/report" <<END
# Exported filters beside hand-written RTL

Written by \`scripts/compare_with_hand.sh\`, with $(yosys -V | cut -d ' ' -f 1,2). Both sides pass through the same tools, and the outputs of both are exact and
checked in simulation. The rivals are in [bench/rivals](../bench/rivals). They have no handshakes, and minfilt's designs have AXI4-Stream ports.

## Size

Every design has \`--algorithm direct --outputs 1 --multipliers shift-add\`. Cells are the HX8K's logic cells, as nextpnr places and routes them.
Transistors are Yosys's estimate, with the flip-flops.

| filter | options | minfilt | by hand | target |
|---|---|--:|--:|--:|
$sizes

With \`--clock\`, a design has a [skid buffer](../docs/timing.md#what---clock-builds) of two cells for each output bit, and registers for a rate 15% above the clock.

## Adders for constants

$adders

## Multipliers at a sample rate

64 taps of 12 bits on \`xc7\` at 100 MHz. A cell holds the multipliers, and in brackets the estimated area in LUT equivalents.
The default is the direct form, folded for the symmetric low-pass filter. An empty cell is a design that cannot keep up.

| weights | cycles a sample | default | \`minimal\` | \`ffa\`, 4 outputs | \`ffa\`, 8 outputs |
|---|--:|--:|--:|--:|--:|
$multipliers
END
mv "$work/report" reports/against-hand-written.md
