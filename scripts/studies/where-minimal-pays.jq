# reports/where-minimal-pays.md: the cost of minimal against direct, by taps, word length and device.
include "common";

# A case holds every datapath for one device, number of taps and word length.
def cases:
  group_by([.device, .taps, .widths.input])
  | map((.[0] | {device, taps, bits: .widths.input}) + INDEX(.algorithm + if .shared then "_shared" else "" end));

def against($form; $base; $figure): .[$base][$figure] as $b | .[$form][$figure] | change($b);
def area: against("minimal"; "direct"; "area");
def energy: against("minimal"; "direct"; "energy");
def percent: signed + "%";
def median: sort | (.[(length - 1) / 2 | floor] + .[length / 2 | floor]) / 2;

# Why minimal is no smaller on an FPGA.
def cause:
  if .direct.dsp == 0 then "narrow"
  elif .minimal.dsp * .direct.multipliers > .direct.dsp * .minimal.multipliers then "cliff"
  else "logic" end;

# ColorBrewer's blues and oranges, all light enough for black figures.
def shade:
  round | if . <= -25 then "6baed6" elif . <= -15 then "9ecae1" elif . <= -5 then "d2e3f3" elif . < 5 then "f2f2f2"
  elif . < 15 then "fdd9b4" elif . < 25 then "fdae6b" else "f98a3c" end;

def heat_map($devices; $title; $words; figure):
  map(.device as $device | [.bits, ($devices | index($device)), (figure | signed, "0x" + shade)]) as $cells
  | [canvas(800; 320), "unset key; unset grid; unset border; set tics scale 0",
     "set margins at screen 0.118, at screen 0.992, at screen 0.15, at screen 0.82",
     "set label '\($title)' at screen 0.555, 0.945 center font ',15'",
     "set label 'Blue: minimal \($words[0]). Orange: minimal \($words[1]). Grey: less than 5% apart.' at screen 0.555, 0.87 center",
     "set xrange [\(map(.bits) | min - 0.5):\(map(.bits) | max + 0.5)]; set yrange [\($devices | length - 0.5):-0.5]",
     "set xtics 1 offset 0, 0.3; set ytics (\($devices | to_entries | map("'\(.value)' \(.key)") | join(", "))) offset 0.5, 0",
     "set xlabel 'word length of samples and weights (bits)' offset 0, 0.6",
     "set label 'device' at screen 0.02, 0.485 center rotate by 90",
     "plot '-' using 1:2:(0.48):(0.47):4 with boxxyerror fillstyle solid noborder linecolor rgb variable,"
       + " '-' using 1:2:3 with labels font ',10' offset 0, 0.05",
     data($cells[]), data($cells[])]
  | join("\n");

(map(.device) | distinct) as $devices
| ($devices - ["asic"]) as $fpgas
| cases
| . as $cases
| (map(.taps) | unique) as $all_taps
| $all_taps[-1] as $most
| (map(.bits) | unique) as $bits
| 16 as $usual
| where(.device == "asic") as $asic
| where(.device != "asic") as $fpga
| ($fpga | where(area >= 0) | group_by(cause) | INDEX(.[0] | cause)) as $losses
| ($losses.cliff | max_by(area)) as $worst
| where(.symmetric.area < .minimal.area) as $folded
| def of($device; $taps): $cases | where(.device == $device and .taps == $taps);
  def usual($device; $taps): of($device; $taps) | the(.bits == $usual);
  def by_taps($rows; cell): table(["device", "M = \($all_taps[])"];
    $rows[] as $device | [($device | code), ($all_taps[] as $taps | of($device; $taps) | cell)]);
  def at_usual(figure): by_taps($devices; the(.bits == $usual) | figure | percent);
  def break_even(figure): $asic | group_by(.taps) | map(where(figure >= 0) | map(.bits) | max + 1);
  def asic_curves(figure): [$all_taps | to_entries[] | {name: "M = \(.value)", style: (.key + 1),
    rows: (of("asic"; .value) | map([.bits, (figure | tenths)]))}];
  def blocks($name): {$name, style: ($name | style), rows: map((-0.5, 0.5) as $edge | [.bits + $edge, .[$name].dsp])};
  def sharing: against("minimal_shared"; "minimal"; "area");
  claim(break_even(area) + break_even(energy) | all(. > $bits[0] and . <= $bits[-1]); "on asic, wide words pay and narrow ones do not")
| claim($asic | where(.bits == $usual) | all(area < 0); "on asic, minimal is smaller at the usual word length")
| claim($losses.narrow | max_by(area).minimal.dsp > 0; "narrow words lose most where only minimal takes blocks")
| claim(map(sharing) | max > 0; "shared adders can cost area")
| claim(all(.direct_shared.area == .direct.area); "direct has no adders to share")
| claim(all(.symmetric.multipliers <= .minimal.multipliers); "folding needs no more multipliers than minimal")
| claim((where(energy < 0) | length) < (where(area < 0) | length); "minimal saves energy less often than area")
| {
"where-minimal-pays.svg": (where(.taps == $most)
  | heat_map($devices; "Estimated area of minimal filtering against the direct form, \($most) taps (%)"; ["is smaller", "is larger"]; area)),

"where-minimal-pays-energy.svg": (where(.taps == $most)
  | heat_map($devices; "Estimated energy of minimal filtering against the direct form, \($most) taps (%)"; ["uses less", "uses more"]; energy)),

"where-minimal-pays-asic.svg": (
  [{title: "area on asic", curves: asic_curves(area)}, {title: "energy on asic", curves: asic_curves(energy)}]
  | panels(2; 340; "word length of samples and weights (bits)"; "minimal against direct (%)"; "linespoints";
           "set xrange [\($bits[0] - 0.5):\($bits[-1] + 0.5)]; set xtics 4; set yrange [-30:50]; set xzeroaxis linetype -1")),

"where-minimal-pays-dsp.svg": (
  $fpgas | map({title: "\(.), M = \($most)", curves: (of(.; $most) | [blocks("direct", "minimal")])})
  | panels(3; 460; "word length of samples and weights (bits)"; "DSP blocks"; "lines";
           "set xrange [\($bits[0] - 0.5):\($bits[-1] + 0.5)]; set xtics 4; set yrange [0:\($cases | map(.direct.dsp, .minimal.dsp) | max + 5)]; set ytics 20"
           + "; set linetype 1 linewidth 1.2; set linetype 2 linewidth 2.6")),

"where-minimal-pays.md": "# Where minimal filtering pays, and where it does not

- **On an ASIC it pays for wide words.** `minimal` breaks even with `direct` at \(break_even(area) | span(whole)) bits, depending on the taps,
  and is \($asic | where(.bits == $usual) | map(-area) | span(whole))% smaller at \($usual) bits. At \($bits[0]) bits it is \($asic | where(.bits == $bits[0]) | map(area) | span(whole))% larger.
- **On an FPGA it pays but for a few word lengths.** It is smaller in \(($fpga | where(area < 0) | length) / ($fpga | length) * 100 | whole)% of the cases, and there by \($fpga | where(area < 0) | map(-area) | median | whole)% at the
  median. Where its wider factors outgrow a DSP block before `direct`'s do, it is up to \($worst | area | whole)% larger. At \($losses.narrow | map(.bits) | span(whole)) bits,
  where only its own multipliers may be wide enough to take blocks, it is up to \($losses.narrow | map(area) | max | whole)% larger.
- **For symmetric weights, fold instead.** The folded direct form is smaller than `minimal` in \(($folded | length) / length * 100 | whole)% of all cases.

![The area of minimal against direct, by device and word length](where-minimal-pays.svg)

## Method

`scripts/reports.sh` sweeps \("where-minimal-pays" | config) once for each word length
from \($bits | span(whole)) bits. With \($devices | length) devices and M = \($all_taps | listed) taps, that makes \(length) cases. Samples and weights are
signed and equally wide. Each datapath has two outputs a cycle, loadable weights, exact inner stages and the default
pipeline, so all give the same outputs. A signed percentage is a change from `direct`, and a negative one is a saving.

These are [estimates](../docs/cost.md). [Some were checked](../docs/cost.md#what-was-checked) against Yosys, and none against a
vendor's tool. **Energy was checked against nothing**. Nor were the areas of `xcup` and `versal`. A few per cent either way is
[within the error](cost-against-yosys.md). An FPGA's area counts its DSP blocks and flip-flops as LUTs. Clock rate is not compared.

## Area

At \($usual) bits:

\(at_usual(area))

The word lengths at which `minimal` is **no smaller**:

\(by_taps($devices; where(area >= 0) | map(.bits) | runs))

On `asic`, a multiplier grows with the square of the word length, and the extra adders and registers only in proportion.
So the saving grows with the word.

![Area and energy of minimal against direct on asic, by word length, for each number of taps](where-minimal-pays-asic.svg)

On the FPGAs, `minimal` is no smaller in \([$losses[][]] | length) of \($fpga | length) cases:

\(table(["cause", "cases", "word lengths", "area, at worst"];
        (["cliff", "it takes more DSP blocks for each multiplier"],
         ["narrow", "the words are so narrow that `direct` takes no blocks"],
         ["logic", "the extra logic and registers outweigh the blocks saved"]) as [$cause, $words]
        | $losses[$cause] // empty | [$words, length, (map(.bits) | runs), (map(area) | max | percent)]))

## DSP blocks

`minimal`'s factors are up to \(map(.minimal.widths.preadd - .bits) | max) and \(map(.minimal.widths.coeff - .bits) | max) bits wider than `direct`'s, so it meets each of a block's limits first. That is a
*cliff*. At the worst, with \($worst.taps) taps of \($worst.bits) bits on \($worst.device | code), it takes \($worst.minimal.dsp) blocks against \($worst.direct.dsp). `minfilt show --device` warns of
a cliff, and [names remedies](../docs/cost.md#how-it-counts).

![DSP blocks of minimal and direct against word length, on each FPGA](where-minimal-pays-dsp.svg)

The word lengths at which `minimal` takes **no fewer** blocks, if it takes any:

\(by_taps($fpgas; where(.minimal.dsp >= .direct.dsp and .minimal.dsp > 0) | map(.bits) | runs))

## Energy

`minimal` saves energy in \((where(energy < 0) | length) / length * 100 | whole)% of all cases, and area in \((where(area < 0) | length) / length * 100 | whole)%. On `asic` its energy breaks even only at \(break_even(energy) | span(whole)) bits,
depending on the taps.

![The energy of minimal against direct, by device and word length](where-minimal-pays-energy.svg)

For each output, at \($usual) bits:

\(at_usual(energy))

## Symmetric weights

A linear-phase filter lets the direct form [fold](../docs/families.md#symmetric). With \($most) taps, `symmetric` has \(usual("asic"; $most) | "\(.symmetric.multipliers) multipliers,
and `minimal` \(.minimal.multipliers)"). `minimal` stays as small or smaller in only \(length - ($folded | length)) of the \(length) cases, which have \(where(.symmetric.area >= .minimal.area) | map(.bits) | unique | listed) bits.
The area of `symmetric` against `direct`, at \($usual) bits:

\(at_usual(against("symmetric"; "direct"; "area")))

## Shared adders

[`--share-adders`](../docs/families.md#sharing-adders) changes nothing in `direct`. With \($most) taps it makes `minimal` \(where(.taps == $most) | map(-sharing) | median | whole)% smaller at the
median, and \(where(.taps == $most) | map(-sharing) | max | whole)% at best. It turns \(where(area >= 0 and .minimal_shared.area < .direct.area) | length) of the \(where(area >= 0) | length) losing cases into wins. It can also cost up to \(map(sharing) | max | tenths)% more area.
The area of `minimal` with it, against `direct`, at \($usual) bits:

\(at_usual(against("minimal_shared"; "direct"; "area")))"
}
