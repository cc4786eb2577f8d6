#include "models/layer/schedule.h"

#include <algorithm>
#include <numeric>
#include <vector>

namespace minfilt {

TileAxis::TileAxis(const LayerAxis& axis, int tile_outputs)
    : axis_(axis), tile_outputs_(tile_outputs), spacing_(axis.dilation / std::gcd(axis.stride, axis.dilation)) {}

int TileAxis::tile_stride(const LayerAxis& axis) {
  return axis.stride / std::gcd(axis.stride, axis.dilation);
}

int TileAxis::tiles() const {
  const int interleaved = spacing_ * tile_outputs_;
  return axis_.outputs() / interleaved * spacing_ + std::min(axis_.outputs() % interleaved, spacing_);
}

int TileAxis::outputs_of(int tile) const {
  return std::min((axis_.outputs() - first_output(tile) - 1) / spacing_ + 1, tile_outputs_);
}

int TileAxis::last_block(int tile) const {
  return nearest_block(sample(tile, (tile_outputs_ - 1) * tile_stride(axis_) + axis_.taps - 1));
}

int TileAxis::nearest_block(int64_t sample) const {
  return static_cast<int>(std::clamp<int64_t>(sample, 0, axis_.size - 1)) / block_size();
}

LayerSchedule::LayerSchedule(const LayerShape& shape, int tile_rows, int tile_columns, const Parallelism& parallel)
    : shape_(shape), down_(shape.down, tile_rows), across_(shape.across, tile_columns), parallel_(parallel) {
  int64_t newest = newest_block(0);
  for (int64_t tile = 0, count = tiles(); tile < count; ++tile) {
    if (tile + 1 < count) newest = std::max(newest, newest_block(tile + 1));
    buffered_blocks_ = std::max(buffered_blocks_, newest - oldest_block(tile) + 1);
  }
}

LayerSchedule::Step LayerSchedule::step(int64_t number) const {
  const auto take = [&number](int count) {
    const auto digit = static_cast<int>(number % count);
    number /= count;
    return digit;
  };
  Step step;
  step.input = take(input_passes()) * parallel_.inputs;
  step.output = take(output_passes()) * parallel_.outputs;
  step.group = take(group_passes()) * parallel_.groups;
  step.column = take(across_.tiles());
  step.row = static_cast<int>(number);
  return step;
}

int64_t LayerSchedule::newest_block(int64_t tile) const {
  const int columns = across_.tiles();
  return int64_t{down_.last_block(static_cast<int>(tile / columns))} * across_.blocks() +
         across_.last_block(static_cast<int>(tile % columns));
}

int64_t LayerSchedule::oldest_block(int64_t tile) const {
  const auto first_of = [this](int row, int column) {
    return int64_t{down_.first_block(row)} * across_.blocks() + across_.first_block(column);
  };
  const int columns = across_.tiles();
  const auto row = static_cast<int>(tile / columns);
  const int64_t own = first_of(row, static_cast<int>(tile % columns));
  // With padding or dilation, the next row of tiles can start in the same row of blocks.
  return row + 1 < down_.tiles() ? std::min(own, first_of(row + 1, 0)) : own;
}

std::optional<int64_t> LayerSchedule::input_index(int64_t beat, int lane) const {
  const int64_t block = beat / beats_of_a_block();
  const auto pass = static_cast<int>(beat % beats_of_a_block());
  const int pixel = lane % block_pixels();
  const int group = pass / input_passes() * parallel_.groups + lane / block_pixels() / parallel_.inputs;
  const int input = pass % input_passes() * parallel_.inputs + lane / block_pixels() % parallel_.inputs;
  const int64_t row = block / across_.blocks() * down_.block_size() + pixel / across_.block_size();
  const int64_t column = block % across_.blocks() * across_.block_size() + pixel % across_.block_size();
  if (group >= shape_.groups || input >= shape_.inputs_of_a_group() || !down_.holds(row) || !across_.holds(column))
    return std::nullopt;
  return (int64_t{group * shape_.inputs_of_a_group() + input} * shape_.down.size + row) * shape_.across.size + column;
}

std::optional<int64_t> LayerSchedule::output_index(int64_t beat, int lane) const {
  const Step at = step(beat * input_passes());
  const int tile_size = down_.tile_outputs() * across_.tile_outputs();
  const int group = at.group + lane / tile_size / parallel_.outputs;
  const int output = at.output + lane / tile_size % parallel_.outputs;
  const int row = lane % tile_size / across_.tile_outputs();
  const int column = lane % across_.tile_outputs();
  if (group >= shape_.groups || output >= shape_.outputs_of_a_group() || row >= down_.outputs_of(at.row) ||
      column >= across_.outputs_of(at.column))
    return std::nullopt;
  return (group * shape_.outputs_of_a_group() + output) * shape_.positions() +
         int64_t{down_.first_output(at.row) + row * down_.spacing()} * shape_.across.outputs() +
         across_.first_output(at.column) + column * across_.spacing();
}

LayerCycles LayerSchedule::cycles(int depth) const {
  const int stages = depth + 2;  // The line buffers and the window each have a register.
  std::vector<int64_t> readable_from(buffered_blocks_);
  int64_t blocks_written = 0;
  int64_t writer_free = 0;
  int64_t reader_free = 0;
  LayerCycles cycles;
  for (int64_t tile = 0, count = tiles(); tile < count; ++tile) {
    // The end of the previous tile has made room for these blocks.
    for (const int64_t room = std::min(oldest_block(tile) + buffered_blocks_, blocks()); blocks_written < room;) {
      writer_free = std::max(writer_free, reader_free) + beats_of_a_block();
      readable_from[blocks_written++ % buffered_blocks_] = writer_free;
    }
    const int64_t start = std::max(reader_free, readable_from[newest_block(tile) % buffered_blocks_]);
    if (tile == 0) cycles.latency = start + input_passes() + stages - 1;
    reader_free = start + steps_of_a_tile();
  }
  cycles.total = reader_free + stages;
  return cycles;
}

}  // namespace minfilt
