#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "models/fast/instruction_sets.cpp"
#include "models/fast/instruction_sets.h"

#include <hwy/foreach_target.h>  // It must come before the rest of Highway.
#include <hwy/highway.h>

#include <mutex>
#include <utility>

#include "models/numeric/error.h"
#include "models/numeric/text.h"

namespace minfilt::fast::HWY_NAMESPACE {
namespace {

int64_t own_target() {
  return HWY_TARGET;
}

}  // namespace
}  // namespace minfilt::fast::HWY_NAMESPACE

#if HWY_ONCE
namespace minfilt::fast {
namespace {

HWY_EXPORT(own_target);

/// It asks only once, because in Highway 1.0.3 asking resets the dispatch to the best target, even a disabled one.
const std::vector<int64_t>& all_targets() {
  static const std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
  return targets;
}

std::string name_of(int64_t target) {
  if (target == HWY_AVX3) return "avx512";
  if (target == HWY_EMU128) return "portable";
  const std::string name = detail::lower_case(hwy::TargetName(target));
  return name == "neon_without_aes" ? "neon" : name;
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
  // The runs of a sweep all ask for the same set, while others are under way.
  static std::mutex mutex;
  static int64_t in_use = 0;
  const std::lock_guard lock(mutex);
  if (std::exchange(in_use, chosen) == chosen) return;
  hwy::DisableTargets(chosen - 1);  // The better targets have the lower bits.
}

std::string instruction_set_in_use() {
  return name_of(HWY_DYNAMIC_DISPATCH(own_target)());
}

}  // namespace minfilt::fast
#endif
