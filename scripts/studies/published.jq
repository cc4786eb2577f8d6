# reports/published.md: minfilt's counts, held against the table of Cariow and Cariowa.
include "common";

# Their figures, with the misprint put right. The adders are by number of inputs.
def published: [
  {taps: 3, split: "3", multipliers: 4, adders: {"2": 4, "3": 2}, direct: 6, saved: "33.3"},
  {taps: 5, split: "3+2", multipliers: 7, adders: {"2": 6, "5": 2}, direct: 10, saved: "30.0"},
  {taps: 7, split: "3+1+3", multipliers: 10, adders: {"2": 8, "3": 6}, direct: 14, saved: "28.6"},
  {taps: 9, split: "3+3+3", multipliers: 12, adders: {"2": 12, "3": 8}, direct: 18, saved: "33.3"},
  {taps: 11, split: "3+3+3+2", multipliers: 15, adders: {"2": 16, "3": 6, "4": 2}, direct: 22, saved: "31.8"}];

def more(figure): (.direct | figure) as $base | .minimal | figure | change($base);

. as $points
| (group_by(.taps) | map(INDEX(.algorithm))) as $pairs
| ($pairs | map((.minimal | {taps, split, multipliers, adders})
                + {direct: .direct.multipliers, saved: (-more(.multipliers) | tenths)})) as $counted
| claim($counted == published; "the counts are the published ones: \($counted - published) against \(published - $counted)")
| claim($pairs | all(.minimal.checksum == .direct.checksum); "both forms give the same outputs")
| claim($pairs | all(more(.two_input_adders) > 0 and more(.register_bits) > 0); "minimal has more adders and registers")
| ([$counted[].adders | keys[]] | unique) as $inputs
| {
"published.svg": (
  [["multipliers", "multipliers"], ["two_input_adders", "adders, as 2-input ones"], ["register_bits", "register bits"]]
  | map(.[0] as $figure | {title: .[1], curves: [("direct", "minimal") as $name
      | {$name, style: ($name | style), rows: ($pairs | map(.[$name] | [.taps, .[$figure]]))}]})
  | panels(3; 280; "taps, M"; "count"; "linespoints"; "set xrange [2:12]; set xtics 3, 2; set yrange [0:*]")),

"published.md": "# The published table, reproduced

minfilt's counts equal those of A. Cariow and G. Cariowa, \"Minimal Filtering Algorithms for Convolutional Neural
Networks\", but for one misprint there. `minimal` has \($pairs | map(-more(.multipliers)) | span(tenths))% fewer multipliers than `direct`. It pays with
\($pairs | map(more(.two_input_adders)) | span(whole))% more adders and \($pairs | map(more(.register_bits)) | span(whole))% more register bits.

## Method

`scripts/reports.sh` sweeps \("published" | config), which builds each datapath for two
outputs a cycle and counts the parts of its netlist. The script fails if a figure of the first table differs from the
published one, or if the checksums of the two forms' outputs differ.

## The table

\(table(["taps, M", "split", "multipliers", ($inputs[] | "\(.)-input adders"), "`direct`'s multipliers", "saved"];
        $counted[] | [.taps, .split, .multipliers, (.adders[$inputs[]] | . // 0), .direct, "\(.saved)%"]))

The publication prints the two 5-input adders in the row of M = 3. They belong to M = 5, where each adds the products
of one output.

## What the saving costs

Each cell gives `minimal`, then `direct`. An adder of k inputs counts as k - 1 of two. The widths and the registers are
for \(.[0].widths.input)-bit samples and \(.[0].widths.weight)-bit weights, exact inner stages and the default pipeline.

\(table(["taps, M", "multipliers", "widest multiplier, in bits", "2-input adders", "register bits"];
        $pairs[] | [.minimal, .direct] | [.[0].taps,
          (map(.multipliers), map("\(.widths.preadd) x \(.widths.coeff)"), map(.two_input_adders), map(.register_bits)
           | map(tostring) | join(" / "))]))

![Multipliers, adders and register bits of minimal and direct, by taps](published.svg)

[Where minimal filtering pays](where-minimal-pays.md) weighs these against each other."
}
