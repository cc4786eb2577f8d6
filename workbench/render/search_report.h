#pragma once

#include <optional>
#include <string>
#include <vector>

#include "workbench/explore/sweep.h"

namespace minfilt::workbench {

/// Values of keys, in the order of the help.
using KeyValues = std::vector<std::pair<std::string, std::string>>;

/// What `optimize` tells the user.
struct SearchResult {
  struct Contender {
    Outcome outcome;
    KeyValues options;  ///< With the user's own, they give this design.
  };

  Measure measure = Measure::Area;
  double min_sqnr = 0;
  Contender winner;
  std::optional<Contender> direct;
  std::vector<Outcome> front;
  size_t designs_tried = 0;
  size_t excerpt_samples = 0;
  double seconds = 0;
  bool searched_families = true;

  bool is_met() const { return sqnr_of(winner.outcome.measured) >= min_sqnr; }
};

enum class OverflowRisk { Impossible, NotSeen, Seen };

OverflowRisk overflow_risk(const Outcome& outcome);
std::string to_string(OverflowRisk risk);

// Sentences.
std::string describe_answer(const SearchResult& result);
std::string compare_with_direct(const SearchResult& result);
std::string describe_surplus(const SearchResult& result);  ///< Empty unless the winner is far inside the budget.
std::string describe_overflow(const Outcome& outcome);

/// As words for a shell.
std::string describe_options(const KeyValues& options);

/// The winner beside the best direct design.
std::string describe_search(const SearchResult& result);

}  // namespace minfilt::workbench
