# reports/lenet5.md: a network's accuracy against word length, for three algorithms.
include "common";

def hundredths: (. * 100 | round) as $n | "\($n / 100 | floor).\($n % 100 | tostring | ("0" + .)[-2:])";
def millions: . / 1e6 | tenths;
def loss_allowed: 50; # Images of 10,000: half a point.

map(if .failure then error("\(.vary): \(.failure)") else . end
    | (.vary | del(.algorithm) | to_entries[0]) as $axis
    | {key: $axis.key, bits: ($axis.value | tonumber), algorithm: .vary.algorithm, images, area: .cost.area,
       percent: (.accuracy.fixed * 100), reference: (.accuracy.reference * 100), sqnr: .error.sqnr_db,
       checksums: [.layers[].samples.checksum], fallbacks: [.layers[].fallback | values],
       per_position: .layers[1].resources.multipliers_per_position})
| . as $points
| (map(.algorithm) | distinct) as $algorithms
| def curve($key; $a): $points | where(.key == $key and .algorithm == $a) | sort_by(.bits);
  def at($key; $a; $bits): curve($key; $a) | the(.bits == $bits);
  def widths($key): curve($key; "direct") | map(.bits);
  def is_good: .images.right_fixed >= .images.right_reference - loss_allowed;
  # The narrowest from which on every width is good.
  def enough($key; $a): curve($key; $a) | (map(is_good) | rindex(false) // -1) as $last | .[$last + 1];
  def panel($key; $title): {$title, curves: [$algorithms[] | {name: ., style: style, rows: (curve($key; .) | map([.bits, (.percent | hundredths)]))}]};
  def summary($key): table(["algorithm", "bits needed", "accuracy, %", "area, millions of transistors", "against `direct`, %"];
      $algorithms[] as $a | enough($key; $a)
      | [($a | code), .bits, (.percent | hundredths), (.area | millions), (.area | change(enough($key; "direct").area) | signed)]);
  claim(all(.fallbacks == []); "no layer falls back")
| claim(where(.key == "word-length") | group_by(.bits) | all(map(.checksums) | unique | length == 1); "exact datapaths give the same bits")
| claim([$algorithms[] | enough("operand-width"; .).bits] | . == sort and . == unique; "each saving of multipliers takes wider ones")
| {
"lenet5.svg": (
  [panel("word-length"; "samples and weights; exact inside"), panel("operand-width"; "both operands of every multiplier")]
  | panels(2; 340; "word length (bits)"; "accuracy (%)"; "linespoints"; "set xrange [2.5:16.5]; set xtics 2; set yrange [15:95]")),

"lenet5.md": "# A network's accuracy against word length

The LeNet-5 in examples/ gets \(.[0].reference | hundredths)% of Fashion-MNIST's \(.[0].images.run) test images right in floating point. With exact inner
stages, every algorithm gives the same bits, and \(enough("word-length"; "direct").bits)-bit samples and weights stay within half a point of that. Where the
multipliers' operands are rounded to one width, \([$algorithms[] | "\(code) needs \(enough("operand-width"; .).bits) bits"] | listed).

![Accuracy against word length for direct, minimal and Toom-Cook](lenet5.svg)

## Method

`scripts/reports.sh` runs both [convolutions](../docs/networks.md) bit-accurately, and the rest in floating point. Each algorithm gives a
2x2 tile a cycle with all channels in parallel. For an output position of the second layer, that takes
\([$algorithms[] | "\(enough("word-length"; .).per_position) multipliers with \(code)"] | listed).
Areas are estimates on `asic`. *Bits needed* is the narrowest width tried from which on no more than \(loss_allowed) further images are
wrong. Binary points are calibrated on test images, and nothing is retrained. Differences of a few tenths of a point are chance.

## Samples and weights

This is \("lenet5-word-length" | config). In the left panel the three curves coincide.

\(table(["bits", "accuracy, %", "output's SQNR, dB", ($algorithms[] | "area of \(code), millions")];
        widths("word-length")[] as $bits | at("word-length"; "direct"; $bits)
        | [$bits, (.percent | hundredths), (.sqnr | tenths), ($algorithms[] | at("word-length"; .; $bits).area | millions)]))

\(summary("word-length"))

## The multipliers' operands

This is \("lenet5-operand-width" | config): samples and weights have 16 bits, and the pre-adders' results and the
coefficients are rounded to the nearest. Each cell gives the accuracy in per cent, and the output's SQNR in dB.

\(table(["bits", ($algorithms[] | code)]; widths("operand-width")[] as $bits
        | [$bits, ($algorithms[] | at("operand-width"; .; $bits) | "\(.percent | hundredths) / \(.sqnr | tenths)")]))

\(summary("operand-width"))

Here a layer's coefficients share one binary point, and so do its data operands. Toom-Cook's differ most in size, so it loses
most by that; [finer binary points](low-precision.md) win it back. At the greatest widths, the few samples beyond the calibrated range set the SQNR."
}
