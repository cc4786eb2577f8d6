#include "tb/stimulus/segment.h"

#include <algorithm>

#include "tb/stimulus/noise_kernel.h"

namespace minfilt::tb {
namespace {

/// A long filter gets short segments, so that threads share even a short signal, and progress shows.
constexpr size_t kMostNodeTiles = size_t{1} << 24;
constexpr size_t kFewestTiles = 256;

/// The columns of a row of `count` samples that lie in the noise, and the index of the first column's sample.
struct NoiseRow {
  size_t begin = 0;
  size_t end = 0;
  uint64_t index = 0;

  NoiseRow(const NoisePlane& noise, size_t row, size_t column, size_t count) {
    const int64_t y = noise.top + static_cast<int64_t>(row);
    const int64_t x = noise.left + static_cast<int64_t>(column);
    if (y < 0 || y >= static_cast<int64_t>(noise.size.rows)) return;
    begin = std::clamp<int64_t>(-x, 0, static_cast<int64_t>(count));
    end = std::clamp<int64_t>(static_cast<int64_t>(noise.size.columns) - x, 0, static_cast<int64_t>(count));
    index = y * noise.size.columns + x;
  }
};

void deal_noise(const NoisePlane& noise, const NoiseRow& from, const fast::Phases& phases, int row, size_t beats) {
  const size_t advance = phases.advance;
  for (size_t lane = 0; lane < advance; ++lane) {
    int32_t* array = phases.at(row, static_cast<int>(lane));
    const auto beats_before = [&](size_t column) { return (column + advance - 1 - lane) / advance; };
    if (from.end > 0) draw_noise(noise.sequence, noise.format, from.index + lane, advance, array, beats);
    if (from.begin > 0) std::fill_n(array, beats_before(from.begin), 0);
    if (from.end < beats * advance) std::fill(array + beats_before(from.end), array + beats, 0);
  }
}

}  // namespace

SampleBlock Segment::samples(const Format& format) const {
  SampleBlock block;
  block.add_zeros(rows * columns);
  std::copy(residuals.begin(), residuals.end(), block.residuals.begin());
  if (!noise) {
    std::transform(codes.begin(), codes.end(), block.codes.begin(),
                   [&](int32_t code) { return fast::widened(code, format); });
    return block;
  }
  for (size_t row = 0; row < rows; ++row) {
    const NoiseRow from(*noise, row, 0, columns);
    for (size_t column = from.begin; column < from.end; ++column) {
      block.codes[row * columns + column] = noise->sequence.code_at(from.index + column, format);
    }
  }
  return block;
}

SegmentPlan::SegmentPlan(const Netlist& netlist, size_t samples_wanted)
    : Tiling(netlist), width_(netlist.design.vertical ? netlist.design.image.columns : 0) {
  const size_t most_tiles = std::max(kMostNodeTiles / netlist.nodes.size(), kFewestTiles);
  const size_t samples = std::min(samples_wanted, most_tiles * netlist.input_lanes());
  const Direction& along = width_ == 0 ? across() : down();
  const size_t unit = std::max<size_t>(width_, 1);
  const size_t advances = std::max<size_t>(samples / (unit * along.advance()), 1);
  step_ = advances * along.advance() * unit;
  length_ = step_ + std::max(along.span() - along.advance(), 0) * unit;
  outputs_in_step_ = advances * along.outputs * (width_ == 0 ? 1 : across().outputs_from(static_cast<int64_t>(width_)));
}

bool SegmentPlan::shape(Segment& segment, uint64_t index, size_t samples) const {
  segment.first_output = index * outputs_in_step_;
  segment.rows = width_ == 0 ? 1 : samples / width_;
  segment.columns = width_ == 0 ? samples : width_;
  return outputs_in(segment) > 0;
}

void SegmentPlan::deal(const Segment& segment, const Block& block, const fast::Phases& phases) const {
  if (!segment.noise) return Tiling::deal(segment, segment.codes.data(), block, phases);
  for (int row = 0; row < down().span(); ++row) {
    const NoiseRow from(*segment.noise, block.row + row, block.column, samples_under(segment, block, row));
    deal_noise(*segment.noise, from, phases, row, block.shape.tiles + lead());
  }
}

}  // namespace minfilt::tb
