#include "models/fast/conversion.h"

#include "models/numeric/quantizer.h"

namespace minfilt::fast {

Carry Carry::moved_up(int bits) const {
  const int64_t unit = int64_t{1} << bits;
  return {always * unit + (one_if_odd ? unit - 1 : 0), if_negative * unit, one_if_odd};
}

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
  const Int128 always = quantizer.carry(0);
  carry = {static_cast<int64_t>(always), static_cast<int64_t>(quantizer.carry(-2 * one) - always),
           quantizer.carry(one) != always};
}

}  // namespace minfilt::fast
