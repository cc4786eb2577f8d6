#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "workbench/onnx/model.h"

namespace minfilt::workbench {

/// What the user has said about a network's inputs.
struct FeedRequest {
  std::vector<std::string> paths;  ///< One for each input of the model, in its order. "-" is standard input.
  std::optional<std::string> labels;
  std::optional<std::string> label_column = {};  ///< Of a table.
  std::optional<uint64_t> limit;                 ///< Of the images.
  double scale = 1;  ///< Each value v of the first input that is no parameter becomes v * scale + offset.
  double offset = 0;
};

/// The values for one run of the graph.
struct Batch {
  std::vector<std::vector<double>> inputs;  ///< One for each input of the model; empty for a constant one.
  std::vector<int64_t> labels;              ///< One for each image, if there are labels.
};

/// Cuts the user's files into batches of the size that the model takes. It holds only the constant inputs in memory.
/// Every failure is an Error that names the file and the place.
class Feed {
 public:
  Feed(const std::vector<ModelInput>& inputs, const FeedRequest& request, Warnings& warnings);
  ~Feed();

  /// For Model::prepare().
  const std::vector<GivenInput>& given() const;

  uint64_t batches() const;
  uint64_t images_in_a_batch() const;

  /// The whole batches that the files hold, also past the limit.
  uint64_t batches_in_files() const;

  /// False at the end.
  bool next(Batch& batch);

  /// Starts again from the first batch, also on a pipe; by default for batches(). Those past the limit have no labels.
  void rewind(std::optional<uint64_t> wanted_batches = std::nullopt);

 private:
  struct Sources;
  std::unique_ptr<Sources> sources_;
};

}  // namespace minfilt::workbench
