#include "tb/io/npy_doubles.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "tb/io/float_bits.h"

namespace minfilt::tb {
namespace {

constexpr bool kMachineIsBigEndian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;

struct Items {
  const char* first = nullptr;
  size_t stride = 0;
  bool are_reversed = false;
};

template <class Stored, class Convert>
void convert_all(const Items& items, std::vector<double>& values, const Convert& convert) {
  const auto loop = [&](size_t stride, bool are_reversed) {
    const char* item = items.first;
    for (double& value : values) {
      std::array<char, sizeof(Stored)> bytes{};
      std::memcpy(bytes.data(), item, bytes.size());
      if (are_reversed) std::reverse(bytes.begin(), bytes.end());
      Stored stored = 0;
      std::memcpy(&stored, bytes.data(), bytes.size());
      value = convert(stored);
      item += stride;
    }
  };
  // With constants, the compiler makes vector code of the usual case.
  if (items.stride == sizeof(Stored) && !items.are_reversed) return loop(sizeof(Stored), false);
  loop(items.stride, items.are_reversed);
}

template <class Stored>
void widen(const Items& items, std::vector<double>& values) {
  convert_all<Stored>(items, values, [](Stored stored) {
    const auto value = static_cast<double>(stored);
    const bool may_round = std::is_integral_v<Stored> && sizeof(Stored) == 8 && std::abs(value) >= 0x1p53;
    return may_round ? std::numeric_limits<double>::quiet_NaN() : value;
  });
}

}  // namespace

void npy_to_doubles(const NpyHeader& header, const char* items, size_t stride, std::vector<double>& values) {
  const Items from{items, stride, header.big_endian != kMachineIsBigEndian};
  if (header.kind == 'b') return convert_all<uint8_t>(from, values, [](uint8_t byte) { return byte == 0 ? 0 : 1; });
  const bool is_signed = header.kind == 'i';
  const bool is_float = header.kind == 'f';
  switch (header.item_bytes) {
    case 1: return is_signed ? widen<int8_t>(from, values) : widen<uint8_t>(from, values);
    case 2:
      if (is_float) return convert_all<uint16_t>(from, values, [](uint16_t bits) { return float_from_bits(bits, 16); });
      return is_signed ? widen<int16_t>(from, values) : widen<uint16_t>(from, values);
    case 4:
      if (is_float) return widen<float>(from, values);
      return is_signed ? widen<int32_t>(from, values) : widen<uint32_t>(from, values);
    default:
      if (is_float) return widen<double>(from, values);
      return is_signed ? widen<int64_t>(from, values) : widen<uint64_t>(from, values);
  }
}

}  // namespace minfilt::tb
