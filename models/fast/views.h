#pragma once

#include <cstddef>
#include <cstdint>

#include "models/numeric/format.h"

// The engine works on a block of tiles at a time, and holds each wire as an array with an entry for each tile.
namespace minfilt::fast {

/// Vector code may read and write this many tiles past the ones that it is asked for.
constexpr size_t kSlackTiles = 32;

constexpr size_t padded_tiles(size_t tiles) {
  return (tiles + 2 * kSlackTiles - 1) / kSlackTiles * kSlackTiles;
}

/// Returns a sample's code, from its low 32 bits.
inline int64_t widened(int32_t sample, const Format& format) {
  return format.is_signed ? int64_t{sample} : static_cast<uint32_t>(sample);
}

/// The samples under a block, as the low 32 bits of their codes. Each row of the window has an array for each lane of
/// a beat, so that a place of the window is one array, read from some offset.
struct Phases {
  int32_t* data = nullptr;
  size_t pitch = 0;  ///< The distance from one array to the next.
  int advance = 1;

  /// Returns the array whose entry i is what this place of the window holds for tile i.
  int32_t* at(int row, int column) const { return data + offset(row, column); }
  size_t offset(int row, int column) const { return (row * advance + column % advance) * pitch + column / advance; }
};

/// A wire's codes. A widening multiplication gives the even and the odd tiles apart, and they stay so.
struct Codes {
  enum class Layout { Int32, Int64, Int32Halves, Int64Halves, Int128 };
  Layout layout = Layout::Int32;
  const void* even = nullptr;  ///< It holds all tiles, unless the layout has halves.
  const void* odd = nullptr;

  /// Views one array.
  template <class Code>
  static Codes in(const Code* codes) {
    return {sizeof(Code) == 4 ? Layout::Int32 : sizeof(Code) == 8 ? Layout::Int64 : Layout::Int128, codes};
  }

  /// Writes `count` codes, `step` apart.
  template <class Code>
  void copy_to(Code* codes, size_t count, size_t step = 1) const {
    switch (layout) {
      case Layout::Int32: return copy<int32_t>(even, codes, count, step);
      case Layout::Int64: return copy<int64_t>(even, codes, count, step);
      case Layout::Int32Halves: return copy_halves<int32_t>(codes, count, step);
      case Layout::Int64Halves: return copy_halves<int64_t>(codes, count, step);
      case Layout::Int128: return copy<Int128>(even, codes, count, step);
    }
  }

  /// Returns the codes from this entry on. With halves, it must be even.
  Codes from(size_t entry) const {
    const bool has_halves = layout == Layout::Int32Halves || layout == Layout::Int64Halves;
    const size_t bytes = layout == Layout::Int128                                   ? 16
                         : layout == Layout::Int32 || layout == Layout::Int32Halves ? 4
                                                                                    : 8;
    const auto moved = [&](const void* start) {
      return static_cast<const std::byte*>(start) + entry * bytes / (has_halves ? 2 : 1);
    };
    return {layout, moved(even), has_halves ? moved(odd) : nullptr};
  }

 private:
  template <class Int, class Code>
  static void copy(const void* from, Code* codes, size_t count, size_t step) {
#pragma GCC unroll 4
    for (size_t i = 0; i < count; ++i) codes[i * step] = static_cast<Code>(static_cast<const Int*>(from)[i]);
  }

  template <class Int, class Code>
  void copy_halves(Code* codes, size_t count, size_t step) const {
    copy<Int>(even, codes, (count + 1) / 2, 2 * step);
    if (count > 1) copy<Int>(odd, codes + step, count / 2, 2 * step);
  }
};

/// The part of a block that the stream fills.
struct BlockShape {
  size_t tiles = 0;
  int rows = 1;        ///< The rows of outputs in each tile.
  int last_lanes = 0;  ///< The outputs in each row of the last tile.

  /// Counts the tiles that give this output.
  size_t tiles_with(int row, int lane) const { return row >= rows ? 0 : tiles - (lane < last_lanes ? 0 : 1); }
};

}  // namespace minfilt::fast
