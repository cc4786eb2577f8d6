#include "workbench/render/json_report.h"

#include <nlohmann/json.hpp>

#include "tb/io/encoding.h"
#include "workbench/render/matrices.h"
#include "workbench/render/outcome_json.h"

namespace minfilt::workbench {
namespace {

Json weights_json(const Weights& weights) {
  return {{"codes", weights.codes}, {"values", weights.values()}};
}

Json texts_json(const KeyValues& texts) {
  Json json = Json::object();
  for (const auto& [key, text] : texts) json[key] = to_valid_utf8(text);
  return json;
}

Json contender_json(const SearchResult::Contender& contender, double min_sqnr) {
  Json json = outcome_json(contender.outcome.summary, contender.outcome.measured);
  json["meets_budget"] = sqnr_of(contender.outcome.measured) >= min_sqnr;
  json["overflow"] = to_string(overflow_risk(contender.outcome));
  json["options"] = texts_json(contender.options);
  return json;
}

}  // namespace

void write_design_json(const Testbench& bench, OutputFile& file) {
  const DesignSummary summary = bench.summary();
  Json json = summary_json(summary);
  if (const auto matrices = matrices_of(summary))
    json["matrices"] = {{"B", matrices->b}, {"G", matrices->g}, {"A", matrices->a}};
  for (size_t part = 0; summary.costing.device && part < cost::kPartNames.size(); ++part)
    json["cost"]["parts"][cost::kPartNames[part]] = summary.costing.estimate.parts.values[part];
  json["weights"] = weights_json(bench.weights());
  json["coefficients"] = bench.coefficients();
  file.write(json.dump(2) + '\n');
}

void write_run_json(const Testbench& bench, const Measurements& measured, OutputFile& file) {
  Json json = outcome_json(bench.summary(), measured);
  json["weights"] = weights_json(bench.weights());
  file.write(json.dump(2) + '\n');
}

void write_export_json(const Testbench& bench, const WrittenFolder& written, OutputFile& file) {
  Json json = summary_json(bench.summary());
  json["files"] = written.paths;
  for (const RecordedTrial& trial : written.recording.trials) {
    json["vectors"].push_back({{"title", trial.title},
                               {"first_cycle", trial.first_cycle},
                               {"cycles", trial.cycles},
                               {"outputs", trial.outputs}});
  }
  file.write(json.dump(2) + '\n');
}

void write_search_json(const SearchResult& result, const Weights& weights, OutputFile& file) {
  Json json = contender_json(result.winner, result.min_sqnr);
  json["weights"] = weights_json(weights);
  json["direct"] = result.direct ? contender_json(*result.direct, result.min_sqnr) : Json();
  json["search"] = {{"minimize", to_string(result.measure)},
                    {"min_sqnr_db", result.min_sqnr},
                    {"designs", result.designs_tried},
                    {"excerpt_samples", result.excerpt_samples},
                    {"seconds", result.seconds}};
  file.write(json.dump(2) + '\n');
}

void write_submission_json(const KeyValues& facts, OutputFile& file) {
  file.write(Json{{"schema", kJsonSchema}, {"slurm", texts_json(facts)}}.dump(2) + '\n');
}

// A point at a time, one a line: a million of them as one tree would not fit in memory.
void write_sweep_json(const Sweep& sweep, OutputFile& file) {
  Json head{{"schema", kJsonSchema}, {"minimize", to_string(sweep.goal.measure)}};
  if (sweep.shard.count > 1) head["shard"] = {sweep.shard.index, sweep.shard.count};
  if (sweep.goal.min_sqnr)
    head.update({{"min_sqnr_db", *sweep.goal.min_sqnr}, {"cheapest", cheapest_within_budget(sweep)}});
  file.write("{");
  for (const auto& item : head.items()) file.write("\"" + item.key() + "\": " + item.value().dump() + ", ");
  file.write("\"points\": [\n");
  for (size_t i = 0; i < sweep.points.size(); ++i) {
    const Point& point = sweep.points[i];
    Json json = point_json(point);
    json["vary"] = vary_json(sweep.axes, sweep.shard.point_number(i));
    json["pareto"] = point.pareto;
    file.write(json.dump() + (i + 1 < sweep.points.size() ? ",\n" : "\n"));
  }
  file.write("]}\n");
}

}  // namespace minfilt::workbench
