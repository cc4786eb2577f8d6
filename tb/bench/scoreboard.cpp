#include "tb/bench/scoreboard.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "models/numeric/big.h"
#include "models/numeric/quantizer.h"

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

}  // namespace

Scoreboard::Scoreboard(const Netlist& netlist, const Weights& weights)
    : reference_(netlist.design, weights),
      exact_format_{netlist.design.input.signed_width() + netlist.design.weight.signed_width() + kBitsForAllTaps,
                    netlist.design.input.fraction + netlist.design.weight.fraction, true},
      output_format_(netlist.output_format) {
  if (netlist.design.output.kind != FormatSpec::Kind::Exact) output_modes_ = netlist.modes(Stage::Output);
  // Stated as exact counts even if the analysis disagrees: that would be a fault too.
  const bool stated_exact = std::none_of(netlist.nodes.begin(), netlist.nodes.end(),
                                         [](const Node& node) { return node.converts && node.stage != Stage::Output; });
  accuracy_.bits_checked = stated_exact || netlist.lossless;
}

void Scoreboard::check(const std::vector<Int128>& outputs) {
  const int bits = std::max(detail::quantizer_bits(exact_format_, output_format_),
                            detail::quantizer_bits(output_format_, exact_format_));
  if (bits <= kMaxWireBits) {
    check_as<Int128>(outputs);
  } else {
    check_as<BigInt>(outputs);
  }
}

template <class Int>
void Scoreboard::check_as(const std::vector<Int128>& outputs) {
  const int fraction = std::max(exact_format_.fraction, output_format_.fraction);
  const Int output_scale = Int(1) << (fraction - output_format_.fraction);
  const Int reference_scale = Int(1) << (fraction - exact_format_.fraction);
  const long double step = std::ldexp(1.0L, -fraction);
  const detail::Quantizer<Int> to_output(exact_format_.fraction, output_format_, output_modes_.value_or(Modes{}));

  for (const Int128 code : outputs) {
    if (!reference_.has_next()) {
      record_mismatch(fmt::format("output {} is one more than the samples give", checked_++));
      continue;
    }
    const Reference::Output expected = reference_.next();
    const Int output = widened<Int>(code, output_format_);
    const Int exact = Int(expected.quantized) * reference_scale;
    const Int difference = output * output_scale - exact;
    bool overflowed = false;
    if (accuracy_.bits_checked &&
        (output_modes_ ? to_output(expected.quantized, overflowed) != output : difference != 0)) {
      record_mismatch(fmt::format("output {} is {}, and the exact correlation is {}", checked_,
                                  to_decimal(code, output_format_), to_decimal(expected.quantized, exact_format_)));
    }
    const long double signal = static_cast<long double>(exact) * step + expected.residual;
    const long double error = static_cast<long double>(difference) * step - expected.residual;
    signal_energy_ += signal * signal;
    error_energy_ += error * error;
    accuracy_.max_abs = std::max(accuracy_.max_abs, static_cast<double>(std::abs(error)));
    ++checked_;
  }
}

void Scoreboard::record_mismatch(const std::string& what) {
  if (accuracy_.mismatches++ == 0) accuracy_.first_mismatch = what;
}

Accuracy Scoreboard::finish() {
  if (reference_.has_next()) record_mismatch(fmt::format("output {} never came", checked_));
  if (error_energy_ > 0) accuracy_.sqnr_db = static_cast<double>(10 * std::log10(signal_energy_ / error_energy_));
  return accuracy_;
}

}  // namespace minfilt::tb
