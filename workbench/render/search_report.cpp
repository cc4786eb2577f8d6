#include "workbench/render/search_report.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "models/numeric/text.h"
#include "workbench/render/grid.h"
#include "workbench/render/phrases.h"
#include "workbench/render/table.h"

namespace minfilt::workbench {
namespace {

/// Gives "the product and sum formats".
std::string stages_where(const std::function<bool(Stage)>& holds) {
  std::vector<std::string> names;
  for (const Stage stage : kStages) {
    if (holds(stage)) names.push_back(to_string(stage));
  }
  std::string text = "the ";
  for (size_t i = 0; i < names.size(); ++i) text += (i == 0 ? "" : i + 1 < names.size() ? ", " : " and ") + names[i];
  return text + (names.size() > 1 ? " formats" : " format");
}

/// Gives "12.3% less area" or "3 fewer multipliers".
std::string describe_saving(const Record& cheaper, const Record& dearer, Measure measure) {
  const double less = dearer.cost(measure) - cheaper.cost(measure);
  if (measure == Measure::Area || measure == Measure::Energy)
    return fmt::format("{:.1f}% less {}", 100 * less / dearer.cost(measure), noun_of(measure));
  std::string noun = noun_of(measure);
  if (less == 1) noun.pop_back();
  return fmt::format("{:.0f} fewer {}", less, noun);
}

std::string comparison_table(const SearchResult& result) {
  std::vector<const Record*> columns{&result.winner.record};
  if (result.baseline) columns.push_back(&result.baseline->record);
  Table table(std::vector(columns.size() + 1, Align::Left));
  const auto add = [&](const std::string& title, const std::function<std::string(const Record&)>& cell) {
    std::vector<std::string> row{title};
    for (const Record* record : columns) row.push_back(cell(*record));
    table.add_row(std::move(row));
  };
  const auto add_figure = [&](const std::string& title, const char* key, const char* format = nullptr) {
    add(title, [=](const Record& record) { return cell_of(record, key, format).text; });
  };
  const auto add_usage = [&](const std::string& title, const std::string& name) {
    add(title, [&name](const Record& record) {
      const std::string synthesized = record.text("synthesis." + name);
      return record.text("cost." + name) + (synthesized.empty() ? "" : " (Yosys: " + synthesized + ")");
    });
  };

  add("", [&](const Record& record) {
    return &record != columns.front() ? name_of_baseline(result) : result.is_met() ? "winner" : "nearest";
  });
  add("design", describe_structure);
  for (const Stage stage : kStages) {
    add(to_string(stage), [stage](const Record& record) {
      const uint64_t width = record.count(format_key(stage, "width"));
      return width == 0 ? "none" : fmt::format("{:2} bits, {}", width, describe_word(record, stage));
    });
  }
  add_figure("multipliers", "resources.multipliers");
  add_figure("2-input adders", "resources.two_input_adders");
  const auto has = [&columns](const char* key) {
    return std::any_of(columns.begin(), columns.end(),
                       [key](const Record* record) { return record->number(key) != 0; });
  };
  if (has("resources.constant_adders")) add_figure("adders for constants", "resources.constant_adders");
  if (has("cost.block_rams")) add_usage("block RAMs", "block_rams");
  if (result.has_dsp_blocks) add_usage("DSP blocks", "dsp");
  if (result.has_dsp_blocks) add_usage("logic, " + result.winner.record.text("cost.units.logic"), "logic");
  add_usage("area, " + unit_of(result.winner.record, Measure::Area), "area");
  if (result.winner.record.has("cost.fmax_mhz")) {
    add("clock rate, MHz", [](const Record& record) {
      const std::string timed = cell_of(record, "synthesis.fmax_mhz").text;
      return cell_of(record, "cost.fmax_mhz").text +
             (timed.empty() ? "" : " (" + record.text("synthesis.timing_tool") + ": " + timed + ")");
    });
  }
  add_figure("energy, pJ/output", "cost.energy_per_output");
  add_figure("latency, cycles", "cycles.latency");
  add_figure("SQNR, dB", "error.sqnr_db", "{:.2f}");
  if (has("response.ripple_db")) add_figure("ripple, dB", "response.ripple_db");
  if (has("response.attenuation_db")) add_figure("attenuation, dB", "response.attenuation_db");
  if (has("response.aliasing_db")) add_figure("aliases, dB down", "response.aliasing_db");
  add_figure("largest error", "error.max_abs");
  add("overflow", [](const Record& record) { return to_string(overflow_risk(record)); });
  return table.to_string();
}

bool may_overflow(const Record& record, Stage stage) {
  return stage != Stage::Input && stage != Stage::Weight && record.flag(format_key(stage, "may_overflow"));
}

}  // namespace

OverflowRisk overflow_risk(const Record& record) {
  if (record.count("error.overflows") > 0) return OverflowRisk::Seen;
  const auto is_at_risk = [&record](Stage stage) { return may_overflow(record, stage); };
  return std::any_of(kComputedStages.begin(), kComputedStages.end(), is_at_risk) ? OverflowRisk::NotSeen
                                                                                 : OverflowRisk::Impossible;
}

std::string to_string(OverflowRisk risk) {
  constexpr std::array<const char*, 3> kNames{"impossible", "not seen", "seen"};
  return kNames.at(static_cast<size_t>(risk));
}

std::string describe_answer(const SearchResult& result) {
  const Record& winner = result.winner.record;
  const std::string design = fmt::format("{}, with {} and {}", describe_structure(winner),
                                         describe_cost(winner, result.measure), describe_error(winner));
  const bool has_a_mask = winner.has("response.meets_mask");
  if (!result.is_met())
    return fmt::format("No design {}. The nearest is {}", describe_meeting(result.min_sqnr, has_a_mask), design);
  return fmt::format("Cheapest {} on {}: {}", describe_budget(result.min_sqnr, has_a_mask), winner.text("cost.device"),
                     design);
}

std::string name_of_baseline(const SearchResult& result) {
  return result.baseline && result.baseline->record.text("design.algorithm") == "symmetric" ? "best folded"
                                                                                            : "best direct";
}

std::string compare_with_baseline(const SearchResult& result) {
  if (!result.baseline) return "No direct design can be built with these options.";
  const Record& winner = result.winner.record;
  const Record& rival = result.baseline->record;
  if (!rival.meets(result.min_sqnr)) {
    return fmt::format("No direct design meets the budget: the nearest has {}.",
                       rival.meets(std::nullopt) ? describe_error(rival) : describe_response(rival));
  }
  if (!result.is_met()) return "A direct design meets the budget, but the options rule it out.";
  const bool is_folded = rival.text("design.algorithm") == "symmetric";
  const std::string is_cheaper = is_folded ? "The folded direct form is cheaper here" : "Direct is cheaper here";
  if (winner["design.algorithm"] == rival["design.algorithm"]) {
    if (result.searched_families) return is_cheaper + ": no other family that the options allow beats it.";
    return fmt::format("Only {} designs were searched, as --algorithm says.", is_folded ? "symmetric" : "direct");
  }
  const double more_area = winner.cost(Measure::Area) / rival.cost(Measure::Area) - 1;
  const std::string drawback = more_area > 0 ? fmt::format(", but {:.1f}% more area", 100 * more_area) : "";
  std::string tie;
  for (const Measure measure : {result.measure, Measure::Area}) {
    const double saving = rival.cost(measure) - winner.cost(measure);
    if (saving > 0)
      return fmt::format("It takes {}{} than the {} design ({}){}.", tie, describe_saving(winner, rival, measure),
                         name_of_baseline(result), describe_cost(rival, measure), drawback);
    if (saving < 0)
      return fmt::format("{}: it takes {}{}, but the options rule it out.", is_cheaper, tie,
                         describe_saving(rival, winner, measure));
    tie = "the same " + noun_of(measure) + " and ";
  }
  const bool has_single_taps = winner.has("design.split") &&
                               detail::split(winner.text("design.split"), '+').size() == winner.count("design.taps");
  return has_single_taps
             ? "Direct is cheaper here: blocks of one tap are the direct form, and no longer ones beat them."
             : "The " + name_of_baseline(result) + " design costs the same.";
}

std::string describe_movement(const Record& record) {
  if (!record.has("response.deviation_db")) return "Its frequency response is that of your weights.";
  const double deviation = record.number("response.deviation_db");
  const std::string text = fmt::format("Its frequency response moved by up to {:.2g} of the peak gain ({:.1f} dB)",
                                       std::pow(10, deviation / 20), deviation);
  if (record.has("response.meets_mask")) return text + ".";
  return text + fmt::format(", so rely on no stop band beyond {:.0f} dB.", std::floor(-deviation));
}

std::string describe_mask(const Record& record) {
  if (!record.has("response.meets_mask")) return "";
  const auto rounds = [&record](Stage stage) {
    return stage != Stage::Coeff && record.has(format_key(stage, "rounding"));
  };
  return fmt::format(
      "Its coefficients {} the mask, with {}.{}", record.meets(std::nullopt) ? "meet" : "miss",
      describe_response(record),
      std::any_of(kComputedStages.begin(), kComputedStages.end(), rounds)
          ? "\nIt also rounds data, which adds noise to every band and may add an offset; only the SQNR counts those."
          : "");
}

std::string describe_surplus(const SearchResult& result) {
  constexpr double kTwoBits = 12;
  if (result.winner.record.has("response.meets_mask") ||
      result.winner.record.sqnr() < result.min_sqnr.value_or(0) + kTwoBits)
    return "";
  return "It is far more accurate than asked, because no design with fewer bits was found to cost less.";
}

std::string describe_overflow(const Record& record) {
  switch (overflow_risk(record)) {
    case OverflowRisk::Impossible:
      return "Overflow is impossible: this is proven for any samples and weights of their formats.";
    case OverflowRisk::NotSeen:
      return fmt::format("Overflow was not seen on this input, but other samples or weights may overflow {}.",
                         stages_where([&record](Stage stage) { return may_overflow(record, stage); }));
    case OverflowRisk::Seen: break;
  }
  return fmt::format("Overflow was seen on this input, in {}; the SQNR includes it.",
                     stages_where([&record](Stage stage) {
                       return record.count("error.overflows_by_stage." + to_string(stage)) > 0;
                     }));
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
  const Record& winner = result.winner.record;
  const std::string surplus = describe_surplus(result);
  const std::string mask = describe_mask(winner);
  const std::string guide =
      result.excerpt_samples > 0 ? fmt::format(", on an excerpt of {} samples", result.excerpt_samples) : "";
  return fmt::format(
      "{}.\n{}\n\n{}\n{}\nOptions: {}\n{} simulated in {:.1f} s{}; the figures above are bit-accurate, over all {} "
      "samples.\n",
      printable(describe_answer(result)), compare_with_baseline(result) + (surplus.empty() ? "" : "\n" + surplus),
      comparison_table(result),
      describe_movement(winner) + "\n" + (mask.empty() ? "" : mask + "\n") + describe_overflow(winner),
      printable(describe_options(result.winner.options)), counted(result.designs_tried, "design"), result.seconds,
      guide, winner.count("samples.in"));
}

}  // namespace minfilt::workbench
