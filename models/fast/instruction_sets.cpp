#include "models/fast/instruction_sets.h"

#include <hwy/targets.h>

#include "models/numeric/error.h"
#include "models/numeric/text.h"

namespace minfilt::fast {
namespace {

const std::vector<int64_t>& all_targets() {
  static const std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
  return targets;
}

std::string name_of(int64_t target) {
  if (target == HWY_AVX3) return "avx512";
  if (target == HWY_EMU128) return "portable";
  return detail::lower_case(hwy::TargetName(target));
}

}  // namespace

const std::vector<std::string>& instruction_sets() {
  static const std::vector<std::string> names = [] {
    std::vector<std::string> found;
    for (const int64_t target : all_targets()) found.push_back(name_of(target));
    return found;
  }();
  return names;
}

void use_instruction_set(const std::string& name) {
  const int64_t chosen = all_targets()[detail::choose("instruction set", name, instruction_sets())];
  hwy::DisableTargets(chosen - 1);  // The better ones have the lower bits.
}

std::string instruction_set_in_use() {
  return name_of(hwy::SupportedAndGeneratedTargets().front());
}

}  // namespace minfilt::fast
