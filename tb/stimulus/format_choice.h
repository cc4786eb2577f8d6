#pragma once

#include <functional>
#include <string>

#include "tb/io/number_quantizer.h"
#include "tb/io/range_statistics.h"
#include "tb/job/job.h"

namespace minfilt::tb {

/// The format of the samples or of the weights, and how it came about.
struct ChosenFormat {
  Format format;
  Modes modes = kReadingModes;
  std::string reason;  ///< It is empty if the user stated the format.
};

/// Returns the stated format, or one that fits the data. `collect` passes over the data, so it is called only if
/// needed.
ChosenFormat choose_format(const SignalRequest& request, const FileFacts& facts,
                           const std::function<void(RangeStatistics&)>& collect);

/// A generator fills whatever format it is given, so no data can choose one.
ChosenFormat generator_format(const SignalRequest& request);

/// Tells whether choose_format() may need a pass over the data.
bool may_need_statistics(const SignalRequest& request);

}  // namespace minfilt::tb
