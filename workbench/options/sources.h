#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tb/job/job.h"
#include "workbench/options/settings.h"

namespace minfilt::workbench {

// The values that may name a file, or else a generator, a list or something built in. Each function throws Error.

constexpr uint64_t kMaxGeneratedSamples = 1'000'000'000'000;

void read_source(SignalRequest& request, const Setting& setting, bool is_input);
void read_algorithm(Job& job, const Setting& setting);
void read_device_setting(Job& job, const Setting& setting);

/// An array in memory stands where a file could, under a name in angle brackets, such as "<input>".
inline bool names_an_array(const std::string& text) {
  return text.size() > 2 && text.front() == '<' && text.back() == '>';
}

/// Gives the path of the file that a setting has the job read, or "-"; and nothing if it names no file.
std::optional<std::string> file_named(const std::string& key, const Setting& setting);

}  // namespace minfilt::workbench
