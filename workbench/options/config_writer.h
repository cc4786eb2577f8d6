#pragma once

#include <string>
#include <vector>

#include "workbench/options/settings.h"

namespace minfilt::workbench {

/// Gives a config of the settings' design and stimulus, for a file at `path`. `remarks`, each a printable line, head
/// it. Throws Error if TOML cannot hold a value.
std::string config_text(const Settings& settings, const std::string& path, const std::vector<std::string>& remarks);

/// Says whether a setting names an array, standard input or another pipe, which a config cannot give again.
bool names_a_pipe(const std::string& key, const Setting& setting);

}  // namespace minfilt::workbench
