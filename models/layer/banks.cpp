#include "models/layer/banks.h"

#include <numeric>
#include <set>

#include "models/numeric/quantizer.h"

namespace minfilt::detail {
namespace {

std::vector<int> places_read(const Netlist& slice, bool is_vertical) {
  std::set<int> places;
  for (const Node& node : slice.nodes) {
    if (node.kind == NodeKind::Sample)
      places.insert(is_vertical ? node.position / slice.window_length : node.position % slice.window_length);
  }
  return {places.begin(), places.end()};
}

}  // namespace

AxisBanks::AxisBanks(const TileAxis& axis, std::vector<int> places)
    : axis_(axis),
      places_(std::move(places)),
      phases_(std::min(axis.spacing(), axis.tiles())),
      origins_(axis.block_size()) {
  const int size = axis.block_size();
  const int64_t dilation = axis.sample(0, 1) - axis.sample(0, 0);
  period_ = static_cast<int>(size / std::gcd<int64_t>(size, dilation));
  block_step_ = period_ * dilation / size;
  const auto block_of = [&](int place, int phase) { return divide_down(axis.sample(phase, place), int64_t{size}); };

  std::vector<Set> by_pixel(size);
  for (int phase = 0; phase < phases_; ++phase) {
    for (const int place : places_) {
      Set& own = by_pixel[pixel_of(place, phase)];
      // In a phase that does not read the pixel, any block will do, and this one lets more pixels share a set.
      for (auto other = static_cast<int>(own.first_blocks.size()); other < phases_; ++other)
        own.first_blocks.push_back(block_of(0, other));
      own.first_blocks[phase] = block_of(place % period_, phase);
      own.taps = std::max(own.taps, tap_of(place) + 1);
    }
  }
  for (int pixel = 0; pixel < size; ++pixel) {
    Set& own = by_pixel[pixel];
    if (own.taps == 0) continue;
    for (own.banks = own.taps; own.banks / std::gcd<int64_t>(own.banks, block_step_) < own.taps;) ++own.banks;
    auto set = std::find_if(sets_.begin(), sets_.end(), [&own](const Set& other) {
      return other.taps == own.taps && other.first_blocks == own.first_blocks;
    });
    if (set == sets_.end()) set = sets_.insert(set, std::move(own));
    origins_[pixel] = {static_cast<int>(set - sets_.begin()), static_cast<int>(set->pixels.size())};
    set->pixels.push_back(pixel);
  }
}

int AxisBanks::pixel_of(int place, int phase) const {
  return static_cast<int>(modulo(axis_.sample(phase, place), axis_.block_size()));
}

LayerBanks::LayerBanks(const Layer& layer)
    : down(layer.schedule.down(), places_read(layer.slice, true)),
      across(layer.schedule.across(), places_read(layer.slice, false)),
      layer_(layer) {}

// Two blocks of one memory that are buffered at once must not lie a whole ring apart.
int64_t LayerBanks::words(const AxisBanks::Set& rows, const AxisBanks::Set& columns) const {
  const LayerSchedule& schedule = layer_.schedule;
  const int64_t farthest = schedule.buffered_blocks() - 1;
  const int64_t row_step = int64_t{rows.banks} * schedule.across().blocks();
  const int64_t pitch = across.blocks_in_a_bank(columns);
  const int64_t most_rows = std::min(farthest / row_step + 1, down.blocks_in_a_bank(rows) - 1);
  int64_t distance = 0;
  for (int64_t apart = std::max<int64_t>(most_rows - 1, 0); apart <= most_rows; ++apart) {
    const int64_t ahead = std::min(divide_down(farthest - apart * row_step, int64_t{columns.banks}), pitch - 1);
    if (ahead > -pitch) distance = std::max(distance, apart * pitch + ahead);
  }
  return (distance + 1) * schedule.beats_of_a_block();
}

int64_t LayerBanks::bits() const {
  int64_t pixels = 0;
  for (const AxisBanks::Set& rows : down.sets()) {
    for (const AxisBanks::Set& columns : across.sets()) {
      pixels += words(rows, columns) * down.banks_in_use(rows) * across.banks_in_use(columns) *
                static_cast<int64_t>(rows.pixels.size() * columns.pixels.size());
    }
  }
  const Parallelism& parallel = layer_.schedule.parallel();
  return pixels * parallel.groups * parallel.inputs * layer_.slice.design.input.width;
}

}  // namespace minfilt::detail
