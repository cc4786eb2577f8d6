#include "workbench/network/rounding_bias.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace minfilt::workbench {
namespace {

/// With more dropped bits than this, ties are too rare to matter.
constexpr int kFewDroppedBits = 3;

class Suspects {
 public:
  void consider(const std::string& name, Rounding rounding, int dropped_bits) {
    const bool truncates = rounding == Rounding::Trn || rounding == Rounding::TrnZero;
    const bool has_many_ties = dropped_bits <= kFewDroppedBits;
    if (dropped_bits <= 0 || rounding == Rounding::RndConv || (!truncates && !has_many_ties)) return;
    if (std::count(names_.begin(), names_.end(), name) == 0) names_.push_back(name);
    any_truncates_ = any_truncates_ || truncates;
    any_has_many_ties_ = any_has_many_ties_ || has_many_ties;
  }

  std::string advice() const {
    if (names_.empty()) return "";
    const char* const mode = any_has_many_ties_ ? "rnd_conv" : "rnd";
    const bool are_all_read = std::all_of(names_.begin(), names_.end(),
                                          [](const std::string& name) { return name == "input" || name == "weight"; });
    return fmt::format("{} in the {} format{}; give {}", any_truncates_ ? "truncation" : "ties that all round one way",
                       fmt::join(names_, " and "), names_.size() == 1 ? "" : "s",
                       are_all_read ? fmt::format("the width with {0}, as in --word-length 8:{0}", mode)
                                    : fmt::format("--rounding {0}, or a width such as 8:{0}", mode));
  }

 private:
  std::vector<std::string> names_;
  bool any_truncates_ = false;
  bool any_has_many_ties_ = false;
};

}  // namespace

std::string advice_on_bias(const FittedLayer& fitted, const Netlist& slice) {
  const Convolution& convolution = *fitted.convolution;
  const auto dropped = [](const Format& format, bool holds_integers) {
    return holds_integers ? -format.fraction : kMaxSampleBits;
  };
  Suspects suspects;
  if (!fitted.scales || !fitted.scales->samples)
    suspects.consider("input", fitted.input_modes.rounding,
                      dropped(slice.design.input, convolution.integer_samples.has_value()));
  if (!fitted.scales)
    suspects.consider("weight", fitted.weight_modes.rounding,
                      dropped(slice.design.weight, convolution.integer_weights.has_value()));
  for (const Node& node : slice.nodes) {
    const bool is_the_models = node.stage == Stage::Output && fitted.scales && fitted.scales->outputs;
    if (!node.converts || is_the_models) continue;
    suspects.consider(node.accumulates ? "accumulator" : to_string(node.stage), node.modes().rounding,
                      node.divisor > 1 ? kMaxSampleBits : node.exact.fraction - node.format.fraction);
  }
  return suspects.advice();
}

// The products of all pairs of errors leave out each one's own square, so noise alone adds nothing on average.
double bias_energy(const Layer& layer, const double* values, const double* reference) {
  struct Sums {
    double count = 0, errors = 0, squares = 0;
  };
  const TileAxis& down = layer.schedule.down();
  const TileAxis& across = layer.schedule.across();
  const int height = layer.shape.down.outputs();
  const int width = layer.shape.across.outputs();
  std::vector<std::vector<int>> columns(across.tile_outputs());
  for (int column = 0; column < width; ++column)
    columns[column / across.spacing() % across.tile_outputs()].push_back(column);
  std::vector<Sums> places;
  double energy = 0;
  for (int channel = 0; channel < layer.shape.output_channels; ++channel) {
    places.assign(layer.slice.lanes(), {});
    for (int row = 0; row < height; ++row, values += width, reference += width) {
      Sums* sums = &places[row / down.spacing() % down.tile_outputs() * columns.size()];
      for (const std::vector<int>& of_a_lane : columns) {
        Sums own = *sums;
        for (const int column : of_a_lane) {
          const double error = values[column] - reference[column];
          own.errors += error;
          own.squares += error * error;
        }
        own.count += static_cast<double>(of_a_lane.size());
        *sums++ = own;
      }
    }
    for (const Sums& sums : places)
      energy += sums.count > 1 ? (sums.errors * sums.errors - sums.squares) / (sums.count - 1) : 0;
  }
  return energy;
}

}  // namespace minfilt::workbench
