#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "workbench/explore/goal.h"

// Short texts that several reports share.
namespace minfilt::workbench {

constexpr const char* kEstimatedCycles =
    "With a limited memory, total cycles are an estimate; --tlm-level pins counts them.";

constexpr size_t kLongestListShown = 16;

/// "1 tap", "3 taps".
std::string counted(uint64_t count, const char* noun);

/// As the options spell them: "11", or "3x5" in two dimensions.
std::string describe_taps(const Design& design);
std::string describe_split(const Design& design);

/// "minimal, 5 taps (3+2), 2 outputs a cycle".
std::string design_line(const Design& design);

/// "minimal 3+2, shared adders".
std::string describe_structure(const Design& design);

/// "Q2.14:rnd", or "exact".
std::string describe_word(const StageSummary& stage);

/// "4 x 2-input, 2 x 3-input".
std::string describe_adders(const Resources& resources);

/// In decibels, without the unit; or "no error".
std::string describe_sqnr(const Accuracy& accuracy);

/// "an SQNR of 61.2 dB", or "no error".
std::string describe_error(const Measurements& measured);

/// "DSP blocks", "area".
std::string noun_of(Measure measure);

/// "DSP blocks", "LUTs".
std::string unit_of(const DesignSummary& summary, Measure measure);

/// "15 DSP blocks", "an area of 812 LUTs".
std::string describe_cost(const DesignSummary& summary, Measure measure);

/// In quotes for a POSIX shell, unless it is all letters, digits and `plain_marks`.
std::string shell_word(const std::string& text, std::string_view plain_marks);

/// Words that a POSIX shell reads back as they are.
std::string shell_words(const std::vector<std::string>& words);

}  // namespace minfilt::workbench
