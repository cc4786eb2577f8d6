#include "workbench/explore/outcome.h"

#include "models/numeric/error.h"
#include "tb/run/testbench.h"

namespace minfilt::workbench {

Attempt attempt(const std::function<Job()>& make_job, Workspace& workspace) {
  try {
    const Job job = make_job();
    Testbench bench(job, workspace);
    return {Outcome{bench.summary(), bench.run()}};
  } catch (const Error& error) {
    return {std::nullopt, error.what()};
  }
}

Attempt run_quietly(Job job, const Workspace& workspace) {
  job.engine = Engine::Fast;
  job.threads = 1;
  job.traffic = {};
  job.synthesizes = false;
  job.use_reference = true;
  Workspace own = workspace.for_another_thread({});
  return attempt([&job] { return std::move(job); }, own);
}

}  // namespace minfilt::workbench
