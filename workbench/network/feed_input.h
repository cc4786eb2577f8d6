#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "tb/io/tensor_reader.h"
#include "workbench/network/feed_shapes.h"

namespace minfilt::workbench {

/// Reads the file for one input of the model, in the shape and the type that the input takes.
class FeedInput {
 public:
  FeedInput(InputFile file, const ModelInput& input, Warnings& warnings);

  const std::string& name() const { return file_.name(); }
  const ModelInput& declared() const { return input_; }

  /// A parameter is one batch.
  const BatchCut& cut() const { return cut_; }

  /// Where the model leaves the rank open, the file is one batch; this shortens it.
  void limit_open_batch(uint64_t images);

  void rescale(double scale, double offset);

  void standardize(std::vector<double> means, std::vector<double> deviations);
  void require_holdable_batch() const;

  /// Fills `values` with the next batch.
  void read(std::vector<double>& values);

  void restart() { reader_->restart(); }

 private:
  void check_values(uint64_t first, const std::vector<double>& values) const;

  ModelInput input_;
  InputFile file_;
  std::unique_ptr<TensorReader> reader_;
  BatchCut cut_;
  double scale_ = 1;
  double offset_ = 0;
  bool is_rescaled_ = false;
  std::vector<double> means_;  ///< It is empty, or has as many entries as `deviations_`.
  std::vector<double> deviations_;
  size_t channel_step_ = 1;
};

}  // namespace minfilt::workbench
