# reports/word-length.md: SQNR against the width of each stage.
include "common";

def stages: {input: "samples", weight: "weights", preadd: "data operands", coeff: "coefficients", product: "products",
             sum: "sums"};
def inner: "preadd", "coeff", "product", "sum";
def db_per_bit: 20 * (2 | log10);

# [[bits, dB]] for one datapath, averaged over the filters if there are several.
def curve($stage; $taps; $algorithm):
  where(.config == "width-of-\($stage)" and .taps == $taps and .algorithm == $algorithm)
  | group_by(.vary["\($stage)-format"]) | map([(.[0].vary["\($stage)-format"] as $format
      | if $format | startswith("Q") then .[0].widths[$stage] else $format | tonumber end), (map(.sqnr) | mean)]) | sort;

def rounding_study:
  where(.config == "product-width") | group_by(.vary["product-format"] | tonumber)
  | map({bits: (.[0].vary["product-format"] | tonumber), taps: .[0].taps, widths: .[0].widths}
        + (INDEX("\(.algorithm)_\(.vary.rounding)") | map_values(.sqnr)));

claim(all(.overflows == 0); "nothing overflows")
| claim(where(.config | IN("width-of-input", "width-of-weight")) | group_by([.config, (.vary | del(.algorithm))])
        | all(map([.checksum, .sqnr]) | unique | length == 1); "exact datapaths all have the same SQNR")
| (map(.taps) | unique) as $all_taps
| $all_taps[-1] as $most
| (map(.algorithm) | distinct) as $algorithms
| rounding_study as $rounding
| (where(.config == "width-of-product")[0]) as $sample
| (where(.config == "width-of-coeff") | map(.vary.weights) | distinct) as $filters
| ([(stages | keys[]) as $s | $all_taps[] as $t | $algorithms[] as $a | {key: "\($s) \($t) \($a)", value: curve($s; $t; $a)}]
   | from_entries) as $curves
| def at($s; $t; $a): $curves["\($s) \($t) \($a)"];
  def level($s; $t; $a): at($s; $t; $a) | map(.[1]) | mean;
  def extra($s; $t; $a): (level($s; $t; "direct") - level($s; $t; $a)) / db_per_bit;
  def extras($s): [extra($s; $all_taps[]; "minimal")];
  def line($s; $t): {name: ., style: style, rows: (at($s; $t; .) | map([.[0], (.[1] | tenths)]))};
  def gain($a): $rounding[0] | .["\($a)_rnd"] - .["\($a)_trn"];
  (at("product"; $most; "direct") | map(.[0])) as $bits
| $bits[$bits | length / 2 | floor] as $middle
| "set xrange [\($bits[0] - 0.5):\($bits[-1] + 0.5)]; set ytics 20" as $axes
| claim([inner as $s | extra($s; $most; "toom-cook") > extra($s; $most; "minimal")] == [true, true, true, false];
        "Toom-Cook needs more bits than minimal, but for its sums")
| claim([inner as $s | extras($s)[] > -0.05] | all; "minimal gains at no stage")
| claim(extra("sum"; $most; "toom-cook") | fabs < 0.05; "Toom-Cook rounds its sums as direct does")
| claim([gain("minimal", "direct")] | min > 0; "rounding beats truncation")
| claim($rounding[-1] | .direct_rnd - .minimal_rnd < 1; "the forms meet at the widest products")
| {
"word-length-products.svg": (
  $all_taps | map(. as $t | {title: "M = \($t)", curves: ["direct", "minimal" | line("product"; $t)]})
  | panels(5; 300; "width of the products (bits)"; "SQNR (dB)"; "linespoints"; "\($axes); set xtics 5; set yrange [20:120]")),

"word-length-stages.svg": (
  [stages | to_entries[] | .key as $s | {title: "\(.value), M = \($most)", curves: [$algorithms[] | line($s; $most)]}]
  | panels(3; 600; "width of the stage (bits)"; "SQNR (dB)"; "linespoints"; "\($axes); set xtics 2; set yrange [-15:130]")),

"word-length.md": "# SQNR against word length

With exact inner stages, `minimal` needs no more bits of samples or weights than `direct`: their outputs are the same.
It loses only where an inner stage rounds. For the same SQNR, its products then need \(extras("product") | span(tenths)) more bits,
its data operands \(extras("preadd") | span(tenths)), its coefficients \(extras("coeff") | span(tenths)) and its sums \(extras("sum") | span(tenths)).

## Method

`scripts/reports.sh` sweeps one [stage](../docs/formats.md#stages) at a time from \($bits | span(whole)) bits, rounding to the nearest.
The other inner stages are exact, and the samples and weights otherwise have \($sample.widths.input) bits. The signal is a full-scale
chirp, the filter is a low-pass, and the reference is the correlation of their unrounded values. A few weights can
round luckily, so the figures for weights and coefficients are means in dB over \($filters | length) cutoffs.

An inner stage's binary point is placed so that no samples and no weights can overflow it. A design scaled for one filter
can do better. *Extra bits* are the mean gap to `direct`'s curve, at \(db_per_bit | tenths) dB a bit.

The configs: \([stages | to_entries[] | "[\(.value)](../configs/width-of-\(.key).toml)"] | listed).

## The five published datapaths

![SQNR against the width of the products, for minimal and direct with each number of taps](word-length-products.svg)

The extra bits that `minimal` needs for `direct`'s SQNR:

\(table(["stage", "M = \($all_taps[])"]; stages | to_entries[] | [.value, (extras(.key)[] | tenths)]))

The SQNR in dB with that stage at \($middle) bits, for `minimal`, then `direct`:

\(table(["stage", "M = \($all_taps[])"]; stages | to_entries[] | .key as $s | [.value, ($all_taps[] as $t
        | [at($s; $t; "minimal", "direct") | the(.[0] == $middle)[1] | tenths] | join(" / "))]))

`minimal` multiplies sums of samples by sums of weights. These span a wider range, so a word of the same width keeps
fewer fraction bits. Its sums lose where it adds in two stages, and so rounds more often.

## The other families

![SQNR against the width of each stage, for five families](word-length-stages.svg)

In the first two panels, all the curves coincide. The extra bits over `direct`, for \($most) taps and two outputs a cycle:

\(. as $points | table(["[family](../docs/families.md)", "multipliers", stages[inner]]; $algorithms[] as $a
        | [($a | code), first($points[] | select(.taps == $most and .algorithm == $a).multipliers),
           (extra(inner; $most; $a) | tenths)]))

`toom-cook` in one block has large constants, and its products need \(extra("product"; $most; "toom-cook") | tenths) more bits. Its sums lose nothing
more, since only the quotient of its divider is rounded.

## Rounding or truncating the products

This is \("product-width" | config): \($rounding[0].taps) taps, \($rounding[0].widths.input)-bit noise and \($rounding[0].widths.weight)-bit weights.
The figures are SQNR in dB.

\(table(["bits of a product", "`minimal`, truncated", "`minimal`, rounded", "`direct`, truncated", "`direct`, rounded"];
        $rounding[] | [.bits, (.minimal_trn, .minimal_rnd, .direct_trn, .direct_rnd | tenths)]))

At \($rounding[0].bits) bits, rounding gains \(gain("minimal") | tenths) dB for `minimal` and \(gain("direct") | tenths) dB for `direct`, which is worth \(gain("minimal") / db_per_bit | tenths) and \(gain("direct") / db_per_bit | tenths) bits.
The columns level off near \($rounding[-1].direct_rnd | whole) dB, where the rounding of the weights sets the error."
}
