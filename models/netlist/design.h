#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "models/numeric/format.h"

namespace minfilt {

constexpr int kMaxTaps = 8192;   ///< In two dimensions it limits the whole kernel.
constexpr int kMaxOutputs = 64;  ///< It limits each direction.
constexpr int kMaxStride = 64;
constexpr int kMaxInputLanes = 4096;
constexpr int kMaxPoints = 31;  ///< It limits Toom-Cook's finite points.
constexpr int kMaxSearchedPoints = 12;
constexpr int kMaxImageSide = 1 << 30;
constexpr int64_t kMaxBufferedPixels = int64_t{1} << 24;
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
  Stage,  ///< Registers follow the pre-adders, the multipliers and each stage of post-adders.
  Full,   ///< Adders become trees of 2-input adders, with registers after every one.
};

/// The `symmetric` algorithm relies on this: each weight equals its mirror image, or the negative of that.
enum class Symmetry { None, Symmetric, Antisymmetric };

enum class Nesting {
  Full,   ///< The algorithm works in both directions.
  Rows,   ///< It works along each row of the kernel, and the rows' results are added.
  Joint,  ///< It works on the whole window at once. A family that gains nothing from that takes Full.
};

/// Says what one binary point of a bare width serves. By default that is a whole stage.
struct Scaling {
  bool by_multiplier = false;  ///< Each multiplier has its own for its factors, its product and its accumulator.
  bool by_channel = false;     ///< Each output channel of a layer has its own for its weights.
};

struct Fraction {
  int64_t numerator = 0;
  int64_t denominator = 1;
};

/// An algorithm of your own: y = a * diag(g * w) * b * x.
struct Matrices {
  std::vector<std::vector<Fraction>> b;
  std::vector<std::vector<Fraction>> g;
  std::vector<std::vector<Fraction>> a;
  std::string name = {};  ///< The name that reports show.

  // Matrices for two dimensions take x, w and y row by row. These count the rows of w and of y.
  int kernel_rows = 1;
  int tile_rows = 1;

  bool is_two_dimensional() const { return kernel_rows > 1 || tile_rows > 1; }
  int kernel_columns() const { return static_cast<int>(g.front().size()) / kernel_rows; }
  int tile_columns() const { return static_cast<int>(a.size()) / tile_rows; }
};

/// The members of Design that a two-dimensional one has once for each direction.
struct Direction {
  int taps = 3;
  int outputs = 2;
  int stride = 1;
  std::vector<int> split = {};
  Symmetry symmetry = Symmetry::None;

  /// Returns the samples from one tile of outputs to the next.
  int advance() const { return outputs * stride; }

  /// Returns the samples that one tile of outputs depends on.
  int span() const { return (outputs - 1) * stride + taps; }

  /// Returns the outputs that a signal of `samples` gives.
  int64_t outputs_from(int64_t samples) const { return samples < taps ? 0 : (samples - taps) / stride + 1; }
};

struct ImageSize {
  int rows = 0;
  int columns = 0;
};

/// The choices that an architect makes. build_netlist() turns them into hardware.
///
///   Design design;
///   design.taps = 11;
///   design.input = parse_format("Q1.15").format;
///   design.product = parse_format("sc_fixed<24,4,SC_RND>");
struct Design {
  std::string algorithm = "minimal";  ///< It is one of algorithm_names().
  int taps = 3;
  int outputs = 2;         ///< The outputs per cycle.
  std::vector<int> split;  ///< The blocks' sizes. If it is empty, they take the fewest multipliers.

  Format input;   ///< The samples' format, int16 unless set.
  Format weight;  ///< The weights' format, int16 unless set.
  FormatSpec preadd;
  FormatSpec coeff;
  FormatSpec product;
  FormatSpec sum;
  FormatSpec output;
  Modes modes;  ///< The modes of the five formats above, where they name none.

  Pipeline pipeline = Pipeline::Stage;
  std::optional<int> multiplier_latency;  ///< The default is 1, or 0 with Pipeline::None.

  int stride = 1;
  bool share_adders = false;
  std::vector<Fraction> points = {};              ///< Toom-Cook's finite points, or none for the default.
  Symmetry symmetry = Symmetry::None;             ///< If no direction states one, `symmetric` takes Symmetric.
  std::shared_ptr<const Matrices> matrices = {};  ///< If set, they are the algorithm, and its name is "custom".

  /// Setting this makes the design two-dimensional. `taps` to `symmetry` above then apply along a row.
  std::optional<Direction> vertical = {};
  Nesting nesting = Nesting::Full;
  ImageSize image = {};  ///< The image's size as it streams in, with any padding.

  /// If these codes are set, the hardware holds its coefficients as constants, and can take no other weights.
  std::shared_ptr<const std::vector<int64_t>> baked_weights = {};

  bool searches_points = false;  ///< Toom-Cook takes the best points that it finds, unless `points` has some.
  Scaling scaling = {};          ///< A bare width that it splits up stays one when the design is completed.
  /// A wire that rounds, and is named here, takes this format in place of its stage's.
  std::shared_ptr<const std::map<std::string, Format>> wire_formats = {};

  /// These return the settings along a row and down a column. A signal is one row, under a kernel of one row.
  Direction across() const { return {taps, outputs, stride, split, symmetry}; }
  Direction down() const { return vertical.value_or(Direction{1, 1}); }

  int weight_count() const { return taps * (vertical ? vertical->taps : 1); }
  int outputs_per_cycle() const { return outputs * (vertical ? vertical->outputs : 1); }

  /// Returns the stated format of a stage from Preadd to Output.
  FormatSpec& spec(Stage stage);
  const FormatSpec& spec(Stage stage) const;
};

/// The stages whose format a Design states as a FormatSpec, in the order of the data's flow.
constexpr std::array<Stage, 5> kComputedStages{Stage::Preadd, Stage::Coeff, Stage::Product, Stage::Sum, Stage::Output};

const std::vector<std::string>& algorithm_names();
std::vector<std::string> scaling_names();
std::string to_string(Stage stage);
std::string to_string(Pipeline pipeline);
std::string to_string(Symmetry symmetry);
std::string to_string(Nesting nesting);
std::string to_string(Scaling scaling);
std::string to_string(const Fraction& fraction);
Pipeline parse_pipeline(std::string_view text);
Nesting parse_nesting(std::string_view text);
Scaling parse_scaling(std::string_view text);

/// Writes block sizes as "3+1+3".
std::string split_to_string(const std::vector<int>& split);

namespace detail {

/// Returns the design with its defaults filled in. Throws Error if it contradicts itself or passes a limit.
Design completed(Design design);

/// Does what check_format() does, and names the format in the message.
void check_named_format(const std::string& name, const Format& format, Modes modes, int max_width);

/// Throws an Error that states the limits unless the value lies between them.
void check_between(const std::string& what, int64_t value, int64_t lowest, int64_t highest);

}  // namespace detail
}  // namespace minfilt
