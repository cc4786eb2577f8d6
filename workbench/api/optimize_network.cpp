#include <fmt/format.h>

#include <chrono>
#include <cmath>

#include "models/implement/implement.h"
#include "workbench/api/network_files.h"
#include "workbench/api/network_warnings.h"
#include "workbench/api/result_files.h"
#include "workbench/mapper/mapper.h"
#include "workbench/options/config_writer.h"
#include "workbench/options/sources.h"
#include "workbench/render/mapping_report.h"
#include "workbench/render/phrases.h"
#include "workbench/render/table.h"

namespace minfilt::workbench {
namespace {

/// Each whole design takes a pass over these, so they are few.
constexpr uint64_t kImagesToCalibrate = 256;
constexpr uint64_t kLeastImagesToHoldOut = 10;
constexpr uint64_t kHeldOutShare = 5;

/// Checks the options, and adds those that the search implies.
MappingGoal goal_of(Session& session) {
  Settings& settings = session.settings;
  const CommandOptions& options = session.options;
  if (settings.has("accelerator") && !request_from(settings, "accelerator").is_pipeline)
    throw settings.complaint("accelerator", "'optimize' builds a pipeline; leave the option out");
  settings.fixed["accelerator"] = {"pipeline", {"--accelerator", ""}};

  MappingGoal goal{request_from(settings, "budget").budget, options.minimize.value_or(Measure::Area), std::nullopt,
                   options.min_sqnr, options.max_accuracy_loss};
  if (!goal.budget.has_limits() && !options.min_fps)
    throw Error(
        "give the chip, such as --budget dsp=220,block-rams=280,logic=53200; or the rate, such as --min-fps 1000");
  const bool counts_blocks = goal.budget[Resource::Dsp] || goal.budget[Resource::BlockRams];
  session.choose_a_device_for(counts_blocks && !settings.has("device") ? Measure::Dsp : goal.measure);
  for (const char* key : {"max-accuracy-loss", "min-sqnr", "labels"}) {
    if (settings.has(key) && settings.inputs.empty())
      throw settings.complaint(key, "it needs images to run; give --input too");
  }
  if (options.max_accuracy_loss && !settings.has("labels"))
    throw settings.complaint("max-accuracy-loss", "it needs the true classes; give --labels, or else --min-sqnr");
  if (!request_from(settings, "no-reference").job.use_reference)
    throw settings.complaint("no-reference", "the search needs the error figures; leave it out");
  if (!options.min_fps) return goal;
  const double clock_hz = request_from(settings, "clock").job.implementation.clock_hz;
  if (clock_hz == 0) throw settings.complaint("min-fps", "frames a second depend on the clock; give --clock too");
  constexpr double kLongestInterval = 1e15;
  goal.interval = static_cast<int64_t>(std::min(clock_hz / *options.min_fps, kLongestInterval));
  return goal;
}

class NetworkSearch {
 public:
  explicit NetworkSearch(Session& session)
      : session_(session), goal_(goal_of(session)), network_(session), files_(session, network_.files_read()) {
    network_.prepare();
    if (network_.graph->convolutions().empty())
      throw Error(network_.model_file->name() +
                  ": it has no convolution and no dense layer, so nothing is to be chosen");
    passes_ = network_.passes ? &*network_.passes : nullptr;
  }

  Result execute() && {
    const auto start = std::chrono::steady_clock::now();
    Mapping mapping = search(true);
    if (mapping.is_refuted) {
      session_.workspace.warnings.add(
          "the designs that were found miss the error budget with the images that were held out, so the search has run "
          "again on all images, and none is left to check it; give more");
      mapping = search(false);
    } else if (mapping.vetoes > 0) {
      session_.workspace.warnings.add(
          fmt::format("the images that were held out have ruled out {} that the search preferred, so the loss on "
                      "them may be too low",
                      counted(mapping.vetoes, "design")));
    }
    if (!mapping.winner) {
      if (!ClockMissed::is_cause_of(mapping.failure)) throw Error(mapping.failure);
      Result result;
      result.document = {{"meets_budget", false}, {"failure", mapping.failure}};
      result.status = Result::Status::BudgetMissed;
      result.complaint = mapping.failure;
      return result;
    }

    const CommandOptions& options = session_.options;
    MappingResult found{goal_.measure, options.min_fps, options.min_sqnr, options.max_accuracy_loss, {}, {}};
    found.is_met = mapping.winner->meets_the_goal;
    found.searched_algorithms = !mapping.is_always_direct;
    found.least_interval = mapping.least_interval;
    found.direct_near_miss = mapping.direct_near_miss;
    NetworkOutcome outcome;
    found.winner = contender_of(*mapping.winner, mapping.front.empty() ? mapping.direct_front : mapping.front, outcome);
    if (outcome.measured.check_failed()) return session_.with_fault({}, outcome.measured.failure());
    if (!goal_.has_an_error_budget()) warn_of_lost_values(outcome, session_.workspace.warnings);
    warn_of_free_logic(outcome);
    if (found.is_met) warn_of_few_images(found.winner.record);
    if (mapping.direct) {
      found.direct = mapping.direct->choices == mapping.winner->choices
                         ? found.winner
                         : contender_of(*mapping.direct, mapping.direct_front, outcome);
    }
    found.designs_tried = mapping.designs_built;
    found.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    return result_of(found, settings_with(mapping.winner->choices));
  }

 private:
  uint64_t held_out_batches() const { return passes_ == nullptr ? 0 : passes_->feed.batches() - search_batches_; }

  Mapping search(bool holds_out) {
    request_ = network_.network_request();
    if (passes_ != nullptr) {
      const uint64_t batches = passes_->feed.batches();
      const uint64_t in_a_batch = passes_->feed.images_in_a_batch();
      const bool can_spare = holds_out && goal_.has_an_error_budget() && batches * in_a_batch >= kLeastImagesToHoldOut;
      search_batches_ = batches - (can_spare ? batches / kHeldOutShare : 0);
      if (!request_.calibration_images && request_.calibration == nullptr)
        request_.calibration_images =
            std::min(search_batches_ * in_a_batch, holds_out ? kImagesToCalibrate : UINT64_MAX);
    }
    const auto on_progress = [this](size_t designs) {
      session_.workspace.throw_if_cancelled();
      session_.watch.check();
      session_.host.on_progress(counted(designs, "layer design") + " tried", std::nullopt);
    };
    return map_network({*network_.graph, passes_, session_.settings, network_.by_layer, request_, goal_,
                        search_batches_, session_.options.html.has_value(), on_progress});
  }

  /// Gives each layer one table, with the user's options and the chosen ones. Nothing then depends on their order.
  Settings settings_with(const std::vector<Choices>& choices) const {
    Settings settings = session_.settings;
    settings.layers.clear();
    const std::vector<std::string> names = network_.layer_names();
    for (size_t i = 0; i < names.size(); ++i) {
      const LayerSettings chosen = as_layer_settings(choices[i]);
      OwnSettings own = network_.by_layer[i];
      own.push_back(&chosen);
      const bool has_a_name =
          !names[i].empty() && printable(names[i]) == names[i] && std::count(names.begin(), names.end(), names[i]) == 1;
      settings.layers.push_back(
          {has_a_name ? names[i] : fmt::format("#{}", i), "--layer", settings_of_a_layer({}, own).fixed});
    }
    if (!request_.calibration_images) return settings;

    // Other images must not move the binary points that the search has tried.
    settings.fixed["calibrate"] = {std::to_string(*request_.calibration_images), {"--calibrate", ""}};
    if (const Setting& input = settings.inputs.front(); !names_a_pipe("input", input))
      settings.fixed.emplace("calibration-input", input);
    return settings;
  }

  /// What is reported comes from a run of the very options that are saved.
  MappingResult::Contender contender_of(const MappedNetwork& mapped, const std::vector<NetworkOutcome>& front,
                                        NetworkOutcome& outcome) const {
    const Settings settings = settings_with(mapped.choices);
    NetworkRequest request = request_;
    request.request_at = [&settings](const std::vector<std::string>&, std::optional<size_t> layer) {
      return layer_request_from(settings, layer ? OwnSettings{&settings.layers[*layer]} : OwnSettings{});
    };
    NetworkRunner runner(*network_.graph, passes_, std::move(request));
    outcome = runner.run({{}}, [](double) {}).front();
    if (!outcome.failure.empty()) throw Error(outcome.failure);

    MappingResult::Contender contender{Record(outcome), {}, {}, {front.begin(), front.end()}};
    for (const Choices& choices : mapped.choices) contender.options.emplace_back(choices.begin(), choices.end());
    if (held_out_batches() == 0) return contender;
    NetworkOutcome held_out = mapped.outcome;
    InferenceOptions options;
    options.skipped_batches = search_batches_;
    runner.add_tally(held_out, run_inference(*passes_, {mapped.network}, options).front());
    contender.held_out = Record(held_out);
    return contender;
  }

  void warn_of_free_logic(const NetworkOutcome& winner) const {
    const Budget& budget = goal_.budget;
    const auto multiplies_in_logic = [](const LayerOutcome& layer) {
      return layer.summary.costing.estimate.usage.dsp == 0;
    };
    if (goal_.interval || budget[Resource::Logic] || budget[Resource::Area] || session_.settings.has("multipliers") ||
        std::none_of(winner.layers.begin(), winner.layers.end(), multiplies_in_logic))
      return;
    session_.workspace.warnings.add(
        "--budget: it has no limit on logic, so multipliers there are free; add logic=N, or give --multipliers dsp");
  }

  void warn_of_few_images(const Record& winner) const {
    constexpr double kLeastMargin = 1;
    if (!goal_.max_accuracy_loss) return;
    const double margin = 100 * winner.number("accuracy.loss_margin");
    if (margin <= std::max(2 * *goal_.max_accuracy_loss, kLeastMargin)) return;
    session_.workspace.warnings.add(fmt::format(
        "--max-accuracy-loss: with {}, the loss is known only to {:.1f} points, so new images may lose more; "
        "give more images, or --min-sqnr too",
        counted(winner.count("images.run"), "image"), margin));
  }

  Result result_of(const MappingResult& found, const Settings& settings) {
    Result result{study_of(found.winner.record, network_.request.job), mapping_json(found), describe_mapping(found)};
    result.study.is_network = result.study.reports_cost = true;
    for (const std::string key : {"accelerator", "device", "calibrate", "calibration-input"}) {
      const Setting* setting = settings.find(key);
      if (setting != nullptr && !names_a_pipe(key, *setting))
        result.chosen.emplace_back(key, file_named(key, *setting).value_or(setting->text));
    }
    for (const LayerSettings& layer : settings.layers) {
      KeyValues& own = result.chosen_by_layer.emplace_back(layer.name, KeyValues{}).second;
      for (const auto& [key, setting] : layer.fixed)
        own.emplace_back(key, file_named(key, setting).value_or(setting.text));
    }
    if (!found.is_met) {
      files_.discard_config();
      result.status = Result::Status::BudgetMissed;
      result.complaint = describe_shortfall(found);
    }
    if (OutputFile* config = files_.config()) {
      config->write(config_text(settings, *session_.options.save,
                                {printable(describe_answer(found)) + ".", printable(compare_with_direct(found)),
                                 "Written by: " + printable(session_.command())}));
      if (!settings.inputs.empty() && names_a_pipe("input", settings.inputs.front()))
        session_.workspace.warnings.add("--save: the images place the binary points, so give the same --input with it");
    }
    if (session_.options.html) files_.write_page(page_of_mapping(found, result.study));
    files_.commit();
    return result;
  }

  Session& session_;
  MappingGoal goal_;
  NetworkFiles network_;
  ResultFiles files_;
  Passes* passes_ = nullptr;
  NetworkRequest request_;
  uint64_t search_batches_ = 0;
};

}  // namespace

Result optimize_network_command(Session& session) {
  return NetworkSearch(session).execute();
}

}  // namespace minfilt::workbench
