#include "models/layer/coefficients.h"

#include <algorithm>
#include <optional>

#include "models/netlist/evaluate.h"
#include "models/netlist/exact_result.h"
#include "models/numeric/bits.h"
#include "models/numeric/error.h"
#include "models/numeric/quantizer.h"

namespace minfilt::detail {
namespace {

/// Does the work of exact_coefficient() and converted() in 128 bits if it can, since a layer has millions to do.
class CoefficientRule {
 public:
  CoefficientRule(const Netlist& slice, const Node& node)
      : slice_(slice),
        node_(node),
        guard_bits_(node.exact.fraction - (slice.design.weight.fraction + node.weight_halvings - node.zero_bits)) {
    const int dividend_bits = node.exact.signed_width() + bit_length(node.divisor) + 1;
    if (std::max(dividend_bits, quantizer_bits(node.exact, node.format)) > kMaxWireBits) return;
    quantizer_.emplace(node.exact.fraction, node.format, node.modes());
  }

  int64_t operator()(const std::vector<int64_t>& kernel, bool& overflowed) const {
    if (!quantizer_) {
      const BigInt exact = exact_coefficient(slice_.design, node_, [&kernel](int tap) { return kernel[tap]; });
      return converted(node_, exact, overflowed).convert_to<int64_t>();
    }
    Int128 sum = 0;
    for (const WeightTerm& term : node_.weights) sum += Int128{term.factor} * kernel[term.tap];
    sum >>= node_.zero_bits;
    if (node_.divisor != 1) sum = quotient_to_round(sum, node_.divisor, guard_bits_);
    return static_cast<int64_t>((*quantizer_)(sum, overflowed));
  }

 private:
  const Netlist& slice_;
  const Node& node_;
  int guard_bits_;
  std::optional<Quantizer<Int128>> quantizer_;
};

void check_count(const char* what, size_t given, int64_t wanted) {
  if (given == static_cast<size_t>(wanted)) return;
  throw Error("the layer has " + std::to_string(wanted) + " " + what + ", but " + std::to_string(given) +
              " were given");
}

void check_bias(const Layer& layer, const std::vector<int64_t>& codes) {
  const std::optional<Format>& format = layer.slice.channels->bias;
  check_count("biases", codes.size(), format ? layer.shape.output_channels : 0);
  for (const int64_t code : codes) {
    if (code >= lowest_code(*format) && code <= highest_code(*format)) continue;
    throw Error("the bias code " + std::to_string(code) + " does not fit the bias format " + to_string(*format));
  }
}

}  // namespace

LayerCoefficients transform_weights(const Layer& layer, const LayerWeights& weights) {
  check_count("weights", weights.kernels.size(), layer.shape.weight_count());
  check_bias(layer, weights.bias);
  std::vector<CoefficientRule> rules;
  for (const Node& node : layer.slice.nodes) {
    if (node.kind == NodeKind::Coefficient) rules.emplace_back(layer.slice, node);
  }
  const int taps = layer.shape.kernel_size();
  const int64_t count = layer.shape.weight_count() / taps * static_cast<int64_t>(rules.size());
  check_between("the number of the layer's coefficients", count, 1, kMaxLayerValues);

  LayerCoefficients coefficients{rules.size(), {}, weights.bias};
  coefficients.codes.reserve(count);
  const Design& design = layer.slice.design;
  const bool is_folded = design.symmetry != Symmetry::None || design.down().symmetry != Symmetry::None;
  std::vector<int64_t> kernel;
  for (auto first = weights.kernels.begin(); first != weights.kernels.end(); first += taps) {
    kernel.assign(first, first + taps);
    const auto [least, most] = std::minmax_element(kernel.begin(), kernel.end());
    if (is_folded || *least < lowest_code(design.weight) || *most > highest_code(design.weight))
      check_weights(design, kernel);
    for (const CoefficientRule& rule : rules) {
      bool overflowed = false;
      coefficients.codes.push_back(rule(kernel, overflowed));
      if (overflowed) ++coefficients.overflows;
    }
  }
  return coefficients;
}

}  // namespace minfilt::detail
