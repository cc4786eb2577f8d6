#include "workbench/api/study_command.h"

#include <fmt/format.h>
#include <algorithm>
#include <filesystem>
#include <set>

#include "models/numeric/text.h"
#include "workbench/options/sources.h"
#include "workbench/render/csv_report.h"
#include "workbench/render/study_report.h"

namespace minfilt::workbench {
namespace {

/// Drops the arguments that say where a study runs and what it writes.
std::vector<std::string> arguments_of_the_study(const std::vector<std::string>& arguments) {
  static const std::set<std::string> dropped{"--shard",      "--results", "--slurm", "--slurm-options",
                                             "--slurm-task", "--csv",     "--html",  "--threads"};
  std::vector<std::string> kept;
  for (size_t i = 0; i < arguments.size(); ++i) {
    const std::string& argument = arguments[i];
    if (dropped.count(argument) > 0) {
      ++i;
    } else if (argument != "--json" && dropped.count(argument.substr(0, argument.find('='))) == 0) {
      kept.push_back(argument);
    }
  }
  return kept;
}

CloseLook look_closely(const Study& study, const JobAt& job_at, const Workspace& workspace) {
  const std::optional<size_t> featured = featured_point(study);
  if (!featured) return {};
  try {
    return {break_down(job_at(study.values_of(*featured)), workspace)};
  } catch (const Error& error) {
    return {std::nullopt, error.what()};
  }
}

}  // namespace

bool tries_symmetric(const std::vector<Axis>& axes) {
  const auto is_symmetric = [](const std::string& name) { return detail::lower_case(name) == "symmetric"; };
  return std::any_of(axes.begin(), axes.end(), [&](const Axis& axis) {
    return axis.key == "algorithm" && std::any_of(axis.values.begin(), axis.values.end(), is_symmetric);
  });
}

std::string digest_at(const std::string& path, Workspace& workspace) {
  try {
    return digest_of(*workspace.open(path));
  } catch (const Error&) {
    return "";
  }
}

StudyDefinition definition_of(const Settings& settings) {
  StudyDefinition definition;
  definition.axes = settings.axes();
  for (const auto& [key, setting] : settings.all_values()) {
    if (!settings.varies(key)) {
      if (key != "synthesize" && !option_named(key).describes_the_job()) continue;
      definition.fixed[key] = setting.text;
    }
    if (const std::optional<std::string> path = file_named(key, setting))
      definition.files.push_back({key, setting.text, *path, ""});
  }
  return definition;
}

StudyCommand::StudyCommand(Session& session)
    : session_(session), settings_(session.settings), warnings_(session.workspace.warnings) {
  for (const VariedSetting& varied : settings_.varied) {
    for (const std::string& value : varied.axis.values) request_from(varied.axis.key, {value, varied.from});
    if (const Setting* fixed = session.call.settings.find(varied.axis.key))
      warnings_.add(fixed->from.place + ": it is varied too, so this value is not used");
  }
  plan_.on_progress = [&session](size_t done, size_t all, double share) {
    session.host.on_progress(fmt::format("{} of {} points", done, all), share);
  };
}

const StudyDefinition& StudyCommand::define() {
  Workspace own = session_.workspace.for_another_thread({});
  for (StudiedFile& file : study_.files) {
    const bool is_kept = own.kept_files.count(file.path) > 0;
    if (!is_kept && is_pipe(file.path) && study_.is_network)
      throw Error(file.value +
                  ": --results knows a network's files by their content, and cannot read a pipe twice; give a file");
    file.digest = digest_at(file.path, own);
    file.path = is_kept ? "" : std::filesystem::absolute(file.path).string();
  }
  session_.watch.check();  // The digests must be of the files that the points will read.
  study_.warnings.assign(warnings_.given().begin(), warnings_.given().end());
  study_.arguments = arguments_of_the_study(session_.call.arguments);
  if (const std::optional<std::string>& config = session_.call.config_path; config && !is_pipe(*config))
    study_.config = std::filesystem::absolute(*config);
  return study_;
}

/// A front must not mix two cost models. A filter keeps its measurements, and anything else runs again.
void StudyCommand::renew_costs(ResultsFile& results) {
  size_t count = 0;
  for (auto& [number, record] : plan_.known) {
    if (!record.has_old_costs()) continue;
    ++count;
    if (study_.is_network) {
      record = {};
      continue;
    }
    price_again(record, job_at_(values_at(study_.axes, number)), session_.workspace);
    results.record(number, record);
  }
  if (count > 0)
    session_.host.on_note(fmt::format("an earlier cost model priced {} of them, so they are priced again", count));
}

void price_again(Record& record, const Job& job, const Workspace& workspace) {
  workspace.throw_if_cancelled();
  Workspace quiet = workspace.for_another_thread({});
  record.update(Record(Testbench(job, quiet).summary()));
}

Result StudyCommand::execute() {
  const CommandOptions& options = session_.options;
  study_.shard = options.shard.value_or(Shard{});
  std::optional<ResultsFile> results;
  if (options.results) {
    plan_.known = results.emplace(*options.results, define(), study_.shard, warnings_).take_known();
    if (!plan_.known.empty()) {
      session_.host.on_note(fmt::format("{} already holds {} of {} points", *options.results, plan_.known.size(),
                                        study_.shard.size_within(points_on(study_.axes))));
    }
    renew_costs(*results);
  } else if (options.shard) {
    warnings_.add("this shard is not recorded, so it cannot be merged; give --results FILE");
  }
  plan_.on_new_point = [&](size_t number, const Record& record) {
    // If its files are as they were at the start, so they were while it ran. A sweep may have too many to check all.
    if (study_.is_network) {
      session_.watch.check();
    } else {
      session_.watch.check(paths_in(settings_.at(values_at(study_.axes, number))));
    }
    if (results) results->record(number, record);
  };
  run_study(study_, std::move(plan_), session_.workspace);
  if (results) results->finish();
  session_.watch.check();
  return report_study(std::move(study_), job_at_, "", *files_, session_);
}

Result report_study(Study study, const JobAt& job_at, const std::string& origin, ResultFiles& files, Session& session) {
  const bool is_whole = study.shard.count == 1;
  if (is_whole && !study.first_built().is_built()) throw Error(study.points.front().record.failure());
  if (OutputFile* csv = files.csv()) write_csv(study, *csv);
  if (session.options.html) {
    const CloseLook look = study.is_network ? CloseLook{} : look_closely(study, job_at, session.workspace);
    files.write_page(study.is_network ? page_of_network(study) : page_of_sweep(study, look), origin);
    if (!look.failure.empty())
      session.workspace.warnings.add("the page has no close look at a design: " + look.failure);
  }

  Result result;
  result.is_a_sweep = !study.is_network || !study.axes.empty();
  if (!result.is_a_sweep) {
    result.document = study.first_built().to_json();
    result.text = describe_network(study);
  }
  if (study.has_a_budget() && is_whole && cheapest_within_budget(study).empty())
    result.status = Result::Status::BudgetMissed;
  result.study = std::move(study);
  files.commit();
  for (const Point& point : result.study.points) {
    if (const std::string failure = point.record.text("error.check_failure"); !failure.empty())
      return session.with_fault(std::move(result), failure);
  }
  return result;
}

}  // namespace minfilt::workbench
