#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "models/network/network.h"
#include "models/numeric/format.h"

// In memory, each code is extended to an element of 1, 2, 4, 8 or 16 bytes.
namespace minfilt::detail {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "registers and elements are copied as little-endian");

using Bytes = std::vector<unsigned char>;

inline size_t element_bytes(const Format& format) {
  size_t bytes = 1;
  while (static_cast<int>(bytes) * 8 < format.width) bytes *= 2;
  return bytes;
}

/// Calls `action` with a zero of the integer type that is an element of the format.
template <class Action>
void with_element_type(const Format& format, const Action& action) {
  switch (element_bytes(format)) {
    case 1: return format.is_signed ? action(int8_t{}) : action(uint8_t{});
    case 2: return format.is_signed ? action(int16_t{}) : action(uint16_t{});
    case 4: return format.is_signed ? action(int32_t{}) : action(uint32_t{});
    case 8: return format.is_signed ? action(int64_t{}) : action(uint64_t{});
    default: return action(Int128{});
  }
}

/// Calls `action` with a pointer to the first element.
template <class Action>
void with_elements(Bytes& bytes, const Format& format, const Action& action) {
  with_element_type(format, [&](auto element) { action(reinterpret_cast<decltype(element)*>(bytes.data())); });
}

template <class Code>
[[gnu::flatten]] void pack(const std::vector<Code>& codes, const Format& format, Bytes& bytes) {
  bytes.resize(codes.size() * element_bytes(format));
  with_elements(bytes, format, [&](auto* elements) { std::copy(codes.begin(), codes.end(), elements); });
}

/// A `Code` that is narrower than the elements gets their low bits.
template <class Code>
[[gnu::flatten]] void unpack(const Bytes& bytes, const Format& format, std::vector<Code>& codes) {
  codes.resize(bytes.size() / element_bytes(format));
  with_element_type(format, [&](auto element) {
    std::copy_n(reinterpret_cast<const decltype(element)*>(bytes.data()), codes.size(), codes.begin());
  });
}

/// In memory, a layer's input and output go by row, column and channel, so that DMA can take both in order.
struct ChannelsLast {
  uint64_t channels;
  uint64_t positions;

  static ChannelsLast of_inputs(const LayerShape& shape) { return of(shape.input_channels, shape.input_count()); }
  static ChannelsLast of_outputs(const LayerShape& shape) { return of(shape.output_channels, shape.output_count()); }
  static ChannelsLast of(const TensorShape& shape) { return of(shape.channels, shape.count()); }

  uint64_t values() const { return channels * positions; }

  // These map an index in LayerShape's order to one in memory, and back.
  uint64_t in_memory(uint64_t index) const { return index % positions * channels + index / positions; }
  uint64_t by_channel(uint64_t index) const { return index % channels * positions + index / channels; }

 private:
  static ChannelsLast of(uint64_t channels, uint64_t values) { return {channels, values / channels}; }
};

}  // namespace minfilt::detail
