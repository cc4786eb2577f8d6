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
  std::string reason;  ///< Empty if the user stated it.
};

/// The stated format, or one that fits the data. `statistics` passes over the data, and is only called if that is
/// needed.
ChosenFormat choose_format(const SignalRequest& request, const FileFacts& facts,
                           const std::function<void(RangeStatistics&)>& statistics);

/// The format of a generator that fills whatever format it is given.
ChosenFormat generator_format(const SignalRequest& request);

/// Whether choose_format() may need a pass over the data.
bool may_need_statistics(const SignalRequest& request);

}  // namespace minfilt::tb
