#include "models/numeric/text.h"
#include "tb/run/shared_stimuli.h"
#include "tb/run/testbench.h"
#include "workbench/api/study_command.h"

namespace minfilt::workbench {
namespace {

class SweepCommand : public StudyCommand {
 public:
  explicit SweepCommand(Session& session) : StudyCommand(session) {
    if (settings_.varied.empty() && !session.call.config_path)
      throw Error("a sweep needs something to vary; give --vary KEY=A,B,C, such as --vary taps=3,5,7");
    warn_of_noise_in_a_varied_format("input-format", "input");
    warn_of_noise_in_a_varied_format("weight-format", "weights");
    const Goal goal = session.stated_goal({reports_cost() ? Measure::Area : Measure::BitCells});
    session.choose_a_device_for(goal.measure);
    if (goal.min_sqnr && !settings_.varies("no-reference")) session.require_the_reference();

    static_cast<StudyDefinition&>(study_) = definition_of(settings_);
    study_.goal = goal;
    study_.reports_cost = reports_cost();
    job_at_ = [this, mirrors = tries_symmetric(study_.axes)](const std::vector<std::string>& values) {
      Job job = job_from(settings_.at(values));
      job.mirrors_default_weights = mirrors;
      return job;
    };
    plan_points();

    session.watch.add(settings_);
    files_.emplace(session);
    open_stimuli();
  }

 private:
  bool reports_cost() const {
    return settings_.mentions("device") || request_from(settings_, "synthesize").job.synthesizes;
  }

  void plan_points() {
    const int threads = request_from(settings_, "threads").job.threads;
    // A process has one SystemC kernel at a time, and one instruction set.
    const bool needs_processes = settings_.varies("engine") || settings_.varies("instruction-set") ||
                                 request_from(settings_, "engine").job.engine != Engine::Fast;
    plan_.forks = needs_processes && session_.host.may_fork;
    plan_.threads = needs_processes && !plan_.forks ? 1 : threads;
    plan_.run = [this, threads](const std::vector<std::vector<std::string>>& points, Workspace& workspace,
                                int granted) {
      const auto make_job = [&] {
        Job job = job_at_(points.front());
        if (job.threads == 0 || job.threads == threads) job.threads = granted;
        return job;
      };
      std::vector<Record> records;
      records.emplace_back(attempt(make_job, workspace));
      return records;
    };
  }

  /// Reads the stimulus for all points.
  void open_stimuli() {
    Workspace& workspace = session_.workspace;
    share_stimuli(workspace);
    // This comes first, so that an endless pipe of nonsense is refused, and not copied.
    require_a_design();
    for (const StudiedFile& file : study_.files) {
      if (option_named(file.key).value == Option::Value::Signal && is_pipe(file.path)) workspace.open(file.path);
    }
    workspace.copy_pipes();
  }

  /// Throws the first point's failure if no point can be built.
  void require_a_design() {
    std::string first_failure;
    const size_t points = points_on(study_.axes);
    for (size_t number = 0; number < points; ++number) {
      session_.workspace.throw_if_cancelled();
      try {
        Job job = job_at_(values_at(study_.axes, number));
        job.synthesizes = false;
        const Testbench bench(job, session_.workspace);
        return;
      } catch (const Error& error) {
        if (number == 0) first_failure = error.what();
      }
    }
    throw Error(first_failure);
  }

  void warn_of_noise_in_a_varied_format(const std::string& format_name, const std::string& source_name) {
    if (!settings_.varies(format_name) || settings_.varies(source_name)) return;
    const Setting* source = settings_.find(source_name);
    if (source != nullptr && detail::lower_case(detail::split(source->text, ':').front()) != "noise") return;
    warnings_.add("noise is drawn from each " + format_name +
                  "'s own codes, so the SQNR shows no loss from it; give --" + source_name +
                  (source_name == "input" ? " a file, sine:N or chirp:N" : " a file or lowpass:CUTOFF"));
  }
};

}  // namespace

std::unique_ptr<StudyCommand> prepare_sweep(Session& session) {
  return std::make_unique<SweepCommand>(session);
}

}  // namespace minfilt::workbench
