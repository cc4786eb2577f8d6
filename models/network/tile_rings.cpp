#include "models/network/tile_rings.h"

#include <algorithm>

#include "models/layer/banks.h"

namespace minfilt::detail {
namespace {

std::vector<bool> pixels_read(const AxisBanks& banks, int block_size) {
  std::vector<bool> is_read(block_size);
  for (const AxisBanks::Set& set : banks.sets()) {
    for (const int pixel : set.pixels) is_read[pixel] = true;
  }
  return is_read;
}

PageWalk by_pixels(const TensorShape& shape) {
  return {{{shape.channels, {{0, shape.pixels()}}}, {shape.pixels(), {{0, 1}}}}, shape.count()};
}

}  // namespace

// A page is a row of blocks; or one block, if that has a single row.
PageRing ring_to_blocks(const Layer& layer, int64_t words) {
  const LayerSchedule& schedule = layer.schedule;
  const int rows = schedule.down().block_size();
  const int columns = schedule.across().block_size();
  const int64_t row_beats = layer.shape.across.size * words;
  const int64_t row_words = schedule.across().blocks() * words;
  PageRing ring;
  if (rows == 1) {
    ring.write = {{{words, {{0, 1}}}, {columns, {{columns, 0}}}}, row_beats};
    ring.read = PageWalk::in_order(ring.page_words = words, row_words);
  } else {
    ring.write = {{{words, {{0, 1}}}, {layer.shape.across.size, {{columns, 0}, {0, words}}}, {rows, {{rows, 0}}}},
                  layer.shape.down.size * row_beats};
    ring.read = PageWalk::in_order(ring.page_words = row_words, schedule.blocks() * words);
  }
  const LayerBanks banks(layer);
  ring.banks.clear();
  for (const bool reads_row : pixels_read(banks.down, rows)) {
    for (const bool reads_column : pixels_read(banks.across, columns)) ring.banks.push_back(reads_row && reads_column);
  }
  return ring;
}

// A page is the tiles that interleave: down the image, or along a row if a tile has a single one.
PageRing ring_from_tiles(const Layer& layer, int64_t words) {
  const TileAxis& down = layer.schedule.down();
  const TileAxis& across = layer.schedule.across();
  const int64_t pixels = int64_t{down.tile_outputs()} * across.tile_outputs();
  const int64_t tile_words = pixels * words;
  const int64_t row_words = across.tiles() * tile_words;
  const int columns = layer.shape.across.outputs();
  const PageWalk::Loop channels{words, {{0, pixels}}};
  const std::vector<PageWalk::Digit> along{
      {across.spacing(), tile_words}, {across.tile_outputs(), 1}, {0, across.spacing() * tile_words}};
  PageRing ring;
  if (down.tile_outputs() == 1) {
    ring.write = PageWalk::in_order(ring.page_words = std::min(across.spacing() * tile_words, row_words), row_words);
    ring.read = {{channels, {int64_t{across.spacing()} * across.tile_outputs(), along}}, columns * words};
  } else {
    ring.page_words = std::min(down.spacing(), down.tiles()) * row_words;
    ring.write = PageWalk::in_order(ring.page_words, down.tiles() * row_words);
    const PageWalk::Loop rows{int64_t{down.spacing()} * down.tile_outputs(),
                              {{down.spacing(), row_words}, {0, across.tile_outputs()}}};
    ring.read = {{channels, {columns, along}, rows}, layer.shape.positions() * words};
  }
  return ring;
}

PageRing ring_between(const TensorShape& from, const TensorShape& to) {
  return {by_pixels(from), by_pixels(to), from.count()};
}

}  // namespace minfilt::detail
