#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "tb/io/tensor_reader.h"
#include "tb/io/value_reader.h"
#include "workbench/workbench.h"

namespace minfilt::workbench {

/// The images that labels must go with.
struct LabelledImages {
  std::string file_name;
  uint64_t in_file = 1;
  std::optional<uint64_t> limit;  ///< It is set only if the file has that many images.
};

/// Reads the true classes, one by one, from a tensor file or from text.
class FeedLabels {
 public:
  /// Passes over the file once, so that a wrong count or a bad label is refused before any run.
  FeedLabels(InputFile file, const std::optional<std::string>& column, const LabelledImages& images,
             Warnings& warnings);

  int64_t next();
  void restart();

 private:
  void check(const LabelledImages& images);
  bool next_number(Number& number);
  int64_t as_class(const Number& number) const;
  std::string place() const;
  [[noreturn]] void refuse_matrix(const std::string& found) const;

  InputFile file_;
  Warnings& warnings_;
  ReadOptions options_;
  std::unique_ptr<TensorReader> tensor_;  ///< It is null if the labels are text.
  std::unique_ptr<ValueReader> text_;
  std::vector<double> piece_;
  size_t in_piece_ = 0;
};

}  // namespace minfilt::workbench
