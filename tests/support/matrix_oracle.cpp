#include <algorithm>
#include <functional>
#include <map>
#include <string>

#include "models/algorithm/algorithm.h"
#include "models/netlist/family.h"
#include "tests/support/oracle.h"
#include "tests/support/sc_values.h"

namespace minfilt::test {
namespace {

using detail::Entry;
using detail::Rational;
using detail::Row;

Value whole(const detail::BigInt& integer) {
  return value_of(detail::to_code(integer), 0);
}

std::string text_of(const Row& row) {
  std::string text;
  for (const Entry& entry : row)
    text.append(std::to_string(entry.column)).append(":").append(entry.value.str()).append(" ");
  return text;
}

/// The division comes last, so that it is exact wherever a binary fraction can be.
template <class Input>
Value row_times(const Row& row, const Input& input, const Rational& scale = 1) {
  const Rational divisor = Rational(detail::common_denominator(row)) / scale;
  Value sum(0);
  for (const Entry& entry : row) sum += whole(numerator(entry.value * divisor * scale)) * input(entry.column);
  sum = sum * whole(denominator(divisor));
  const detail::BigInt odd = detail::odd_part(numerator(divisor));
  return (odd == 1 ? sum : sum / whole(odd)) >> static_cast<int>(lsb(numerator(divisor)));
}

bool is_a_shift(const Row& row) {
  const Rational& factor = row.front().value;
  return row.size() == 1 && factor > 0 && detail::odd_part(numerator(factor)) == 1;
}

class MatrixFormulas {
 public:
  MatrixFormulas(const Netlist& netlist, const std::vector<int64_t>& weights)
      : netlist_(netlist), design_(netlist.design), algorithm_(detail::make_algorithm(design_)) {
    for (const Node& node : netlist.nodes) by_name_[node.name] = &node;
    std::map<std::string, Value> registers;
    for (const Row& row : algorithm_.coefficients().rows) {
      const auto weight = [&](int tap) { return value_of(weights[tap], design_.weight.fraction); };
      if (registers.count(text_of(row)) == 0) {
        registers[text_of(row)] =
            to(Stage::Coeff, row_times(row, weight, Rational(netlist.scale.numerator) / netlist.scale.denominator),
               factor_of(coefficients_.size(), 1));
      }
      coefficients_.push_back(registers[text_of(row)]);
    }
    for (const Node& node : netlist.nodes) {
      if (node.kind == NodeKind::Divider) quotient_fractions_.push_back(node.exact.fraction);
    }
  }

  void start_tile(Values window) {
    window_ = std::move(window);
    operands_.clear();
    known_.clear();
  }

  /// What no output asks for is not computed, and so counts no overflow.
  Value output(int lane, const std::function<Value(const Value&)>& finish = nullptr) {
    Value sum = result(static_cast<int>(algorithm_.post_adders().size()), lane);
    if (!quotient_fractions_.empty()) {
      sum = to(Stage::Sum, quotient(sum, quotient_fractions_[lane]));
    } else if (netlist_.channels && is_an_accumulator(lane)) {
      sum = to(Stage::Sum, sum);
    }
    return to(Stage::Output, finish ? finish(sum) : sum);
  }

  /// In a layer: each of the sums that the first stages gather from the products, exactly.
  Values gathered() {
    Values sums;
    for (int i = 0; i < algorithm_.multipliers(); ++i) sums.push_back(product(i));
    for (int stage = 0; stage < gathering_stages(); ++stage) {
      Values next;
      for (const Row& row : algorithm_.post_adders()[stage].rows)
        next.push_back(row_times(row, [&sums](int i) { return sums[i]; }));
      sums = next;
    }
    return sums;
  }

  /// The post-adders go on from these, in place of their own channel's.
  void take_accumulators(const Values& sums) {
    for (size_t i = 0; i < sums.size(); ++i) known_[{gathering_stages(), static_cast<int>(i)}] = sums[i];
  }

  const ByStage<uint64_t>& overflows() const { return overflows_; }

 private:
  int gathering_stages() const {
    int count = 0;
    for (const detail::Matrix& stage : algorithm_.post_adders()) {
      std::vector<Rational> uses(stage.columns);
      int entries = 0;
      for (const Row& row : stage.rows) {
        for (const Entry& entry : row) uses[entry.column] += abs(entry.value);
        entries += static_cast<int>(row.size());
      }
      if (entries != stage.columns || std::count(uses.begin(), uses.end(), 1) != stage.columns) break;
      ++count;
    }
    return count;
  }

  bool is_an_accumulator(int index) const {
    for (int stage = static_cast<int>(algorithm_.post_adders().size()); stage > gathering_stages(); --stage) {
      const Row& row = algorithm_.post_adders()[stage - 1].rows[index];
      if (row.size() > 1 || row.front().value != 1) return false;
      index = row.front().column;
    }
    return true;
  }

  const Node* factor_of(size_t multiplier, size_t operand) const {
    return &netlist_.nodes[by_name_.at("p" + std::to_string(multiplier))->operands[operand].node];
  }

  /// A bare width that is still one has a binary point for each `wire`.
  Value to(Stage stage, const Value& value, const Node* wire = nullptr) {
    const FormatSpec& spec = design_.spec(stage);
    if (spec.kind == FormatSpec::Kind::Exact) return value;
    bool overflowed = false;
    Value converted =
        assign(value, spec.kind == FormatSpec::Kind::Width && wire != nullptr ? wire->format : spec.format,
               netlist_.modes(stage), overflowed);
    if (overflowed) ++overflows_[stage];
    return converted;
  }

  Value quotient(const Value& scaled, int fraction) const {
    const Int128 dividend = code_of(scaled * whole(netlist_.scale.denominator), fraction);
    const int64_t divisor = netlist_.scale.numerator;
    return value_of(dividend / divisor - (dividend % divisor < 0 ? 1 : 0), fraction);
  }

  /// Multipliers on one wire share its conversion. With shared adders, equal operands are one wire.
  std::string wire_of(int multiplier) const {
    if (detail::shares_adders(design_)) return text_of(algorithm_.pre_adders().rows[multiplier]);
    const std::vector<detail::Matrix>& stages = algorithm_.matrices().pre_adders;
    size_t stage = stages.size();
    int index = multiplier;
    for (; stage > 0; --stage) {
      const Row& row = stages[stage - 1].rows[index];
      if (row.size() > 1 || row.front().value != 1) break;
      index = row.front().column;
    }
    return std::to_string(stage) + "." + std::to_string(index);
  }

  Value product(int multiplier) {
    const std::string wire = wire_of(multiplier);
    if (operands_.count(wire) == 0) {
      operands_[wire] =
          to(Stage::Preadd, row_times(algorithm_.pre_adders().rows[multiplier], [this](int i) { return window_[i]; }),
             factor_of(multiplier, 0));
    }
    return to(Stage::Product, operands_[wire] * coefficients_[multiplier],
              by_name_.at("p" + std::to_string(multiplier)));
  }

  /// Of the post-adders' stage, from 1; stage 0 is the products. The sum ahead of a divider stays exact.
  Value result(int stage, int index, bool feeds_divider = true) {
    if (const auto found = known_.find({stage, index}); found != known_.end()) return found->second;
    if (stage == 0) return known_[{stage, index}] = product(index);
    const Row& row = algorithm_.post_adders()[stage - 1].rows[index];
    const bool is_wire = row.size() == 1 && row.front().value == 1;
    const Value sum = row_times(row, [&](int i) { return result(stage - 1, i, feeds_divider && is_wire); });
    const bool stays_exact = is_a_shift(row) || (feeds_divider && !quotient_fractions_.empty());
    return known_[{stage, index}] = stays_exact ? sum : to(Stage::Sum, sum);
  }

  const Netlist& netlist_;
  const Design& design_;
  detail::Algorithm algorithm_;
  std::map<std::string, const Node*> by_name_;
  Values coefficients_;
  std::vector<int> quotient_fractions_;
  Values window_;
  std::map<std::string, Value> operands_;
  std::map<std::pair<int, int>, Value> known_;
  ByStage<uint64_t> overflows_;
};

/// The first outputs of a direction's tiles. A tile's others follow at steps of `spacing`.
struct Tiling {
  Tiling(const LayerAxis& layer_axis, int tile_outputs) : axis(layer_axis) {
    while (spacing * axis.stride % axis.dilation != 0) ++spacing;
    for (int output = 0; output < axis.outputs(); ++output) {
      if (output / spacing % tile_outputs == 0) firsts.push_back(output);
    }
  }
  int sample(int first, int place) const { return first * axis.stride + place * axis.dilation - axis.padding_before; }

  LayerAxis axis;
  int spacing = 1;
  std::vector<int> firsts;
};

Values window_of(const Design& design, const Tiling& down, const Tiling& across, int top, int left,
                 const int64_t* channel, int64_t padding) {
  Values window;
  for (int i = 0; i < design.down().span() * design.across().span(); ++i) {
    const int row = down.sample(top, i / design.across().span());
    const int column = across.sample(left, i % design.across().span());
    const bool is_inside = row >= 0 && row < down.axis.size && column >= 0 && column < across.axis.size;
    window.push_back(value_of(is_inside ? channel[row * across.axis.size + column] : padding, design.input.fraction));
  }
  return window;
}

Values accumulate(const Netlist& slice, std::vector<MatrixFormulas>& inputs) {
  const Channels& channels = slice.channels.value();
  std::vector<Format> formats;
  for (const Node& node : slice.nodes) {
    if (node.accumulates)
      formats.push_back(channels.accumulator.kind == FormatSpec::Kind::Width ? node.format
                                                                             : channels.accumulator.format);
  }
  Values sums;
  for (int input = 0; input < channels.count; ++input) {
    const Values terms = inputs[input].gathered();
    sums.resize(terms.size(), Value(0));
    const bool ends_a_pass = (input + 1) % channels.parallel == 0 || input + 1 == channels.count;
    for (size_t i = 0; i < sums.size(); ++i) {
      sums[i] += terms[i];
      if (!ends_a_pass || channels.accumulator.kind == FormatSpec::Kind::Exact) continue;
      bool overflowed = false;
      sums[i] = assign(sums[i], formats[i], channels.accumulator.modes_or(slice.design.modes), overflowed);
    }
  }
  return sums;
}

/// Takes the word apart from its low end, and applies the shift, the bias, the gain and the zero point.
Value with_word(const Netlist& slice, int64_t word, Value sum) {
  const Channels& channels = slice.channels.value();
  const auto take = [&word](int bits, bool is_signed) {
    const int64_t field = word & ((int64_t{1} << bits) - 1);
    word >>= bits;
    return is_signed && field >> (bits - 1) != 0 ? field - (int64_t{1} << bits) : field;
  };
  const auto& [bias, most_shift, gain] = channels.word;
  sum = sum >> std::min(static_cast<int>(take(channels.word.shift_bits(), false)), most_shift);
  const Value factor = gain ? value_of(take(gain->width, gain->is_signed), gain->fraction) : Value(1);
  sum = (sum + (bias ? value_of(word, bias->fraction) : Value(0))) * factor;
  if (channels.output_zero == 0) return sum;
  const Format& output = slice.design.output.format;
  bool overflowed = false;
  return assign(sum, {output.width + 2, output.fraction, true}, slice.modes(Stage::Output), overflowed) +
         value_of(channels.output_zero, output.fraction);
}

}  // namespace

std::vector<Int128> run_layer_with_sc_fix(const Layer& layer, const LayerWeights& weights,
                                          const std::vector<int64_t>& image) {
  const LayerShape& shape = layer.shape;
  const Design& design = layer.slice.design;
  const Tiling down(shape.down, design.down().outputs);
  const Tiling across(shape.across, design.outputs);
  const int plane = shape.down.size * shape.across.size;
  std::vector<Int128> outputs(shape.output_count());
  auto kernel = weights.kernels.begin();
  for (int output = 0; output < shape.output_channels; ++output) {
    std::vector<MatrixFormulas> inputs;
    for (int input = 0; input < shape.inputs_of_a_group(); ++input, kernel += shape.kernel_size())
      inputs.emplace_back(layer.slice, std::vector<int64_t>(kernel, kernel + shape.kernel_size()));
    const int64_t* group = &image[output / shape.outputs_of_a_group() * inputs.size() * plane];
    const Channels& channels = layer.slice.channels.value();
    const auto finish = [&](const Value& sum) {
      return channels.bias ? with_word(layer.slice, weights.bias[output], sum) : sum;
    };
    for (const int top : down.firsts) {
      for (const int left : across.firsts) {
        for (size_t input = 0; input < inputs.size(); ++input)
          inputs[input].start_tile(
              window_of(design, down, across, top, left, group + input * plane, channels.input_zero));
        inputs.front().take_accumulators(accumulate(layer.slice, inputs));
        for (int lane = 0; lane < layer.slice.lanes(); ++lane) {
          const int row = top + lane / design.outputs * down.spacing;
          const int column = left + lane % design.outputs * across.spacing;
          if (row >= shape.down.outputs() || column >= shape.across.outputs()) continue;
          outputs[(output * shape.down.outputs() + row) * shape.across.outputs() + column] =
              code_of(inputs.front().output(lane, finish), layer.slice.output_format.fraction);
        }
      }
    }
  }
  return outputs;
}

Expected run_matrices_with_sc_fix(const Netlist& netlist, const std::vector<int64_t>& weights,
                                  const std::vector<int64_t>& samples) {
  const Design& design = netlist.design;
  const Direction across = design.across();
  const Direction down = design.down();
  const int width = design.vertical ? design.image.columns : static_cast<int>(samples.size());
  const int height = static_cast<int>(samples.size()) / width;
  const int rows = (height - down.taps) / down.stride + 1;
  const int columns = (width - across.taps) / across.stride + 1;

  MatrixFormulas formulas(netlist, weights);
  Expected expected{std::vector<Int128>(static_cast<size_t>(rows) * columns), {}};
  for (int top = 0; top < rows; top += down.outputs) {
    for (int left = 0; left < columns; left += across.outputs) {
      Values window;
      for (int i = 0; i < down.span() * across.span(); ++i) {
        const int row = top * down.stride + i / across.span();
        const int column = left * across.stride + i % across.span();
        window.push_back(
            value_of(row < height && column < width ? samples[row * width + column] : 0, design.input.fraction));
      }
      formulas.start_tile(window);
      for (int lane = 0; lane < netlist.lanes(); ++lane) {
        const int row = top + lane / across.outputs;
        const int column = left + lane % across.outputs;
        if (row >= rows || column >= columns) continue;
        expected.outputs[row * columns + column] = code_of(formulas.output(lane), netlist.output_format.fraction);
      }
    }
  }
  expected.overflows = formulas.overflows();
  return expected;
}

}  // namespace minfilt::test
