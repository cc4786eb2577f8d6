#pragma once

#include "models/numeric/random.h"

namespace minfilt::tb {

using detail::Chance;
using detail::RandomSequence;
using detail::RandomUse;

}  // namespace minfilt::tb
