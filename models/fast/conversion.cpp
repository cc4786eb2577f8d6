#include "models/fast/conversion.h"

#include "models/numeric/quantizer.h"

namespace minfilt::fast {

Conversion::Conversion(int from_fraction, const Format& to, Modes modes, bool may_overflow)
    : dropped(std::max(from_fraction - to.fraction, 0)),
      added(std::max(to.fraction - from_fraction, 0)),
      checks_range(may_overflow),
      overflow(modes.overflow),
      width(to.width) {
  const detail::Quantizer<Int128> quantizer(from_fraction, may_overflow ? to : Format{1, to.fraction}, modes);
  lowest = static_cast<int64_t>(quantizer.lowest());
  highest = static_cast<int64_t>(quantizer.highest());
  if (dropped == 0) return;
  const Int128 one = Int128{1} << dropped;
  carry = static_cast<int64_t>(quantizer.carry(0));
  carry_if_negative = static_cast<int64_t>(quantizer.carry(-2 * one)) - carry;
  carry_if_odd = static_cast<int64_t>(quantizer.carry(one)) - carry;
}

}  // namespace minfilt::fast
