#pragma once

#include <optional>
#include <string>
#include <vector>

#include "workbench/render/page.h"

namespace minfilt::workbench {

/// What `optimize` tells the user about a network.
struct MappingResult {
  struct Contender {
    Record record;                   ///< Its figures are of all images.
    std::vector<KeyValues> options;  ///< With the user's own, they give each layer.
    std::optional<Record> held_out;  ///< Its figures are of the images that the search has not seen.
    std::vector<Record> front;       ///< These are cheaper and slower, and have not been run.
  };

  Measure measure = Measure::Area;
  std::optional<double> min_fps, min_sqnr, max_accuracy_loss;
  Contender winner;
  std::optional<Contender> direct;
  std::optional<int64_t> direct_near_miss =
      {};              ///< A faster direct design had this interval, and failed by a few images.
  bool is_met = true;  ///< If not, the winner is only the nearest.
  bool searched_algorithms = true;
  int64_t least_interval = 0;  ///< No design is faster, on a chip of any size.
  size_t designs_tried = 0;
  double seconds = 0;
};

/// Says which resource, rate or accuracy the nearest design misses, in which layer, and what may help.
std::string describe_shortfall(const MappingResult& result);

// These give whole sentences.
std::string describe_answer(const MappingResult& result);
std::string compare_with_direct(const MappingResult& result);

std::string describe_mapping(const MappingResult& result);
Json mapping_json(const MappingResult& result);

/// `study` holds the winner.
Page page_of_mapping(const MappingResult& result, const Study& study);

}  // namespace minfilt::workbench
