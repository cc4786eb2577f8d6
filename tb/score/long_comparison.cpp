#include "tb/score/long_comparison.h"

#include <algorithm>
#include <cmath>

#include "models/numeric/bits.h"
#include "tb/score/checker_kernels.h"

namespace minfilt::tb {

LongComparison::LongComparison(const Checker& checker) : checks_bits_(checker.checks_bits()) {
  const Netlist& netlist = checker.netlist();
  const Design& design = netlist.design;
  std::vector<int64_t> rest = checker.weights().codes;
  // A sample and a limb each lose their sign bit in a product, and the sum may use all 53 bits.
  limb_bits_ = kExactDoubleBits + 3 - design.input.signed_width() - detail::bit_length(rest.size());
  do {
    std::vector<double>& limb = *limbs_.emplace(limbs_.begin());
    for (int64_t& code : rest) {
      const int64_t above = (code + (int64_t{1} << (limb_bits_ - 1))) >> limb_bits_;
      limb.push_back(static_cast<double>(code - above * (int64_t{1} << limb_bits_)));
      code = above;
    }
  } while (std::any_of(rest.begin(), rest.end(), [](int64_t code) { return code != 0; }));
  const int fraction = design.input.fraction + design.weight.fraction;
  finer_bits_ = netlist.output_format.fraction - fraction;
  if (const std::optional<Modes>& modes = checker.output_modes(); modes && checks_bits_)
    to_output_.emplace(fraction, netlist.output_format, *modes);
}

bool LongComparison::compare(const fast::Codes& outputs, size_t count, const std::vector<const double*>& sums,
                             double* exact, double* differences) {
  if (codes_.size() < count) codes_.resize(count);
  outputs.copy_to(codes_.data(), count);
  const auto radix = int64_t{1} << limb_bits_;
  std::copy_n(sums.front(), count, exact);
  for (size_t limb = 1; limb < sums.size(); ++limb) {
    for (size_t i = 0; i < count; ++i) exact[i] = exact[i] * static_cast<double>(radix) + sums[limb][i];
  }
  const auto whole_at = [radix, high = sums.front(), limbs = sums.data(), last = sums.size() - 1](size_t i) {
    const auto first = static_cast<int64_t>(high[i]);
    if (last == 0) return Int128{first};
    Int128 whole = Int128{first} * radix + static_cast<int64_t>(limbs[1][i]);
    for (size_t limb = 2; limb <= last; ++limb) whole = whole * radix + static_cast<int64_t>(limbs[limb][i]);
    return whole;
  };
  size_t equal = 0;
  while (finer_bits_ == 0 && !to_output_ && equal < count && codes_[equal] == whole_at(equal)) ++equal;
  std::fill_n(differences, equal, 0);

  const Int128 output_scale = Int128{1} << std::max(-finer_bits_, 0);
  const Int128 exact_scale = Int128{1} << std::max(finer_bits_, 0);
  const double unit = std::ldexp(1.0, -std::max(finer_bits_, 0));
  bool are_right = true;
  for (size_t i = equal; i < count; ++i) {
    const Int128 whole = whole_at(i);
    const Int128 difference = codes_[i] * output_scale - whole * exact_scale;
    const auto low = static_cast<int64_t>(difference);
    const auto high = static_cast<int64_t>((difference - low) >> 64);
    differences[i] = (static_cast<double>(high) * 0x1p64 + static_cast<double>(low)) * unit;
    bool overflowed = false;
    are_right &= to_output_ ? (*to_output_)(whole, overflowed) == codes_[i] : difference == 0;
  }
  return are_right || !checks_bits_;
}

}  // namespace minfilt::tb
