#include <fmt/format.h>

#include <chrono>

#include "tb/run/testbench.h"
#include "workbench/cli/commands.h"
#include "workbench/cli/config_writer.h"
#include "workbench/cli/context.h"
#include "workbench/cli/job_settings.h"
#include "workbench/cli/result_files.h"
#include "workbench/explore/weight_widths.h"
#include "workbench/optimize/optimizer.h"
#include "workbench/render/json_report.h"
#include "workbench/render/page.h"
#include "workbench/render/phrases.h"

namespace minfilt::workbench {
namespace {

std::string format_key(Stage stage) {
  return to_string(stage) + "-format";
}

SearchSpace space_of(const Settings& settings, const Job& job) {
  const auto is_open = [&settings](const std::string& key) { return settings.find(key) == nullptr; };
  SearchSpace space{is_open("algorithm"),         is_open("split") && is_open("block"),
                    is_open("share-adders"),      is_open("nesting"),
                    is_open("rounding"),          {},
                    settings.flag("tight-ranges")};
  for (const Stage stage : kComputedStages) space.formats[stage] = is_open(format_key(stage));
  space.formats[Stage::Weight] = is_open(format_key(Stage::Weight)) && has_weight_values(job);
  return space;
}

Problem problem_of(Context& context) {
  const Goal goal = context.stated_goal({Measure::Area});
  if (!goal.min_sqnr) throw Error("give the error budget: --min-sqnr DB, such as --min-sqnr 60");
  context.choose_a_device_for(goal.measure);
  const Settings& settings = context.settings;
  Job job = job_from(settings);
  if (settings.find("engine") == nullptr) job.engine = Engine::Fast;
  if (job.engine == Engine::Tlm)
    context.workspace.warnings.add(
        "the search does not weigh a platform's time; run the --save config to see what binds the winner");
  context.require_the_reference();
  if (job.input.origin == Origin::WorstCase)
    throw Error("--input worst-case gives each design other samples, so their SQNRs do not compare; give a signal");
  const SearchSpace space = space_of(settings, job);
  return {std::move(job), space, goal.measure, *goal.min_sqnr, settings.find("html") != nullptr};
}

/// What the search has chosen, with every binary point spelled out, so that no other input or release can move one.
KeyValues options_for(const DesignSummary& summary, const Problem& problem) {
  const SearchSpace& space = problem.space;
  const Design& design = summary.design;
  KeyValues options;
  if (space.algorithm || design.algorithm != problem.job.design.algorithm)
    options.emplace_back("algorithm", design.algorithm);
  if (const std::string split = describe_split(design); space.split && !split.empty())
    options.emplace_back("split", split);
  if (space.nesting && design.vertical) options.emplace_back("nesting", to_string(design.nesting));
  if (space.share_adders) options.emplace_back("share-adders", design.share_adders ? "true" : "false");
  if (!problem.job.input.format) options.emplace_back(format_key(Stage::Input), to_string(design.input));
  if (space.formats[Stage::Weight])
    options.emplace_back(format_key(Stage::Weight), describe_word(summary.stages[Stage::Weight]));
  for (const Stage stage : kComputedStages) {
    const FormatSpec& spec = design.spec(stage);
    if (!space.formats[stage] || spec.kind == FormatSpec::Kind::Exact) continue;
    options.emplace_back(format_key(stage),
                         to_string(spec.format) + ":" + to_string(spec.modes_or(design.modes).rounding));
  }
  if (is_free(kStatedRounding, problem.job, space)) options.emplace_back("rounding", to_string(design.modes.rounding));
  return options;
}

Settings settings_with(Settings settings, const KeyValues& options) {
  for (const auto& [key, value] : options) settings.fixed[key] = {value, {"--" + key, ""}};
  return settings;
}

Job job_with_options(const Settings& settings, const KeyValues& options, const Problem& problem) {
  Job job = job_from(settings_with(settings, options));
  job.engine = problem.job.engine;
  return job;
}

void synthesize_direct(SearchResult::Contender& direct, const Problem& problem, Context& context) {
  Settings settings = context.settings;
  for (const char* key : {"split", "points"}) settings.fixed.erase(key);
  Job job = job_with_options(settings, direct.options, problem);
  job.mirrors_default_weights = problem.job.design.algorithm == "symmetric";
  direct.outcome.summary.costing = Testbench(job, context.workspace).summary().costing;
}

void save(const SearchResult& result, const Testbench& winner, const Job& job, Context& context, OutputFile& file) {
  Settings settings = settings_with(context.settings, result.winner.options);
  if (const Setting* weights = settings.find("weights"); weights != nullptr && names_a_pipe("weights", *weights)) {
    settings.fixed.erase("raw-weights");
    settings =
        settings_with(std::move(settings), {{"weights", as_list(winner.weights(), job.convolve)},
                                            {"taps", describe_taps(winner.netlist().design)},
                                            {format_key(Stage::Weight), to_string(winner.netlist().design.weight)}});
  }
  file.write(config_text(
      settings, path_in(*settings.find("save")),
      {describe_answer(result) + ".", describe_overflow(result.winner.outcome), "Written by: " + context.command()}));
}

}  // namespace

int optimize_command(Context& context) {
  const auto start = std::chrono::steady_clock::now();
  context.watch.add(context.settings);
  const Problem problem = problem_of(context);
  const Settings& settings = context.settings;
  Workspace& workspace = context.workspace;
  ResultFiles files(settings, context.invocation.config_path);
  Findings findings = optimize(problem, workspace, [&context](size_t designs) {
    context.watch.check();
    context.console.study_progress(counted(designs, "design") + " tried", std::nullopt);
  });
  if (problem.job.weights.origin == Origin::Noise && settings.find("weight-format") == nullptr)
    workspace.warnings.add(
        "the weights are noise, which any width holds exactly, so theirs is not searched; give --weights a file or "
        "lowpass:CUTOFF");

  SearchResult result;
  result.measure = problem.measure;
  result.min_sqnr = problem.min_sqnr;
  result.winner.options = options_for(findings.winner.summary, problem);
  result.searched_families = problem.space.algorithm;
  result.front = std::move(findings.front);
  result.designs_tried = findings.designs_tried;
  result.excerpt_samples = findings.excerpt_samples;
  if (findings.direct) result.direct = {*findings.direct, options_for(findings.direct->summary, problem)};
  if (result.direct && problem.job.synthesizes) synthesize_direct(*result.direct, problem, context);

  // What is reported comes from a run of the very options that are printed and saved.
  const Job job = job_with_options(settings, result.winner.options, problem);
  Testbench winner(job, workspace);
  const Measurements measured = winner.run();
  result.winner.outcome = {winner.summary(), measured};
  result.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  context.console.clear_progress();
  if (measured.check_failed()) return context.report_fault(measured.failure());
  if (measured.checksum != findings.winner.measured.checksum)
    return context.report_fault("the chosen options give other outputs than the search saw");

  if (!result.is_met()) files.discard_config();
  if (OutputFile* config = files.config()) save(result, winner, job, context, *config);
  if (OutputFile* html = files.html()) {
    Page page = page_of_search(result);
    page.breakdown = break_down(job, workspace);
    page.commands = {context.command()};
    page.warnings = workspace.warnings.given();
    write_page(page, *html);
  }
  context.watch.check();
  OutputFile& report = files.commit_and_report();
  if (settings.flag("json")) {
    write_search_json(result, winner.weights(), report);
  } else {
    report.write(describe_search(result));
  }
  report.commit();
  if (result.is_met()) return kExitDone;
  context.console.message(
      "no design meets the budget",
      fmt::format(
          "the nearest has {}{}; lower --min-sqnr, or give more bits to --input-format or to another format of yours",
          describe_error(measured), settings.find("save") != nullptr ? ", and is not saved" : ""));
  return kExitCheckFailed;
}

}  // namespace minfilt::workbench
