#include "workbench/cli/slurm.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "models/numeric/text.h"
#include "tb/synthesis/child_process.h"
#include "workbench/api/study_command.h"
#include "workbench/cli/sbatch_options.h"
#include "workbench/options/values.h"
#include "workbench/render/json_report.h"
#include "workbench/render/phrases.h"
#include "workbench/render/table.h"
#include "workbench/study/results_file.h"

namespace minfilt::workbench {
namespace {

namespace fs = std::filesystem;
using Arguments = std::vector<std::string>;

constexpr const char* kDefaultResults = "sweep.jsonl";

struct SlurmArray {
  size_t asked = 1;     ///< The N of --slurm N.
  size_t shards = 1;    ///< There are no more than the points.
  std::string results;  ///< The file that the merge writes.

  /// The shards, the scripts and the logs go into one folder.
  std::string folder() const { return results + ".shards"; }
  std::string shard_path(size_t index) const { return fmt::format("{}/{}-of-{}.jsonl", folder(), index, shards); }
};

/// Lists the files of --csv and --html, which the merge writes.
std::vector<NamedPath> merged_reports(const CommandOptions& options) {
  std::vector<NamedPath> paths;
  if (options.csv) paths.push_back({"--csv", *options.csv});
  if (options.html) paths.push_back({"--html", *options.html});
  return paths;
}

void check_slurm_options(const Session& session) {
  const CommandOptions& options = session.options;
  for (const std::optional<Setting>& setting : {options.slurm_options, options.slurm_task}) {
    if (setting && !options.slurm) throw Error(setting->from.place + " goes with --slurm N; give that too");
  }
  if (options.shard) throw Error("--slurm deals out the shards itself; leave --shard out");
  for (const NamedPath& file : session.files_read()) {
    if (is_pipe(file.path) || detail::starts_with(file.path, "/dev/"))
      throw Error(file.role +
                  " is a pipe or a device, which Slurm's jobs cannot read; give a file that the nodes share");
  }
  for (const auto& [key, path] :
       {std::pair("csv", options.csv), {"html", options.html}, {"results", options.results}}) {
    if (path && is_standard_output(*path)) throw session.settings.complaint(key, "a later job writes it; name a file");
  }
}

class Submission {
 public:
  Submission(const SlurmArray& array, Session& session)
      : array_(array), session_(session), settings_(session.settings), folder_(fs::absolute(array.folder())) {
    const std::optional<std::string> sbatch = find_program("sbatch");
    if (!sbatch)
      throw Error("--slurm needs sbatch, which is not on the PATH; under another scheduler, use --shard K/N and merge");
    sbatch_ = *sbatch;
    if (const std::optional<Setting>& options = session.options.slurm_options)
      options_ = options->from.blame([&] { return read_sbatch_options(options->text, array.asked, array.shards); });
    if (detail::contains(folder_.string(), '\\'))
      throw Error(folder_.string() +
                  ": Slurm cannot write a log to a path with a backslash; give --results another place");
    // It would make an array of the merge too.
    ::unsetenv("SBATCH_ARRAY_INX");  // NOLINT(concurrency-mt-unsafe): no other thread is at work.
  }

  /// Throws Error if a script, a log or a shard would take the place of a file that the sweep reads or writes.
  void refuse_collisions() const {
    std::vector<NamedPath> taken = session_.files_read();
    std::vector<NamedPath> written{{"--results", array_.results}};
    for (const NamedPath& report : merged_reports(session_.options)) written.push_back(report);
    refuse_overwriting(taken, written);
    taken.insert(taken.end(), written.begin(), written.end());

    for (const std::string& log : options_.logs) refuse_overwriting(taken, {{"Slurm's log", log}});
    const auto check = [&](const std::string& path) { refuse_overwriting(taken, {{"--slurm", path}}); };
    check(array_.folder());
    if (std::error_code ignored; !fs::exists(folder_, ignored)) return;
    for (const char* name : {"/sweep.sh", "/merge.sh", "/merge.log"}) check(array_.folder() + name);
    for (size_t index = 0; index < array_.shards; ++index) {
      check(array_.shard_path(index));
      check(fmt::format("{}/{}.log", array_.folder(), index));
    }
  }

  /// Each shard's file gets the study now, so that a task refuses to run if the config or an input changes while it
  /// waits.
  void prepare_files(const StudyDefinition& study) const {
    std::error_code error;
    if (fs::exists(array_.results, error)) ResultsFile(array_.results, study, {}, session_.workspace.warnings).finish();
    fs::create_directory(folder_, error);
    if (error) throw Error(array_.folder() + ": cannot create: " + error.message());
    for (size_t index = 0; index < array_.shards; ++index)
      const ResultsFile shard(array_.shard_path(index), study, {index, array_.shards}, session_.workspace.warnings);
  }

  std::string submit_shards() const {
    Arguments options{fmt::format("--array=0-{}{}", array_.shards - 1, options_.throttle)};
    if (const int threads = request_from(settings_, "threads").job.threads; threads > 0)
      options.push_back(fmt::format("--cpus-per-task={}", threads));
    Arguments arguments = session_.call.arguments;
    arguments.erase(arguments.begin());
    return submit("sweep",
                  to_string(session_.call.command) + " --slurm-task \"$SLURM_ARRAY_TASK_ID\" " + shell_words(arguments),
                  "%a.log", options, options_.of_shards);
  }

  /// It runs however the shards end, so that it names those that are missing.
  std::string submit_merge(const std::string& array_job) const {
    Arguments arguments{"--results=" + array_.results};
    for (const auto& [option, path] : merged_reports(session_.options))
      arguments.push_back(fmt::format("{}={}", option, path));
    for (const char* key : {"minimize", "min-sqnr"}) {
      if (const Setting* setting = settings_.find(key)) arguments.push_back(fmt::format("--{}={}", key, setting->text));
    }
    const std::string command = fmt::format("merge {}/*-of-{}.jsonl {}", shell_words({folder_.string()}), array_.shards,
                                            shell_words(arguments));
    try {
      return submit("merge", command, "merge.log", {"--dependency=afterany:" + array_job}, options_.of_merge);
    } catch (const Error& error) {
      throw Error(fmt::format("{}; the shards are job {}, so once it ends, run: sh {}", error.what(), array_job,
                              shell_words({(folder_ / "merge.sh").string()})));
    }
  }

 private:
  std::string submit(const std::string& name, const std::string& command, const std::string& log,
                     const Arguments& own_options, const Arguments& users_options) const {
    const std::string script_path = folder_ / (name + ".sh");
    OutputFile script(script_path);
    script.write(fmt::format("#!/bin/sh\n# Written by minfilt.\ncd {} && exec {} {}\n",
                             shell_words({fs::current_path().string()}),
                             shell_words({fs::read_symlink("/proc/self/exe").string()}), command));
    script.commit();

    std::string log_folder;
    for (const char letter : folder_.string()) log_folder.append(letter == '%' ? 2 : 1, letter);
    Arguments arguments{"--parsable", "--job-name=minfilt-" + name, "--output=" + log_folder + "/" + log};
    // The later of two options wins.
    arguments.insert(arguments.end(), own_options.begin(), own_options.end());
    arguments.insert(arguments.end(), users_options.begin(), users_options.end());
    arguments.push_back(script_path);
    const ChildResult result = run_child(sbatch_, arguments, "");

    // A site's warnings may stand beside the line "job" or "job;cluster".
    std::string said;
    for (const std::string_view line : detail::split(result.output, '\n')) {
      const std::string_view job = line.substr(0, line.find(';'));
      if (result.failure.empty() && detail::to_integer<uint64_t>(job)) return std::string(job);
      if (!line.empty()) said.append("; ").append(line);
    }
    throw Error(fmt::format("sbatch did not take the {} job ({}){}", name,
                            result.failure.empty() ? "it gave no number" : result.failure, said));
  }

  const SlurmArray& array_;
  Session& session_;
  const Settings& settings_;
  fs::path folder_;
  std::string sbatch_;
  SbatchOptions options_;
};

Result submit_array(const SlurmArray& array, Session& session) {
  const StudyDefinition study = prepare_study(session)->define();
  const Submission submission(array, session);
  submission.refuse_collisions();
  submission.prepare_files(study);
  const std::string array_job = submission.submit_shards();
  const std::string merge_job = submission.submit_merge(array_job);
  const std::string log = array.folder() + "/merge.log";
  return {
      {},
      submission_json({{"array_job", array_job}, {"merge_job", merge_job}, {"results", array.results}, {"log", log}}),
      fmt::format("Submitted {} in {} as job array {}, and their merge as job {}.\n"
                  "It will write the points to {}, and its table to {}.\n"
                  "If a shard fails, the same command goes on from what is recorded.\n",
                  counted(points_on(study.axes), "point"), counted(array.shards, "shard"), array_job, merge_job,
                  printable(array.results), printable(log))};
}

/// A task only records its shard; the merge writes the reports.
Result run_task(const SlurmArray& array, size_t task, Session& session) {
  // Slurm may let a task use more cores than it has granted.
  const char* const granted = std::getenv("SLURM_CPUS_PER_TASK");  // NOLINT(concurrency-mt-unsafe): nothing sets it.
  const int cores = std::max(detail::to_integer<int>(granted == nullptr ? "" : granted).value_or(1), 1);
  session.settings.fixed.emplace("threads", Setting{std::to_string(cores), {"SLURM_CPUS_PER_TASK", ""}});
  CommandOptions& options = session.options;
  options.shard = {task, array.shards};
  options.results = array.shard_path(task);
  options.csv = options.html = std::nullopt;
  const size_t points = execute(session).study.points.size();
  session.host.on_note(fmt::format("{} holds all {} points of its shard", *options.results, points));
  return {};
}

}  // namespace

Result execute_on_slurm(Session& session) {
  check_slurm_options(session);
  const CommandOptions& options = session.options;
  const SlurmArray array{*options.slurm, std::min(*options.slurm, points_on(session.settings.axes())),
                         options.results.value_or(kDefaultResults)};
  const std::optional<Setting>& task = options.slurm_task;
  if (!task) return submit_array(array, session);
  return run_task(array, task->from.blame([&] { return whole_number(task->text, 0, array.shards - 1); }), session);
}

}  // namespace minfilt::workbench
