#include <fmt/format.h>

#include <filesystem>

#include "models/numeric/text.h"
#include "workbench/cli/commands.h"
#include "workbench/cli/job_settings.h"
#include "workbench/cli/option_values.h"
#include "workbench/cli/slurm.h"
#include "workbench/cli/study_settings.h"
#include "workbench/cli/sweep_output.h"
#include "workbench/render/results_file.h"

namespace minfilt::workbench {
namespace {

Shard parse_shard(const std::string& text) {
  const std::vector<std::string_view> parts = detail::split(text, '/');
  if (parts.size() != 2)
    throw Error(detail::quote(text) + " is not K/N; give one such as 0/4, for the first of four shards");
  const size_t count = whole_number(parts[1], 1, kMaxSweepPoints);
  const size_t index = whole_number(parts[0], 0, kMaxSweepPoints);
  if (index >= count)
    throw Error(fmt::format("shards count from 0, so those of {0} are 0/{0} to {1}/{0}", count, count - 1));
  return {index, count};
}

class SweepCommand {
 public:
  explicit SweepCommand(Context& context)
      : context_(context), settings_(context.settings), workspace_(context.workspace) {
    for (const VariedSetting& varied : settings_.varied) {
      for (const std::string& value : varied.axis.values) check_value(varied.axis.key, {value, varied.from});
    }
    context.warn_of_fixed_and_varied_keys();
    if (settings_.varied.empty() && !context.invocation.config_path)
      throw Error("a sweep needs something to vary; give --vary KEY=A,B,C, such as --vary taps=3,5,7");
    warn_of_noise_in_a_varied_format("input-format", "input");
    warn_of_noise_in_a_varied_format("weight-format", "weights");
    plan_.goal = context.stated_goal({reports_cost() ? Measure::Area : Measure::BitCells});
    context.choose_a_device_for(plan_.goal.measure);
    if (plan_.goal.min_sqnr && !settings_.varies("no-reference")) context.require_the_reference();
    if (const Setting* shard = settings_.find("shard"))
      plan_.shard = shard->from.blame([shard] { return parse_shard(shard->text); });
    plan_.threads = stated_threads(settings_);
    if (needs_processes()) plan_.processes = point_codec();
    plan_.on_progress = [&context](size_t done, size_t all, double share) {
      context.console.study_progress(fmt::format("{} of {} points", done, all), share);
    };
  }

  int execute() {
    const std::optional<SlurmArray> array = slurm_array(context_);
    context_.watch.add(settings_);
    if (array && array->task) return run_task(*array);
    ResultFiles files(settings_, context_.invocation.config_path);
    prepare();
    if (array) return submit(*array, study(), context_);
    const Setting* results = settings_.find("results");
    if (results == nullptr && settings_.find("shard") != nullptr)
      workspace_.warnings.add("this shard is not recorded, so it cannot be merged; give --results FILE");
    Sweep sweep = run(results != nullptr ? std::optional(path_in(*results)) : std::nullopt);
    return report_sweep(std::move(sweep), {jobs_of(settings_), reports_cost(), {context_.command()}}, files, context_);
  }

 private:
  bool reports_cost() const {
    return settings_.find("device") != nullptr || settings_.varies("device") || settings_.flag("synthesize");
  }

  /// A process has one SystemC kernel at a time, and one instruction set.
  bool needs_processes() const {
    const Setting* engine = settings_.find("engine");
    return settings_.varies("engine") || settings_.varies("instruction-set") ||
           (engine != nullptr && detail::lower_case(engine->text) != "fast");
  }

  void prepare() {
    std::vector<std::string> paths;
    for (const NamedPath& file : files_read(settings_, std::nullopt)) {
      if (file.role == "--input" || file.role == "--weights") paths.push_back(file.path);
    }
    prepare_sweep(axes_of(settings_), jobs_of(settings_), paths, workspace_);
  }

  Study study() const {
    Study study = study_of(settings_, workspace_);
    context_.watch.check();  // The digests must be of the files that the points will read.
    study.goal = plan_.goal;
    study.reports_cost = reports_cost();
    study.warnings.assign(workspace_.warnings.given().begin(), workspace_.warnings.given().end());
    study.arguments = arguments_of_the_study(context_.invocation.arguments);
    if (const std::optional<std::string>& config = context_.invocation.config_path; config && !is_pipe(*config))
      study.config = std::filesystem::absolute(*config);
    return study;
  }

  Sweep run(const std::optional<std::string>& results_path) {
    std::optional<ResultsFile> results;
    if (results_path) {
      plan_.known = results.emplace(*results_path, study(), plan_.shard, workspace_.warnings).take_known();
      if (!plan_.known.empty()) {
        context_.console.message("note",
                                 fmt::format("{} already holds {} of {} points", *results_path, plan_.known.size(),
                                             plan_.shard.size_within(points_on(axes_of(settings_)))));
      }
    }
    const std::vector<Axis> axes = axes_of(settings_);
    plan_.on_new_point = [&](size_t number, const Point& point) {
      // If its files are as they were at the start, so they were while it ran. There may be too many to check all.
      context_.watch.check(files_read(settings_.at(values_at(axes, number)), std::nullopt));
      if (results) results->record(number, point);
    };
    Sweep sweep = run_sweep(axes, jobs_of(settings_), workspace_, std::move(plan_));
    if (results) results->finish();
    context_.watch.check();
    context_.console.clear_progress();
    return sweep;
  }

  /// The merge writes the reports.
  int run_task(const SlurmArray& array) {
    plan_.shard = {*array.task, array.shards};
    if (plan_.threads == 0) plan_.threads = cores_of_this_task();
    prepare();
    const std::string path = array.shard_path(*array.task);
    const Sweep sweep = run(path);
    context_.console.message("note", fmt::format("{} holds all {} points of its shard", path, sweep.points.size()));
    return kExitDone;
  }

  void warn_of_noise_in_a_varied_format(const std::string& format_key, const std::string& source_key) {
    if (!settings_.varies(format_key) || settings_.varies(source_key)) return;
    const Setting* source = settings_.find(source_key);
    if (source != nullptr && detail::lower_case(detail::split(source->text, ':').front()) != "noise") return;
    workspace_.warnings.add("noise is drawn from each " + format_key +
                            "'s own codes, so the SQNR shows no loss from it; give --" + source_key +
                            (source_key == "input" ? " a file, sine:N or chirp:N" : " a file or lowpass:CUTOFF"));
  }

  Context& context_;
  const Settings& settings_;
  Workspace& workspace_;
  SweepPlan plan_;
};

}  // namespace

int sweep_command(Context& context) {
  return SweepCommand(context).execute();
}

}  // namespace minfilt::workbench
