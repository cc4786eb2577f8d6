#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "models/numeric/format.h"

namespace minfilt {

constexpr int kMaxTaps = 8192;
constexpr int kMaxOutputs = 64;
constexpr int kMaxMultipliers = 65536;
constexpr int kMaxMultiplierLatency = 16;

/// The places where a value is brought to a format.
enum class Stage { Input, Weight, Preadd, Coeff, Product, Sum, Output };
constexpr std::array<Stage, 7> kStages{Stage::Input,   Stage::Weight, Stage::Preadd, Stage::Coeff,
                                       Stage::Product, Stage::Sum,    Stage::Output};

/// One value for each stage.
template <class Value>
class ByStage {
 public:
  Value& operator[](Stage stage) { return values_[static_cast<size_t>(stage)]; }
  const Value& operator[](Stage stage) const { return values_[static_cast<size_t>(stage)]; }

 private:
  std::array<Value, kStages.size()> values_{};
};

enum class Pipeline {
  None,   ///< Only the window is registered.
  Stage,  ///< Registers after the pre-adders, the multipliers and each stage of post-adders.
  Full,   ///< Adders become trees of 2-input adders, with registers after every one.
};

/// What an architect chooses. build_netlist() turns it into hardware.
///
///   Design design;
///   design.taps = 11;
///   design.input = parse_format("Q1.15").format;
///   design.product = parse_format("sc_fixed<24,4,SC_RND>");
struct Design {
  std::string algorithm = "minimal";  ///< One of algorithm_names().
  int taps = 3;
  int outputs = 2;         ///< Per cycle.
  std::vector<int> split;  ///< The block sizes of `minimal`; empty for the fewest multipliers.

  Format input;   ///< int16 unless set.
  Format weight;  ///< int16 unless set.
  FormatSpec preadd;
  FormatSpec coeff;
  FormatSpec product;
  FormatSpec sum;
  FormatSpec output;
  Modes modes;  ///< Of the five formats above, where they name none.

  Pipeline pipeline = Pipeline::Stage;
  std::optional<int> multiplier_latency;  ///< By default 1, and 0 with Pipeline::None.

  /// The stated format of a stage from Preadd to Output.
  FormatSpec& spec(Stage stage);
  const FormatSpec& spec(Stage stage) const;
};

/// The stages whose format a Design states as a FormatSpec, in the order of the data's flow.
constexpr std::array<Stage, 5> kComputedStages{Stage::Preadd, Stage::Coeff, Stage::Product, Stage::Sum, Stage::Output};

const std::vector<std::string>& algorithm_names();
std::string to_string(Stage stage);
std::string to_string(Pipeline pipeline);
Pipeline parse_pipeline(std::string_view text);

/// Block sizes as "3+1+3".
std::string split_to_string(const std::vector<int>& split);

namespace detail {

class Algorithm;

/// The design with its defaults filled in. Throws Error if it contradicts itself or passes a limit.
Design completed(Design design);

/// The proven matrices of a completed design.
Algorithm make_algorithm(const Design& design);

}  // namespace detail
}  // namespace minfilt
