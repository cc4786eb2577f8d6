#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "models/fast/sum_kernel.cpp"
#include <hwy/foreach_target.h>  // It must come first.
#include <hwy/highway.h>

#include "models/fast/kernels.h"
#include "models/fast/lanes-inl.h"

// A lambda that is left out of line would force the sums out of their registers.
#define MINFILT_INLINE_LAMBDA HWY_ATTR __attribute__((always_inline))

HWY_BEFORE_NAMESPACE();
namespace minfilt::fast::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Form = Term::Form;
using Kind = Term::Kind;

template <class Int>
using Tag = hn::ScalableTag<Int>;
template <class Int>
using Vector = hn::Vec<Tag<Int>>;

template <class Int>
constexpr size_t kLanes = hn::MaxLanes(Tag<Int>());

template <class Int>
HWY_INLINE Vector<Int> constant(int64_t number) {
  return hn::Set(Tag<Int>(), static_cast<Int>(number));
}

/// Rounds a step's sums, and stores them.
template <class Int, size_t kCount>
HWY_INLINE void finish(const Step& step, Vector<Int> (&sums)[kCount], Int* result) {
  if (step.shift != 0) {
    with_rounder<Int>(step.carry, step.shift, [&](auto rounder) MINFILT_INLINE_LAMBDA {
      for (Vector<Int>& sum : sums) sum = rounder(sum);
    });
  }
  for (size_t i = 0; i < kCount; ++i) hn::Store(sums[i], Tag<Int>(), result + i * kLanes<Int>);
}

/// A term's narrow operand, from one tile on.
template <class Narrow, Form kForm>
struct Operand {
  const Narrow* a;
  const Narrow* b;

  HWY_INLINE Operand(const Term& term, const std::byte* memory, size_t tile)
      : a(reinterpret_cast<const Narrow*>(memory + term.a.even) + tile),
        b(reinterpret_cast<const Narrow*>(memory + term.b.even) + tile) {}

  HWY_INLINE Vector<Narrow> operator[](size_t index) const {
    const Vector<Narrow> first = hn::LoadU(Tag<Narrow>(), a + index * kLanes<Narrow>);
    if constexpr (kForm == Form::Single) {
      return first;
    } else {
      const Vector<Narrow> second = hn::LoadU(Tag<Narrow>(), b + index * kLanes<Narrow>);
      return kForm == Form::Sum ? hn::Add(first, second) : hn::Sub(first, second);
    }
  }
};

/// Holds kCount vectors of narrow sums, which stay in registers from the first term to the last.
template <class Narrow, size_t kCount>
class NarrowSums {
 public:
  static constexpr size_t kTiles = kCount * kLanes<Narrow>;

  HWY_INLINE static void run(const Step& step, std::byte* memory, size_t tile) {
    NarrowSums group;
    for (const Term& term : step.terms) {
      switch (term.form) {
        case Form::Single: group.add(term, Operand<Narrow, Form::Single>(term, memory, tile)); break;
        case Form::Sum: group.add(term, Operand<Narrow, Form::Sum>(term, memory, tile)); break;
        case Form::Difference: group.add(term, Operand<Narrow, Form::Difference>(term, memory, tile)); break;
      }
    }
    finish(step, group.sums_, reinterpret_cast<Narrow*>(memory + step.result.even) + tile);
  }

 private:
  // GCC compiles an implicit constructor without the instruction set's attribute, which NEON's vectors need.
  HWY_INLINE NarrowSums() {
    for (Vector<Narrow>& sum : sums_) sum = constant<Narrow>(0);
  }

  template <class Source>
  HWY_INLINE void add(const Term& term, const Source& operand) {
    const Vector<Narrow> factor = constant<Narrow>(term.factor);
    switch (term.kind) {
      case Kind::Add:
        for (size_t i = 0; i < kCount; ++i) sums_[i] += operand[i];
        break;
      case Kind::Subtract:
        for (size_t i = 0; i < kCount; ++i) sums_[i] -= operand[i];
        break;
      case Kind::Multiply:
        for (size_t i = 0; i < kCount; ++i) sums_[i] += operand[i] * factor;
        break;
      case Kind::Round: return add_rounded<false>(term, operand, factor);
      case Kind::RoundInHalves: return add_rounded<true>(term, operand, factor);
    }
  }

  template <bool kInHalves, class Source>
  HWY_INLINE void add_rounded(const Term& term, const Source& operand, Vector<Narrow> factor) {
    const Vector<Narrow> high_factor = constant<Narrow>(term.high_factor);
    with_rounder<Narrow>(term.carry, term.shift, [&](auto rounder) MINFILT_INLINE_LAMBDA {
      for (size_t i = 0; i < kCount; ++i) {
        const Vector<Narrow> data = operand[i];
        sums_[i] += kInHalves ? rounder.in_halves(data * high_factor, data * factor, data) : rounder(data * factor);
      }
    });
  }

  Vector<Narrow> sums_[kCount];
};

/// A narrow constant, to multiply the even or the odd lanes by.
template <class Narrow>
struct Widener;

template <>
struct Widener<int32_t> {
  Vector<int32_t> factor;

  HWY_INLINE explicit Widener(int64_t number) : factor(constant<int32_t>(number)) {}
  HWY_INLINE Vector<int64_t> even(Vector<int32_t> lanes) const { return hn::MulEven(lanes, factor); }
  HWY_INLINE Vector<int64_t> odd(Vector<int32_t> lanes) const { return hn::MulEven(odd_lanes(lanes), factor); }
};

template <>
struct Widener<int16_t> {
  Vector<int16_t> in_even_lanes;
  Vector<int16_t> in_odd_lanes;

  HWY_INLINE explicit Widener(int64_t number)
      : in_even_lanes(hn::BitCast(Tag<int16_t>(), constant<int32_t>(number & 0xFFFF))),
        in_odd_lanes(hn::BitCast(Tag<int16_t>(), constant<int32_t>(number * 0x10000))) {}
  HWY_INLINE Vector<int32_t> even(Vector<int16_t> lanes) const {
    return multiply_pairs(Tag<int32_t>(), lanes, in_even_lanes);
  }
  HWY_INLINE Vector<int32_t> odd(Vector<int16_t> lanes) const {
    return multiply_pairs(Tag<int32_t>(), lanes, in_odd_lanes);
  }
};

/// Holds the wide sums for the tiles of kCount narrow vectors. Code that can round products has too few registers left
/// for them, so other steps have their own.
template <class Narrow, size_t kCount, bool kRounds>
class WideSums {
 public:
  using Wide = hwy::MakeWide<Narrow>;
  static constexpr size_t kTiles = kCount * kLanes<Narrow>;

  HWY_INLINE static void run(const Step& step, std::byte* memory, size_t tile) {
    WideSums group;
    for (const Term& term : step.terms) {
      if (term.a.storage == Storage::Wide) {
        group.add_wide(term, half(memory, term.a.even, tile), half(memory, term.a.odd, tile));
        continue;
      }
      switch (term.form) {
        case Form::Single: group.add(term, Operand<Narrow, Form::Single>(term, memory, tile)); break;
        case Form::Sum: group.add(term, Operand<Narrow, Form::Sum>(term, memory, tile)); break;
        case Form::Difference: group.add(term, Operand<Narrow, Form::Difference>(term, memory, tile)); break;
      }
    }
    finish(step, group.even_, half(memory, step.result.even, tile));
    finish(step, group.odd_, half(memory, step.result.odd, tile));
  }

 private:
  using Half = Vector<Wide>[kCount];

  HWY_INLINE WideSums() {
    for (size_t i = 0; i < kCount; ++i) even_[i] = odd_[i] = constant<Wide>(0);
  }

  HWY_INLINE static Wide* half(std::byte* memory, uint32_t start, size_t tile) {
    return reinterpret_cast<Wide*>(memory + start) + tile / 2;
  }

  HWY_INLINE void add_wide(const Term& term, const Wide* even, const Wide* odd) {
    using Lanes = Vector<Wide>;
    const auto include = [&](const auto& function) MINFILT_INLINE_LAMBDA {
      for (size_t i = 0; i < kCount; ++i) {
        even_[i] = function(even_[i], hn::LoadU(Tag<Wide>(), even + i * kLanes<Wide>));
        odd_[i] = function(odd_[i], hn::LoadU(Tag<Wide>(), odd + i * kLanes<Wide>));
      }
    };
    const int shift = term.shift;
    if (term.kind == Kind::Multiply) {
      const Lanes factor = constant<Wide>(term.factor);
      include([factor](Lanes sum, Lanes code) MINFILT_INLINE_LAMBDA { return sum + code * factor; });
    } else if (term.kind == Kind::Add && shift == 0) {
      include([](Lanes sum, Lanes code) MINFILT_INLINE_LAMBDA { return sum + code; });
    } else if (term.kind == Kind::Add) {
      include([shift](Lanes sum, Lanes code) MINFILT_INLINE_LAMBDA { return sum + hn::ShiftLeftSame(code, shift); });
    } else {
      include([shift](Lanes sum, Lanes code) MINFILT_INLINE_LAMBDA { return sum - hn::ShiftLeftSame(code, shift); });
    }
  }

  template <class Source>
  HWY_INLINE void add(const Term& term, const Source& operand) {
    const Widener<Narrow> times(term.factor);
    if (!kRounds || term.kind == Kind::Multiply) {
      for (size_t i = 0; i < kCount; ++i) {
        const Vector<Narrow> data = operand[i];
        even_[i] += times.even(data);
        odd_[i] += times.odd(data);
      }
      return;
    }
    with_rounder<Wide>(term.carry, term.shift, [&](auto rounder) MINFILT_INLINE_LAMBDA {
      for (size_t i = 0; i < kCount; ++i) {
        const Vector<Narrow> data = operand[i];
        even_[i] += rounder(times.even(data));
        odd_[i] += rounder(times.odd(data));
      }
    });
  }

  Half even_;
  Half odd_;
};

template <class Many, class One>
HWY_NOINLINE void run_groups(const Step& step, std::byte* memory, size_t tiles) {
  size_t tile = 0;
  if constexpr (Many::kTiles > One::kTiles) {
    for (; tile + Many::kTiles < tiles + One::kTiles; tile += Many::kTiles) Many::run(step, memory, tile);
  }
  for (; tile < tiles; tile += One::kTiles) One::run(step, memory, tile);
}

template <class Narrow>
void sum_in(const Step& step, std::byte* memory, size_t tiles) {
  // Portable vectors are arrays, of which the registers hold few, and large groups of them are very slow to compile.
  constexpr bool kIsPortable = HWY_TARGET == HWY_EMU128;
  if (step.result.storage == Storage::Narrow) {
    run_groups<NarrowSums<Narrow, kIsPortable ? 1 : 8>, NarrowSums<Narrow, 1>>(step, memory, tiles);
  } else if (kIsPortable || step.rounds_products) {
    run_groups<WideSums<Narrow, kIsPortable ? 1 : kAccumulators / 2, true>, WideSums<Narrow, 1, true>>(step, memory,
                                                                                                       tiles);
  } else if constexpr (!kIsPortable) {
    run_groups<WideSums<Narrow, kAccumulators / 2, false>, WideSums<Narrow, 1, false>>(step, memory, tiles);
  }
}

void sum_kernel(const Step& step, int narrow_bits, std::byte* memory, size_t tiles) {
  return narrow_bits == 16 ? sum_in<int16_t>(step, memory, tiles) : sum_in<int32_t>(step, memory, tiles);
}

}  // namespace
}  // namespace minfilt::fast::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace minfilt::fast {

HWY_EXPORT(sum_kernel);

void run_sum(const Step& step, int narrow_bits, std::byte* memory, size_t tiles) {
  HWY_DYNAMIC_DISPATCH(sum_kernel)(step, narrow_bits, memory, tiles);
}

}  // namespace minfilt::fast
#endif
