#include "tb/score/response.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "models/netlist/evaluate.h"
#include "models/numeric/bits.h"
#include "models/numeric/error.h"
#include "tb/score/spectrum.h"

namespace minfilt::tb {
namespace {

/// Follows one output back to the window, and calls `take` with each place and its gain.
template <class Take>
void follow_back(const Netlist& netlist, const std::vector<Int128>& coefficients, int output, const Take& take) {
  std::map<std::pair<NodeId, int>, double> gains{{{netlist.outputs[output], 0}, 1}};  // By node and delay.
  while (!gains.empty()) {
    const auto entry = gains.extract(std::prev(gains.end()));
    const auto [id, delay] = entry.key();
    const double gain = entry.mapped();
    const Node& node = netlist.nodes[id];
    if (node.kind == NodeKind::Sample) {
      take(node.position / netlist.window_length, node.position % netlist.window_length - delay, gain);
    } else if (node.kind == NodeKind::Multiplier) {
      const NodeId factor = node.operands[1].node;
      gains[{node.operands[0].node, delay}] +=
          gain * std::ldexp(static_cast<double>(coefficients[factor]), -netlist.nodes[factor].format.fraction);
    } else {
      const int later = delay + (node.kind == NodeKind::Delay ? netlist.design.across().advance() : 0);
      for (const Operand& operand : node.operands)
        gains[{operand.node, later}] +=
            std::ldexp(operand.negated ? -gain : gain, operand.exponent) / static_cast<double>(node.divisor);
    }
  }
}

double in_decibels(double ratio) {
  return std::isnan(ratio) ? 0 : std::clamp(20 * std::log10(ratio), -kFarthestDecibels, kFarthestDecibels);
}

/// The magnitudes of a response, on a grid with some 32 points to a lobe.
class Magnitudes {
 public:
  explicit Magnitudes(Spectrum filter) : filter_(std::move(filter)) {
    const size_t points = size_t{32} << detail::bit_length(std::max<size_t>(filter_.size(), 16) - 1);
    for (const std::complex<double>& value : fourier_transform(filter_, points))
      values_.push_back(std::sqrt(std::norm(value)));
  }

  double peak() const { return *std::max_element(values_.begin(), values_.end()); }

  struct Extent {
    double lowest = HUGE_VAL;
    double highest = 0;
    double mean_db = 0;
  };

  /// A band's ends count too, and a parabola finds an extreme between two points.
  Extent within(const std::vector<Band>& bands) const {
    Extent extent;
    const auto include = [&extent](double value) {
      extent.lowest = std::min(extent.lowest, std::max(value, 0.0));
      extent.highest = std::max(extent.highest, value);
    };
    const double half = static_cast<double>(values_.size()) / 2;
    double count = 0;
    for (const Band& band : bands) {
      for (const double end : {band.low, band.high}) {
        const double value = std::abs(transform_at(filter_, end));
        include(value);
        extent.mean_db += in_decibels(value) / 2;
      }
      ++count;
      for (auto point = static_cast<size_t>(band.low * half) + 1; static_cast<double>(point) < band.high * half;
           ++point, ++count) {
        const double value = values_[point];
        const double slope = (values_[point + 1] - values_[point - 1]) / 2;
        const double bend = values_[point + 1] + values_[point - 1] - 2 * value;
        const bool turns =
            2 * std::abs(slope) < std::abs(bend) && band.holds((static_cast<double>(point) - slope / bend) / half);
        include(turns ? value - slope * slope / (2 * bend) : value);
        extent.mean_db += in_decibels(value);
      }
    }
    extent.mean_db /= count;
    return extent;
  }

 private:
  Spectrum filter_;
  std::vector<double> values_;
};

/// Returns the greatest magnitude at any frequency of the rows and of the columns.
double peak_of(const std::vector<double>& weights, int columns) {
  const int rows = static_cast<int>(weights.size()) / columns;
  const int cuts = rows == 1 ? 0 : std::min(4 * rows, 64);
  double peak = 0;
  for (int cut = 0; cut <= cuts; ++cut) {
    Spectrum line(columns);
    for (size_t i = 0; i < weights.size(); ++i) {
      const size_t row = i / columns;
      line[i % columns] += weights[i] * std::polar(1.0, -M_PI * static_cast<double>(row) * cut / std::max(cuts, 1));
    }
    peak = std::max(peak, Magnitudes(std::move(line)).peak());
  }
  return peak;
}

/// A filter that changes with the lane moves a part of each tone by multiples of the tiles' rate.
double strongest_alias(const LaneFilters& filters) {
  double strongest = 0;
  for (int harmonic = 1; 2 * harmonic <= filters.count(); ++harmonic) {
    Spectrum part(filters.columns());
    for (int lane = 1; lane < filters.count(); ++lane) {
      const std::complex<double> turn =
          std::polar(1.0 / filters.count(), -2 * M_PI * harmonic * lane / filters.count());
      for (size_t tap = 0; tap < part.size(); ++tap) part[tap] += (filters[lane][tap] - filters[0][tap]) * turn;
    }
    strongest = std::max(strongest, Magnitudes(std::move(part)).peak());
  }
  return strongest;
}

/// Keeps the worse of each figure, and returns the filter's gain.
double add_filter(Response& response, const std::vector<double>& filter) {
  const Magnitudes magnitudes({filter.begin(), filter.end()});
  double gain_db = in_decibels(magnitudes.peak());
  if (!response.mask.passbands.empty()) {
    const Magnitudes::Extent passed = magnitudes.within(response.mask.passbands);
    gain_db = passed.mean_db;
    response.ripple_db = std::max(response.ripple_db.value_or(0),
                                  passed.lowest > 0 ? in_decibels(passed.highest / passed.lowest) : kFarthestDecibels);
  }
  if (!response.mask.stopbands.empty())
    response.attenuation_db = std::min(response.attenuation_db.value_or(kFarthestDecibels),
                                       gain_db - in_decibels(magnitudes.within(response.mask.stopbands).highest));
  return gain_db;
}

}  // namespace

LaneFilters::LaneFilters(const Netlist& netlist, const Weights& weights) {
  const Design& design = netlist.design;
  const Direction down = design.down();
  const bool are_alike = design.coeff.kind == FormatSpec::Kind::Exact;
  const int left = are_alike ? 0 : design.across().span() - design.taps;
  const int top = are_alike ? 0 : down.span() - down.taps;
  columns_ = design.taps + 2 * left;
  as_read_.resize(static_cast<size_t>(columns_) * (down.taps + 2 * top));
  lanes_.assign(are_alike ? 1 : netlist.lanes(), as_read_);
  for (int tap = 0; tap < design.weight_count(); ++tap) {
    const int place = (tap / design.taps + top) * columns_ + tap % design.taps + left;
    const double quantized = std::ldexp(static_cast<double>(weights.codes[tap]), -design.weight.fraction);
    as_read_[place] = quantized + weights.residuals[tap];
    if (are_alike) lanes_[0][place] = quantized;
  }
  if (are_alike) return;
  const std::vector<Int128> coefficients = detail::coefficients_by_node(netlist, weights.codes);
  for (int lane = 0; lane < count(); ++lane) {
    const int first =
        (top - lane / design.outputs * down.stride) * columns_ + left - lane % design.outputs * design.stride;
    follow_back(netlist, coefficients, lane,
                [&](int row, int column, double gain) { lanes_[lane].at(first + row * columns_ + column) += gain; });
  }
  if (std::adjacent_find(lanes_.begin(), lanes_.end(), std::not_equal_to<>()) == lanes_.end()) lanes_.resize(1);
}

double Response::margin_db() const {
  double margin = kFarthestDecibels;
  if (mask.ripple_db && ripple_db) margin = in_decibels(*mask.ripple_db / *ripple_db);
  if (mask.attenuation_db && attenuation_db) margin = std::min(margin, *attenuation_db - *mask.attenuation_db);
  return margin;
}

Response measure_response(const Netlist& netlist, const Weights& weights, const Mask& mask) {
  if (netlist.design.vertical && mask.has_bands())
    throw Error(
        "--passband and --stopband describe the filter of a signal, and this is an image's; leave them out, and give "
        "--min-sqnr");
  const LaneFilters filters(netlist, weights);
  Response response{mask};
  double deviation = 0;
  for (int lane = 0; lane < filters.count(); ++lane) {
    std::vector<double> change = filters[lane];
    for (size_t tap = 0; tap < change.size(); ++tap) change[tap] -= filters.as_read()[tap];
    deviation = std::max(deviation, peak_of(change, filters.columns()));
    if (netlist.design.vertical) continue;
    const double gain_db = add_filter(response, filters[lane]);
    if (lane == 0) response.gain_db = gain_db;
  }
  if (deviation > 0) response.deviation_db = in_decibels(deviation / peak_of(filters.as_read(), filters.columns()));
  if (filters.count() > 1 && !netlist.design.vertical)
    response.aliasing_db = response.gain_db - in_decibels(strongest_alias(filters));
  return response;
}

Response response_as_read(const Netlist& netlist, const Weights& weights, const Mask& mask) {
  Response response{mask};
  response.gain_db = add_filter(response, LaneFilters(netlist, weights).as_read());
  return response;
}

}  // namespace minfilt::tb
