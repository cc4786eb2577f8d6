#pragma once

#include <cstddef>
#include <cstdint>

#include "tb/stimulus/random.h"

namespace minfilt::tb {

/// codes[i] gets the low 32 bits of sequence.code_at(first + i * step, format). It may write fast::kSlackTiles more.
void draw_noise(const RandomSequence& sequence, const Format& format, uint64_t first, uint64_t step, int32_t* codes,
                size_t count);

}  // namespace minfilt::tb
