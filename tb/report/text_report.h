#pragma once

#include <string>

#include "tb/bench/job.h"
#include "tb/bench/summary.h"
#include "tb/bench/testbench.h"

namespace minfilt::tb {

/// What `show` prints: the design, its formats, its resources and its matrices.
std::string describe_design(const Job& job, const Testbench& bench);

/// What `run` prints.
std::string describe_run(const Job& job, const Testbench& bench, const Measurements& measured);

/// "16 x 2-input, 6 x 3-input".
std::string describe_adders(const Resources& resources);

/// In dB to one decimal, or "no error".
std::string describe_sqnr(const Accuracy& accuracy);

}  // namespace minfilt::tb
