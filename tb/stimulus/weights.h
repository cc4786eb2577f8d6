#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "tb/job/job.h"
#include "tb/job/workspace.h"
#include "tb/stimulus/format_choice.h"

namespace minfilt::tb {

/// The weights in the order that the datapath takes them: row by row, and reversed for a convolution.
struct Weights {
  ChosenFormat format;
  std::vector<int64_t> codes;
  std::vector<double> residuals;  ///< Each value as read, less its code's value.
  uint64_t overflows = 0;
  bool used_shared_column = false;
  FileFacts facts;
  std::optional<int> rows;  ///< Only a kernel in two dimensions has rows.
  std::string remark;       ///< It says how the default weights were fitted to the job.

  int columns() const { return static_cast<int>(codes.size()) / rows.value_or(1); }

  /// Returns the codes' values as exact decimals.
  std::vector<std::string> values() const;
};

/// Reads or generates the job's weights. Throws Error.
Weights load_weights(const Job& job, Workspace& workspace);

/// Designs a Hamming-windowed sinc with a gain of 1 at 0 Hz. `cutoff` is a fraction of the Nyquist frequency.
std::vector<double> lowpass(int taps, double cutoff);

}  // namespace minfilt::tb
