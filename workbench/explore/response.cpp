#include "workbench/explore/response.h"

#include <algorithm>
#include <cmath>
#include <complex>

#include "tb/score/response.h"

namespace minfilt::workbench {

std::vector<Filter> filters_of(const Netlist& netlist, const Weights& weights, int most_outputs) {
  std::vector<Filter> filters{{"weights as read", weights.columns(), {}},
                              {"weights in " + to_string(netlist.design.weight), weights.columns(), {}}};
  for (size_t tap = 0; tap < weights.codes.size(); ++tap) {
    const double quantized = std::ldexp(static_cast<double>(weights.codes[tap]), -netlist.design.weight.fraction);
    filters[0].weights.push_back(quantized + weights.residuals[tap]);
    filters[1].weights.push_back(quantized);
  }
  if (netlist.design.coeff.kind == FormatSpec::Kind::Exact) return filters;
  const LaneFilters lanes(netlist, weights);
  for (int output = 0; output < std::min(lanes.count(), most_outputs); ++output)
    filters.push_back({(lanes.count() == 1 ? "each output" : "output " + std::to_string(output)) + ", as built",
                       lanes.columns(), lanes[output]});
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
