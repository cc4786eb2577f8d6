#include "workbench/explore/response.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <map>

#include "models/netlist/evaluate.h"

namespace minfilt::workbench {
namespace {

/// Follows one output back to the samples, as if no data were rounded. A delay can reach before the window, so each row
/// has room for another window.
Filter filter_behind(const Netlist& netlist, const std::vector<Int128>& coefficients, int output) {
  Filter filter{"output " + std::to_string(output) + ", as built", 2 * netlist.window_length, {}};
  filter.weights.resize(static_cast<size_t>(filter.columns) * netlist.design.down().span());
  std::vector<std::map<int, double>> gains(netlist.nodes.size());  // By the samples of delay.
  gains[netlist.outputs[output]][0] = 1;
  for (size_t id = gains.size(); id-- > 0;) {
    const Node& node = netlist.nodes[id];
    for (const auto& [delay, gain] : gains[id]) {
      if (node.kind == NodeKind::Sample) {
        const int row = node.position / netlist.window_length;
        filter.weights.at(node.position + (row + 1) * netlist.window_length - delay) += gain;
      } else if (node.kind == NodeKind::Multiplier) {
        const NodeId factor = node.operands[1].node;
        gains[node.operands[0].node][delay] +=
            gain * std::ldexp(static_cast<double>(coefficients[factor]), -netlist.nodes[factor].format.fraction);
      } else {
        const int later = delay + (node.kind == NodeKind::Delay ? netlist.design.across().advance() : 0);
        for (const Operand& operand : node.operands)
          gains[operand.node][later] +=
              std::ldexp(operand.negated ? -gain : gain, operand.exponent) / static_cast<double>(node.divisor);
      }
    }
  }
  return filter;
}

}  // namespace

std::vector<Filter> filters_of(const Netlist& netlist, const Weights& weights, int most_outputs) {
  std::vector<Filter> filters{{"weights as read", weights.columns(), {}},
                              {"weights in " + to_string(netlist.design.weight), weights.columns(), {}}};
  for (size_t tap = 0; tap < weights.codes.size(); ++tap) {
    const double quantized = std::ldexp(static_cast<double>(weights.codes[tap]), -netlist.design.weight.fraction);
    filters[0].weights.push_back(quantized + weights.residuals[tap]);
    filters[1].weights.push_back(quantized);
  }
  if (netlist.design.coeff.kind == FormatSpec::Kind::Exact) return filters;
  const std::vector<Int128> coefficients = detail::coefficients_by_node(netlist, weights.codes);
  for (int output = 0; output < std::min(netlist.lanes(), most_outputs); ++output)
    filters.push_back(filter_behind(netlist, coefficients, output));
  return filters;
}

std::vector<double> magnitudes_of(const Filter& filter, bool is_vertical, int count, double other) {
  std::vector<std::complex<double>> line(is_vertical ? filter.weights.size() / filter.columns : filter.columns);
  for (size_t i = 0; i < filter.weights.size(); ++i) {
    const size_t row = i / filter.columns;
    const size_t column = i % filter.columns;
    line[is_vertical ? row : column] +=
        filter.weights[i] * std::polar(1.0, -M_PI * other * static_cast<double>(is_vertical ? column : row));
  }
  std::vector<double> magnitudes;
  for (int step = 0; step < count; ++step) {
    const std::complex<double> turn = std::polar(1.0, M_PI * step / (count - 1));
    std::complex<double> sum;
    for (const std::complex<double>& weight : line) sum = sum * turn + weight;
    magnitudes.push_back(std::abs(sum));
  }
  return magnitudes;
}

double telling_cut(const Filter& filter, bool is_vertical) {
  double best = 0;
  double peak = 0;
  for (const double other : {0.0, 0.25, 0.5, 0.75, 1.0}) {
    const std::vector<double> magnitudes = magnitudes_of(filter, is_vertical, 33, other);
    const double highest = *std::max_element(magnitudes.begin(), magnitudes.end());
    if (highest <= 1.01 * peak) continue;
    peak = highest;
    best = other;
  }
  return best;
}

}  // namespace minfilt::workbench
