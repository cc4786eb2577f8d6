#include "tb/report/phrases.h"

#include <fmt/core.h>

namespace minfilt::tb {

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

std::string describe_adders(const Resources& resources) {
  std::string text;
  for (const auto& [inputs, count] : resources.adders)
    text += fmt::format("{}{} x {}-input", text.empty() ? "" : ", ", count, inputs);
  return text.empty() ? "none" : text;
}

std::string describe_sqnr(const Accuracy& accuracy) {
  return accuracy.sqnr_db ? fmt::format("{:.1f}", *accuracy.sqnr_db) : "no error";
}

}  // namespace minfilt::tb
