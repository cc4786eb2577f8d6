#include "workbench/render/search_report.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "workbench/render/phrases.h"
#include "workbench/render/table.h"

namespace minfilt::workbench {
namespace {

/// "the product and sum formats".
std::string stages_where(const std::function<bool(Stage)>& holds) {
  std::vector<std::string> names;
  for (const Stage stage : kStages) {
    if (holds(stage)) names.push_back(to_string(stage));
  }
  std::string text = "the ";
  for (size_t i = 0; i < names.size(); ++i) text += (i == 0 ? "" : i + 1 < names.size() ? ", " : " and ") + names[i];
  return text + (names.size() > 1 ? " formats" : " format");
}

/// "12.3% less area", "3 fewer multipliers".
std::string describe_saving(const Outcome& cheaper, const Outcome& dearer, Measure measure) {
  const double less = cost_of(dearer.summary, measure) - cost_of(cheaper.summary, measure);
  if (measure == Measure::Area || measure == Measure::Energy)
    return fmt::format("{:.1f}% less {}", 100 * less / cost_of(dearer.summary, measure), noun_of(measure));
  std::string noun = noun_of(measure);
  if (less == 1) noun.pop_back();
  return fmt::format("{:.0f} fewer {}", less, noun);
}

std::string comparison_table(const SearchResult& result) {
  std::vector<const Outcome*> columns{&result.winner.outcome};
  if (result.direct) columns.push_back(&result.direct->outcome);
  Table table(std::vector(columns.size() + 1, Align::Left));
  const auto add = [&](const std::string& title, const std::function<std::string(const Outcome&)>& cell) {
    std::vector<std::string> row{title};
    for (const Outcome* outcome : columns) row.push_back(cell(*outcome));
    table.add_row(std::move(row));
  };
  add("", [&](const Outcome& o) {
    return &o != columns.front() ? "best direct" : result.is_met() ? "winner" : "nearest";
  });
  add("design", [](const Outcome& o) { return describe_structure(o.summary.design); });
  for (const Stage stage : kStages) {
    add(to_string(stage), [stage](const Outcome& o) {
      const StageSummary& each = o.summary.stages[stage];
      return each.narrowest == 0 ? "none" : fmt::format("{:2} bits, {}", each.format.width, describe_word(each));
    });
  }
  const cost::Device& device = *result.winner.outcome.summary.costing.device;
  add("multipliers", [](const Outcome& o) { return std::to_string(o.summary.resources.multipliers); });
  add("2-input adders", [](const Outcome& o) { return std::to_string(o.summary.resources.two_input_adders); });
  const auto add_usage = [&](const std::string& title, int64_t cost::Usage::*figure) {
    add(title, [figure](const Outcome& o) {
      const Costing& costing = o.summary.costing;
      return std::to_string(costing.estimate.usage.*figure) +
             (costing.synthesis ? fmt::format(" (Yosys: {})", costing.synthesis->usage.*figure) : "");
    });
  };
  if (!device.dsp.modes.empty()) add_usage("DSP blocks", &cost::Usage::dsp);
  add_usage("area, " + device.logic_unit, &cost::Usage::area);
  add("energy, pJ/output", [](const Outcome& o) { return fmt::format("{:.4g}", cost_of(o.summary, Measure::Energy)); });
  add("latency, cycles", [](const Outcome& o) { return std::to_string(o.measured.cycles.latency); });
  add("SQNR, dB", [](const Outcome& o) {
    const double sqnr = sqnr_of(o.measured);
    return std::isinf(sqnr) && sqnr > 0 ? "no error" : fmt::format("{:.2f}", sqnr);
  });
  add("largest error", [](const Outcome& o) { return fmt::format("{:.3g}", o.measured.accuracy->max_abs); });
  add("overflow", [](const Outcome& o) { return to_string(overflow_risk(o)); });
  return table.to_string();
}

}  // namespace

OverflowRisk overflow_risk(const Outcome& outcome) {
  if (outcome.measured.total_overflows() > 0) return OverflowRisk::Seen;
  const auto may_overflow = [&outcome](Stage stage) { return outcome.summary.stages[stage].may_overflow; };
  return std::any_of(kComputedStages.begin(), kComputedStages.end(), may_overflow) ? OverflowRisk::NotSeen
                                                                                   : OverflowRisk::Impossible;
}

std::string to_string(OverflowRisk risk) {
  constexpr std::array<const char*, 3> kNames{"impossible", "not seen", "seen"};
  return kNames.at(static_cast<size_t>(risk));
}

std::string describe_answer(const SearchResult& result) {
  const auto& [summary, measured] = result.winner.outcome;
  const std::string design = fmt::format("{}, with {} and {}", describe_structure(summary.design),
                                         describe_cost(summary, result.measure), describe_error(measured));
  if (!result.is_met()) return fmt::format("No design reaches {} dB. The nearest is {}", result.min_sqnr, design);
  return fmt::format("Cheapest at {} dB or more on {}: {}", result.min_sqnr, summary.costing.device->name, design);
}

std::string compare_with_direct(const SearchResult& result) {
  if (!result.direct) return "No direct design can be built with these options.";
  const Outcome& winner = result.winner.outcome;
  const Outcome& direct = result.direct->outcome;
  if (sqnr_of(direct.measured) < result.min_sqnr)
    return fmt::format("No direct design meets the budget: the nearest has {}.", describe_error(direct.measured));
  if (!result.is_met()) return "A direct design meets the budget, but the options rule it out.";
  if (winner.summary.design.algorithm == "direct") {
    return result.searched_families ? "Direct is cheaper here: no other family that the options allow beats it."
                                    : "Only direct designs were searched, as --algorithm says.";
  }
  const double more_area = cost_of(winner.summary, Measure::Area) / cost_of(direct.summary, Measure::Area) - 1;
  const std::string drawback = more_area > 0 ? fmt::format(", but {:.1f}% more area", 100 * more_area) : "";
  std::string tie;
  for (const Measure measure : {result.measure, Measure::Area}) {
    const double saving = cost_of(direct.summary, measure) - cost_of(winner.summary, measure);
    if (saving > 0)
      return fmt::format("It takes {}{} than the best direct design ({}){}.", tie,
                         describe_saving(winner, direct, measure), describe_cost(direct.summary, measure), drawback);
    if (saving < 0)
      return fmt::format("Direct is cheaper here: it takes {}{}, but the options rule it out.", tie,
                         describe_saving(direct, winner, measure));
    tie = "the same " + noun_of(measure) + " and ";
  }
  const Design& design = winner.summary.design;
  const bool has_single_taps = !design.vertical && design.split.size() == static_cast<size_t>(design.taps);
  return has_single_taps
             ? "Direct is cheaper here: blocks of one tap are the direct form, and no longer ones beat them."
             : "The best direct design costs the same.";
}

std::string describe_surplus(const SearchResult& result) {
  constexpr double kTwoBits = 12;
  if (sqnr_of(result.winner.outcome.measured) < result.min_sqnr + kTwoBits) return "";
  return "It is far more accurate than asked, because no design with fewer bits was found to cost less.";
}

std::string describe_overflow(const Outcome& outcome) {
  switch (overflow_risk(outcome)) {
    case OverflowRisk::Impossible:
      return "Overflow is impossible: this is proven for any samples and weights of their formats.";
    case OverflowRisk::NotSeen:
      return fmt::format("Overflow was not seen on this input, but other samples or weights may overflow {}.",
                         stages_where([&outcome](Stage stage) { return outcome.summary.stages[stage].may_overflow; }));
    case OverflowRisk::Seen: break;
  }
  return fmt::format("Overflow was seen on this input, in {}; the SQNR includes it.",
                     stages_where([&outcome](Stage stage) { return outcome.measured.overflows[stage] > 0; }));
}

std::string describe_options(const KeyValues& options) {
  std::vector<std::string> words;
  for (const auto& [key, value] : options) {
    if (value == "false") continue;
    words.push_back("--" + key);
    if (value != "true") words.push_back(value);
  }
  return words.empty() ? "those given" : shell_words(words);
}

std::string describe_search(const SearchResult& result) {
  const Outcome& winner = result.winner.outcome;
  const std::string surplus = describe_surplus(result);
  const std::string guide =
      result.excerpt_samples > 0 ? fmt::format(", on an excerpt of {} samples", result.excerpt_samples) : "";
  return fmt::format(
      "{}.\n{}\n\n{}\n{}\nOptions: {}\n{} simulated in {:.1f} s{}; the figures above are bit-accurate, over all {} "
      "samples.\n",
      printable(describe_answer(result)), compare_with_direct(result) + (surplus.empty() ? "" : "\n" + surplus),
      comparison_table(result), describe_overflow(winner), printable(describe_options(result.winner.options)),
      counted(result.designs_tried, "design"), result.seconds, guide, winner.measured.samples_in);
}

}  // namespace minfilt::workbench
