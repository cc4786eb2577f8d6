#include "tb/vectors/test_codes.h"

#include <algorithm>

#include "models/netlist/symmetry.h"

namespace minfilt::tb {

std::vector<int64_t> TestCodes::codes(CodeKind kind, const Format& format, size_t count) {
  std::vector<int64_t> drawn(count);
  for (int64_t& code : drawn) {
    code = sequence_.code_at(next_++, format);
    const uint64_t choice = sequence_.at(next_++);
    const int64_t step = int64_t{1} << choice % format.width;
    if (kind == CodeKind::Extreme) code = choice % 2 == 0 ? detail::lowest_code(format) : detail::highest_code(format);
    if (kind == CodeKind::Small) code /= std::max(step, int64_t{1} << format.width / 2);
    if (kind == CodeKind::Coarse) code = code / step * step;
  }
  return drawn;
}

std::vector<int64_t> TestCodes::mixed(const Format& format, size_t count) {
  std::vector<int64_t> drawn;
  while (drawn.size() < count) {
    const std::vector<int64_t> more = codes(kRounds[runs_++ % kRounds.size()].kind, format, (count + 3) / 4);
    drawn.insert(drawn.end(), more.begin(), more.end());
  }
  drawn.resize(count);
  ++runs_;
  return drawn;
}

std::vector<int64_t> TestCodes::weights(CodeKind kind, const Design& design) {
  std::vector<int64_t> drawn = codes(kind, design.weight, design.weight_count());
  if (design.symmetry == Symmetry::Antisymmetric || design.down().symmetry == Symmetry::Antisymmetric) {
    const int64_t highest = design.weight.is_signed ? detail::highest_code(design.weight) : 0;
    for (int64_t& code : drawn) code = std::clamp(code, -highest, highest);
  }
  for (const bool is_vertical : {false, true}) {
    const Symmetry symmetry = is_vertical ? design.down().symmetry : design.symmetry;
    const detail::Mirror mirror = detail::mirror_of(design, is_vertical);
    for (int tap = 0; symmetry != Symmetry::None && tap < design.weight_count(); ++tap) {
      const int image = mirror.image_of(tap);
      drawn[image] = symmetry == Symmetry::Symmetric ? drawn[tap] : image == tap ? 0 : -drawn[tap];
    }
  }
  return drawn;
}

}  // namespace minfilt::tb
