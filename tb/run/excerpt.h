#pragma once

#include <cstddef>
#include <memory>

#include "tb/stimulus/samples.h"

namespace minfilt::tb {

/// About `samples` of the job's input, for Job::excerpt: stretches of a signal, or bands of an image's rows, from the
/// quietest to the loudest. Null unless the input has over four times as many. Throws Error.
std::shared_ptr<const StoredSamples> take_excerpt(const Job& job, Workspace& workspace, size_t samples);

}  // namespace minfilt::tb
