#pragma once

#include <optional>
#include <vector>

#include "workbench/api/session.h"
#include "workbench/network/runner.h"
#include "workbench/options/layers.h"

namespace minfilt::workbench {

/// The model and the images of a call, which `net`, `export` and `optimize` work on. Its functions throw Error.
class NetworkFiles {
 public:
  /// Checks the options, and opens the model.
  explicit NetworkFiles(Session& session);

  /// Opens the images, and prepares the graph. With `last_layer`, the graph ends behind that convolution, and has its
  /// weights even if there are no images. With `needs_weights`, all layers have theirs.
  void prepare(std::optional<size_t> last_layer = std::nullopt, bool needs_weights = false);

  // These two need the graph.
  std::vector<std::string> layer_names() const;
  NetworkRequest network_request();

  bool has_images() const { return !session_.settings.inputs.empty(); }

  /// Lists all the files that the call reads, the model's data among them.
  std::vector<NamedPath> files_read() const;

  /// Returns what is asked of the whole network, or of one layer, at a study's point.
  LayerRequest request_at(const std::vector<std::string>& values, std::optional<size_t> layer) const;

  /// Returns the passes over the calibration's own images, or null if it has none.
  Passes* calibration() { return calibration_passes ? &*calibration_passes : nullptr; }

  Request request;  ///< What holds for the whole command.
  std::optional<InputFile> model_file;
  std::optional<Model> model;
  std::optional<Feed> feed;
  std::optional<Graph> graph;
  std::optional<Passes> passes;
  std::optional<Feed> calibration_feed;
  std::optional<Passes> calibration_passes;
  std::vector<OwnSettings> by_layer;

 private:
  void drop_unused_options();
  void check_options() const;
  void check_model_scales() const;
  void open_calibration_input(const std::string& path);

  Session& session_;
};

}  // namespace minfilt::workbench
