#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "models/fast/move_kernels.cpp"
#include <hwy/foreach_target.h>  // It must come first.
#include <hwy/highway.h>

#include <algorithm>

#include "models/fast/kernels.h"

HWY_BEFORE_NAMESPACE();
namespace minfilt::fast::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

template <class Narrow>
void join_halves(const Step& step, std::byte* memory, size_t tiles) {
  using Wide = hwy::MakeWide<Narrow>;
  const hn::ScalableTag<Narrow> narrow;
  const hn::ScalableTag<Wide> wide;
  const auto* even = reinterpret_cast<const Wide*>(memory + step.terms.front().a.even);
  const auto* odd = reinterpret_cast<const Wide*>(memory + step.terms.front().a.odd);
  auto* result = reinterpret_cast<Narrow*>(memory + step.result.even);
  for (size_t tile = 0; tile < tiles; tile += hn::Lanes(narrow)) {
    const auto raised = hn::ShiftLeft<sizeof(Narrow) * 8>(hn::LoadU(wide, odd + tile / 2));
    hn::Store(hn::OddEven(hn::BitCast(narrow, raised), hn::BitCast(narrow, hn::LoadU(wide, even + tile / 2))), narrow,
              result + tile);
  }
}

void shorten_samples(const Step& step, std::byte* memory, size_t tiles) {
  const hn::ScalableTag<int16_t> narrow;
  const hn::ScalableTag<int32_t> wide;
  const auto* samples = reinterpret_cast<const int32_t*>(memory + step.terms.front().a.even);
  auto* result = reinterpret_cast<int16_t*>(memory + step.result.even);
  for (size_t tile = 0; tile < tiles; tile += hn::Lanes(narrow)) {
    const auto first = hn::BitCast(narrow, hn::LoadU(wide, samples + tile));
    const auto second = hn::BitCast(narrow, hn::LoadU(wide, samples + tile + hn::Lanes(wide)));
    hn::Store(hn::ConcatEven(narrow, second, first), narrow, result + tile);
  }
}

void narrow_kernel(const Step& step, int narrow_bits, std::byte* memory, size_t tiles) {
  if (step.terms.front().a.storage == Storage::Samples) return shorten_samples(step, memory, tiles);
  return narrow_bits == 16 ? join_halves<int16_t>(step, memory, tiles) : join_halves<int32_t>(step, memory, tiles);
}

template <class Int>
uint64_t add_up_one_by_one(const Int* codes, size_t first, size_t count) {
  uint64_t sum = 0;
#pragma GCC unroll 4
  for (size_t i = first; i < count; ++i) sum += static_cast<uint64_t>(codes[i]);
  return sum;
}

/// Sums modulo 2^64. With GCC and AVX-512, SumOfLanes adds signed integers, which must not overflow.
template <class Tag>
HWY_INLINE uint64_t add_up_lanes(Tag tag, hn::Vec<Tag> vector) {
  hn::TFromD<Tag> lanes[hn::MaxLanes(Tag())];
  hn::StoreU(vector, tag, lanes);
  return add_up_one_by_one(lanes, 0, hn::Lanes(tag));
}

uint64_t add_up_array(const int64_t* codes, size_t count) {
  const hn::ScalableTag<int64_t> tag;
  const size_t lanes = hn::Lanes(tag);
  auto first = hn::Zero(tag);
  auto second = hn::Zero(tag);
  size_t i = 0;
  for (; i + 2 * lanes <= count; i += 2 * lanes) {
    first += hn::LoadU(tag, codes + i);
    second += hn::LoadU(tag, codes + i + lanes);
  }
  return add_up_lanes(tag, first + second) + add_up_one_by_one(codes, i, count);
}

/// The high halves give the sum roughly, and the sum modulo 2^32 gives the rest. A block is too short to spoil that.
uint64_t add_up_array(const int32_t* codes, size_t count) {
  const hn::ScalableTag<int32_t> tag;
  auto wrapped = hn::Zero(tag);
  auto high = hn::Zero(tag);
  size_t i = 0;
  for (; i + hn::Lanes(tag) <= count; i += hn::Lanes(tag)) {
    const auto code = hn::LoadU(tag, codes + i);
    wrapped += code;
    high += hn::ShiftRight<16>(code);
  }
  const uint64_t rough = add_up_lanes(tag, high) << 16;
  const auto rest = static_cast<uint32_t>(add_up_lanes(tag, wrapped) - rough);
  return rough + rest + add_up_one_by_one(codes, i, count);
}

template <class Int>
uint64_t add_up_halves(const Codes& codes, size_t count) {
  return add_up_array(static_cast<const Int*>(codes.even), (count + 1) / 2) +
         add_up_array(static_cast<const Int*>(codes.odd), count / 2);
}

uint64_t add_up_kernel(const Codes& codes, size_t count) {
  switch (codes.layout) {
    case Codes::Layout::Int32: return add_up_array(static_cast<const int32_t*>(codes.even), count);
    case Codes::Layout::Int64: return add_up_array(static_cast<const int64_t*>(codes.even), count);
    case Codes::Layout::Int32Halves: return add_up_halves<int32_t>(codes, count);
    case Codes::Layout::Int64Halves: return add_up_halves<int64_t>(codes, count);
    case Codes::Layout::Int128: break;
  }
  return add_up_one_by_one(static_cast<const Int128*>(codes.even), 0, count);
}

/// Returns the number of beats that it has dealt.
template <size_t kAdvance>
size_t deal_vectors(const int32_t* samples, size_t count, int32_t* arrays, size_t pitch) {
  const hn::ScalableTag<int32_t> tag;
  size_t beat = 0;
  for (; (beat + hn::Lanes(tag)) * kAdvance <= count; beat += hn::Lanes(tag)) {
    hn::Vec<decltype(tag)> lanes[4];
    const int32_t* from = samples + beat * kAdvance;
    if (kAdvance == 1) lanes[0] = hn::LoadU(tag, from);
    if (kAdvance == 2) hn::LoadInterleaved2(tag, from, lanes[0], lanes[1]);
    if (kAdvance == 3) hn::LoadInterleaved3(tag, from, lanes[0], lanes[1], lanes[2]);
    if (kAdvance == 4) hn::LoadInterleaved4(tag, from, lanes[0], lanes[1], lanes[2], lanes[3]);
    for (size_t lane = 0; lane < kAdvance; ++lane) hn::StoreU(lanes[lane], tag, arrays + lane * pitch + beat);
  }
  return beat;
}

void deal_kernel(const int32_t* samples, size_t count, const Phases& phases, int row, size_t beats) {
  const size_t advance = phases.advance;
  count = std::min(count, beats * advance);
  int32_t* arrays = phases.at(row, 0);
  size_t dealt = 0;
  if (advance == 1) dealt = deal_vectors<1>(samples, count, arrays, phases.pitch);
  if (advance == 2) dealt = deal_vectors<2>(samples, count, arrays, phases.pitch);
  if (advance == 3) dealt = deal_vectors<3>(samples, count, arrays, phases.pitch);
  if (advance == 4) dealt = deal_vectors<4>(samples, count, arrays, phases.pitch);
  for (size_t lane = 0; lane < advance; ++lane, arrays += phases.pitch) {
    for (size_t beat = dealt, at = dealt * advance + lane; beat < beats; ++beat, at += advance)
      arrays[beat] = at < count ? samples[at] : 0;
  }
}

}  // namespace
}  // namespace minfilt::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace minfilt::fast {

HWY_EXPORT(narrow_kernel);
HWY_EXPORT(add_up_kernel);
HWY_EXPORT(deal_kernel);

void run_narrow(const Step& step, int narrow_bits, std::byte* memory, size_t tiles) {
  HWY_DYNAMIC_DISPATCH(narrow_kernel)(step, narrow_bits, memory, tiles);
}

uint64_t add_up(const Codes& codes, size_t count) {
  return HWY_DYNAMIC_DISPATCH(add_up_kernel)(codes, count);
}

void deal_row(const int32_t* samples, size_t count, const Phases& phases, int row, size_t beats) {
  HWY_DYNAMIC_DISPATCH(deal_kernel)(samples, count, phases, row, beats);
}

}  // namespace minfilt::fast
#endif
