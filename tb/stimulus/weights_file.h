#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tb/job/job.h"
#include "tb/job/workspace.h"

namespace minfilt::tb {

/// Weights before they are quantised.
struct WeightValues {
  std::vector<Number> numbers;
  std::vector<std::string> places;
  FileFacts facts;
  bool used_column = false;
  std::optional<int> rows;  ///< Only a kernel in two dimensions has rows.
};

/// Reads the job's file or list of weights, and so settles whether the job has two dimensions. Throws Error.
WeightValues read_weights(const Job& job, Workspace& workspace);

/// Tells whether a filter in one dimension could take the input. An input in memory is found in the workspace.
bool opens_as_a_signal(const SignalRequest& input, const Workspace& workspace);

}  // namespace minfilt::tb
