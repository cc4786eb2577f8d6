#include "workbench/render/mapping_report.h"

#include <fmt/format.h>

#include <algorithm>

#include "workbench/render/grid.h"
#include "workbench/render/json_report.h"
#include "workbench/render/markup.h"
#include "workbench/render/phrases.h"
#include "workbench/render/pipeline_report.h"
#include "workbench/render/table.h"

namespace minfilt::workbench {
namespace {

using Contender = MappingResult::Contender;

/// Rates within this ratio are nearly the same.
constexpr double kNearly = 1.03;

const char* cost_key(Resource resource) {
  constexpr std::array kKeys{"cost.dsp", "cost.block_rams", "cost.logic", "cost.register_bits", "cost.area"};
  return kKeys.at(static_cast<size_t>(resource));
}

bool is_limited(const Record& network, Resource resource) {
  return network.has(budget_key(resource, "limit"));
}

double taken_of(const Record& network, Resource resource) {
  return network.number(is_limited(network, resource) ? budget_key(resource, "taken") : cost_key(resource));
}

double loss_of(const Record& network) {
  return 100 * (network.number("accuracy.reference") - network.number("accuracy.fixed"));
}

double cost_of(const Record& network, Measure measure) {
  return measure == Measure::Energy ? network.number("cost.energy_per_image") : network.cost(measure);
}

std::string describe_total(const Record& network, Measure measure) {
  return measure == Measure::Energy ? fmt::format("{:.4g} pJ an image", cost_of(network, measure))
                                    : describe_cost(network, measure);
}

bool is_all_direct(const Record& network) {
  return std::all_of(network.layers().begin(), network.layers().end(),
                     [](const Record& layer) { return layer.text("design.algorithm") == "direct"; });
}

template <class Figure>
const Record& layer_with_most(const Record& network, const Figure& figure) {
  return *std::max_element(network.layers().begin(), network.layers().end(),
                           [&figure](const Record& one, const Record& other) { return figure(one) < figure(other); });
}

std::string describe_quality(const Record& network) {
  std::string text = "it has " + describe_error(network);
  if (!network.has("accuracy.fixed")) return text;
  return text + fmt::format(", and scores {:.2f}% against {:.2f}% in floating point: a loss of {:.2f} +- {:.2f} points",
                            100 * network.number("accuracy.fixed"), 100 * network.number("accuracy.reference"),
                            loss_of(network), 100 * network.number("accuracy.loss_margin"));
}

std::vector<std::string> describe_accuracy(const MappingResult& result) {
  const Record& winner = result.winner.record;
  if (!winner.has("images.run")) return {"There is no input, so the formats are as given, and nothing has run."};
  std::vector<std::string> sentences{
      fmt::format("On all {}, {}.", counted(winner.count("images.run"), "image"), describe_quality(winner))};
  if (const uint64_t overflows = winner.count("error.overflows"); overflows > 0)
    sentences.push_back(
        fmt::format("Those figures include the harm of {} of narrow formats, which 'net' lists by layer.",
                    counted(overflows, "overflow")));
  if (const std::optional<Record>& held_out = result.winner.held_out) {
    sentences.push_back(fmt::format("On the last {}, which the search has not seen, {}.", held_out->count("images.run"),
                                    describe_quality(*held_out)));
  } else if (!result.min_sqnr && !result.max_accuracy_loss) {
    sentences.emplace_back("The formats are as given; with --max-accuracy-loss or --min-sqnr they are searched too.");
  }
  return sentences;
}

std::vector<std::string> conclusions(const MappingResult& result) {
  std::vector<std::string> sentences = pipeline_findings(result.winner.record);
  if (!result.min_fps &&
      result.winner.record.number("cycles.interval") < kNearly * static_cast<double>(result.least_interval))
    sentences.push_back(fmt::format("A larger chip could gain little: on any, an image takes at least {} cycles.",
                                    result.least_interval));
  for (std::string& sentence : describe_accuracy(result)) sentences.push_back(std::move(sentence));
  return sentences;
}

Grid comparison_grid(const MappingResult& result) {
  const Record& winner = result.winner.record;
  const auto taken = [&winner](const char* title, Resource resource) {
    const auto cell = [resource](const Record& network) {
      return Grid::Cell{fmt::format("{:.0f}", taken_of(network, resource)), taken_of(network, resource)};
    };
    return derived(title, cell).only_if(is_limited(winner, resource) || taken_of(winner, resource) > 0);
  };
  Grid grid({"design"},
            {figure("cycles.interval"), figure("fps").only_if(winner.has("fps")), figure("resources.multipliers"),
             taken("DSP", Resource::Dsp), taken("block RAMs", Resource::BlockRams), taken("logic", Resource::Logic),
             taken("register bits", Resource::RegisterBits), taken("area", Resource::Area),
             figure("error.sqnr_db").only_if(winner.has("images.run")),
             figure("accuracy.fixed").only_if(winner.has("accuracy.fixed"))});
  grid.add_row({result.is_met ? "winner" : "nearest"}, winner, false, true);
  if (result.direct) grid.add_row({"best direct"}, result.direct->record);
  return grid;
}

Grid choices_grid(const Contender& contender) {
  Grid grid({"#", "layer", "algorithm", "tile", "parallel", "fold", "multipliers in", "operand bits"},
            {figure("resources.multipliers"), figure("cost.dsp"), figure("cost.logic"), figure("cycles.interval")});
  size_t number = 0;
  for (const Record& layer : contender.record.layers()) {
    const std::string rows = layer.has("design.tile") ? layer["design.tile"].at(0).dump() + "x" : "";
    const bool is_packed = layer.flag("design.pack");
    grid.add_row(
        {std::to_string(number++), layer.text("name"), layer.text("design.algorithm"),
         rows + layer.text("design.outputs"),
         fmt::format("{} in, {} out", layer.count("design.parallel.inputs"),
                     layer.count("design.parallel.groups") * layer.count("design.parallel.outputs")),
         layer.text("design.fold"),
         layer.count("cost.dsp") == 0 ? "logic"
         : is_packed                  ? "packed blocks"
                                      : "blocks",
         layer.text(format_key(Stage::Preadd, "width")) + " x " + layer.text(format_key(Stage::Coeff, "width"))},
        layer);
  }
  return grid;
}

std::vector<Chart> rate_charts(const MappingResult& result) {
  const Record& winner = result.winner.record;
  const bool has_a_clock = winner.has("fps");
  std::vector<Chart> charts;
  for (const Resource resource : kResources) {
    const bool is_shown = is_limited(winner, resource) || resource == Resource::Area ||
                          (resource == Resource::Dsp && taken_of(winner, resource) > 0);
    if (!is_shown) continue;
    const std::string amount = describe_amount(resource, 2, winner).substr(2);
    const char* const rate = has_a_clock ? "frames a second" : "images in a million cycles";
    Chart& chart = charts.emplace_back(Chart{"The rate against " + amount, amount, rate, {}});
    const auto mark_of = [&](const Record& network) {
      return Chart::Mark{taken_of(network, resource),
                         has_a_clock ? network.number("fps") : 1e6 / network.number("cycles.interval"),
                         {describe_rate(network), describe_total(network, Measure::Area)}};
    };
    const auto add = [&](const char* name, const Contender& contender, const char* ring, const char* style) {
      Chart::Series line{name, "line", {mark_of(contender.record)}};
      for (const Record& slower : contender.front) line.marks.push_back(mark_of(slower));
      chart.series.push_back(std::move(line));
      chart.series.push_back({ring, style, {mark_of(contender.record)}});
    };
    add("any algorithm", result.winner, result.is_met ? "winner" : "nearest", "featured");
    if (result.direct) add("direct", *result.direct, "best direct", "rival");
  }
  return charts;
}

Json contender_json(const Contender& contender, bool is_met) {
  Json json = contender.record.to_json();
  json["meets_budget"] = is_met;
  for (size_t i = 0; i < contender.options.size(); ++i) json["layers"][i]["options"] = texts_json(contender.options[i]);
  json["held_out"] = Json();
  if (!contender.held_out) return json;
  const Json all = contender.held_out->to_json();
  for (const char* key : {"images", "accuracy", "error"}) json["held_out"][key] = all.value(key, Json());
  return json;
}

}  // namespace

std::string describe_shortfall(const MappingResult& result) {
  const Record& nearest = result.winner.record;
  const auto load_of = [&nearest](Resource resource) {
    return is_limited(nearest, resource)
               ? (taken_of(nearest, resource) + 0.5) / (nearest.number(budget_key(resource, "limit")) + 0.5)
               : 0;
  };
  const Resource scarcest = *std::max_element(kResources.begin(), kResources.end(), [&](Resource one, Resource other) {
    return load_of(one) < load_of(other);
  });
  const double most_fps = result.min_fps ? nearest.number("fps") * nearest.number("cycles.interval") /
                                               static_cast<double>(result.least_interval)
                                         : 0;
  if (result.min_fps && most_fps < *result.min_fps) {
    return fmt::format(
        "on a chip of any size, an image takes at least {} cycles, which allows only {:.1f} frames a second; raise "
        "--clock, or leave --min-fps out to see the fastest that fits",
        result.least_interval, most_fps);
  }
  if (load_of(scarcest) > 1) {
    const char* const key = cost_key(scarcest);
    const Record& layer = layer_with_most(nearest, [key](const Record& each) { return each.number(key); });
    return fmt::format(
        "the nearest design takes {}, and the layer {} takes most: {}; raise {} in --budget{}{}",
        describe_excess(nearest), detail::quote(layer.text("name")),
        describe_amount(scarcest, layer.count(key), nearest), resource_names()[static_cast<size_t>(scarcest)],
        result.min_fps ? ", lower --min-fps" : "",
        result.min_sqnr || result.max_accuracy_loss ? ", or allow more error" : ", or give a shorter --word-length");
  }
  if (result.min_fps && nearest.number("fps") < *result.min_fps)
    return fmt::format("with its adapters, the nearest design takes {}; raise --budget, or lower --min-fps",
                       describe_rate(nearest));
  if (!nearest.has("images.run")) return "no design that was tried keeps its rate and its clock as a whole";
  const Record& noisiest = layer_with_most(nearest, [](const Record& each) { return -each.sqnr(); });
  return fmt::format(
      "the nearest design fits, but {}; its noisiest layer is {}, with {}; allow more error, raise --budget, or give "
      "more "
      "bits to a format of yours",
      describe_quality(nearest), detail::quote(noisiest.text("name")), describe_error(noisiest));
}

std::string describe_answer(const MappingResult& result) {
  const Record& winner = result.winner.record;
  if (!result.is_met)
    return result.min_fps ? "No design meets both the budget and the rate" : "No design meets the budget";
  if (!result.min_fps) return "The fastest design that fits takes " + describe_rate(winner);
  return fmt::format("The cheapest design with {:g} frames a second or more has {}", *result.min_fps,
                     describe_total(winner, result.measure));
}

std::string compare_with_direct(const MappingResult& result) {
  if (!result.is_met && !result.direct) return "The nearest is shown.";
  if (!result.direct) return "No all-direct design meets the same budget.";
  const Record& winner = result.winner.record;
  const Record& direct = result.direct->record;
  if (!result.is_met) return "An all-direct design does, with " + describe_rate(direct) + ".";
  if (!result.searched_algorithms) return "All its layers are direct, as asked, so no fast algorithm was tried.";
  if (is_all_direct(winner)) return "All its layers are direct: a fast algorithm gains nothing here.";
  const double speed = direct.number("cycles.interval") / winner.number("cycles.interval");
  std::string costs = fmt::format("It has {}, and the best all-direct design {}.",
                                  describe_total(winner, result.measure), describe_total(direct, result.measure));
  if (result.min_fps) return costs;
  if (speed == 1) return "A fast algorithm gains no speed here. " + costs;
  if (speed > 1 && speed < kNearly)
    return fmt::format("A fast algorithm gains only {:.1f}% in speed here. {}", 100 * (speed - 1), costs);
  std::string verdict = fmt::format("That is {:.2f} times the rate of the best all-direct design, which takes {}.",
                                    speed, describe_rate(direct));
  if (!result.direct_near_miss) return verdict;
  return verdict + fmt::format(
                       " A direct design of {} cycles missed the accuracy only by a few images; against that one, it "
                       "is {:.2f} times.",
                       *result.direct_near_miss,
                       static_cast<double>(*result.direct_near_miss) / winner.number("cycles.interval"));
}

std::string describe_mapping(const MappingResult& result) {
  return fmt::format("{}\n{}\n{}\n{}{} of single layers built in {:.1f} s. Costs and rates on {} are estimates.\n",
                     lines_of({describe_answer(result) + ".", compare_with_direct(result)}),
                     comparison_grid(result).to_string(), choices_grid(result.winner).to_string(),
                     lines_of(conclusions(result)), counted(result.designs_tried, "design"), result.seconds,
                     printable(result.winner.record.text("cost.device")));
}

Json mapping_json(const MappingResult& result) {
  const auto if_any = [](std::optional<double> value) { return value ? Json(*value) : Json(); };
  Json json = contender_json(result.winner, result.is_met);
  json["direct"] = result.direct ? contender_json(*result.direct, true) : Json();
  json["baseline"] = json["direct"];
  json["direct_near_miss"] = result.direct_near_miss ? Json(*result.direct_near_miss) : Json();
  json["search"] = {{"minimize", to_string(result.measure)},  {"min_fps", if_any(result.min_fps)},
                    {"min_sqnr_db", if_any(result.min_sqnr)}, {"max_accuracy_loss", if_any(result.max_accuracy_loss)},
                    {"designs", result.designs_tried},        {"seconds", result.seconds}};
  return json;
}

Page page_of_mapping(const MappingResult& result, const Study& study) {
  Page page{describe_answer(result), conclusions(result)};
  page.answer.insert(page.answer.begin(), compare_with_direct(result));
  if (!result.is_met) page.answer.insert(page.answer.begin(), "Why: " + describe_shortfall(result) + ".");
  page.sections = section("rate", "What the chip buys",
                          figures(rate_charts(result)) +
                              element("p",
                                      "The slower designs are the cheapest for their rate. Their noise is predicted "
                                      "to be no more than the winner's, but no images have run through them.") +
                              sortable_table(comparison_grid(result)));
  page.sections += section(
      "choices", "What the search chose",
      sortable_table(choices_grid(result.winner)) +
          (result.direct ? element("p", "The best all-direct design:") + sortable_table(choices_grid(*result.direct))
                         : ""));
  page.sections += page_of_network(study).sections;
  return page;
}

}  // namespace minfilt::workbench
