#include "models/fast/layer_blocks.h"

#include <algorithm>

namespace minfilt::fast {

SamplePlanes::SamplePlanes(const Layer& layer) {
  const size_t samples = static_cast<size_t>(layer.shape.down.size) * layer.shape.across.size;
  const TileAxis& across = layer.schedule.across();
  advance = std::min<size_t>(across.spacing() > 1 ? layer.shape.across.stride : across.block_size(), samples);
  pitch = (samples + advance - 1) / advance;
}

LayerBlock::LayerBlock(const LayerProgram& program, int64_t first, int64_t end)
    : tiles(end - first), readings(program.samples.size()) {
  const Layer& layer = program.layer;
  const TileAxis& down = layer.schedule.down();
  const TileAxis& across = layer.schedule.across();
  const SamplePlanes planes(layer);
  for (size_t entry = 0; entry < tiles; ++entry) {
    const auto row = static_cast<int>((first + entry) / across.tiles());
    const auto column = static_cast<int>((first + entry) % across.tiles());
    const int height = down.outputs_of(row);
    const int width = across.outputs_of(column);
    if (height * width < layer.slice.lanes()) short_tiles.push_back({entry, height, width});
    if (entry == 0 || column == 0 || across.spacing() > 1)
      strips.push_back({entry, 0, down.first_output(row), across.first_output(column)});
    ++strips.back().tiles;

    for (size_t i = 0; i < readings.size(); ++i) {
      const int position = program.samples[i].node->position;
      const int64_t y = down.sample(row, position / layer.slice.window_length);
      const int64_t x = across.sample(column, position % layer.slice.window_length);
      auto& [moves, padding] = readings[i];
      const auto to = static_cast<uint32_t>(entry);
      if (!down.holds(y) || !across.holds(x)) {
        padding.push_back(to);
        continue;
      }
      const auto sample = static_cast<size_t>(y * layer.shape.across.size + x);
      first_sample = std::min(first_sample, sample);
      end_sample = std::max(end_sample, sample + 1);
      const auto from = static_cast<uint32_t>(planes.place_of(sample));
      if (moves.empty() || to - moves.back().to >= kRun || from - moves.back().from != to - moves.back().to)
        moves.push_back({from, to});
    }
  }
}

bool LayerBlock::always_reaches(const Node& node) const {
  return std::all_of(short_tiles.begin(), short_tiles.end(),
                     [&node](const ShortTile& tile) { return node.reaches(tile.rows, tile.columns); });
}

}  // namespace minfilt::fast
