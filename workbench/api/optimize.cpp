#include <fmt/format.h>
#include <chrono>

#include "workbench/api/result_files.h"
#include "workbench/explore/weight_widths.h"
#include "workbench/optimize/optimizer.h"
#include "workbench/options/config_writer.h"
#include "workbench/options/sources.h"
#include "workbench/render/cost_report.h"
#include "workbench/render/json_report.h"
#include "workbench/render/phrases.h"
#include "workbench/render/table.h"

namespace minfilt::workbench {
namespace {

std::string format_option(Stage stage) {
  return to_string(stage) + "-format";
}

Problem problem_of(Session& session) {
  const Goal goal = session.stated_goal({Measure::Area});
  session.choose_a_device_for(goal.measure);
  Request request = request_from(session.settings);
  Job& job = request.job;
  if (!goal.min_sqnr && !job.mask.has_limits())
    throw Error(
        "give the error budget: --min-sqnr DB, such as --min-sqnr 60; or a mask, such as --stopband 0.3..1 "
        "--attenuation 60");
  if (!session.settings.has("engine")) job.engine = Engine::Fast;
  if (job.engine == Engine::Tlm)
    session.workspace.warnings.add(
        "the search does not weigh a platform's time; run the --save config to see what binds the winner");
  session.require_the_reference();
  if (job.input.origin == Origin::WorstCase)
    throw Error("--input worst-case gives each design other samples, so their SQNRs do not compare; give a signal");
  if (!has_weight_values(job)) request.space.formats[Stage::Weight] = false;
  // A mask says nothing of the data's rounding, so alone it leaves those stages exact.
  for (const Stage stage : {Stage::Preadd, Stage::Product, Stage::Sum, Stage::Output})
    request.space.formats[stage] &= goal.min_sqnr.has_value();
  // A ripple of r dB allows errors of about r / 17 of the gain.
  const double of_the_mask =
      std::max(job.mask.attenuation_db.value_or(0), 20 * std::log10(17 / job.mask.ripple_db.value_or(17)));
  return {{goal.measure, goal.min_sqnr.value_or(of_the_mask), goal.min_sqnr.has_value()},
          std::move(job),
          request.space,
          session.options.html.has_value()};
}

/// Gives what the search has chosen, with every binary point spelled out, so that no other input or release can move
/// one.
KeyValues options_for(const Finalist& finalist, const Problem& problem) {
  const DesignSummary& summary = finalist.outcome.summary;
  const SearchSpace& space = problem.space;
  const Design& design = summary.design;
  KeyValues options;
  if (space.algorithm || design.algorithm != problem.job.design.algorithm)
    options.emplace_back("algorithm", design.algorithm);
  if (problem.job.cycles_per_sample && !problem.job.states_outputs)
    options.emplace_back("outputs", (design.vertical ? std::to_string(design.vertical->outputs) + "x" : "") +
                                        std::to_string(design.outputs));
  if (const std::string split = describe_split(design); space.split && !split.empty())
    options.emplace_back("split", split);
  if (space.points && design.searches_points && !design.points.empty()) {
    std::string points;
    for (const Fraction& point : design.points) points += (points.empty() ? "" : ",") + to_string(point);
    options.emplace_back("points", points);
  }
  if (space.nesting && design.vertical) options.emplace_back("nesting", to_string(design.nesting));
  if (space.share_adders) options.emplace_back("share-adders", design.share_adders ? "true" : "false");
  if (const std::optional<Form>& form = summary.implementation.form;
      form && !problem.job.implementation.form && summary.implementation.fold == 1)
    options.emplace_back("form", to_string(*form));
  if (const Multipliers kind = summary.implementation.multipliers; kind != problem.job.implementation.multipliers)
    options.emplace_back("multipliers", to_string(kind));
  if (!problem.job.input.format) options.emplace_back(format_option(Stage::Input), to_string(design.input));
  if (space.formats[Stage::Weight])
    options.emplace_back(format_option(Stage::Weight), describe_word(Record(summary), Stage::Weight));
  for (const Stage stage : kComputedStages) {
    const FormatSpec& spec = design.spec(stage);
    if (!space.formats[stage] || spec.kind == FormatSpec::Kind::Exact) continue;
    options.emplace_back(format_option(stage), (spec.kind == FormatSpec::Kind::Width ? std::to_string(spec.format.width)
                                                                                     : to_string(spec.format)) +
                                                   ":" + to_string(spec.modes_or(design.modes).rounding));
  }
  if (is_free(kStatedRounding, problem.job, space)) options.emplace_back("rounding", to_string(design.modes.rounding));
  std::string moves;
  for (const auto& [tap, steps] : finalist.job.weight_moves)
    moves += fmt::format("{}{}:{:+}", moves.empty() ? "" : ",", tap, steps);
  if (!moves.empty() && problem.job.weight_moves.empty()) options.emplace_back("move-weights", moves);
  return options;
}

Settings settings_with(Settings settings, const KeyValues& options) {
  for (const auto& [key, value] : options) settings.fixed[key] = {value, {"--" + key, ""}};
  return settings;
}

Job job_with_options(const Settings& settings, const KeyValues& options, const Problem& problem) {
  Job job = job_from(settings_with(settings, options));
  job.engine = problem.job.engine;
  job.reports_response = true;
  return job;
}

SearchResult::Contender rival_of(const Finalist& finalist, const Problem& problem, Session& session) {
  const KeyValues options = options_for(finalist, problem);
  Outcome outcome = finalist.outcome;
  if (problem.job.synthesizes) {
    Settings settings = session.settings;
    for (const char* key : {"split", "points"}) settings.fixed.erase(key);
    Job job = job_with_options(settings, options, problem);
    job.mirrors_default_weights = problem.job.design.algorithm == "symmetric";
    outcome.summary.costing = Testbench(job, session.workspace).summary().costing;
  }
  return {Record(outcome), options};
}

void warn_of_untried_bands(const std::vector<Band>& bands, Warnings& warnings) {
  std::string text;
  for (const auto& [low, high] : bands) text += fmt::format("{}{:.2f}..{:.2f}", text.empty() ? "" : " and ", low, high);
  if (text.empty()) return;
  warnings.add("the input has next to no power at " + text +
               " of the Nyquist frequency, so the SQNR does not guard the response there; "
               "state that with --passband, --ripple, --stopband and --attenuation, or give an --input that covers it");
}

std::string saved_config(const SearchResult& result, const Testbench& winner, const Job& job, const Session& session) {
  Settings settings = settings_with(session.settings, result.winner.options);
  if (const Setting* weights = settings.find("weights"); weights != nullptr && names_a_pipe("weights", *weights)) {
    for (const char* key : {"raw-weights", "move-weights"}) settings.fixed.erase(key);
    settings =
        settings_with(std::move(settings), {{"weights", as_list(winner.weights(), job.convolve)},
                                            {"taps", describe_taps(winner.netlist().design)},
                                            {format_option(Stage::Weight), to_string(winner.netlist().design.weight)}});
  }
  return config_text(settings, *session.options.save,
                     {printable(describe_answer(result)) + ".", describe_overflow(result.winner.record),
                      "Written by: " + printable(session.command())});
}

}  // namespace

Result optimize_command(Session& session) {
  const auto start = std::chrono::steady_clock::now();
  session.watch.add(session.settings);
  const bool states_a_device = session.settings.has("device");
  const Problem problem = problem_of(session);
  Workspace& workspace = session.workspace;
  ResultFiles files(session);

  const Findings findings = optimize(problem, workspace, [&session](size_t designs) {
    session.workspace.throw_if_cancelled();
    session.watch.check();
    session.host.on_progress(counted(designs, "design") + " tried", std::nullopt);
  });
  if (problem.job.weights.origin == Origin::Noise && !problem.job.weights.format)
    workspace.warnings.add(
        "the weights are noise, which any width holds exactly, so theirs is not searched; give --weights a file or "
        "lowpass:CUTOFF");

  SearchResult search;
  search.measure = problem.measure;
  search.min_sqnr = session.options.min_sqnr;
  search.winner.options = options_for(findings.winner, problem);
  search.searched_families = problem.space.algorithm;
  search.has_dsp_blocks = !problem.job.device->dsp.modes.empty();
  for (const Outcome& outcome : findings.front) search.front.emplace_back(outcome);
  search.designs_tried = findings.designs_tried;
  search.excerpt_samples = findings.excerpt_samples;
  if (findings.direct) search.direct = rival_of(*findings.direct, problem, session);
  if (findings.baseline) {
    const bool is_direct = findings.baseline->outcome.summary.design.algorithm == "direct";
    search.baseline = is_direct ? search.direct : rival_of(*findings.baseline, problem, session);
  }
  warn_of_untried_bands(findings.untried_bands, workspace.warnings);

  // What is reported comes from a run of the very options that are printed and saved.
  const Job job = job_with_options(session.settings, search.winner.options, problem);
  Testbench winner(job, workspace);
  const Measurements measured = winner.run();
  search.winner.record = Record(winner.summary(), &measured);
  search.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  if (measured.check_failed()) return session.with_fault({}, measured.failure());
  if (measured.checksum != findings.winner.outcome.measured.checksum)
    return session.with_fault({}, "the chosen options give other outputs than the search saw");

  Result result{study_of(search.winner.record, job), search_json(search, winner.weights()), describe_search(search),
                search.winner.options};
  result.document["coefficients"] = winner.coefficients();
  result.study.reports_cost = true;
  warn_of_aliasing(winner.summary().response, workspace.warnings);
  if (!states_a_device && job.reports_cost) result.chosen.emplace_back("device", job.device->name);
  if (!search.is_met()) {
    files.discard_config();
    result.status = Result::Status::BudgetMissed;
    result.complaint = fmt::format(
        "the nearest has {}{}; lower --min-sqnr, or give more bits to --input-format or to another format of yours",
        describe_error(search.winner.record), session.options.save ? ", and is not saved" : "");
    if (!search.winner.record.meets(std::nullopt)) {
      result.complaint =
          fmt::format("the nearest has {}{}; {}", describe_response(search.winner.record),
                      session.options.save ? ", and is not saved" : "",
                      remedy_for_mask(job, winner, "ease the mask, or give more bits to a format of yours"));
    }
  }
  if (OutputFile* config = files.config()) {
    config->write(saved_config(search, winner, job, session));
    if (const Setting* input = session.settings.find("input"); input != nullptr && names_an_array(input->text))
      workspace.warnings.add("--save: a config cannot hold an array, so give --input again with it");
  }
  if (session.options.html) files.write_page(page_of_search(search, {break_down(job, workspace)}));
  files.commit();
  return result;
}

}  // namespace minfilt::workbench
