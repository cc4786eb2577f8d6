#include <fmt/format.h>

#include <filesystem>
#include <set>

#include "workbench/cli/study_settings.h"
#include "workbench/cli/sweep_output.h"
#include "workbench/render/phrases.h"
#include "workbench/render/results_file.h"
#include "workbench/render/results_format.h"

namespace minfilt::workbench {
namespace {

/// "shard 1/4", "shards 1/4, 2/4 and 20 more".
std::string list_shards(const std::vector<std::string>& names) {
  constexpr size_t kMostNamed = 50;
  std::string text = names.size() == 1 ? "shard " : "shards ";
  for (size_t i = 0; i < std::min(names.size(), kMostNamed); ++i) text += (i == 0 ? "" : ", ") + names[i];
  return names.size() > kMostNamed ? fmt::format("{} and {} more", text, names.size() - kMostNamed) : text;
}

class Merger {
 public:
  explicit Merger(Warnings& warnings) : warnings_(warnings) {}

  /// Gives the file's shard; nothing if it is empty.
  std::optional<Shard> add(const std::string& path) {
    InputFile file(path);
    std::optional<Results> results = read_results(file, warnings_);
    if (!results) {
      warnings_.add(file.name() + ": it holds nothing yet");
      return std::nullopt;
    }
    const Shard shard = results->shard;
    shards_[shard.count].insert(shard.index);
    if (all_) {
      join(*all_, std::move(*results));
    } else {
      all_ = std::move(results);
    }
    return shard;
  }

  /// Throws Error unless every point is there.
  Results finish() && {
    if (!all_) throw Error("no file holds any results; name those that 'minfilt sweep --results FILE' has written");
    const size_t points = points_on(all_->study.axes);
    if (all_->points.size() == points) return std::move(*all_);

    // Shards of several counts may fill each other's gaps. What lacks is named by the finest.
    const auto& [count, given] = *shards_.rbegin();
    std::map<size_t, size_t> lacking;
    for (size_t number = 0; number < points; ++number) {
      if (all_->points.count(number) == 0) ++lacking[number % count];
    }
    std::vector<std::string> missing;
    std::vector<std::string> unfinished;
    for (const auto& [index, lacks] : lacking) {
      const size_t size = Shard{index, count}.size_within(points);
      if (given.count(index) == 0) {
        missing.push_back(fmt::format("{}/{}", index, count));
      } else {
        unfinished.push_back(fmt::format("{}/{} ({} of {} points)", index, count, size - lacks, size));
      }
    }
    std::string text = fmt::format("the files hold {} of {} points", all_->points.size(), points);
    if (!missing.empty()) text += "; missing: " + list_shards(missing);
    if (!unfinished.empty()) text += "; unfinished: " + list_shards(unfinished);
    throw Error(text + "; run the same sweep for each, which goes on where it stopped, and merge all the files");
  }

 private:
  Warnings& warnings_;
  std::optional<Results> all_;
  std::map<size_t, std::set<size_t>> shards_;  ///< By their count.
};

void write_results(const Results& results, OutputFile& file) {
  file.write(header_line(results.study, {}));
  for (const auto& [number, point] : results.points) file.write(point_line(results.study.axes, number, point));
}

/// Throws Error if one of them is a shard, or a file that the study read.
ResultFiles open_results(const Results& results, const std::string& folder, Context& context) {
  std::vector<std::string> replaced;
  for (const char* key : {"csv", "html"}) {
    if (const Setting* setting = context.settings.find(key); setting != nullptr && !is_standard_output(setting->text))
      replaced.push_back(path_in(*setting));
  }
  std::vector<NamedPath> read = recorded_files(results, folder, replaced);
  if (context.settings.find("html") != nullptr) {
    for (const NamedPath& file : read) context.watch.add(file.path);
  }
  for (const std::string& path : context.invocation.files) read.push_back({"a shard", path});
  return {read, context.settings};
}

}  // namespace

int merge_command(Context& context) {
  const std::vector<std::string>& paths = context.invocation.files;
  if (paths.empty())
    throw Error("name the files to merge: those that 'minfilt sweep --shard K/N --results FILE' has written");
  Merger merger(context.workspace.warnings);
  for (const std::string& path : paths) merger.add(path);

  if (const Setting* setting = context.settings.find("results")) {
    const std::string path = path_in(*setting);
    // What it holds must not be lost.
    if (std::error_code ignored;
        std::filesystem::is_regular_file(path, ignored) && merger.add(path).value_or(Shard{}).count > 1)
      throw Error(path + ": it holds a shard; give --results another file");
  }
  Results results = std::move(merger).finish();
  const std::string folder = std::filesystem::path(paths.front()).parent_path();
  ResultFiles files = open_results(results, folder, context);
  const Study& study = results.study;
  Sweep sweep{study.axes, {}, {}, context.stated_goal(study.goal)};
  if (const auto skips = study.fixed.find("no-reference");
      sweep.goal.min_sqnr && skips != study.fixed.end() && parse_flag(skips->second))
    throw Error("--min-sqnr needs the error figures, and this sweep ran with --no-reference; leave the budget out");
  for (const std::string& warning : study.warnings) context.workspace.warnings.add(warning);
  if (OutputFile* whole = files.merged_results()) write_results(results, *whole);
  while (!results.points.empty())
    sweep.points.push_back(std::move(results.points.extract(results.points.begin()).mapped()));
  mark_pareto_front(sweep.points, sweep.goal.measure);

  const auto job_at = [&](const std::vector<std::string>& values) { return recorded_job(study, values, folder); };
  const SweepOrigin origin{job_at, study.reports_cost, {"minfilt " + shell_words(study.arguments), context.command()}};
  return report_sweep(std::move(sweep), origin, files, context);
}

}  // namespace minfilt::workbench
