#pragma once

#include <sndfile.h>

#include <optional>
#include <string>

#include "tb/io/input_file.h"

namespace minfilt::tb {

/// The evidence that an opened audio file is truncated, if there is any. libsndfile shortens such a file without
/// a word, except in its log.
std::optional<std::string> sign_of_truncation(SNDFILE* sound, const SF_INFO& info, const InputFile& file);

}  // namespace minfilt::tb
