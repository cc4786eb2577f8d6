#include "workbench/network/study.h"

#include <fmt/format.h>

#include <chrono>
#include <cmath>

#include "models/layer/column.h"
#include "workbench/explore/sweep.h"
#include "workbench/network/calibration.h"

namespace minfilt::workbench {
namespace {

StageSummary accumulator_summary(const Netlist& slice) {
  StageSummary stage;
  for (const Node& node : slice.nodes) {
    if (!node.accumulates) continue;
    stage.include(node.format);
    stage.may_overflow = stage.may_overflow || node.may_overflow;
    if (node.converts) stage.modes = slice.modes_of(node);
  }
  return stage;
}

LayerOutcome outcome_of(const Convolution& convolution, const FixedLayer& fixed, const Job& job) {
  const Layer& layer = fixed.layer;
  const Netlist& slice = layer.slice;
  const Netlist column = detail::build_column(layer);
  LayerOutcome outcome;
  outcome.name = convolution.name;
  outcome.type = convolution.type;
  outcome.shape = layer.shape;
  outcome.has_folded_normalization = convolution.has_folded_normalization;
  outcome.asked_algorithm = job.design.matrices ? job.design.matrices->name : job.design.algorithm;
  outcome.fallback = fixed.fitted.fallback;
  outcome.accumulator = accumulator_summary(slice);
  outcome.bias = fixed.fitted.design.bias;
  outcome.parallel = layer.schedule.parallel();
  outcome.figures = detail::count_figures(layer, column);
  outcome.summary = summarize(slice, {slice.design.input, fixed.fitted.input_modes, ""},
                              {slice.design.weight, fixed.fitted.weight_modes, ""});
  outcome.summary.resources = outcome.figures.resources;
  outcome.summary.costing.device = job.device;
  outcome.summary.costing.estimate = cost::estimate(layer, column, outcome.figures, *job.device);
  return outcome;
}

class StudyRunner {
 public:
  StudyRunner(const Graph& graph, Passes* passes, const NetworkRequest& request, NetworkStudy& study)
      : convolutions_(graph.convolutions()), passes_(passes), request_(request), study_(study) {}

  void run() {
    if (passes_ != nullptr)
      study_.calibration_images = calibration_.emplace(*passes_, request_.calibration_images).images();
    study_.points.resize(points_on(study_.axes));
    for (size_t number = 0; number < study_.points.size(); ++number) {
      NetworkPoint& point = study_.points[number];
      point.labels = values_at(study_.axes, number);
      try {
        FixedNetwork network = build(point);
        if (passes_ != nullptr) {
          networks_.push_back(std::move(network));
          waiting_.push_back(&point);
        }
      } catch (const Error& error) {
        point.layers.clear();
        point.failure = error.what();
      }
      if (passes_ == nullptr) report_progress(static_cast<double>(++points_done_));
      if (waiting_.size() == points_in_a_pass()) run_waiting_points();
    }
    run_waiting_points();
  }

 private:
  /// They share the floating-point network, and must all be in memory.
  size_t points_in_a_pass() const {
    int64_t weights = 1;
    for (const Convolution& convolution : convolutions_) weights += convolution.shape.weight_count();
    return std::clamp<int64_t>((1 << 20) / weights, 1, 16);
  }

  FixedNetwork build(NetworkPoint& point) {
    point.device = request_.request_at(point.labels, std::nullopt).job.device;
    std::vector<LayerRequest> requests;
    std::vector<FittedLayer> fitted;
    for (size_t i = 0; i < convolutions_.size(); ++i) {
      requests.push_back(request_.request_at(point.labels, i));
      const auto samples = calibration_ ? std::optional(calibration_->samples_of(i)) : std::nullopt;
      in_layer(convolutions_[i], [&] { fitted.push_back(fit_layer(convolutions_[i], requests[i], samples)); });
    }
    if (calibration_) calibration_->place_bare_widths(fitted);
    FixedNetwork network;
    for (size_t i = 0; i < convolutions_.size(); ++i) {
      in_layer(convolutions_[i], [&] {
        Layer layer = build_layer(fitted[i].design);
        network.push_back({std::move(fitted[i]), std::move(layer), requests[i].job.engine, requests[i].job.platform});
        point.layers.push_back(outcome_of(convolutions_[i], network.back(), requests[i].job));
      });
    }
    return network;
  }

  void report_progress(double points_done, const std::string& more = "") const {
    const size_t all = study_.points.size();
    if (!request_.on_progress) return;
    request_.on_progress(
        all == 1 && !more.empty() ? more : fmt::format("{:.0f} of {} points", std::floor(points_done), all),
        points_done / static_cast<double>(all));
  }

  void run_waiting_points() {
    if (waiting_.empty()) return;
    const Feed& feed = passes_->feed;
    InferenceOptions options = request_.inference;
    options.on_progress = [&](uint64_t batches) {
      const double share = static_cast<double>(batches) / static_cast<double>(feed.batches());
      report_progress(static_cast<double>(points_done_) + share * static_cast<double>(waiting_.size()),
                      fmt::format("{} of {} images", batches * feed.images_in_a_batch(),
                                  feed.batches() * feed.images_in_a_batch()));
    };
    std::vector<NetworkTally> tallies = run_inference(*passes_, networks_, options);
    for (size_t i = 0; i < waiting_.size(); ++i) {
      NetworkPoint& point = *waiting_[i];
      for (size_t layer = 0; layer < point.layers.size(); ++layer) {
        LayerCycles& cycles = point.layers[layer].figures.cycles;
        cycles = tallies[i].layers[layer].simulated_cycles.value_or(cycles);
        if (const auto& platform = tallies[i].layers[layer].platform)
          cycles.total = static_cast<int64_t>(platform->cycles);
      }
      point.tally = std::move(tallies[i]);
    }
    points_done_ += waiting_.size();
    waiting_.clear();
    networks_.clear();
  }

  const std::vector<Convolution>& convolutions_;
  Passes* passes_;
  const NetworkRequest& request_;
  NetworkStudy& study_;
  std::optional<Calibration> calibration_;
  std::vector<FixedNetwork> networks_;
  std::vector<NetworkPoint*> waiting_;  ///< Those networks' points.
  size_t points_done_ = 0;
};

/// Among the points on one device. Cycles and DSP blocks count too, since a design can trade either for area.
void mark_front(NetworkStudy& study) {
  std::vector<std::array<double, 4>> burdens;
  for (const NetworkPoint& point : study.points) {
    const NetworkTotals totals = point.totals();
    burdens.push_back({static_cast<double>(totals.area), static_cast<double>(totals.dsp),
                       static_cast<double>(totals.cycles), -study.quality_of(point)});
  }
  for (size_t i = 0; i < burdens.size(); ++i) {
    NetworkPoint& point = study.points[i];
    point.pareto = point.failure.empty();
    for (size_t other = 0; other < burdens.size() && point.pareto; ++other) {
      const NetworkPoint& rival = study.points[other];
      point.pareto = !rival.failure.empty() || rival.device->name != point.device->name ||
                     burdens[other] == burdens[i] ||
                     !std::equal(burdens[other].begin(), burdens[other].end(), burdens[i].begin(), std::less_equal<>());
    }
  }
}

}  // namespace

NetworkTotals NetworkPoint::totals() const {
  NetworkTotals sum;
  for (size_t i = 0; i < layers.size(); ++i) {
    const LayerFigures& figures = layers[i].figures;
    const cost::Cost& cost = layers[i].summary.costing.estimate;
    sum.multipliers += figures.resources.multipliers;
    sum.direct_multipliers += figures.direct_multipliers;
    sum.cycles += figures.cycles.total;
    sum.dsp += cost.usage.dsp;
    sum.area += cost.usage.area;
    sum.energy += cost.energy_per_output * static_cast<double>(layers[i].shape.output_count());
    if (tally) sum.overflows += tally->layers[i].overflows.total();
  }
  return sum;
}

const NetworkPoint& NetworkStudy::first_built() const {
  const auto built =
      std::find_if(points.begin(), points.end(), [](const NetworkPoint& point) { return point.failure.empty(); });
  return built == points.end() ? points.front() : *built;
}

double NetworkStudy::quality_of(const NetworkPoint& point) const {
  if (!point.tally) return 0;
  if (has_labels) return static_cast<double>(point.tally->right) / static_cast<double>(point.tally->images);
  return has_reference ? point.tally->output.accuracy().sqnr_db.value_or(HUGE_VAL) : 0;
}

void run_study(const Graph& graph, Passes* passes, const NetworkRequest& request, NetworkStudy& study) {
  const auto start = std::chrono::steady_clock::now();
  StudyRunner(graph, passes, request, study).run();
  if (const std::string& failure = study.first_built().failure; !failure.empty()) throw Error(failure);
  mark_front(study);
  study.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace minfilt::workbench
