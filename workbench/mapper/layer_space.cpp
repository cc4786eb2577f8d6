#include "workbench/mapper/layer_space.h"

#include <algorithm>
#include <set>

#include "models/circuit/network.h"
#include "models/implement/implement.h"
#include "models/layer/column.h"
#include "models/layer/figures.h"
#include "workbench/network/passes.h"

namespace minfilt::workbench {
namespace {

using Site = LayerVariant::Site;

constexpr int kMostFailures = 6;

/// Lists, in rising order, the fewest lanes that take `count` things in each number of passes.
std::vector<int> useful_lanes(int count) {
  std::vector<int> lanes;
  for (int each = 1; each <= count; ++each) {
    if (each == 1 || (count - 1) / each < (count - 1) / (each - 1)) lanes.push_back(each);
  }
  return lanes;
}

int passes(int count, int lanes) {
  return (count - 1) / lanes + 1;
}

double& of(Amounts& amounts, Resource resource) {
  return amounts[static_cast<size_t>(resource)];
}

/// Counts of blocks or multipliers are often equal, and then the smaller design is the cheaper.
double with_tie_broken(double count, double area) {
  constexpr double kAreaOfOne = 1e9;
  return count + area / kAreaOfOne;
}

/// Guesses the share of a DSP block that a narrow product takes.
double packed_share(const LayerVariant& variant) {
  const int outputs = variant.parallel.outputs;
  return variant.site != Site::PackedBlocks ? 1 : outputs % 2 == 0 ? 0.5 : outputs % 3 == 0 ? 2.0 / 3 : 1;
}

/// Each bit of either operand is worth 6 dB of that operand's noise.
double sketched_noise(const Recipe& recipe) {
  constexpr double kTypicalNoiseOfNoBits = 10;
  return kTypicalNoiseOfNoBits * (std::ldexp(1.0, -2 * recipe.data_bits) +
                                  std::ldexp(recipe.scales_channels ? 0.4 : 1, -2 * recipe.weight_bits));
}

}  // namespace

Amounts amounts_of(const cost::Cost& cost, const Resources& resources, const cost::Device& device, Measure measure) {
  Amounts amounts{};
  const Demand demand = demand_of(cost, device);
  std::copy(demand.amounts.begin(), demand.amounts.end(), amounts.begin());
  const double area = demand[Resource::Area];
  switch (measure) {
    case Measure::Multipliers: amounts[kCost] = with_tie_broken(resources.multipliers, area); break;
    case Measure::Dsp: amounts[kCost] = with_tie_broken(demand[Resource::Dsp], area); break;
    case Measure::Area: amounts[kCost] = area; break;
    case Measure::Energy: amounts[kCost] = cost.energy_per_output; break;
    case Measure::BitCells: amounts[kCost] = static_cast<double>(resources.bit_cells());
  }
  return amounts;
}

[[gnu::flatten]] size_t LayerSpace::Hash::operator()(const LayerVariant& variant) const {
  constexpr size_t kOddFactor = 1000003;
  size_t hash = 0;
  std::apply([&hash](auto... fields) { ((hash = hash * kOddFactor + static_cast<size_t>(fields)), ...); },
             variant.key());
  return hash;
}

LayerSpace::LayerSpace(const Convolution& convolution, const Settings& settings, const OwnSettings& own,
                       bool searches_formats, bool is_last, Measure measure)
    : convolution_(convolution),
      settings_(settings),
      own_(own),
      stated_(settings_of_a_layer(settings, own)),
      base_(layer_request_from(settings, own)),
      searches_formats_(searches_formats),
      is_last_(is_last),
      measure_(measure) {
  add_structures(convolution.is_dense ? std::vector<Choices>(1) : algorithms_to_try(stated_), false);
  if (structures_.empty() && !last_failure_.empty()) throw Error(last_failure_);
  // A layer that the user's algorithm cannot serve would fall back to the direct form anyway.
  add_structures(direct_rivals(stated_), !structures_.empty());
  if (structures_.empty()) throw Error(last_failure_);

  const LayerShape& shape = convolution.shape;
  const int outputs = shape.outputs_of_a_group();
  parallel_inputs_ = useful_lanes(shape.inputs_of_a_group());
  std::vector<int> lanes = useful_lanes(outputs);
  for (size_t i = lanes.size() - 1; i-- > 1;) {
    if (lanes[i] % 2 != 0 && lanes[i + 1] != lanes[i] + 1) lanes.push_back(lanes[i] + 1);  // Only pairs pack.
  }
  std::sort(lanes.begin(), lanes.end());
  for (const int each : lanes) parallel_outputs_.push_back({1, 1, each});
  for (const int groups : useful_lanes(shape.groups)) {
    if (groups > 1) parallel_outputs_.push_back({groups, 1, outputs});
  }
  const auto as_stated = [](int wanted, int all) { return wanted == 0 ? all : std::min(wanted, all); };
  if (stated_.has("parallel-inputs")) parallel_inputs_ = {as_stated(base_.parallel_inputs, shape.inputs_of_a_group())};
  if (stated_.has("parallel-outputs")) {
    const int all = as_stated(base_.parallel_outputs, shape.output_channels);
    parallel_outputs_ = {{std::max(all / outputs, 1), 1, std::min(all, outputs)}};
  }
}

std::optional<LayerSpace::Structure> LayerSpace::structure_of(const Choices& choices) {
  // Narrow formats and few channels keep the trial quick, and within every limit.
  Choices trial = choices;
  trial.insert({{"input-format", "8"}, {"weight-format", "8"}, {"parallel-inputs", "1"}, {"parallel-outputs", "1"}});
  trial.erase("points");
  try {
    const FittedLayer fitted = in_layer(convolution_, [&] { return fit_layer(convolution_, request_with(trial), {}); });
    if (!fitted.fallback.empty() && !convolution_.is_dense) return std::nullopt;
    const Layer layer = in_layer(convolution_, [&] { return build_layer(fitted.design); });
    const auto adders_of = [&layer](Stage wanted) {
      return detail::count_nodes(layer.slice, [wanted](Stage stage) { return stage == wanted ? 1 : 0; })
          .two_input_adders;
    };
    int growth = 0;
    for (const Node& node : layer.slice.nodes) {
      if (node.stage == Stage::Preadd) growth = std::max(growth, node.format.width - layer.slice.design.input.width);
    }
    const int rows = layer.schedule.down().tile_outputs();
    const int columns = layer.schedule.across().tile_outputs();
    return Structure{choices,
                     rows,
                     columns,
                     count_resources(layer.slice).multipliers,
                     4.0 * detail::window_places(layer.slice) + 1.2 * adders_of(Stage::Preadd),
                     8.0 * rows * columns + 2.5 * adders_of(Stage::Sum),
                     layer.slice.design.algorithm == "direct",
                     growth};
  } catch (const Error& error) {
    if (last_failure_.empty()) last_failure_ = error.what();
    return std::nullopt;
  }
}

void LayerSpace::add_structures(const std::vector<Choices>& all, bool is_only_a_rival) {
  for (const Choices& choices : all) {
    std::optional<Structure> added = structure_of(choices);
    const auto is_alike = [&added](const Structure& known) {
      return known.rows == added->rows && known.columns == added->columns && known.products == added->products;
    };
    if (!added || std::any_of(structures_.begin(), structures_.end(), is_alike)) continue;
    added->is_only_a_rival = is_only_a_rival;
    structures_.push_back(*added);
  }
}

bool LayerSpace::serves(const Structure& structure, bool is_direct) const {
  return structure.failures < kMostFailures && (is_direct ? structure.is_direct : !structure.is_only_a_rival);
}

std::vector<int> LayerSpace::folds_of(const Structure& structure) const {
  const Implementation& stated = base_.job.implementation;
  if (stated_.has("fold") || stated.packs) return {stated.fold};
  return useful_lanes(std::min(structure.products, kMaxFold));
}

int64_t LayerSpace::interval_of(size_t structure, const Parallelism& parallel, int fold) {
  int64_t& known = intervals_[{structure, parallel.groups, parallel.inputs, parallel.outputs, fold}];
  const Structure& own = structures_[structure];
  if (known == 0)
    known =
        least_interval_of(convolution_.shape, LayerSchedule(convolution_.shape, own.rows, own.columns, parallel), fold);
  return known;
}

std::pair<int64_t, int64_t> LayerSpace::interval_range(bool is_direct) {
  std::pair<int64_t, int64_t> range{INT64_MAX, 0};
  for (size_t i = 0; i < structures_.size(); ++i) {
    if (!serves(structures_[i], is_direct)) continue;
    const std::vector<int> folds = folds_of(structures_[i]);
    const auto with = [](Parallelism parallel, int inputs) {
      return Parallelism{parallel.groups, inputs, parallel.outputs};
    };
    range = {
        std::min(range.first, interval_of(i, with(parallel_outputs_.back(), parallel_inputs_.back()), folds.front())),
        std::max(range.second,
                 interval_of(i, with(parallel_outputs_.front(), parallel_inputs_.front()), folds.back()))};
  }
  return range;
}

std::vector<LayerVariant> LayerSpace::layouts(size_t structure, int64_t interval) {
  const LayerShape& shape = convolution_.shape;
  const Structure& own = structures_[structure];
  const int64_t tiles = int64_t{passes(shape.down.outputs(), own.rows)} * passes(shape.across.outputs(), own.columns);
  std::vector<LayerVariant> found;
  for (const int fold : folds_of(own)) {
    size_t end = parallel_outputs_.size();  // More inputs are of use only if they need fewer outputs.
    for (const int inputs : parallel_inputs_) {
      for (size_t i = 0; i < end; ++i) {
        const Parallelism parallel{parallel_outputs_[i].groups, inputs, parallel_outputs_[i].outputs};
        const int64_t steps = tiles * passes(shape.groups, parallel.groups) *
                              passes(shape.inputs_of_a_group(), inputs) *
                              passes(shape.outputs_of_a_group(), parallel.outputs);
        if (steps * fold > interval || interval_of(structure, parallel, fold) > interval) continue;
        found.push_back({{structure}, parallel, fold, Site::AsStated, interval_of(structure, parallel, fold)});
        // The next even count may pack where this one cannot.
        const bool may_pack_better = fold == 1 && parallel.outputs % 2 != 0 && i + 1 < end && parallel.groups == 1 &&
                                     parallel_outputs_[i + 1].outputs == parallel.outputs + 1;
        if (!may_pack_better) end = i;
      }
    }
  }
  // Folding costs multiplexers, so the designs without it stay even if they have idle multipliers.
  constexpr double kMostWaste = 1.5;
  double fewest = HUGE_VAL;
  for (const LayerVariant& each : found) fewest = std::min(fewest, sketch_of(each).multipliers);
  const auto is_wasteful = [&](const LayerVariant& each) {
    return each.fold > 1 && sketch_of(each).multipliers > kMostWaste * fewest + 2;
  };
  found.erase(std::remove_if(found.begin(), found.end(), is_wasteful), found.end());
  return found;
}

std::vector<Site> LayerSpace::sites_of(const LayerVariant& layout) const {
  const Implementation& stated = base_.job.implementation;
  if (base_.job.device->dsp.modes.empty() || !stated.may_use_blocks() || stated.packs) return {Site::AsStated};
  std::vector<Site> sites{Site::Blocks};
  if (!stated_.has("pack") && layout.fold == 1 && layout.parallel.inputs * layout.parallel.outputs > 1)
    sites.push_back(Site::PackedBlocks);
  if (!stated_.has("multipliers")) sites.push_back(Site::Logic);
  return sites;
}

double LayerSpace::noise_of(const LayerArithmetic& arithmetic) {
  if (const auto known = fitted_.find(arithmetic); known != fitted_.end() && known->second) return known->second->noise;
  if (!searches_formats_) return 0;
  const Recipe& recipe = arithmetic.recipe;
  const auto [predicted, is_new] = predicted_noises_.try_emplace(arithmetic, sketched_noise(recipe));
  // Until it shows otherwise, an algorithm is taken to be as accurate as the best of the others.
  constexpr int kAnotherKind = 100;
  std::pair nearest(INT32_MAX, HUGE_VAL);
  for (auto other = fitted_.begin(); is_new && other != fitted_.end(); ++other) {
    const Recipe& known = other->first.recipe;
    if (!other->second) continue;
    const bool is_akin = other->first.structure == arithmetic.structure && known.style == recipe.style;
    const int distance = std::abs(known.data_bits - recipe.data_bits) +
                         std::abs(known.weight_bits - recipe.weight_bits) +
                         (known.scales_channels == recipe.scales_channels ? 0 : 1);
    nearest = std::min(nearest, std::pair(is_akin ? distance : kAnotherKind,
                                          other->second->noise * sketched_noise(recipe) / sketched_noise(known)));
    predicted->second = nearest.second;
  }
  return predicted->second;
}

bool LayerSpace::may_serve(const LayerArithmetic& arithmetic) const {
  const auto known = fitted_.find(arithmetic);
  return known == fitted_.end() || known->second;
}

std::vector<LayerArithmetic> LayerSpace::arithmetics(size_t structure, double noise) {
  using Style = Recipe::Style;
  std::set<LayerArithmetic> found;
  if (!searches_formats_) found.insert({structure});
  constexpr double kNegligibleShare = 0.003;
  for (const Style style : !searches_formats_ ? std::vector<Style>{}
                           : structures_[structure].is_direct
                               ? std::vector{Style::Direct}
                               : std::vector{Style::ExactPreadders, Style::NarrowOperands}) {
    const auto rung = [&](int bits) {
      return LayerArithmetic{
          structure, {style, style == Style::ExactPreadders ? std::max(bits - 1, Recipe::kFewestBits) : bits, bits}};
    };
    const bool has_a_ladder = choices_of(rung(Recipe::kFewestBits)) != choices_of(rung(Recipe::kMostBits));
    double previous = HUGE_VAL;
    for (int bits = has_a_ladder ? Recipe::kFewestBits : Recipe::kMostBits; bits <= Recipe::kMostBits; ++bits) {
      const double own = noise_of(rung(bits));
      // A format of the user's can set a floor, which more bits elsewhere do not lower.
      const bool is_at_a_floor = is_fitted(rung(bits)) && own > 0.8 * previous && own < 0.1;
      if (own <= noise || is_at_a_floor || bits == Recipe::kMostBits) found.insert(rung(bits));
      if (own < kNegligibleShare * noise || is_at_a_floor) break;
      previous = is_fitted(rung(bits)) ? own : HUGE_VAL;
    }
  }
  for (const auto& [arithmetic, fitted] : fitted_) {
    if (!fitted) found.erase(arithmetic);
    if (fitted && arithmetic.structure == structure && fitted->noise <= noise) found.insert(arithmetic);
  }
  return {found.begin(), found.end()};
}

std::vector<LayerVariant> LayerSpace::variants(const VariantFilter& filter) {
  std::vector<LayerVariant> found;
  const auto add = [&](LayerVariant variant, const LayerArithmetic& arithmetic) {
    variant.arithmetic = arithmetic;
    if (!is_priced(variant)) found.push_back(variant);
  };
  for (size_t structure = 0; structure < structures_.size(); ++structure) {
    if (!serves(structures_[structure], filter.is_direct)) continue;
    const std::vector<LayerArithmetic> all = arithmetics(structure, filter.noise);
    for (LayerVariant variant : layouts(structure, filter.interval)) {
      for (const Site site : sites_of(variant)) {
        variant.site = site;
        for (const LayerArithmetic& arithmetic : all) add(variant, arithmetic);
      }
    }
  }
  // Recipes off the ladder are tried only next to a variant that was once the best.
  for (const LayerVariant* known : priced_in_order_) {
    const LayerVariant& variant = *known;
    const Structure& structure = structures_[variant.arithmetic.structure];
    if (variant.interval > filter.interval || (filter.is_direct ? !structure.is_direct : structure.is_only_a_rival))
      continue;
    found.push_back(variant);
    for (const LayerArithmetic& neighbour : priced_.at(variant).neighbours) {
      if (may_serve(neighbour)) add(variant, neighbour);
    }
  }
  return found;
}

LayerSpace::Sketch LayerSpace::sketch_of(const LayerVariant& variant) const {
  constexpr double kControlLogic = 300;
  const Structure& structure = structures_[variant.arithmetic.structure];
  const auto [groups, inputs, outputs] = variant.parallel;
  const Recipe& recipe = variant.arithmetic.recipe;
  constexpr int kUsualBits = 8;
  const bool is_as_stated = recipe.style == Recipe::Style::AsStated;
  const bool rounds_sums = recipe.style == Recipe::Style::NarrowOperands;
  const double data = (is_as_stated ? kUsualBits : recipe.data_bits) + (rounds_sums ? 0 : structure.growth);
  const double weights = is_as_stated ? kUsualBits + structure.growth : recipe.weight_bits;
  const double bits = (data + weights) / 2;
  const double pairs = static_cast<double>(groups) * inputs * outputs;
  const double multipliers = pairs * passes(structure.products, variant.fold);
  const bool is_in_logic = variant.site == Site::Logic || base_.job.device->dsp.modes.empty();
  const double of_a_product = is_in_logic                          ? 2.2 * data * weights / bits + 2
                              : variant.site == Site::PackedBlocks ? 3
                                                                   : 1.5;
  const double logic =
      bits * (groups * (inputs * (structure.input_weight + (rounds_sums ? structure.products : 0)) +
                        outputs * (structure.output_weight +
                                   (recipe.scales_channels ? 4 * structure.rows * structure.columns : 0))) +
              multipliers * of_a_product + (variant.fold > 1 ? 0.6 * pairs * structure.products : 0));
  return {multipliers,
          logic + kControlLogic,
          (logic + multipliers * bits * bits) * static_cast<double>(variant.interval),
          weights * structure.products,
          data,
          weights,
          {std::log2(inputs), std::log2(groups * outputs), std::log2(variant.fold), data / 2, weights / 2,
           recipe.scales_channels ? 0.5 : 0}};
}

Amounts LayerSpace::scaled(const LayerVariant& from, const LayerVariant& to, const Sketch& sketch) const {
  const cost::Device& device = *base_.job.device;
  Amounts amounts = priced_.at(from).amounts;
  const Sketch& known = priced_.at(from).sketch;
  const double blocks = of(amounts, Resource::Dsp);
  const double rams = of(amounts, Resource::BlockRams);
  double share = packed_share(to);
  if (to.site == from.site) {
    const double seen = blocks / known.multipliers * packed_share(to) / packed_share(from);
    const bool is_narrower = sketch.data_bits < known.data_bits || sketch.weight_bits < known.weight_bits;
    share = is_narrower ? std::min(seen, share) : seen;
  }
  if (to.site == Site::Logic || device.dsp.modes.empty()) share = 0;

  const double growth = sketch.logic / known.logic;
  of(amounts, Resource::Dsp) = std::round(share * sketch.multipliers);
  // Another tile has other banks, and may need far fewer blocks.
  const bool has_its_banks = to.arithmetic.structure == from.arithmetic.structure;
  of(amounts, Resource::BlockRams) = std::floor(rams * std::min(sketch.memory / known.memory, has_its_banks ? 1 : 0.5));
  of(amounts, Resource::Logic) *= growth;
  of(amounts, Resource::RegisterBits) *= growth;
  double& area = of(amounts, Resource::Area);
  const auto area_of_blocks = [&device](double dsp, double ram) {
    return dsp * device.dsp.area + ram * device.storage.block_area;
  };
  area = (area - area_of_blocks(blocks, rams)) * growth +
         area_of_blocks(of(amounts, Resource::Dsp), of(amounts, Resource::BlockRams));
  switch (measure_) {
    case Measure::Multipliers: amounts[kCost] = with_tie_broken(sketch.multipliers, area); break;
    case Measure::Dsp: amounts[kCost] = with_tie_broken(of(amounts, Resource::Dsp), area); break;
    case Measure::Area: amounts[kCost] = area; break;
    case Measure::Energy: amounts[kCost] *= sketch.work / known.work; break;
    case Measure::BitCells: amounts[kCost] *= growth;
  }
  return amounts;
}

Amounts LayerSpace::amounts_of(const LayerVariant& variant, double hope) {
  if (const auto known = priced_.find(variant); known != priced_.end()) return known->second.amounts;
  const Sketch sketch = sketch_of(variant);
  Prediction& prediction = predictions_[variant];
  for (; prediction.compared < priced_in_order_.size(); ++prediction.compared) {
    const LayerVariant& other = *priced_in_order_[prediction.compared];
    double distance = (other.arithmetic.structure == variant.arithmetic.structure ? 0 : 8) +
                      (other.site == variant.site ? 0 : 4) +
                      (other.arithmetic.recipe.style == variant.arithmetic.recipe.style ? 0 : 1);
    if (distance >= prediction.distance) continue;
    const Sketch& known = priced_.at(other).sketch;
    for (size_t i = 0; i < sketch.place.size(); ++i) distance += std::abs(sketch.place[i] - known.place[i]);
    if (distance < prediction.distance) prediction = {scaled(other, variant, sketch), distance, prediction.compared};
  }
  // The further a prediction reaches, the more it is worth a trial.
  constexpr double kFarthest = 8;
  const double factor = hope < 1 ? std::pow(hope, 0.5 + 3 * std::min(prediction.distance / kFarthest, 1.0)) : hope;
  Amounts amounts = prediction.amounts;
  if (priced_.empty()) amounts[kCost] = sketch.logic;
  for (const Resource resource : {Resource::Logic, Resource::RegisterBits, Resource::Area})
    of(amounts, resource) *= factor;
  amounts[kCost] *= measure_ == Measure::Dsp || measure_ == Measure::Multipliers ? std::max(factor, 1.0) : factor;
  amounts[kNoise] = noise_of(variant.arithmetic);
  return amounts;
}

Choices LayerSpace::choices_of(const LayerArithmetic& arithmetic) const {
  Choices choices = formats_of(arithmetic.recipe, is_last_, stated_);
  const Choices& structure = structures_[arithmetic.structure].choices;
  choices.insert(structure.begin(), structure.end());
  choices.merge(where_open({{"parallel-inputs", "1"}, {"parallel-outputs", "1"}}, stated_));
  return choices;
}

Choices LayerSpace::choices_of(const LayerVariant& variant) const {
  Choices choices{{"parallel-inputs", std::to_string(variant.parallel.inputs)},
                  {"parallel-outputs", std::to_string(variant.parallel.groups * variant.parallel.outputs)}};
  if (variant.fold > 1) choices["fold"] = std::to_string(variant.fold);
  if (variant.site != Site::AsStated) choices["multipliers"] = variant.site == Site::Logic ? "logic" : "dsp";
  if (variant.site == Site::PackedBlocks) choices["pack"] = "true";
  choices = where_open(std::move(choices), stated_);
  choices.merge(choices_of(variant.arithmetic));
  return choices;
}

LayerRequest LayerSpace::request_with(const Choices& choices) const {
  const LayerSettings chosen = as_layer_settings(choices);
  OwnSettings all = own_;
  all.push_back(&chosen);
  return layer_request_from(settings_, all);
}

void LayerSpace::note_fit(const LayerArithmetic& arithmetic, const FittedLayer& fitted, double noise) {
  fitted_[arithmetic] = Fitted{fitted.design, noise};
  predicted_noises_.clear();
}

void LayerSpace::note_failure(const LayerArithmetic& arithmetic, const std::string& message) {
  fitted_[arithmetic] = std::nullopt;
  ++structures_[arithmetic.structure].failures;
  last_failure_ = message;
}

void LayerSpace::price(const LayerVariant& variant) {
  const std::optional<Fitted>& fitted = fitted_.at(variant.arithmetic);
  if (!fitted) return;
  const LayerRequest request = request_with(choices_of(variant));
  const cost::Device& device = *request.job.device;
  LayerDesign design = fitted->design;
  design.parallel_inputs = request.parallel_inputs;
  design.parallel_outputs = request.parallel_outputs;
  int& failures = structures_[variant.arithmetic.structure].failures;
  try {
    Amounts amounts = in_layer(convolution_, [&] {
      const auto layer = std::make_shared<const Layer>(build_layer(design, request.job.implementation, device));
      const LayerShape& shape = design.shape;
      const Dataflow alone = plan_dataflow(build_network(
          {{Operation::Kind::Input, "input", {}, {shape.input_channels, shape.down.size, shape.across.size}},
           {Operation::Kind::Layer,
            convolution_.name,
            {0},
            {shape.output_channels, shape.down.outputs(), shape.across.outputs()}}},
          {{layer}}, design.tile.input));
      const cost::Cost cost = cost::estimate(circuit::build_circuit(alone), device);
      require_the_clock(cost, request.job.implementation, device);
      return workbench::amounts_of(cost, measure_ == Measure::Area ? Resources{} : count_figures(*layer).resources,
                                   device, measure_);
    });
    amounts[kNoise] = fitted->noise;
    Priced priced{amounts, sketch_of(variant), {}};
    for (const Recipe& recipe : variant.arithmetic.recipe.neighbours()) {
      const LayerArithmetic neighbour{variant.arithmetic.structure, recipe};
      if (choices_of(neighbour) != choices_of(variant.arithmetic)) priced.neighbours.push_back(neighbour);
    }
    priced_in_order_.push_back(&priced_.emplace(variant, std::move(priced)).first->first);
    --failures;
  } catch (const Error& error) {
    failed_.insert(variant);
    ++failures;
    last_failure_ = error.what();
  }
}

}  // namespace minfilt::workbench
