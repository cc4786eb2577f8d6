#include "models/network/dataflow.h"

#include <algorithm>
#include <numeric>

namespace minfilt {
namespace {

void add_layer_needs(const LayerSchedule& schedule, std::vector<int64_t>& needs) {
  int64_t blocks = 0;
  for (int64_t tile = 0; tile < schedule.tiles(); ++tile) {
    blocks = std::max(blocks, schedule.newest_block(tile) + 1);
    needs.insert(needs.end(), schedule.output_beats() / schedule.tiles(), blocks * schedule.beats_of_a_block());
  }
}

void add_gearbox_needs(const Unit& unit, std::vector<int64_t>& needs) {
  const Gearbox& gearbox = unit.gearbox;
  for (int64_t round = 1, taken = 0; static_cast<int64_t>(needs.size()) < unit.beats; ++round) {
    const bool is_last = round % gearbox.rounds == 0;
    taken += is_last ? gearbox.last_taken : gearbox.taken();
    needs.insert(needs.end(), is_last ? gearbox.last_given : gearbox.given(), taken);
  }
}

void add_pool_needs(const Unit& unit, const PoolWindow& window, std::vector<int64_t>& needs) {
  const int64_t inner = unit.position_beats;
  const int size = window.axis.size;
  for (int64_t beat = 0; beat < unit.beats; ++beat) {
    const int64_t line = beat / inner / window.outputs;
    const int end = window.end_of(static_cast<int>(beat / inner % window.outputs));
    needs.push_back(line * size * inner + (end < size ? end * inner + beat % inner + 1 : size * inner));
  }
}

}  // namespace

int64_t PageWalk::page_beats() const {
  return std::accumulate(loops.begin(), loops.end(), int64_t{1},
                         [](int64_t beats, const Loop& loop) { return beats * loop.size; });
}

std::string Dataflow::name_of(size_t unit) const {
  std::string name = "u" + std::to_string(unit) + "_" + units[unit].role;
  std::replace(name.begin(), name.end(), ' ', '_');
  return name;
}

int detail::register_stages(const Dataflow& dataflow, const Unit& unit) {
  if (unit.kind == Unit::Kind::Elementwise) return static_cast<int>(unit.steps.size()) + 1;
  if (unit.kind != Unit::Kind::Pool) return 1;
  const PoolWindow& window = dataflow.operation_of(unit).window;
  if (window.kind == PoolWindow::Kind::Max) return 2;
  const std::vector<uint64_t> shifts = MeanDivider(window).shifts;
  const int terms = __builtin_popcountll(std::accumulate(shifts.begin(), shifts.end(), uint64_t{0}, std::bit_or<>()));
  return 2 + bit_length(terms - 1);
}

std::vector<int64_t> detail::beats_needed(const Dataflow& dataflow, const Unit& unit) {
  std::vector<int64_t> needs;
  needs.reserve(unit.beats);
  if (unit.kind == Unit::Kind::Layer) add_layer_needs(dataflow.layer_of(unit).schedule, needs);
  if (unit.kind == Unit::Kind::Gearbox) add_gearbox_needs(unit, needs);
  if (unit.kind == Unit::Kind::Pool) add_pool_needs(unit, dataflow.operation_of(unit).window, needs);
  for (auto beat = static_cast<int64_t>(needs.size()); beat < unit.beats; ++beat) {
    const PageRing& ring = unit.ring;
    needs.push_back(unit.kind == Unit::Kind::Buffer ? ring.write.first_beat(ring.read.page_of(beat) + 1) : beat + 1);
  }
  return needs;
}

}  // namespace minfilt
