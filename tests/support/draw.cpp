#include "tests/support/draw.h"

#include <algorithm>

namespace minfilt::test {

Int128 Draw::code(const Format& format) {
  const UInt128 mask = ~UInt128{0} >> (kMaxWireBits - format.width);
  UInt128 offset = UInt128{bits()} << 64;
  offset = (offset | bits()) & mask;
  if (one_in(4)) offset = one_in(2) ? 0 : mask;
  return static_cast<Int128>(offset - (format.is_signed ? mask / 2 + 1 : 0));
}

std::vector<int64_t> Draw::codes(const Format& format, size_t count) {
  std::vector<int64_t> result(count);
  for (int64_t& each : result) each = static_cast<int64_t>(code(format));
  return result;
}

Modes Draw::modes(bool is_signed) {
  return {static_cast<Rounding>(between(0, 6)), static_cast<Overflow>(between(0, is_signed ? 4 : 3))};
}

Design Draw::exact_design(int most_bits) {
  Design design;
  design.taps = between(1, 13);
  if (one_in(3)) {
    design.algorithm = "direct";
    design.outputs = between(1, 5);
  } else if (one_in(3)) {
    for (int left = design.taps; left > 0; left -= design.split.back()) {
      design.split.push_back(between(1, std::min(left, 3)));
    }
  }
  for (Format* format : {&design.input, &design.weight}) {
    *format = {between(1, most_bits), between(-3, most_bits), !one_in(3)};
  }
  design.pipeline = static_cast<Pipeline>(between(0, 2));
  if (one_in(2)) design.multiplier_latency = between(0, 3);
  return design;
}

Design Draw::lossy_design(int most_bits) {
  Design design = exact_design(most_bits);
  design.modes = modes(false);
  const Format product{design.input.width + design.weight.width, design.input.fraction + design.weight.fraction, true};
  for (const Stage stage : kComputedStages) {
    if (one_in(2)) continue;
    Format natural = product;
    if (stage == Stage::Preadd) natural = design.input;
    if (stage == Stage::Coeff) natural = design.weight;
    const int dropped = between(-4, natural.width - 1);
    FormatSpec& spec = design.spec(stage);
    spec.kind = one_in(4) ? FormatSpec::Kind::Width : FormatSpec::Kind::Fixed;
    spec.format = {std::max(natural.width - dropped + between(-3, 5), 3), natural.fraction - dropped, !one_in(5)};
    if (one_in(3)) continue;
    const Modes own = modes(spec.format.is_signed);
    spec.rounding = own.rounding;
    spec.overflow = own.overflow;
  }
  return design;
}

}  // namespace minfilt::test
