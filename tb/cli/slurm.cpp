#include "tb/cli/slurm.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "models/numeric/text.h"
#include "tb/cli/commands.h"
#include "tb/cli/job_settings.h"
#include "tb/cli/option_values.h"
#include "tb/cli/result_files.h"
#include "tb/cli/study_settings.h"
#include "tb/report/json_report.h"
#include "tb/report/phrases.h"
#include "tb/report/results_file.h"
#include "tb/report/table.h"
#include "tb/synthesis/child_process.h"

namespace minfilt::tb {
namespace {

namespace fs = std::filesystem;
using Arguments = std::vector<std::string>;

constexpr const char* kDefaultResults = "sweep.jsonl";

/// Cuts at blanks outside quotes. No shell sees the text.
Arguments words_of(const std::string& text) {
  Arguments words(1);
  char quote = 0;
  for (const char letter : text) {
    if (quote == 0 && detail::is_blank(letter)) {
      words.emplace_back();
    } else if (letter == quote || (quote == 0 && (letter == '"' || letter == '\''))) {
      quote = quote == 0 ? letter : '\0';
    } else {
      words.back() += letter;
    }
  }
  if (quote != 0) throw Error("a quote is not closed");
  words.erase(std::remove(words.begin(), words.end(), ""), words.end());
  return words;
}

void refuse_pipes(const Context& context) {
  for (const NamedPath& file : files_read(context.settings, context.invocation.config_path)) {
    if (is_pipe(file.path) || detail::starts_with(file.path, "/dev/"))
      throw Error(file.role +
                  " is a pipe or a device, which Slurm's jobs cannot read; give a file that the nodes share");
  }
  for (const char* key : {"csv", "html", "results"}) {
    const Setting* setting = context.settings.find(key);
    if (setting != nullptr && is_standard_output(setting->text))
      throw Error(setting->from.place + ": a later job writes it; name a file");
  }
}

class Submission {
 public:
  Submission(const SlurmArray& array, Context& context)
      : array_(array), context_(context), settings_(context.settings), folder_(fs::absolute(array.folder())) {
    const std::optional<std::string> sbatch = find_program("sbatch");
    if (!sbatch)
      throw Error("--slurm needs sbatch, which is not on the PATH; under another scheduler, use --shard K/N and merge");
    sbatch_ = *sbatch;
    if (const Setting* options = settings_.find("slurm-options"))
      options_ = options->from.blame([options] { return words_of(options->text); });
    if (detail::contains(folder_.string(), '\\'))
      throw Error(folder_.string() +
                  ": Slurm cannot write a log to a path with a backslash; give --results another place");
  }

  /// Each shard's file gets the study now, so that a task refuses to run if the config or an input changes while it
  /// waits.
  void prepare_files(const Study& study) const {
    std::error_code error;
    if (fs::exists(array_.results, error)) ResultsFile(array_.results, study, {}, context_.workspace.warnings).finish();
    fs::create_directory(folder_, error);
    if (error) throw Error(array_.folder() + ": cannot create: " + error.message());
    for (size_t index = 0; index < array_.shards; ++index)
      const ResultsFile shard(array_.shard_path(index), study, {index, array_.shards}, context_.workspace.warnings);
  }

  std::string submit_shards() const {
    Arguments options{fmt::format("--array=0-{}", array_.shards - 1)};
    if (const int threads = stated_threads(settings_); threads > 0)
      options.push_back(fmt::format("--cpus-per-task={}", threads));
    Arguments arguments = context_.invocation.arguments;
    arguments.erase(arguments.begin());
    return submit("sweep", "sweep --slurm-task \"$SLURM_ARRAY_TASK_ID\" " + shell_words(arguments), "%a.log",
                  std::move(options));
  }

  /// It runs however the shards end, so that it names those that are missing.
  std::string submit_merge(const std::string& array_job) const {
    Arguments arguments{"--results=" + array_.results};
    for (const std::string key : {"csv", "html", "minimize", "min-sqnr"}) {
      if (const Setting* setting = settings_.find(key))
        arguments.push_back(
            fmt::format("--{}={}", key, key == "csv" || key == "html" ? path_in(*setting) : setting->text));
    }
    const std::string command = fmt::format("merge {}/*-of-{}.jsonl {}", shell_words({folder_.string()}), array_.shards,
                                            shell_words(arguments));
    try {
      return submit("merge", command, "merge.log", {"--dependency=afterany:" + array_job});
    } catch (const Error& error) {
      throw Error(fmt::format("{}; the shards are job {}, so once it ends, run: sh {}", error.what(), array_job,
                              shell_words({(folder_ / "merge.sh").string()})));
    }
  }

 private:
  std::string submit(const std::string& name, const std::string& command, const std::string& log,
                     Arguments own_options) const {
    const std::string script_path = folder_ / (name + ".sh");
    OutputFile script(script_path);
    script.write(fmt::format("#!/bin/sh\n# Written by minfilt.\ncd {} && exec {} {}\n",
                             shell_words({fs::current_path().string()}),
                             shell_words({fs::read_symlink("/proc/self/exe").string()}), command));
    script.commit();

    std::string log_folder;
    for (const char letter : folder_.string()) log_folder.append(letter == '%' ? 2 : 1, letter);
    Arguments arguments{"--parsable", "--job-name=minfilt-" + name, "--output=" + log_folder + "/" + log};
    arguments.insert(arguments.end(), options_.begin(), options_.end());
    std::move(own_options.begin(), own_options.end(), std::back_inserter(arguments));
    arguments.push_back(script_path);
    const ChildResult result = run_child(sbatch_, std::move(arguments), "");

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
  Context& context_;
  const Settings& settings_;
  fs::path folder_;
  std::string sbatch_;
  Arguments options_;
};

}  // namespace

std::string SlurmArray::shard_path(size_t index) const {
  return fmt::format("{}/{}-of-{}.jsonl", folder(), index, shards);
}

std::optional<SlurmArray> slurm_array(const Context& context) {
  const Settings& settings = context.settings;
  const Setting* shards = settings.find("slurm");
  if (shards == nullptr) {
    for (const char* key : {"slurm-options", "slurm-task"}) {
      if (const Setting* setting = settings.find(key))
        throw Error(setting->from.place + " goes with --slurm N; give that too");
    }
    return std::nullopt;
  }
  if (settings.find("shard") != nullptr) throw Error("--slurm deals out the shards itself; leave --shard out");
  refuse_pipes(context);
  SlurmArray array;
  array.shards =
      std::min<size_t>(shards->from.blame([shards] { return whole_number(shards->text, 1, kMaxSlurmShards); }),
                       points_on(axes_of(settings)));
  const Setting* results = settings.find("results");
  array.results = results != nullptr ? path_in(*results) : kDefaultResults;
  if (const Setting* task = settings.find("slurm-task"))
    array.task = task->from.blame([&] { return whole_number(task->text, 0, array.shards - 1); });
  return array;
}

int submit(const SlurmArray& array, const Study& study, Context& context) {
  const Submission submission(array, context);
  submission.prepare_files(study);
  const std::string array_job = submission.submit_shards();
  const std::string merge_job = submission.submit_merge(array_job);
  const std::string log = array.folder() + "/merge.log";
  OutputFile report("-");
  if (context.settings.flag("json")) {
    write_submission_json(
        {{"array_job", array_job}, {"merge_job", merge_job}, {"results", array.results}, {"log", log}}, report);
  } else {
    report.write(fmt::format("Submitted {} in {} as job array {}, and their merge as job {}.\n",
                             counted(points_on(study.axes), "point"), counted(array.shards, "shard"), array_job,
                             merge_job));
    report.write(printable(fmt::format("It will write the points to {}, and its table to {}.", array.results, log)) +
                 '\n');
    report.write("If a shard fails, the same command goes on from what is recorded.\n");
  }
  report.commit();
  return kExitDone;
}

int cores_of_this_task() {
  const char* const granted = std::getenv("SLURM_CPUS_PER_TASK");  // NOLINT(concurrency-mt-unsafe): nothing sets it.
  return std::max(detail::to_integer<int>(granted == nullptr ? "" : granted).value_or(1), 1);
}

}  // namespace minfilt::tb
