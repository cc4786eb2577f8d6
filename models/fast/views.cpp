#include "models/fast/views.h"

namespace minfilt::fast {
namespace {

template <class Int>
void copy(const void* from, Int128* codes, size_t count, size_t step) {
  for (size_t i = 0; i < count; ++i) codes[i * step] = static_cast<const Int*>(from)[i];
}

template <class Int>
void copy_halves(const Codes& from, Int128* codes, size_t count, size_t step) {
  copy<Int>(from.even, codes, (count + 1) / 2, 2 * step);
  if (count > 1) copy<Int>(from.odd, codes + step, count / 2, 2 * step);
}

}  // namespace

void Codes::copy_to(Int128* codes, size_t count, size_t step) const {
  switch (layout) {
    case Layout::Int32: return copy<int32_t>(even, codes, count, step);
    case Layout::Int64: return copy<int64_t>(even, codes, count, step);
    case Layout::Int32Halves: return copy_halves<int32_t>(*this, codes, count, step);
    case Layout::Int64Halves: return copy_halves<int64_t>(*this, codes, count, step);
    case Layout::Int128: return copy<Int128>(even, codes, count, step);
  }
}

Codes Codes::from(size_t entry) const {
  const size_t bytes = layout == Layout::Int128 ? 16 : layout == Layout::Int32 || layout == Layout::Int32Halves ? 4 : 8;
  const auto moved = [bytes](const void* start, size_t by) {
    return static_cast<const std::byte*>(start) + by * bytes;
  };
  if (layout != Layout::Int32Halves && layout != Layout::Int64Halves) return {layout, moved(even, entry)};
  return {layout, moved(even, entry / 2), moved(odd, entry / 2)};
}

}  // namespace minfilt::fast
