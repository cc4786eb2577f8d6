#pragma once

#include <optional>
#include <string>

#include "tb/job/job.h"
#include "workbench/explore/goal.h"
#include "workbench/network/budget.h"
#include "workbench/network/feed.h"
#include "workbench/network/layer_fit.h"
#include "workbench/optimize/space.h"
#include "workbench/options/settings.h"

namespace minfilt::workbench {

/// What the options ask of one point. The options that can be varied go here.
struct Request {
  Job job;
  SearchSpace space;  ///< It holds what the user has left open for `optimize`.
  std::optional<Shape> image;
  std::optional<Setting> passbands, stopbands;  ///< They are read once the sample rate is known.

  // Only networks use the rest.
  LayerOptions layer;
  bool is_pipeline = false;
  Budget budget;
  FeedRequest feed;  ///< Its paths come from Settings::inputs.
  std::optional<uint64_t> calibration_images;
  std::optional<std::string> calibration_input;
  std::vector<Dimensions> input_shapes;
};

/// What the options ask of a whole command.
struct CommandOptions {
  std::optional<std::string> output, vcd, csv, html, save, results, to;
  bool raw_output = false;
  bool netlist = false;
  bool circuit = false;
  bool json = false;
  std::optional<Setting> name, only_layer;

  std::optional<Measure> minimize;
  std::optional<double> min_sqnr, max_accuracy_loss, min_fps;

  std::optional<Shard> shard;
  std::optional<size_t> slurm;
  std::optional<Setting> slurm_options, slurm_task;
};

// These read the fixed settings, and throw an Error that names the setting at fault.
CommandOptions command_options_from(const Settings& settings);
Request request_from(const Settings& settings);

inline Job job_from(const Settings& settings) {
  return request_from(settings).job;
}

/// Reads one option alone. Throws Error if it can never take this value, whatever the others say.
Request request_from(const std::string& key, const Setting& setting);

/// Gives what one option of the settings asks, or the defaults if it is not set.
Request request_from(const Settings& settings, const std::string& key);

}  // namespace minfilt::workbench
