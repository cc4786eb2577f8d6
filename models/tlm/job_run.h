#pragma once

#include "models/tlm/core.h"
#include "models/tlm/initiator.h"
#include "models/tlm/register_file.h"

namespace minfilt::detail {

/// The state that lasts from job to job.
struct JobContext {
  const Workload& workload;
  Core& core;
  Initiator& dma;
  sc_core::sc_time period;
  bool has_weights = false;
};

/// Checks a descriptor and carries it out, in a SystemC thread. The kernel has caught up when it returns.
Completion run_job(const Descriptor& descriptor, JobContext& context);

}  // namespace minfilt::detail
