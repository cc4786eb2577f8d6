#include "workbench/study/record.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "models/numeric/error.h"
#include "models/numeric/text.h"
#include "tb/io/encoding.h"

namespace minfilt::workbench {
namespace {

bool is_count(const Json& value) {
  return value.is_number_integer() && (value.is_number_unsigned() || value.get<int64_t>() >= 0);
}

bool fits(const Json& value, Figure::Type type) {
  switch (type) {
    case Figure::Type::Count:
    case Figure::Type::Total: return is_count(value);
    case Figure::Type::Number:
    case Figure::Type::Share:
    case Figure::Type::Seconds: return value.is_number();
    case Figure::Type::Decibels: return value.is_number() || value.is_null();
    case Figure::Type::Flag: return value.is_boolean();
    case Figure::Type::Text:
    case Figure::Type::Path: return value.is_string() || value.is_null();
    case Figure::Type::Counts: return value.is_structured() && std::all_of(value.begin(), value.end(), is_count);
    case Figure::Type::Texts:
      return value.is_array() && std::all_of(value.begin(), value.end(), std::mem_fn(&Json::is_string));
    case Figure::Type::Interval:
      return value.is_array() && value.size() == 2 && value[0].is_number() && value[1].is_number();
    case Figure::Type::Outputs:
      return value.is_array() && std::all_of(value.begin(), value.end(), [](const Json& output) {
               return output.contains("name") && output["name"].is_string() && output.contains("max_abs") &&
                      output.contains("sqnr_db");
             });
    case Figure::Type::Units:
      return value.is_array() && std::all_of(value.begin(), value.end(), [](const Json& unit) {
               return unit.is_object() && std::all_of(unit.begin(), unit.end(), [](const Json& field) {
                        return field.is_primitive() || fits(field, Figure::Type::Counts);
                      });
             });
    case Figure::Type::Other: break;
  }
  return true;
}

/// Each figure's key, cut at its dots.
const std::vector<std::vector<std::string>>& figure_paths() {
  static const auto paths = [] {
    std::vector<std::vector<std::string>> all;
    for (const Figure& figure : all_figures()) {
      const std::vector<std::string_view> parts = detail::split(figure.key, '.');
      all.emplace_back(parts.begin(), parts.end());
    }
    return all;
  }();
  return paths;
}

}  // namespace

uint64_t count_in(const Json& json) {
  if (!is_count(json)) throw Error(json.dump() + " is no whole number of its field's range");
  return json.get<uint64_t>();
}

Record::Record(const DesignSummary& summary, const Measurements* measured) {
  measure({&summary, measured});
}

Record::Record(const Attempt& attempt) : failure_(to_valid_utf8(attempt.failure)) {
  if (attempt.outcome) measure({&attempt.outcome->summary, &attempt.outcome->measured});
}

Record::Record(const NetworkOutcome& network) : failure_(to_valid_utf8(network.failure)) {
  if (!failure_.empty()) return;
  for (const LayerOutcome& layer : network.layers)
    layers_.emplace_back().measure({&layer.summary, &layer.measured, &layer, &network});
  measure({nullptr, &network.measured, nullptr, &network});
}

void Record::measure(const Sources& sources) {
  const unsigned scope = scope_of(sources);
  values_.reserve(all_figures().size());
  for (const Figure& figure : all_figures()) {
    if ((figure.scope & scope) == 0) {
      values_.push_back(absent());
    } else if (figure.type == Figure::Type::Total && (scope & Figure::kNetwork) != 0 &&
               (scope & figure.scope & Figure::kPipeline) == 0) {
      uint64_t total = 0;
      for (const Record& layer : layers_) total += layer.count(figure.key);
      values_.emplace_back(total);
    } else {
      auto* const text = values_.emplace_back(figure.get(sources)).get_ptr<std::string*>();
      if (text != nullptr) *text = to_valid_utf8(*text);
    }
  }
}

Record Record::from_json(const Json& json) {
  Record record;
  if (json.contains("failure")) {
    record.failure_ = json["failure"];
    return record;
  }
  for (const std::vector<std::string>& path : figure_paths()) {
    const Json* place = &json;
    for (const std::string& part : path) place = place != nullptr && place->contains(part) ? &(*place)[part] : nullptr;
    const Figure& figure = all_figures()[record.values_.size()];
    if (place != nullptr && !fits(*place, figure.type)) throw Error(figure.key + " cannot be " + place->dump());
    record.values_.push_back(place != nullptr ? *place : absent());
  }
  if (!record.has("resources.multipliers")) throw Error("it holds neither a design's figures nor a failure");
  if (!record.has("model") || !json.contains("layers")) return record;
  for (const Json& layer : json["layers"]) {
    if (layer.contains("model")) throw Error("a layer cannot be a network");
    record.layers_.push_back(from_json(layer));
  }
  return record;
}

Json Record::figures_json() const {
  Json json = Json::object();
  for (size_t i = 0; i < values_.size(); ++i) {
    if (values_[i].is_discarded()) continue;
    Json* place = &json;
    for (const std::string& part : figure_paths()[i]) place = &(*place)[part];
    *place = values_[i];
    if (all_figures()[i].key != "model") continue;
    Json& layers = json["layers"] = Json::array();
    for (const Record& layer : layers_) layers.push_back(layer.figures_json());
  }
  return json;
}

Json Record::to_json() const {
  Json json{{"schema", kJsonSchema}};
  if (!is_built()) json["failure"] = failure_;
  json.update(figures_json());
  return json;
}

const Json& Record::operator[](std::string_view key) const {
  static const Json nothing = absent();
  const size_t index = figure_index(key);
  return is_built() ? values_[index] : nothing;
}

double Record::number(std::string_view key) const {
  const Json& value = (*this)[key];
  return value.is_number() ? value.get<double>() : 0;
}

uint64_t Record::count(std::string_view key) const {
  const Json& value = (*this)[key];
  return is_count(value) ? value.get<uint64_t>() : 0;
}

std::string Record::text(std::string_view key) const {
  const Json& value = (*this)[key];
  if (value.is_discarded() || value.is_null()) return "";
  return value.is_string() ? value.get<std::string>() : value.dump();
}

double Record::sqnr() const {
  const Json& sqnr = (*this)["error.sqnr_db"];
  if (sqnr.is_null()) return HUGE_VAL;
  return sqnr.is_number() && sqnr.get<double>() > std::numeric_limits<double>::lowest() ? sqnr.get<double>()
                                                                                        : -HUGE_VAL;
}

bool Record::meets(std::optional<double> min_sqnr) const {
  return is_built() && (!has("response.meets_mask") || flag("response.meets_mask")) &&
         (!min_sqnr || sqnr() >= *min_sqnr);
}

double Record::cost(Measure measure) const {
  constexpr std::array<const char*, 5> kKeys{"resources.multipliers", "cost.dsp", "cost.area", "cost.energy_per_output",
                                             "resources.bit_cells"};
  return number(kKeys.at(static_cast<size_t>(measure)));
}

double Record::cost_per_output(Measure measure) const {
  return cost(measure) / (measure == Measure::Energy ? 1 : outputs_per_cycle());
}

double Record::outputs_per_cycle() const {
  const Json& tile = (*this)["design.tile"];
  const double rows = tile.is_array() && !tile.empty() ? tile.front().get<double>() : 1;
  // At a stated rate, a design that could go faster gives no more.
  if (has("design.sample_rate_hz") && has("design.clock_mhz"))
    return number("design.sample_rate_hz") / (number("design.clock_mhz") * 1e6) / number("design.stride");
  return std::max(rows * number("design.outputs"), 1.0) / std::max(number("design.fold"), 1.0);
}

Record Record::between_layers() const {
  Record rest;
  for (const Figure& figure : all_figures()) {
    const bool is_a_cost =
        figure.type == Figure::Type::Total && (figure.scope & Figure::kPipeline) != 0 && figure.key != "cycles.total";
    uint64_t left = is_a_cost ? count(figure.key) : 0;
    for (const Record& layer : layers_) left -= std::min(left, layer.count(figure.key));
    rest.values_.push_back(is_a_cost ? Json(left) : absent());
  }
  return rest;
}

bool Record::has_old_costs() const {
  return is_built() && count("cost.model") < cost::kModelVersion;
}

void Record::update(const Record& newer) {
  for (size_t i = 0; i < newer.values_.size(); ++i) {
    if (!newer.values_[i].is_discarded()) values_.at(i) = newer.values_[i];
  }
}

bool Record::agrees_with(const Record& other) const {
  if (values_.size() != other.values_.size()) return false;
  for (size_t i = 0; i < values_.size(); ++i) {
    const Figure::Type type = all_figures()[i].type;
    // A figure that only one of them has may be newer than the other's release.
    const bool counts = type != Figure::Type::Seconds && type != Figure::Type::Path && !values_[i].is_discarded() &&
                        !other.values_[i].is_discarded();
    if (counts && values_[i] != other.values_[i]) return false;
  }
  return std::equal(layers_.begin(), layers_.end(), other.layers_.begin(), other.layers_.end(),
                    std::mem_fn(&Record::agrees_with));
}

}  // namespace minfilt::workbench
