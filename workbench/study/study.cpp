#include "workbench/study/study.h"

#include <algorithm>
#include <chrono>
#include <mutex>

#include "tb/drivers/ordered_work.h"
#include "workbench/explore/parallel.h"

namespace minfilt::workbench {
namespace {

class StudyRun {
 public:
  StudyRun(Study& study, StudyPlan plan, Workspace& workspace)
      : study_(study), plan_(std::move(plan)), workspace_(workspace) {
    study.points.resize(study.shard.size_within(points_on(study.axes)));
    for (size_t position = 0; position < study.points.size(); ++position) {
      Record& record = study.points[position].record;
      if (auto known = plan_.known.extract(study.shard.point_number(position))) record = std::move(known.mapped());
      if (!record.is_built()) pending_.push_back(position);
    }
  }

  void run() {
    const size_t tasks = (pending_.size() + plan_.points_at_once - 1) / plan_.points_at_once;
    const size_t cores = usable_threads(plan_.threads);
    const size_t workers = std::clamp<size_t>(tasks, 1, cores);
    if (plan_.forks && workers > 1) return in_processes(workers, tasks);
    threads_in_a_task_ = static_cast<int>(cores / workers);
    Threads(static_cast<int>(workers)).for_each(tasks, [this](size_t task) { in_this_thread(task); });
  }

 private:
  using Clock = std::chrono::steady_clock;

  size_t first_of(size_t task) const { return std::min(task * plan_.points_at_once, pending_.size()); }

  std::vector<Record> compute(size_t task, Workspace& workspace) const {
    std::vector<std::vector<std::string>> points;
    for (size_t i = first_of(task); i < first_of(task + 1); ++i) points.push_back(study_.values_of(pending_[i]));
    return plan_.run(points, workspace, threads_in_a_task_);
  }

  void in_this_thread(size_t task) {
    workspace_.throw_if_cancelled();
    Workspace own = workspace_.for_another_thread([this](const std::string& warning) {
      const std::lock_guard lock(mutex_);
      workspace_.warnings.add(warning);
    });
    own.on_progress = [this, task, last = Clock::now()](uint64_t, std::optional<double> share) mutable {
      workspace_.throw_if_cancelled();
      if (Clock::now() - last < std::chrono::milliseconds(100)) return;
      last = Clock::now();
      const std::lock_guard lock(mutex_);
      under_way_[task] = share.value_or(0) * static_cast<double>(first_of(task + 1) - first_of(task));
      show_progress();
    };
    accept(task, compute(task, own));
  }

  /// A reply holds the warnings, and then the records as one JSON array.
  void in_processes(size_t workers, size_t tasks) {
    const auto work = [&](size_t task) {
      Reply reply;
      Workspace own = workspace_.for_another_thread([&reply](const std::string& warning) { reply.push_back(warning); });
      Json records;
      for (const Record& record : compute(task, own)) records.push_back(record.to_json());
      reply.push_back(records.dump());
      return reply;
    };
    for_each_in_processes(workers, tasks, work, [&](size_t task, const Reply& reply) {
      workspace_.throw_if_cancelled();
      for (size_t i = 0; i + 1 < reply.size(); ++i) workspace_.warnings.add(reply[i]);
      std::vector<Record> records;
      for (const Json& json : Json::parse(reply.back())) records.push_back(Record::from_json(json));
      accept(task, std::move(records));
    });
  }

  void accept(size_t task, std::vector<Record> records) {
    const std::lock_guard lock(mutex_);
    for (size_t i = 0; i < records.size(); ++i) {
      const size_t position = pending_[first_of(task) + i];
      Record& kept = study_.points[position].record;
      if (records[i].is_built() || records[i].failure() != kept.failure())
        plan_.on_new_point(study_.shard.point_number(position), records[i]);
      kept = std::move(records[i]);
    }
    finished_ += records.size();
    under_way_.erase(task);
    show_progress();
  }

  void show_progress() const {
    auto done = static_cast<double>(finished_);
    for (const auto& [task, points] : under_way_) done += points;
    const size_t all = study_.points.size();
    plan_.on_progress(all - pending_.size() + finished_, all, done / static_cast<double>(pending_.size()));
  }

  Study& study_;
  StudyPlan plan_;
  Workspace& workspace_;
  std::vector<size_t> pending_;  ///< The positions that are still to run.
  int threads_in_a_task_ = 1;

  std::mutex mutex_;
  size_t finished_ = 0;
  std::map<size_t, double> under_way_;  ///< For each running task, how many points' worth it has done.
};

}  // namespace

const Record& Study::first_built() const {
  static const Record none;
  const auto built =
      std::find_if(points.begin(), points.end(), [](const Point& each) { return each.record.is_built(); });
  return built == points.end() ? none : built->record;
}

double Study::seconds() const {
  double sum = 0;
  for (const Point& point : points) sum += point.record.number("simulation.seconds");
  return sum;
}

bool Study::any(const std::function<bool(const Record&)>& holds) const {
  return std::any_of(points.begin(), points.end(), [&holds](const Point& point) {
    const std::vector<Record>& layers = point.record.layers();
    return holds(point.record) || std::any_of(layers.begin(), layers.end(), holds);
  });
}

bool Study::has(std::string_view key) const {
  return any([key](const Record& record) { return record.has(key); });
}

void run_study(Study& study, StudyPlan plan, Workspace& workspace) {
  StudyRun(study, std::move(plan), workspace).run();
  mark_pareto_front(study.points, study.goal.measure);
}

}  // namespace minfilt::workbench
