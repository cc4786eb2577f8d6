#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace minfilt {

/// The integer code of a wire of up to 128 bits. Only a 128-bit unsigned format uses the top bit as a value bit.
__extension__ using Int128 = __int128;
__extension__ using UInt128 = unsigned __int128;

constexpr int kMaxSampleBits = 32;  ///< The limit for samples and weights.
constexpr int kMaxWireBits = 128;
constexpr int kMaxFraction = 256;  ///< The farthest that a binary point may lie from the last bit, either way.

/// SystemC's quantisation modes, SC_TRN to SC_RND_CONV.
enum class Rounding { Trn, TrnZero, Rnd, RndZero, RndMinInf, RndInf, RndConv };

/// SystemC's overflow modes, with no saturated bits in the wrapping ones.
enum class Overflow { Wrap, Sat, SatZero, SatSym, WrapSm };

/// A fixed-point format: a `width`-bit integer code stands for code / 2^fraction.
struct Format {
  int width = 16;
  int fraction = 0;
  bool is_signed = true;

  /// Returns the width of a two's complement integer that holds every code.
  int signed_width() const { return width + (is_signed ? 0 : 1); }

  bool operator==(const Format& other) const {
    return width == other.width && fraction == other.fraction && is_signed == other.is_signed;
  }
  bool operator!=(const Format& other) const { return !(*this == other); }
};

/// How a value is brought to a format: first rounding, then overflow handling.
struct Modes {
  Rounding rounding = Rounding::Trn;
  Overflow overflow = Overflow::Wrap;
};

/// A format as a user states it, which may leave the width, the binary point or the modes open.
struct FormatSpec {
  enum class Kind {
    Exact,  ///< The narrowest format that loses nothing.
    Width,  ///< A format of `format.width` bits, whose binary point is placed so that nothing overflows.
    Fixed,  ///< The format is exactly `format`.
  };
  Kind kind = Kind::Exact;
  Format format;
  std::optional<Rounding> rounding;
  std::optional<Overflow> overflow;

  Modes modes_or(Modes defaults) const {
    return {rounding.value_or(defaults.rounding), overflow.value_or(defaults.overflow)};
  }
};

/// Reads "int16", "Q1.15:rnd:sat", "sc_fixed<16,1>", "sfix16_En15", "12", "exact" and their kin. Throws Error.
FormatSpec parse_format(std::string_view text);
Rounding parse_rounding(std::string_view text);
Overflow parse_overflow(std::string_view text);

/// These return spellings that the parsers above read back.
std::string to_string(const Format& format);
std::string to_string(Rounding rounding);
std::string to_string(Overflow overflow);

/// Returns the exact decimal value of a code, with no exponent and no trailing zeros.
std::string to_decimal(Int128 code, const Format& format);

namespace detail {

/// These return the range of a format of up to 63 bits.
inline int64_t lowest_code(const Format& format) {
  return format.is_signed ? -(int64_t{1} << (format.width - 1)) : 0;
}
inline int64_t highest_code(const Format& format) {
  return static_cast<int64_t>((uint64_t{1} << (format.signed_width() - 1)) - 1);
}

/// Throws Error if `format` is out of bounds, or if `modes` are not defined for it.
void check_format(const Format& format, Modes modes, int max_width);

}  // namespace detail
}  // namespace minfilt
