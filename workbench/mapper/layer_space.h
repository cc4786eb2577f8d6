#pragma once

#include <cmath>
#include <map>
#include <optional>
#include <tuple>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "models/network/network.h"
#include "workbench/mapper/recipes.h"
#include "workbench/mapper/selection.h"
#include "workbench/options/layers.h"

namespace minfilt::workbench {

/// What decides a layer's bits.
struct LayerArithmetic {
  size_t structure = 0;
  Recipe recipe = {};

  auto key() const { return std::tuple_cat(std::tie(structure), recipe.key()); }
  bool operator<(const LayerArithmetic& other) const { return key() < other.key(); }
};

/// One way to build a layer.
struct LayerVariant {
  enum class Site { AsStated, Blocks, PackedBlocks, Logic };  ///< It says where the multipliers are.

  LayerArithmetic arithmetic;
  Parallelism parallel;
  int fold = 1;
  Site site = Site::AsStated;
  int64_t interval = 0;

  auto key() const {
    return std::tuple_cat(arithmetic.key(), std::tie(parallel.groups, parallel.inputs, parallel.outputs, fold, site));
  }
  bool operator==(const LayerVariant& other) const { return key() == other.key(); }
};

/// Which designs count.
struct VariantFilter {
  int64_t interval = 0;
  double noise = 0;  ///< It is what the whole network may have.
  bool is_direct = false;
};

/// All the ways to build one layer. There are far too many to build, so each is predicted from the most alike that has
/// been, until it is asked for itself. It refers to all that it is given.
class LayerSpace {
 public:
  /// Throws Error if the user's options suit no design of the layer.
  LayerSpace(const Convolution& convolution, const Settings& settings, const OwnSettings& own, bool searches_formats,
             bool is_last, Measure measure);

  /// Lists the smallest variants that keep up, and leaves out those that have failed.
  std::vector<LayerVariant> variants(const VariantFilter& filter);

  /// Returns the least interval of all variants, and that of the smallest.
  std::pair<int64_t, int64_t> interval_range(bool is_direct);

  /// What has not been measured counts `hope` times its prediction.
  Amounts amounts_of(const LayerVariant& variant, double hope);

  Choices choices_of(const LayerArithmetic& arithmetic) const;
  Choices choices_of(const LayerVariant& variant) const;
  LayerRequest request_with(const Choices& choices) const;

  bool is_fitted(const LayerArithmetic& arithmetic) const { return fitted_.count(arithmetic) > 0; }
  bool is_priced(const LayerVariant& variant) const { return priced_.count(variant) + failed_.count(variant) > 0; }
  void note_fit(const LayerArithmetic& arithmetic, const FittedLayer& fitted, double noise);
  void note_failure(const LayerArithmetic& arithmetic, const std::string& message);

  /// Builds a variant whose arithmetic is fitted, with its adapters, and notes its cost or its failure.
  void price(const LayerVariant& variant);

  size_t designs_built() const { return priced_.size(); }
  const std::string& last_failure() const { return last_failure_; }

 private:
  /// An algorithm with its tile.
  struct Structure {
    Choices choices;
    int rows = 1;
    int columns = 1;
    int products = 1;
    double input_weight = 0;  ///< This and the next say how much logic each parallel channel takes, for each bit.
    double output_weight = 0;
    bool is_direct = false;
    int growth = 0;  ///< The bits that its pre-adders add.
    bool is_only_a_rival = false;
    int failures = 0;  ///< Each success makes up for one, so a structure that works at times stays.
  };

  struct Fitted {
    LayerDesign design;
    double noise = 0;
  };

  /// Amounts that grow as the real ones do. Only their ratios count.
  struct Sketch {
    double multipliers, logic, work, memory, data_bits, weight_bits;
    std::array<double, 6> place;  ///< Variants are alike if their places are near.
  };

  struct Priced {
    Amounts amounts;
    Sketch sketch;
    std::vector<LayerArithmetic> neighbours;
  };

  struct Prediction {
    Amounts amounts{};
    double distance = HUGE_VAL;
    size_t compared = 0;  ///< This many of the priced variants have been looked at.
  };

  struct Hash {
    size_t operator()(const LayerVariant& variant) const;
  };

  std::optional<Structure> structure_of(const Choices& choices);
  void add_structures(const std::vector<Choices>& all, bool is_only_a_rival);
  bool serves(const Structure& structure, bool is_direct) const;
  std::vector<int> folds_of(const Structure& structure) const;
  int64_t interval_of(size_t structure, const Parallelism& parallel, int fold);
  std::vector<LayerVariant> layouts(size_t structure, int64_t interval);
  std::vector<LayerVariant::Site> sites_of(const LayerVariant& layout) const;
  std::vector<LayerArithmetic> arithmetics(size_t structure, double noise);
  double noise_of(const LayerArithmetic& arithmetic);
  bool may_serve(const LayerArithmetic& arithmetic) const;
  Sketch sketch_of(const LayerVariant& variant) const;
  Amounts scaled(const LayerVariant& from, const LayerVariant& to, const Sketch& sketch) const;

  const Convolution& convolution_;
  const Settings& settings_;
  const OwnSettings& own_;
  Settings stated_;
  LayerRequest base_;
  bool searches_formats_;
  bool is_last_;
  Measure measure_;

  std::vector<Structure> structures_;
  std::vector<int> parallel_inputs_;
  std::vector<Parallelism> parallel_outputs_;
  std::map<std::tuple<size_t, int, int, int, int>, int64_t> intervals_;
  std::map<LayerArithmetic, std::optional<Fitted>> fitted_;
  std::map<LayerArithmetic, double> predicted_noises_;
  std::unordered_map<LayerVariant, Priced, Hash> priced_;
  std::vector<const LayerVariant*> priced_in_order_;
  std::unordered_set<LayerVariant, Hash> failed_;
  std::unordered_map<LayerVariant, Prediction, Hash> predictions_;
  std::string last_failure_;
};

/// Returns the amounts of a layer's or a network's hardware, without its noise.
Amounts amounts_of(const cost::Cost& cost, const Resources& resources, const cost::Device& device, Measure measure);

}  // namespace minfilt::workbench
