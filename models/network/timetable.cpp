#include "models/network/timetable.h"

#include <algorithm>
#include <cmath>

namespace minfilt::detail {
namespace {

/// The previous image's end only delays the next, so the second of two rounds is as all later ones.
constexpr int kRoundsToSettle = 2;

/// Follows an image through a layer's line buffers, and returns the time from which it can take the next.
/// `write` gets a block and the time from which there is room for it, and returns the time at which it is complete.
template <class Write, class Compute>
double follow_image(const LayerSchedule& schedule, double begin, double tile_cycles, const Write& write,
                    const Compute& compute) {
  const int64_t buffered = schedule.buffered_blocks();
  std::vector<double> complete(buffered);
  int64_t written = 0;
  double writer_free = begin;
  double reader_free = begin;
  const auto write_up_to = [&](int64_t end) {
    for (; written < end; ++written)
      complete[written % buffered] = writer_free = write(written, std::max(writer_free, reader_free));
  };
  for (int64_t tile = 0, tiles = schedule.tiles(); tile < tiles; ++tile) {
    write_up_to(std::min(schedule.oldest_block(tile) + buffered, schedule.blocks()));
    reader_free = std::max(reader_free, complete[schedule.newest_block(tile) % buffered]);
    compute(reader_free);
    reader_free += tile_cycles;
  }
  write_up_to(schedule.blocks());
  return std::max(writer_free, reader_free);
}

}  // namespace

Timetable paced(Timetable times, double spacing, double interval) {
  double previous = -HUGE_VAL;
  for (int round = 0; round < kRoundsToSettle; ++round, previous -= interval) {
    for (double& time : times) previous = time = std::max(time, previous + spacing);
  }
  return times;
}

LayerTimetable time_layer(const Layer& layer, double tile_cycles, const Timetable& offered, double interval) {
  const LayerSchedule& schedule = layer.schedule;
  const int fold = layer.slice.implementation.fold;
  const Netlist& column = layer.slice.hardware();
  const int latency = (1 + column.channels->buffer_stages()) * fold + column.depth;
  const int64_t tile_beats = schedule.output_beats() / schedule.tiles();
  LayerTimetable times;
  const auto write = [&](int64_t /*block*/, double time) {
    for (int beat = 0; beat < schedule.beats_of_a_block(); ++beat, time += fold)
      time = times.taken.emplace_back(std::max(time, offered[times.taken.size()]));
    return time;
  };
  const auto compute = [&](double start) {
    for (int64_t beat = 1; beat <= tile_beats; ++beat)
      times.given.push_back(start + latency +
                            tile_cycles * static_cast<double>(beat) / static_cast<double>(tile_beats));
  };
  double begin = offered.front();
  for (int round = 0; round < kRoundsToSettle; ++round) {
    times = {};
    begin = follow_image(schedule, begin, tile_cycles, write, compute) - interval;
  }
  return times;
}

int64_t layer_interval(const LayerSchedule& schedule, int fold, double tile_cycles) {
  const double block_cycles = static_cast<double>(schedule.beats_of_a_block()) * fold;
  return std::llround(follow_image(
      schedule, 0, tile_cycles, [block_cycles](int64_t, double time) { return time + block_cycles; }, [](double) {}));
}

int64_t pages_needed(const PageRing& ring, const Timetable& written, const Timetable& read,
                     const std::vector<int64_t>& needs, double interval) {
  // The flags take a cycle to show a free page, and the times are good to about as many more.
  constexpr double kSpareCycles = 2;
  const int64_t pages = ring.write.page_of(static_cast<int64_t>(written.size()) - 1) + 1;
  const auto begun_at = [&](int64_t page) {
    const int64_t image = page / pages;
    return written[ring.write.first_beat(page % pages)] + static_cast<double>(image) * interval;
  };
  int64_t most = 1;
  int64_t begun = 0;
  for (size_t beat = 0; beat < read.size(); ++beat) {
    while (begun_at(begun) < read[beat] + kSpareCycles) ++begun;
    most = std::max(most, begun - ring.read.page_of(needs.empty() ? static_cast<int64_t>(beat) : needs[beat] - 1));
  }
  return most;
}

}  // namespace minfilt::detail
