#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "tb/io/input_file.h"
#include "workbench/onnx/model.h"

namespace minfilt::workbench {

/// What the user has said about a network's inputs.
struct FeedRequest {
  std::vector<std::string> paths;  ///< The model's inputs take one each, in order. "-" is standard input.
  std::optional<std::string> labels;
  std::optional<std::string> label_column = {};  ///< It chooses the labels in a text table.
  std::optional<uint64_t> limit;                 ///< At most so many images are read.
  double scale = 1;  ///< Each value v of the first input that is no parameter becomes v * scale + offset.
  double offset = 0;
  std::vector<double> means = {};  ///< These then apply, with one entry or one for each channel.
  std::vector<double> deviations = {};

  /// Opens each input and the labels, once. A caller replaces it to hand over arrays that are in memory.
  std::function<InputFile(const std::string& path)> open = [](const std::string& path) { return InputFile(path); };
};

/// The values for one run of the graph.
struct Batch {
  std::vector<std::vector<double>> inputs;  ///< Each input has an entry, which is empty for a constant.
  std::vector<int64_t> labels;              ///< Each image has one, if labels were given.
};

/// Cuts the user's files into batches of the size that the model takes. It holds only the constant inputs in memory.
/// Every failure is an Error that names the file and the place.
class Feed {
 public:
  Feed(const std::vector<ModelInput>& inputs, const FeedRequest& request, Warnings& warnings);
  ~Feed();

  /// Model::prepare() needs these shapes and constants.
  const std::vector<GivenInput>& given() const;

  uint64_t batches() const;
  uint64_t images_in_a_batch() const;

  /// Counts the whole batches that the files hold, also past the limit.
  uint64_t batches_in_files() const;

  /// Returns false at the end.
  bool next(Batch& batch);

  /// Starts again, also on a pipe, and gives batches() batches by default. Those past the limit have no labels.
  void rewind(std::optional<uint64_t> wanted_batches = std::nullopt);

 private:
  struct Sources;
  std::unique_ptr<Sources> sources_;
};

}  // namespace minfilt::workbench
