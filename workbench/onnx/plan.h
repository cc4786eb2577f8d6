#pragma once

#include <memory>
#include <string>
#include <vector>

#include "workbench/onnx/builder.h"
#include "workbench/onnx/correlator.h"

namespace minfilt::workbench {

struct Graph::Plan {
  std::string file_name;
  bool can_run = false;
  std::vector<Convolution> convolutions;
  std::vector<graph::Correlator> correlators;
  std::vector<GraphOutput> outputs;
  OtherWork other_work;
  std::vector<Operation> operations;

  std::vector<graph::Source> sources;  ///< Only the constants that a run reads still have their values.
  std::vector<size_t> steps;           ///< The sources that a run computes, in order.
  std::vector<int64_t> places;         ///< The offset of each step's result in the working memory.
  std::vector<size_t> output_sources;
  size_t input_count = 0;
  int64_t working_room = 0;
  int64_t correlator_room = 0;
};

namespace graph {

constexpr int64_t kMaxPlanValues = int64_t{1} << 29;  ///< It limits the constants plus one thread's working memory.
constexpr double kMaxFoldingWork = 0x1p32;
constexpr double kMaxRunWork = 0x1p35;  ///< It limits the work outside the convolutions.

/// Folds the constants that a run needs and lays out its memory, after checking the limits above. The builder's sources
/// move into the plan, which must have its outputs and its convolutions' shapes already. Throws Error.
void make_runnable(Builder& builder, Graph::Plan& plan);

/// Gives the plan's last convolution its weights and its bias, and runs nothing. Throws Error.
void read_last_weights(Builder& builder, Graph::Plan& plan);

}  // namespace graph
}  // namespace minfilt::workbench
