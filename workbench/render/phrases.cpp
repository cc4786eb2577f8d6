#include "workbench/render/phrases.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "models/numeric/text.h"

namespace minfilt::workbench {
namespace {

const char* describe_nesting(Nesting nesting) {
  return std::array{"nested", "by rows", "joint"}.at(static_cast<size_t>(nesting));
}

}  // namespace

std::string counted(uint64_t count, const char* noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string design_line(const Design& design, int fold) {
  const std::string rate = fold == 1 ? "a cycle" : fmt::format("in {} cycles", fold);
  const Direction down = design.down();
  const size_t blocks = std::max(design.split.size(), down.split.size());
  std::string text = design.matrices ? design.matrices->name : design.algorithm;
  text += design.vertical ? ", " + describe_taps(design) + " taps" : ", " + counted(design.taps, "tap");
  if (blocks > 1) {
    text += " (" + (blocks <= kLongestListShown ? describe_split(design) : counted(design.split.size(), "block")) + ")";
  }
  if (design.stride > 1 || down.stride > 1) {
    text += design.vertical ? fmt::format(", stride {}x{}", down.stride, design.stride)
                            : fmt::format(", stride {}", design.stride);
  }
  if (design.vertical) {
    text += fmt::format(", {}x{} outputs {}, {}", down.outputs, design.outputs, rate, describe_nesting(design.nesting));
  } else {
    text += ", " + counted(design.outputs, "output") + " " + rate;
  }
  return text + (design.share_adders ? ", shared adders" : "");
}

std::string describe_structure(const Record& record) {
  const std::string algorithm = record.text("design.algorithm");
  std::string text = record.has("design.file") ? record.text("design.file") : algorithm;
  const std::string split = record.text("design.split");
  size_t blocks = 0;
  for (const std::string_view side : detail::split(split, 'x'))
    blocks = std::max(blocks, detail::split(side, '+').size());
  if (blocks > 1) text += blocks <= kLongestListShown ? " " + split : " in " + counted(blocks, "block");
  if (record.has("design.nesting") && algorithm != "direct")
    text += std::string(", ") + describe_nesting(parse_nesting(record.text("design.nesting")));
  if (record.flag("design.share_adders")) text += ", shared adders";
  if (const std::string form = record.text("design.form"); !form.empty() && form != to_string(Form::Tree))
    text += ", " + form;
  if (const uint64_t fold = record.count("design.fold"); fold > 1 || record.has("design.sample_rate_hz")) {
    text += fmt::format(", {}{} in {}", record.has("design.nesting") ? "a tile's rows of " : "",
                        counted(record.count("design.outputs"), "output"), counted(fold, "cycle"));
  }
  if (record.text("design.multipliers") == to_string(Multipliers::ShiftAdd)) text += ", shifts and adders";
  return text + (record.flag("design.pack") ? ", packed" : "");
}

std::string format_key(Stage stage, const char* field) {
  return "design.formats." + to_string(stage) + "." + field;
}

std::string describe_word(const Record& record, Stage stage) {
  const std::string rounding = record.text(format_key(stage, "rounding"));
  if (rounding.empty()) return "exact";
  // Wires with binary points of their own share a width, but no format.
  const bool has_many_points = record.has(format_key(stage, "finest_fraction"));
  return record.text(format_key(stage, has_many_points ? "width" : "name")) + ":" + rounding;
}

std::string describe_path(const std::vector<std::string>& wires) {
  constexpr size_t kShownAtAnEnd = 6;
  std::string text;
  for (size_t i = 0; i < wires.size(); ++i) {
    const bool is_shown = i < kShownAtAnEnd || i + kShownAtAnEnd >= wires.size();
    if (is_shown || i == kShownAtAnEnd) text += (i == 0 ? "" : " > ") + (is_shown ? wires[i] : "...");
  }
  return text;
}

std::string describe_adders(const Record& record) {
  std::string text;
  for (const auto& item : record["resources.adders"].items())
    text += fmt::format("{}{} x {}-input", text.empty() ? "" : ", ", item.value().dump(), item.key());
  return text.empty() ? "none" : text;
}

std::string describe_error(const Record& record) {
  if (!record.has("error.sqnr_db")) return "no reference";
  return record.sqnr() == HUGE_VAL ? "no error" : fmt::format("an SQNR of {:.1f} dB", record.sqnr());
}

std::string describe_response(std::optional<double> ripple_db, std::optional<double> attenuation_db) {
  std::string text = ripple_db ? fmt::format("a ripple of {:.4f} dB", *ripple_db) : "";
  if (attenuation_db)
    text += fmt::format("{}an attenuation of {:.2f} dB", text.empty() ? "" : " and ", *attenuation_db);
  return text;
}

std::string describe_response(const Record& record) {
  const auto figure = [&record](const char* key) {
    return record.has(key) ? std::optional(record.number(key)) : std::nullopt;
  };
  return describe_response(figure("response.ripple_db"), figure("response.attenuation_db"));
}

std::string describe_budget(std::optional<double> min_sqnr, bool has_a_mask) {
  if (!min_sqnr) return "inside the mask";
  return fmt::format("{}at {} dB or more", has_a_mask ? "inside the mask and " : "", *min_sqnr);
}

std::string describe_meeting(std::optional<double> min_sqnr, bool has_a_mask) {
  if (!min_sqnr) return "meets the mask";
  return fmt::format("{}reaches {} dB", has_a_mask ? "meets the mask and " : "", *min_sqnr);
}

std::string describe_values(const std::vector<std::string>& keys, const std::vector<std::string>& values,
                            std::optional<size_t> left_out) {
  std::string text;
  for (size_t i = 0; i < values.size(); ++i) {
    if (i != left_out) text += fmt::format("{}{}={}", text.empty() ? "" : " ", keys[i], values[i]);
  }
  return text;
}

std::string noun_of(Measure measure) {
  constexpr std::array<const char*, 5> kNouns{"multipliers", "DSP blocks", "area", "energy", "bit cells"};
  return kNouns.at(static_cast<size_t>(measure));
}

std::string unit_of(const Record& record, Measure measure) {
  if (measure == Measure::Area) return record.text("cost.units.area");
  return measure == Measure::Energy ? "pJ" : noun_of(measure);
}

std::string describe_cost(const Record& record, Measure measure) {
  const double cost = record.cost(measure);
  std::string unit = unit_of(record, measure);
  if (measure == Measure::Energy) return fmt::format("{:.4g} {} an output", cost, unit);
  if (cost == 1 && measure != Measure::Area) unit.pop_back();
  return fmt::format("{}{:.0f} {}", measure == Measure::Area ? "an area of " : "", cost, unit);
}

std::string shell_word(const std::string& text, std::string_view plain_marks) {
  const auto is_plain = [plain_marks](char letter) {
    return detail::is_letter(letter) || detail::is_digit(letter) || detail::contains(plain_marks, letter);
  };
  if (!text.empty() && std::all_of(text.begin(), text.end(), is_plain)) return text;
  std::string quoted = "'";
  for (const char letter : text) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

std::string shell_words(const std::vector<std::string>& words) {
  std::string text;
  for (const std::string& word : words) text.append(text.empty() ? "" : " ").append(shell_word(word, "_-+=:,./@%"));
  return text;
}

}  // namespace minfilt::workbench
