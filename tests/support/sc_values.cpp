#include "tests/support/sc_values.h"

#include <array>

namespace minfilt::test {
namespace {

template <class Fixed>
Value assign_as(const Value& value, const Format& format, Modes modes, bool& overflowed) {
  using namespace sc_dt;  // NOLINT(google-build-using-namespace)
  constexpr std::array kRounding{SC_TRN, SC_TRN_ZERO, SC_RND, SC_RND_ZERO, SC_RND_MIN_INF, SC_RND_INF, SC_RND_CONV};
  constexpr std::array kOverflow{SC_WRAP, SC_SAT, SC_SAT_ZERO, SC_SAT_SYM, SC_WRAP_SM};
  Fixed fixed(format.width, format.width - format.fraction, kRounding.at(static_cast<size_t>(modes.rounding)),
              kOverflow.at(static_cast<size_t>(modes.overflow)));
  fixed = value;
  overflowed = fixed.overflow_flag();
  return Value(fixed);
}

}  // namespace

Value value_of(Int128 code, int fraction) {
  const Value high(static_cast<sc_dt::int64>(code >> 64));
  const Value low(static_cast<sc_dt::uint64>(code));
  return ((high << 64) + low) >> fraction;
}

Int128 code_of(const Value& value, int fraction) {
  const sc_dt::sc_fix bits(value << fraction, kMaxWireBits, kMaxWireBits);
  UInt128 code = 0;
  for (int bit = kMaxWireBits - 1; bit >= 0; --bit) code = code << 1 | (bits.get_bit(bit) ? 1U : 0U);
  return static_cast<Int128>(code);
}

Value assign(const Value& value, const Format& format, Modes modes, bool& overflowed) {
  return format.is_signed ? assign_as<sc_dt::sc_fix>(value, format, modes, overflowed)
                          : assign_as<sc_dt::sc_ufix>(value, format, modes, overflowed);
}

}  // namespace minfilt::test
