#include "workbench/explore/sweep.h"

#include <algorithm>
#include <chrono>
#include <mutex>

#include "models/numeric/error.h"
#include "tb/drivers/ordered_work.h"
#include "tb/run/shared_stimuli.h"
#include "tb/run/testbench.h"
#include "workbench/explore/parallel.h"

namespace minfilt::workbench {
namespace {

class SweepRun {
 public:
  SweepRun(std::vector<Axis> axes, const JobAt& job_at, Workspace& workspace, SweepPlan plan)
      : job_at_(job_at),
        workspace_(workspace),
        plan_(std::move(plan)),
        sweep_{std::move(axes), {}, plan_.shard, plan_.goal} {
    sweep_.points.resize(plan_.shard.size_within(points_on(sweep_.axes)));
    for (size_t position = 0; position < sweep_.points.size(); ++position) {
      if (auto known = plan_.known.extract(plan_.shard.point_number(position)))
        sweep_.points[position] = std::move(known.mapped());
      if (!sweep_.points[position].outcome) pending_.push_back(position);
    }
  }

  Sweep run() && {
    const size_t cores = usable_threads(plan_.threads);
    const size_t workers = std::clamp<size_t>(pending_.size(), 1, cores);
    if (plan_.processes && workers > 1) {
      in_processes(workers, *plan_.processes);
    } else {
      threads_in_a_job_ = static_cast<int>(cores / workers);
      Threads(static_cast<int>(workers)).for_each(pending_.size(), [this](size_t task) {
        in_this_thread(pending_[task]);
      });
    }
    mark_pareto_front(sweep_.points, plan_.goal.measure);
    return std::move(sweep_);
  }

 private:
  using Clock = std::chrono::steady_clock;

  Point compute(size_t position, Workspace& workspace) const {
    const auto make_job = [&] {
      Job job = job_at_(sweep_.values_of(position));
      if (job.threads == 0 || job.threads == plan_.threads) job.threads = threads_in_a_job_;
      return job;
    };
    return run_point(make_job, workspace);
  }

  void in_this_thread(size_t position) {
    Workspace own = workspace_.for_another_thread([this](const std::string& warning) {
      const std::lock_guard lock(mutex_);
      workspace_.warnings.add(warning);
    });
    own.on_progress = [this, position, last = Clock::now()](uint64_t, std::optional<double> share) mutable {
      if (Clock::now() - last < std::chrono::milliseconds(100)) return;
      last = Clock::now();
      const std::lock_guard lock(mutex_);
      under_way_[position] = share.value_or(0);
      show_progress();
    };
    accept(position, compute(position, own));
  }

  void in_processes(size_t workers, const PointCodec& codec) {
    const auto work = [&](size_t task) {
      Reply reply;
      Workspace own = workspace_.for_another_thread([&reply](const std::string& warning) { reply.push_back(warning); });
      const Point point = compute(pending_[task], own);
      reply.push_back(codec.write(point));
      return reply;
    };
    for_each_in_processes(workers, pending_.size(), work, [&](size_t task, const Reply& reply) {
      for (size_t i = 0; i + 1 < reply.size(); ++i) workspace_.warnings.add(reply[i]);
      accept(pending_[task], codec.read(reply.back()));
    });
  }

  void accept(size_t position, Point point) {
    const std::lock_guard lock(mutex_);
    Point& kept = sweep_.points[position];
    if (point.outcome || point.failure != kept.failure) plan_.on_new_point(plan_.shard.point_number(position), point);
    kept = std::move(point);
    ++finished_;
    under_way_.erase(position);
    show_progress();
  }

  void show_progress() const {
    auto done = static_cast<double>(finished_);
    for (const auto& [position, share] : under_way_) done += share;
    const size_t all = sweep_.points.size();
    plan_.on_progress(all - pending_.size() + finished_, all, done / static_cast<double>(pending_.size()));
  }

  const JobAt& job_at_;
  Workspace& workspace_;
  SweepPlan plan_;
  Sweep sweep_;
  std::vector<size_t> pending_;
  int threads_in_a_job_ = 1;

  std::mutex mutex_;
  size_t finished_ = 0;
  std::map<size_t, double> under_way_;
};

void require_a_design(const std::vector<Axis>& axes, const JobAt& job_at, Workspace& workspace) {
  std::string first_failure;
  const size_t points = points_on(axes);
  for (size_t number = 0; number < points; ++number) {
    try {
      Job job = job_at(values_at(axes, number));
      job.synthesizes = false;
      const Testbench bench(job, workspace);
      return;
    } catch (const Error& error) {
      if (number == 0) first_failure = error.what();
    }
  }
  throw Error(first_failure);
}

}  // namespace

size_t points_on(const std::vector<Axis>& axes) {
  std::vector<size_t> sizes;
  sizes.reserve(axes.size());
  for (const Axis& axis : axes) sizes.push_back(axis.values.size());
  return count_points(sizes);
}

Point run_point(const std::function<Job()>& make_job, Workspace& workspace) {
  try {
    const Job job = make_job();
    Testbench bench(job, workspace);
    return {Outcome{bench.summary(), bench.run()}, {}, false};
  } catch (const Error& error) {
    return {std::nullopt, error.what(), false};
  }
}

Point run_quietly(Job job, const Workspace& workspace) {
  job.engine = Engine::Fast;
  job.threads = 1;
  job.traffic = {};
  job.synthesizes = false;
  job.use_reference = true;
  Workspace own = workspace.for_another_thread({});
  return run_point([&job] { return std::move(job); }, own);
}

void prepare_sweep(const std::vector<Axis>& axes, const JobAt& job_at, const std::vector<std::string>& paths,
                   Workspace& workspace) {
  share_stimuli(workspace);
  // This comes first, so that an endless pipe of nonsense is refused, and not copied.
  require_a_design(axes, job_at, workspace);
  for (const std::string& path : paths) {
    if (is_pipe(path)) workspace.open(path);
  }
  workspace.copy_pipes();
}

Sweep run_sweep(std::vector<Axis> axes, const JobAt& job_at, Workspace& workspace, SweepPlan plan) {
  return SweepRun(std::move(axes), job_at, workspace, std::move(plan)).run();
}

Sweep run_sweep(std::vector<Axis> axes, const JobAt& job_at, Workspace& workspace) {
  prepare_sweep(axes, job_at, {}, workspace);
  SweepPlan plan;
  plan.on_progress = [&workspace](size_t, size_t, double share) { workspace.on_progress(0, share); };
  Sweep sweep = run_sweep(std::move(axes), job_at, workspace, std::move(plan));
  require_an_outcome(sweep);
  return sweep;
}

void require_an_outcome(const Sweep& sweep) {
  const auto is_built = [](const Point& point) { return point.outcome.has_value(); };
  if (sweep.shard.count == 1 && std::none_of(sweep.points.begin(), sweep.points.end(), is_built))
    throw Error(sweep.points.front().failure);
}

}  // namespace minfilt::workbench
