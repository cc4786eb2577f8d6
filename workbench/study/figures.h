#pragma once

#include <functional>
#include <nlohmann/json.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "workbench/network/runner.h"

namespace minfilt::workbench {

using Json = nlohmann::ordered_json;

/// What a record is made from. Each pointer is null where it does not apply.
struct Sources {
  const DesignSummary* summary = nullptr;
  const Measurements* run = nullptr;
  const LayerOutcome* layer = nullptr;
  const NetworkOutcome* network = nullptr;  ///< A layer's sources have it too.

  const Design& design() const { return summary->design; }
  const Resources& resources() const { return summary->resources; }
  const PipelineOutcome& pipeline() const { return *network->pipeline; }
  const Costing& costing() const { return summary != nullptr ? summary->costing : pipeline().costing; }
  const cost::Cost& cost() const { return costing().estimate; }
  const Synthesis& synthesis() const { return *costing().synthesis; }
  const cost::Device& device() const;
};

/// One row of the table of figures, which JSON, results files, CSV, text and HTML all read.
struct Figure {
  /// The records that have a figure, as bits, of which any one is enough.
  enum Scope : unsigned {
    kFilter = 1U << 0,
    kFilterRun = 1U << 1,
    kLayer = 1U << 2,
    kLayerRun = 1U << 3,
    kNetwork = 1U << 4,
    kNetworkRun = 1U << 5,
    kTwoDimensions = 1U << 6,
    kSynthesis = 1U << 7,
    kFolding = 1U << 8,
    kAccuracy = 1U << 9,
    kPlatform = 1U << 10,
    kResponse = 1U << 11,
    kPipeline = 1U << 12,
  };

  enum class Type {
    Count,
    Total,  ///< A count. A network's is the sum of its layers', unless it is a pipeline's own too.
    Number,
    Share,     ///< A number from 0 to 1, which people see in per cent.
    Decibels,  ///< Null stands for infinity, and the lowest double for minus infinity, which JSON lacks.
    Seconds,
    Flag,
    Text,
    Path,    ///< A text that may differ between two machines that run the same study.
    Counts,  ///< An array or an object of counts.
    Texts,
    Interval,  ///< Two numbers.
    Units,     ///< An array of objects, each with the texts and the counts of one unit of a pipeline.
    Outputs,   ///< An array of objects with a `name`, a `max_abs` and an `sqnr_db`.
    Other,
  };

  std::string key;  ///< Its place in the JSON, as in "cost.area".
  Type type;
  std::function<Json(const Sources&)> get;  ///< It may give absent().
  const char* title = "";                   ///< The heading of its column for people, with any unit.
  const char* format = "{}";                ///< How people see a number.
  unsigned scope = 0;
};

/// The value of a figure that a record does not have.
Json absent();

/// The figures are in the order of the JSON.
const std::vector<Figure>& all_figures();

/// Finds a figure in all_figures(). An unknown key is a fault of the program.
size_t figure_index(std::string_view key);

/// Gives the bits of Figure::Scope that these sources can fill.
unsigned scope_of(const Sources& sources);

/// Gives a key such as "budget.block_rams.limit".
std::string budget_key(Resource resource, const char* field);

// These spell a design's sizes as the options do: "11", or "3x5" in two dimensions.
std::string describe_taps(const Design& design);
std::string describe_split(const Design& design);

}  // namespace minfilt::workbench
