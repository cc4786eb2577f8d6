#pragma once

#include <optional>
#include <string>
#include <vector>

#include "workbench/study/record.h"

namespace minfilt::workbench {

/// Options with their values, in the order of the help.
using KeyValues = std::vector<std::pair<std::string, std::string>>;

/// What `optimize` tells the user.
struct SearchResult {
  struct Contender {
    Record record;
    KeyValues options;  ///< With the user's own, they give this design.
  };

  Measure measure = Measure::Area;
  double min_sqnr = 0;
  Contender winner;
  std::optional<Contender> direct;
  std::vector<Record> front;
  size_t designs_tried = 0;
  size_t excerpt_samples = 0;
  double seconds = 0;
  bool searched_families = true;
  bool has_dsp_blocks = false;

  bool is_met() const { return winner.record.sqnr() >= min_sqnr; }
};

enum class OverflowRisk { Impossible, NotSeen, Seen };

OverflowRisk overflow_risk(const Record& record);
std::string to_string(OverflowRisk risk);

// These give whole sentences.
std::string describe_answer(const SearchResult& result);
std::string compare_with_direct(const SearchResult& result);
std::string describe_surplus(const SearchResult& result);  ///< It is empty unless the winner is far inside the budget.
std::string describe_overflow(const Record& record);

/// Spells the options as words for a shell.
std::string describe_options(const KeyValues& options);

/// Sets the winner beside the best direct design.
std::string describe_search(const SearchResult& result);

}  // namespace minfilt::workbench
