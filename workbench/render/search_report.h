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
  std::optional<double> min_sqnr;
  Contender winner;
  std::optional<Contender> direct;
  std::optional<Contender> baseline;  ///< The best conventional design: that one, or the folded direct form.
  std::vector<Record> front;
  size_t designs_tried = 0;
  size_t excerpt_samples = 0;
  double seconds = 0;
  bool searched_families = true;
  bool has_dsp_blocks = false;

  bool is_met() const { return winner.record.meets(min_sqnr); }
};

enum class OverflowRisk { Impossible, NotSeen, Seen };

OverflowRisk overflow_risk(const Record& record);
std::string to_string(OverflowRisk risk);

// These give whole sentences.
std::string describe_answer(const SearchResult& result);
std::string compare_with_baseline(const SearchResult& result);
std::string describe_movement(const Record& record);
std::string describe_mask(const Record& record);           ///< It is empty if there is no mask.
std::string describe_surplus(const SearchResult& result);  ///< It is empty unless the winner is far inside the budget.
std::string describe_overflow(const Record& record);

/// Spells the options as words for a shell.
std::string describe_options(const KeyValues& options);

/// Gives "best direct" or "best folded".
std::string name_of_baseline(const SearchResult& result);

/// Sets the winner beside the best conventional design.
std::string describe_search(const SearchResult& result);

}  // namespace minfilt::workbench
