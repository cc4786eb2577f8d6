#pragma once

#include "models/network/dataflow.h"

// These lay out the buffers that change a stream's order. `words` counts the beats of one pixel.
namespace minfilt::detail {

/// Takes pixels in raster order, and gives a layer's blocks. Each pixel of a block has a bank.
PageRing ring_to_blocks(const Layer& layer, int64_t words);

/// Takes the pixels of a layer's tiles, word by word and pixel by pixel, and gives them in raster order.
PageRing ring_from_tiles(const Layer& layer, int64_t words);

/// Takes a whole image, a value a beat, and gives it in another shape.
PageRing ring_between(const TensorShape& from, const TensorShape& to);

}  // namespace minfilt::detail
