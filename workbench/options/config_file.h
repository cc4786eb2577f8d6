#pragma once

#include "tb/io/input_file.h"
#include "workbench/options/settings.h"

namespace minfilt::workbench {

/// The newest config format that this program reads. A config with no `version` key is version 1.
constexpr int kConfigVersion = 1;

/// Reads a TOML config. `folder` is what its paths are relative to. Throws Error.
Settings read_config(InputFile& file, const std::string& folder);

}  // namespace minfilt::workbench
