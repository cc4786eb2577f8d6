#include "tb/score/checker.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "models/numeric/big.h"
#include "models/numeric/quantizer.h"
#include "tb/score/reference.h"

namespace minfilt::tb {
namespace {

using detail::BigInt;

constexpr int kBitsForAllTaps = 13;
static_assert(kMaxTaps <= 1 << kBitsForAllTaps);

template <class Int>
Int widened(Int128 code, const Format& format) {
  if constexpr (std::is_same_v<Int, BigInt>) {
    return detail::to_big(code, format);
  } else {
    return code;
  }
}

/// The processor converts 64 bits itself; more take a slow call, with the same result.
template <class Int>
long double to_real(const Int& code) {
  if constexpr (std::is_same_v<Int, Int128>) {
    if (const auto narrow = static_cast<int64_t>(code); narrow == code) return static_cast<long double>(narrow);
  }
  return static_cast<long double>(code);
}

}  // namespace

void Score::add(const Score& later) {
  signal_energy += later.signal_energy;
  error_energy += later.error_energy;
  max_abs = std::max(max_abs, later.max_abs);
  if (mismatches == 0) first_mismatch = later.first_mismatch;
  mismatches += later.mismatches;
}

void Score::record_mismatch(const std::string& what) {
  if (mismatches++ == 0) first_mismatch = what;
}

Checker::Checker(const Netlist& netlist, const Weights& weights)
    : netlist_(netlist),
      weights_(weights),
      exact_format_{netlist.design.input.signed_width() + netlist.design.weight.signed_width() + kBitsForAllTaps,
                    netlist.design.input.fraction + netlist.design.weight.fraction, true} {
  if (netlist.design.output.kind != FormatSpec::Kind::Exact) output_modes_ = netlist.modes(Stage::Output);
  // A design that is stated as exact is checked even if the analysis disagrees, since that would be a fault too.
  const bool stated_exact = std::none_of(netlist.nodes.begin(), netlist.nodes.end(),
                                         [](const Node& node) { return node.converts && node.stage != Stage::Output; });
  checks_bits_ = stated_exact || netlist.lossless;
}

bool Checker::suits_int128() const {
  return std::max(detail::quantizer_bits(exact_format_, netlist_.output_format),
                  detail::quantizer_bits(netlist_.output_format, exact_format_)) <= kMaxWireBits;
}

Score Checker::score(const Segment& segment, const std::vector<Int128>& outputs) const {
  return suits_int128() ? score_as<Int128>(segment, outputs) : score_as<BigInt>(segment, outputs);
}

template <class Int>
Score Checker::score_as(const Segment& segment, const std::vector<Int128>& outputs) const {
  const Format& output_format = netlist_.output_format;
  const int fraction = std::max(exact_format_.fraction, output_format.fraction);
  const Int output_scale = Int(1) << (fraction - output_format.fraction);
  const Int reference_scale = Int(1) << (fraction - exact_format_.fraction);
  const long double step = std::ldexp(1.0L, -fraction);
  const detail::Quantizer<Int> to_output(exact_format_.fraction, output_format, output_modes_.value_or(Modes{}));

  Reference reference(netlist_.design, weights_, segment.samples(netlist_.design.input));
  Score score;
  uint64_t index = segment.first_output;
  for (const Int128 code : outputs) {
    if (!reference.has_next()) {
      score.record_mismatch(fmt::format("output {} is one more than the samples give", index++));
      continue;
    }
    const Reference::Output expected = reference.next();
    const Int output = widened<Int>(code, output_format);
    const Int exact = Int(expected.quantized) * reference_scale;
    const Int difference = output * output_scale - exact;
    bool overflowed = false;
    if (checks_bits_ && (output_modes_ ? to_output(expected.quantized, overflowed) != output : difference != 0)) {
      score.record_mismatch(fmt::format("output {} is {}, and the exact correlation is {}", index,
                                        to_decimal(code, output_format),
                                        to_decimal(expected.quantized, exact_format_)));
    }
    const long double signal = to_real(exact) * step + expected.residual;
    const long double error = to_real(difference) * step - expected.residual;
    score.signal_energy += signal * signal;
    score.error_energy += error * error;
    score.max_abs = std::max(score.max_abs, static_cast<double>(std::abs(error)));
    ++index;
  }
  if (reference.has_next()) score.record_mismatch(fmt::format("output {} never came", index));
  return score;
}

Accuracy Checker::verdict(const Score& total) const {
  Accuracy accuracy{total.max_abs,    std::nullopt,         checks_bits_,
                    total.mismatches, total.first_mismatch, total.signal_energy == 0};
  if (total.error_energy > 0)
    accuracy.sqnr_db = static_cast<double>(10 * std::log10(total.signal_energy / total.error_energy));
  return accuracy;
}

}  // namespace minfilt::tb
