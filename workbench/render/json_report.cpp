#include "workbench/render/json_report.h"

#include "tb/io/encoding.h"
#include "workbench/render/matrices.h"
#include "workbench/study/results_file.h"

namespace minfilt::workbench {
namespace {

Json weights_json(const Weights& weights) {
  return {{"codes", weights.codes}, {"values", weights.values()}};
}

Json contender_json(const SearchResult::Contender& contender, std::optional<double> min_sqnr) {
  Json json = contender.record.to_json();
  json["meets_budget"] = contender.record.meets(min_sqnr);
  json["overflow"] = to_string(overflow_risk(contender.record));
  json["options"] = texts_json(contender.options);
  return json;
}

}  // namespace

Json texts_json(const KeyValues& texts) {
  Json json = Json::object();
  for (const auto& [key, text] : texts) json[key] = to_valid_utf8(text);
  return json;
}

Json design_json(const Testbench& bench) {
  const DesignSummary summary = bench.summary();
  Json json = Record(summary).to_json();
  const NoiseDecibels noise = noise_of(summary.design);
  json["design"]["noise_gain_db"] = noise.own_points;
  json["design"]["shared_noise_gain_db"] = noise.shared_point;
  if (const auto matrices = matrices_of(summary))
    json["matrices"] = {{"B", matrices->b}, {"G", matrices->g}, {"A", matrices->a}};
  for (size_t part = 0; part < cost::kPartNames.size(); ++part)
    json["cost"]["parts"][cost::kPartNames[part]] = summary.costing.estimate.parts.values[part];
  if (const std::optional<cost::CriticalPath>& path = summary.costing.estimate.critical_path) {
    for (size_t arc = 0; arc < cost::kArcNames.size(); ++arc)
      json["cost"]["arcs"][cost::kArcNames[arc]] = path->arcs.values[arc];
  }
  json["weights"] = weights_json(bench.weights());
  json["coefficients"] = bench.coefficients();
  return json;
}

Json run_json(const Record& record, const Weights& weights) {
  Json json = record.to_json();
  json["weights"] = weights_json(weights);
  return json;
}

Json export_json(const Record& record, const WrittenFolder& written) {
  Json json = record.to_json();
  json["files"] = written.paths;
  for (const RecordedTrial& trial : written.recording.trials) {
    json["vectors"].push_back({{"title", trial.title},
                               {"first_cycle", trial.first_cycle},
                               {"cycles", trial.cycles},
                               {"outputs", trial.outputs}});
  }
  return json;
}

Json search_json(const SearchResult& result, const Weights& weights) {
  Json json = contender_json(result.winner, result.min_sqnr);
  json["weights"] = weights_json(weights);
  json["direct"] = result.direct ? contender_json(*result.direct, result.min_sqnr) : Json();
  json["baseline"] = result.baseline ? contender_json(*result.baseline, result.min_sqnr) : Json();
  json["search"] = {{"minimize", to_string(result.measure)},
                    {"min_sqnr_db", result.min_sqnr ? Json(*result.min_sqnr) : Json()},
                    {"designs", result.designs_tried},
                    {"excerpt_samples", result.excerpt_samples},
                    {"seconds", result.seconds}};
  return json;
}

Json submission_json(const KeyValues& facts) {
  return {{"schema", kJsonSchema}, {"slurm", texts_json(facts)}};
}

void write_study_json(const Study& study, const std::function<void(std::string_view)>& write) {
  Json head{{"schema", kJsonSchema}};
  if (!study.is_network) head["minimize"] = to_string(study.goal.measure);
  if (study.shard.count > 1) head["shard"] = {study.shard.index, study.shard.count};
  if (study.goal.min_sqnr) head["min_sqnr_db"] = *study.goal.min_sqnr;
  if (study.has_a_budget()) head["cheapest"] = cheapest_within_budget(study);
  write("{");
  for (const auto& item : head.items()) write("\"" + item.key() + "\": " + item.value().dump() + ", ");
  write("\"points\": [\n");
  const double seconds = study.seconds();
  for (size_t i = 0; i < study.points.size(); ++i) {
    const Point& point = study.points[i];
    Json json = point.record.to_json();
    // Networks run together, so each shows the time of all.
    if (study.is_network && json.contains("simulation")) json["simulation"]["seconds"] = seconds;
    json["vary"] = vary_json(study.axes, study.shard.point_number(i));
    json["pareto"] = point.pareto;
    write(json.dump() + (i + 1 < study.points.size() ? ",\n" : "\n"));
  }
  write("]}\n");
}

}  // namespace minfilt::workbench
