#pragma once

#include <functional>
#include <string>

#include "tb/io/number_quantizer.h"
#include "tb/io/survey.h"
#include "tb/job/job.h"

namespace minfilt::tb {

/// The format of the samples or of the weights, and how it came about.
struct ChosenFormat {
  Format format;
  Modes modes = kReadingModes;
  std::string reason;  ///< Empty if the user stated it.
};

/// The stated format, or one that fits the data. `survey` passes over the data, and is only called if that is needed.
ChosenFormat choose_format(const SignalRequest& request, const FileFacts& facts,
                           const std::function<void(Survey&)>& survey);

/// The format of a generator that fills whatever format it is given.
ChosenFormat generator_format(const SignalRequest& request);

/// Whether choose_format() may need a pass over the data.
bool may_need_survey(const SignalRequest& request);

}  // namespace minfilt::tb
