#include "workbench/render/phrases.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "models/numeric/text.h"

namespace minfilt::workbench {

std::string counted(uint64_t count, const char* noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string describe_taps(const Design& design) {
  return (design.vertical ? std::to_string(design.vertical->taps) + "x" : "") + std::to_string(design.taps);
}

std::string describe_split(const Design& design) {
  const std::vector<int> down = design.down().split;
  if (down.empty() || design.split.empty() || down == design.split)
    return split_to_string(down.empty() ? design.split : down);
  return split_to_string(down) + "x" + split_to_string(design.split);
}

std::string design_line(const Design& design) {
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
    text += fmt::format(", {}x{} outputs a cycle, {}", down.outputs, design.outputs,
                        design.nesting == Nesting::Full ? "nested" : "by rows");
  } else {
    text += ", " + counted(design.outputs, "output") + " a cycle";
  }
  return text + (design.share_adders ? ", shared adders" : "");
}

std::string describe_structure(const Design& design) {
  std::string text = design.matrices ? design.matrices->name : design.algorithm;
  const size_t blocks = std::max(design.split.size(), design.down().split.size());
  if (blocks > 1)
    text += blocks <= kLongestListShown ? " " + describe_split(design) : " in " + counted(blocks, "block");
  if (design.vertical && design.algorithm != "direct")
    text += design.nesting == Nesting::Full ? ", nested" : ", by rows";
  return text + (design.share_adders ? ", shared adders" : "");
}

std::string describe_word(const StageSummary& stage) {
  return stage.modes ? to_string(stage.format) + ":" + to_string(stage.modes->rounding) : "exact";
}

std::string describe_adders(const Resources& resources) {
  std::string text;
  for (const auto& [inputs, count] : resources.adders)
    text += fmt::format("{}{} x {}-input", text.empty() ? "" : ", ", count, inputs);
  return text.empty() ? "none" : text;
}

std::string describe_sqnr(const Accuracy& accuracy) {
  return accuracy.sqnr_db ? fmt::format("{:.1f}", *accuracy.sqnr_db) : "no error";
}

std::string describe_error(const Measurements& measured) {
  if (!measured.accuracy) return "no reference";
  return measured.accuracy->sqnr_db ? "an SQNR of " + describe_sqnr(*measured.accuracy) + " dB" : "no error";
}

std::string noun_of(Measure measure) {
  constexpr std::array<const char*, 5> kNouns{"multipliers", "DSP blocks", "area", "energy", "bit cells"};
  return kNouns.at(static_cast<size_t>(measure));
}

std::string unit_of(const DesignSummary& summary, Measure measure) {
  if (measure == Measure::Area) return summary.costing.device->logic_unit;
  return measure == Measure::Energy ? "pJ" : noun_of(measure);
}

std::string describe_cost(const DesignSummary& summary, Measure measure) {
  const double cost = cost_of(summary, measure);
  std::string unit = unit_of(summary, measure);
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
