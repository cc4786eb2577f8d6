#pragma once

#include <sndfile.h>

#include "tb/io/input_file.h"

namespace minfilt::tb {

/// The evidence, if any, that an audio file is truncated. libsndfile shortens such a file, and says so only in its log.
std::optional<std::string> sign_of_truncation(SNDFILE* sound, const SF_INFO& info, const InputFile& file);

}  // namespace minfilt::tb
