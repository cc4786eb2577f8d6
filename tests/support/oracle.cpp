#include "tests/support/oracle.h"

#include <algorithm>
#include <map>
#include <string>

#include "tests/support/sc_values.h"

namespace minfilt::test {
namespace {

class Formulas {
 public:
  Formulas(const Design& design, const std::vector<int64_t>& weights) : design_(design) {
    for (const int64_t code : weights) w_.push_back(value_of(code, design.weight.fraction));
  }

  /// The first `lanes` outputs of the window `x`. What only the other lanes need is not computed.
  Values tile(const Values& x, int lanes) {
    x_ = x;
    shared_operands_.clear();
    shared_products_.clear();
    Values outputs;
    for (int lane = 0; lane < lanes; ++lane) {
      outputs.push_back(to(Stage::Output, design_.algorithm == "direct" ? direct(lane) : minimal(lane)));
    }
    return outputs;
  }

  const ByStage<uint64_t>& overflows() const { return overflows_; }

 private:
  Value to(Stage stage, const Value& value) {
    const FormatSpec& spec = design_.spec(stage);
    if (spec.kind == FormatSpec::Kind::Exact) return value;
    bool overflowed = false;
    Value result = assign(value, spec.format, spec.modes_or(design_.modes), overflowed);
    if (overflowed) ++overflows_[stage];
    return result;
  }

  Value add(const Values& terms) {
    Value sum(0);
    for (const Value& term : terms) sum += term;
    return terms.size() == 1 ? sum : to(Stage::Sum, sum);
  }

  /// One wire, however many read it.
  Value once(std::map<std::string, Value>& known, const std::string& name, Stage stage, const Value& value) {
    const auto found = known.find(name);
    return found != known.end() ? found->second : known[name] = to(stage, value);
  }

  Value tap_product(int sample, int tap) {
    return to(Stage::Product, once(shared_operands_, std::to_string(sample), Stage::Preadd, x_[sample]) *
                                  once(coefficients_, std::to_string(tap), Stage::Coeff, w_[tap]));
  }

  Value block_product(int t, int index, const Value& operand, const Value& coefficient) {
    const std::string name = std::to_string(t) + "." + std::to_string(index);
    return once(
        shared_products_, name, Stage::Product,
        once(shared_operands_, name, Stage::Preadd, operand) * once(coefficients_, name, Stage::Coeff, coefficient));
  }

  Value direct(int lane) {
    Values products;
    for (int tap = 0; tap < design_.taps; ++tap) products.push_back(tap_product(lane + tap, tap));
    return add(products);
  }

  Values block_terms(int size, int t, int lane) {
    if (size == 1) return {tap_product(t + lane, t)};
    const Value* x = &x_[t];
    const Value* w = &w_[t];
    if (size == 2) {
      // Its middle operand is a bare sample, which a 1-tap block next to it never reads.
      const Value p1 = block_product(t, 1, x[1], w[0] + w[1]);
      return {lane == 0 ? block_product(t, 0, x[0] - x[1], w[0]) : block_product(t, 2, x[2] - x[1], w[1]), p1};
    }
    const Value p1 = block_product(t, 1, x[1] + x[2], (w[0] + w[1] + w[2]) >> 1);
    const Value p2 = block_product(t, 2, x[2] - x[1], (w[0] - w[1] + w[2]) >> 1);
    if (lane == 0) return {block_product(t, 0, x[0] - x[2], w[0]), p1, p2};
    return {p1, -p2, -block_product(t, 3, x[1] - x[3], w[2])};
  }

  Value minimal(int lane) {
    const bool flat = design_.split == std::vector<int>{3, 2};
    Values terms;
    int t = 0;
    for (const int size : design_.split) {
      const Values block = block_terms(size, t, lane);
      if (flat) {
        terms.insert(terms.end(), block.begin(), block.end());
      } else {
        terms.push_back(add(block));
      }
      t += size;
    }
    return add(terms);
  }

  const Design& design_;
  Values w_;
  Values x_;
  std::map<std::string, Value> coefficients_;
  std::map<std::string, Value> shared_operands_;
  std::map<std::string, Value> shared_products_;
  ByStage<uint64_t> overflows_;
};

}  // namespace

Assigned assign_with_sc_fix(Int128 code, int fraction, const Format& to, Modes modes) {
  Assigned result;
  result.code = code_of(assign(value_of(code, fraction), to, modes, result.overflowed), to.fraction);
  return result;
}

Expected run_with_sc_fix(const Design& design, const Format& output_format, const std::vector<int64_t>& weights,
                         const std::vector<int64_t>& samples) {
  Formulas formulas(design, weights);
  Expected expected;
  const int count = static_cast<int>(samples.size()) - design.taps + 1;
  for (int first = 0; first < count; first += design.outputs) {
    const int lanes = std::min(design.outputs, count - first);
    Values window;
    for (int i = 0; i < lanes + design.taps - 1; ++i) {
      window.push_back(value_of(samples[first + i], design.input.fraction));
    }
    for (const Value& y : formulas.tile(window, lanes)) expected.outputs.push_back(code_of(y, output_format.fraction));
  }
  expected.overflows = formulas.overflows();
  return expected;
}

std::vector<Int128> correlate(const std::vector<int64_t>& samples, const std::vector<int64_t>& weights) {
  std::vector<Int128> outputs;
  for (size_t j = 0; j + weights.size() <= samples.size(); ++j) {
    Int128& sum = outputs.emplace_back(0);
    for (size_t i = 0; i < weights.size(); ++i) sum += Int128{samples[j + i]} * weights[i];
  }
  return outputs;
}

std::vector<Int128> correlate(const Design& design, const std::vector<int64_t>& samples,
                              const std::vector<int64_t>& weights) {
  const int width = design.vertical ? design.image.columns : static_cast<int>(samples.size());
  const int height = static_cast<int>(samples.size()) / width;
  std::vector<Int128> outputs;
  for (int top = 0; top + design.down().taps <= height; top += design.down().stride) {
    for (int left = 0; left + design.taps <= width; left += design.stride) {
      Int128& sum = outputs.emplace_back(0);
      for (int tap = 0; tap < design.weight_count(); ++tap) {
        sum += Int128{samples[(top + tap / design.taps) * width + left + tap % design.taps]} * weights[tap];
      }
    }
  }
  return outputs;
}

}  // namespace minfilt::test
