#pragma once

#include "tb/job/job.h"
#include "workbench/cli/settings.h"

namespace minfilt::workbench {

constexpr uint64_t kMaxGeneratedSamples = 1'000'000'000'000;

/// The job that the fixed settings describe. Throws an Error that names the setting at fault.
Job job_from(const Settings& settings);

/// Throws Error if the key can never take this value, whatever the other keys say.
void check_value(const std::string& key, const Setting& setting);

/// What --threads says, or 0. Throws Error.
int stated_threads(const Settings& settings);

/// The path of the file that a setting names, or "-"; nothing if it is a list, a generator or a built-in name.
std::optional<std::string> file_named(const std::string& key, const Setting& setting);

}  // namespace minfilt::workbench
