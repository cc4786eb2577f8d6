#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "models/fast/layer_rows.h"
#include "models/layer/coefficients.h"

namespace minfilt::fast {

/// An accumulator's coefficients, as a matrix with a row for each output channel, and the row of the front that each
/// column meets. The columns go by pass, then by operand, then by input channel or pair.
template <class Factor>
struct SumTerms {
  struct Columns {
    size_t first;
    size_t of_an_operand;
  };

  /// A coefficient's place in the matrix, its place among an output channel's, its sign and its shift.
  using Source = std::tuple<size_t, size_t, bool, int>;

  /// The outputs of a direct tile all have the same matrix.
  using Matrices = std::map<std::vector<Source>, std::vector<Factor>>;

  SumTerms(const LayerProgram& program, const LayerProgram::Accumulator& accumulator,
           const detail::LayerCoefficients& coefficients, Matrices& matrices) {
    const size_t inputs = program.layer.shape.inputs_of_a_group();
    const bool has_pairs = program.pairs_in_a_sum > 0;
    std::vector<Source> sources;
    for (size_t first = 0; first < inputs; first += program.channels_of_a_pass) {
      const size_t start = offsets.size();
      for (size_t i = 0; i < accumulator.products.size(); ++i) {
        const auto& [multiplier, coefficient] = accumulator.products[i];
        const Operand scale = program.multiplies_exactly ? accumulator.pass.node->operands[i] : Operand{};
        for (size_t channel = first; channel < std::min(first + program.channels_of_a_pass, inputs); ++channel) {
          const size_t lane = program.lane_of(channel);
          const bool is_high_half = has_pairs && lane % 2 == 1;
          // A product that is rounded has a column of its own, in which the other half is 0.
          if (!is_high_half || !program.multiplies_exactly)
            offsets.push_back(multiplier.operands[0] + lane - (is_high_half ? 1 : 0));
          sources.emplace_back(offsets.size() - 1, channel * coefficients.of_a_kernel + coefficient, scale.negated,
                               scale.shift + (is_high_half ? 16 : 0));
        }
      }
      passes.push_back({start, (offsets.size() - start) / accumulator.products.size()});
    }
    std::vector<Factor>& matrix = matrices[sources];
    const size_t outputs = matrix.empty() ? program.layer.shape.output_channels : 0;
    matrix.resize(program.layer.shape.output_channels * offsets.size());
    for (size_t output = 0; output < outputs; ++output) {
      const int64_t* codes = &coefficients.codes[output * inputs * coefficients.of_a_kernel];
      for (const auto& [column, code, negated, shift] : sources) {
        const auto factor = lane_factor<Factor>({0, negated, shift}, codes[code]);
        matrix[output * offsets.size() + column] |= has_pairs && shift < 16 ? factor & 0xFFFF : factor;
      }
    }
    factors = matrix.data();
  }

  std::vector<Columns> passes;
  std::vector<size_t> offsets;
  const Factor* factors = nullptr;
};

/// Runs the multipliers and the accumulators: from the front, in lanes of `Front`, to the back, in lanes of `Int`.
template <class Front, class Factor, class Int>
class LayerSums {
 public:
  using Pass = LayerProgram::Pass;

  /// `short_sums` has room for a node of the back.
  LayerSums(const LayerRun& run, const Front* front, const LayerRows<Int>& back, int32_t* short_sums)
      : run_(run), front_(front), back_(back), short_sums_(short_sums) {}

  /// Computes an accumulator for `count` output channels, starting at `first`.
  void accumulate(const LayerProgram::Accumulator& accumulator, const SumTerms<Factor>& terms, size_t first,
                  size_t count) const {
    const Node& node = *accumulator.pass.node;
    const size_t pitch = terms.offsets.size();
    for (const auto& [start, of_an_operand] : terms.passes) {
      Rows rows{front_, &terms.offsets[start], &terms.factors[first * pitch + start], of_an_operand, count, pitch};
      const size_t place = start == 0 ? accumulator.pass.result : program_.partial;
      const int dropped = start == 0 ? node.zero_bits : 0;
      if (program_.multiplies_exactly) {
        rows.rows *= node.operands.size();
        multiply(rows, dropped, back_.at(place));
      } else {
        add_rounded_products(accumulator, rows, dropped, place);
      }
      if (start > 0) {
        add_up({place, accumulator.pass.result}, {1, lane_factor<Int>({0, false, detail::read_back_shift(node)})},
               node.zero_bits, count, accumulator.pass.result);
      }
      back_.finish(accumulator.pass, count);
    }
  }

 private:
  using Rows = WeightedRows<Front, Factor>;
  static constexpr bool kWidens = sizeof(Front) == 2 && sizeof(Int) > 4;
  static constexpr bool kRoundsAtOnce = std::is_same_v<Factor, int32_t>;

  static Rows part_of(Rows rows, size_t first, size_t most) {
    rows.offsets += first;
    rows.factors += first;
    rows.rows = std::min(rows.rows - first, most);
    return rows;
  }

  void add_up(const std::array<size_t, 2>& places, const std::array<Int, 2>& factors, int dropped, size_t rows,
              size_t result) const {
    weighted_sum(WeightedRows<Int>{back_.at(0), places.data(), factors.data(), factors[1] == 0 ? 1U : 2U}, dropped,
                 rows * program_.pitch, back_.at(result));
  }

  /// Has `sum` add up the rows. Pairs give sums of 32 bits, so wider ones are put together from parts that fit those.
  template <class Sum>
  void in_parts(const Rows& rows, Int* result, const Sum& sum) const {
    if constexpr (kWidens) {
      const size_t count = rows.sums * program_.pitch;
      for (size_t done = 0; done < rows.rows; done += program_.pairs_in_a_sum) {
        sum(part_of(rows, done, program_.pairs_in_a_sum), short_sums_);
        if (done == 0) std::copy_n(short_sums_, count, result);
        for (size_t i = 0; done > 0 && i < count; ++i) result[i] += short_sums_[i];
      }
    } else {
      sum(rows, result);
    }
  }

  void multiply(const Rows& rows, int dropped, Int* result) const {
    in_parts(rows, result,
             [&](const Rows& part, auto* sums) { weighted_sum(part, kWidens ? 0 : dropped, program_.pitch, sums); });
    if (!kWidens || dropped == 0) return;
    for (Int* end = result + rows.sums * program_.pitch; result != end; ++result) *result >>= dropped;
  }

  /// `rows` are those of the accumulator's first operand.
  void add_rounded_products(const LayerProgram::Accumulator& accumulator, Rows& rows, int dropped, size_t place) const {
    bool has_begun = false;
    const auto add = [&](Int factor) {
      add_up({program_.products, place}, {factor, std::exchange(has_begun, true) ? 1 : 0}, 0, rows.sums, place);
    };
    for (size_t i = 0; i < accumulator.products.size(); ++i, rows.offsets += rows.rows, rows.factors += rows.rows) {
      const Pass& multiplier = accumulator.products[i].multiplier;
      const auto factor = static_cast<UInt128>(accumulator.pass.factors[i]);
      const auto scale = static_cast<Int>(factor << multiplier.conversion.added);
      const bool is_plain = !has_begun && scale == 1;
      if (round_at_once(multiplier, rows, back_.at(is_plain ? place : program_.products))) {
        if (!is_plain) add(scale);
        has_begun = true;
        continue;
      }
      for (size_t row = 0; row < rows.rows; ++row) {
        multiply(part_of(rows, row, 1), multiplier.node->zero_bits, back_.at(program_.products));
        back_.finish(multiplier, rows.sums);
        add(static_cast<Int>(factor));
      }
    }
    if (dropped != 0) add_up({place, place}, {1, 0}, dropped, rows.sums, place);
  }

  /// Sums a multiplier's rounded products, and stores none of them. Returns false if they must be seen one by one.
  bool round_at_once(const Pass& multiplier, const Rows& rows, Int* result) const {
    if constexpr (kRoundsAtOnce) {
      const Node& node = *multiplier.node;
      const bool is_watched = node.converts && run_.watches(multiplier);
      if (node.zero_bits != 0 || (is_watched && (run_.counts_values(multiplier) || !run_.block->always_reaches(node))))
        return false;
      const Conversion& conversion = multiplier.conversion;
      CodeExtremes seen;
      in_parts(rows, result, [&](const Rows& part, auto* sums) {
        const CodeExtremes own = rounded_sum(part, conversion.carry, conversion.dropped, program_.pitch, sums);
        seen = {std::min(seen.lowest, own.lowest), std::max(seen.highest, own.highest)};
      });
      if (is_watched) run_.note(multiplier, seen.lowest, seen.highest);
      return conversion.holds(seen);
    }
    return false;
  }

  const LayerRun& run_;
  const LayerProgram& program_ = run_.program;
  const Front* front_;
  const LayerRows<Int>& back_;
  int32_t* short_sums_;
};

}  // namespace minfilt::fast
