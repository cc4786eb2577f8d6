#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "workbench/study/record.h"

namespace minfilt::workbench {

// Short texts that several reports share. The comments show examples of what they give.

constexpr const char* kEstimatedCycles =
    "With a limited memory, total cycles are an estimate; --tlm-level pins counts them.";
constexpr size_t kLongestListShown = 16;

std::string counted(uint64_t count, const char* noun);         // "1 tap", "3 taps"
std::string design_line(const Design& design, int fold = 1);   // "minimal, 5 taps (3+2), 2 outputs a cycle"
std::string describe_structure(const Record& record);          // "minimal 3+2, shared adders"
std::string format_key(Stage stage, const char* field);        // "design.formats.sum.width"
std::string describe_word(const Record& record, Stage stage);  // "Q2.14:rnd", "exact"
std::string describe_path(const std::vector<std::string>& wires);
std::string describe_adders(const Record& record);  // "4 x 2-input, 2 x 3-input"
std::string describe_error(const Record& record);   // "an SQNR of 61.2 dB", "no error"

/// These give "a ripple of 0.0412 dB and an attenuation of 70.31 dB", as far as there are such figures.
std::string describe_response(std::optional<double> ripple_db, std::optional<double> attenuation_db);
std::string describe_response(const Record& record);

/// These give "at 60 dB or more" and "reaches 60 dB", or the same for a mask.
std::string describe_budget(std::optional<double> min_sqnr, bool has_a_mask);
std::string describe_meeting(std::optional<double> min_sqnr, bool has_a_mask);
std::string noun_of(Measure measure);                              // "DSP blocks", "area"
std::string unit_of(const Record& record, Measure measure);        // "DSP blocks", "LUTs"
std::string describe_cost(const Record& record, Measure measure);  // "15 DSP blocks", "an area of 812 LUTs"

/// Gives "algorithm=minimal word-length=8", without the key that is `left_out`.
std::string describe_values(const std::vector<std::string>& keys, const std::vector<std::string>& values,
                            std::optional<size_t> left_out = {});

/// Quotes the text for a POSIX shell, unless it is all letters, digits and `plain_marks`.
std::string shell_word(const std::string& text, std::string_view plain_marks);

/// Joins words so that a POSIX shell reads them back as they are.
std::string shell_words(const std::vector<std::string>& words);

}  // namespace minfilt::workbench
