#include "models/cost/cliff.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "models/circuit/filter.h"
#include "models/numeric/error.h"

namespace minfilt::cost {
namespace {

/// The bits to take from the data operands and from the coefficients.
struct Trim {
  int data = 0;
  int coefficient = 0;
};

/// A cost that compares first by thousandths of a block, and then by pieces in logic.
using DspLoad = std::pair<int64_t, int>;
constexpr int kWholeBlock = 1000;

class CliffSearch {
 public:
  CliffSearch(const Netlist& netlist, const Device& device, const std::vector<int64_t>& weights)
      : netlist_(netlist),
        design_(netlist.design),
        device_(device),
        weights_(weights),
        multipliers_(all_factors(netlist)) {
    for (const Factors& factors : multipliers_) {
      widest_.data_bits = std::max(widest_.data_bits, factors.data_bits);
      widest_.coefficient_bits = std::max(widest_.coefficient_bits, factors.coefficient_bits);
    }
  }

  std::optional<Cliff> find() const {
    Cliff cliff;
    for (const Factors& factors : multipliers_) {
      if (load_of(factors, {kCliffBits, kCliffBits}) >= load_of(factors, {})) continue;
      ++cliff.multipliers;
      if (factors.data_bits * factors.coefficient_bits > cliff.widest.data_bits * cliff.widest.coefficient_bits)
        cliff.widest = factors;
    }
    if (total(multipliers_, {kCliffBits, kCliffBits}) >= total(multipliers_)) return std::nullopt;
    cliff.tiling = tile(cliff.widest, device_.dsp);
    cliff.by_rounding = round_operands();
    cliff.by_narrowing = narrow_words();
    return cliff;
  }

 private:
  static std::vector<Factors> all_factors(const Netlist& netlist) {
    const circuit::Circuit circuit = circuit::build_circuit(netlist);
    const std::vector<Cell> cells = cells_of(circuit);
    const LiveBits live(cells);
    std::vector<Factors> found;
    for (CellId id = 0; id < static_cast<CellId>(cells.size()); ++id) {
      if (cells[id].node.kind != NodeKind::Multiplier) continue;
      if (const std::optional<Factors> factors = factors_of(cells, live, id)) found.push_back(*factors);
    }
    return found;
  }

  /// A trim that moves the multiplier out of the blocks altogether counts as no gain.
  DspLoad load_of(const Factors& factors, Trim trim) const {
    Factors trimmed = factors;
    trimmed.data_bits -= trim.data;
    trimmed.coefficient_bits -= trim.coefficient;
    DspTiling tiling = tile(trimmed, device_.dsp);
    if (!tiling.is_hard()) tiling = tile(factors, device_.dsp);
    return {static_cast<int64_t>(tiling.blocks * kWholeBlock), tiling.is_hard() ? tiling.soft_pieces : 0};
  }

  /// With `from_all`, every factor loses the trimmed bits. Without it, factors are only cut to the widest one's new
  /// width. A part of a block is no gain, so the blocks are rounded up.
  DspLoad total(const std::vector<Factors>& multipliers, Trim trim = {}, bool from_all = true) const {
    DspLoad sum;
    for (const Factors& factors : multipliers) {
      const Trim over{std::max(factors.data_bits - widest_.data_bits + trim.data, 0),
                      std::max(factors.coefficient_bits - widest_.coefficient_bits + trim.coefficient, 0)};
      const DspLoad load = load_of(factors, from_all ? trim : over);
      sum = {sum.first + load.first, sum.second + load.second};
    }
    return {(sum.first + kWholeBlock - 1) / kWholeBlock * kWholeBlock, sum.second};
  }

  /// Returns the smallest trim that gains as much as any. One format is simpler to change than two.
  Trim least_trim(Trim most, bool from_all) const {
    std::map<std::tuple<DspLoad, int, bool, int>, Trim> ranked;
    for (int data = 0; data <= most.data; ++data) {
      for (int coefficient = 0; coefficient <= most.coefficient; ++coefficient) {
        const Trim trim{data, coefficient};
        ranked[{total(multipliers_, trim, from_all), data + coefficient, data > 0 && coefficient > 0, data}] = trim;
      }
    }
    return ranked.begin()->second;
  }

  std::optional<Remedy> round_operands() const {
    std::optional<Remedy> remedy;
    // A format serves every multiplier, and the widest of all may lie beyond the near misses.
    for (const int reach : {kCliffBits, 2 * kCliffBits}) {
      const Trim trim = least_trim({reach, reach}, false);
      Design design = design_;
      std::vector<Stage> stages;
      for (const auto& [stage, bits, taken] : {std::tuple(Stage::Preadd, widest_.data_bits, trim.data),
                                               std::tuple(Stage::Coeff, widest_.coefficient_bits, trim.coefficient)}) {
        if (taken == 0) continue;
        design.spec(stage).kind = FormatSpec::Kind::Width;
        design.spec(stage).format = {bits - taken, 0, true};
        stages.push_back(stage);
      }
      remedy = confirm(design, stages);
      if (remedy) break;
    }
    return remedy;
  }

  /// A stated format behind a narrower word would undo the gain, and baked weights would be other constants.
  std::optional<Remedy> narrow_words() const {
    const auto reach = [](const FormatSpec& spec) { return spec.kind == FormatSpec::Kind::Exact ? kCliffBits : 0; };
    const Trim trim = least_trim({reach(design_.preadd), design_.baked_weights ? 0 : reach(design_.coeff)}, true);
    Design design = design_;
    std::vector<Stage> stages;
    for (const auto& [stage, format, taken] : {std::tuple(Stage::Input, &design.input, trim.data),
                                               std::tuple(Stage::Weight, &design.weight, trim.coefficient)}) {
      if (taken == 0) continue;
      format->width -= taken;
      if (stage == Stage::Input || !holds_the_weights(*format)) format->fraction -= taken;
      stages.push_back(stage);
    }
    return confirm(design, stages);
  }

  bool holds_the_weights(const Format& format) const {
    return format.width > 0 && std::all_of(weights_.begin(), weights_.end(), [&format](int64_t code) {
             return code >= detail::lowest_code(format) && code <= detail::highest_code(format);
           });
  }

  std::optional<Remedy> confirm(const Design& design, const std::vector<Stage>& stages) const {
    if (stages.empty()) return std::nullopt;
    try {
      const Netlist netlist = build_netlist(design);
      if (total(all_factors(netlist)) >= total(multipliers_)) return std::nullopt;
      Remedy remedy{{}, estimate(netlist, device_).usage};
      const Usage before = estimate(netlist_, device_).usage;
      if (std::pair(remedy.usage.dsp, remedy.usage.logic) >= std::pair(before.dsp, before.logic)) return std::nullopt;
      for (const Stage stage : stages) {
        const bool is_word = stage == Stage::Input || stage == Stage::Weight;
        remedy.changes.push_back({stage, is_word ? (stage == Stage::Input ? design.input : design.weight)
                                                 : netlist.design.spec(stage).format});
      }
      return remedy;
    } catch (const Error&) {
      return std::nullopt;  // A design that cannot be built is no remedy.
    }
  }

  const Netlist& netlist_;
  const Design& design_;
  const Device& device_;
  const std::vector<int64_t>& weights_;
  std::vector<Factors> multipliers_;
  Factors widest_;  ///< Each factor's greatest width, over all multipliers.
};

}  // namespace

std::optional<Cliff> find_cliff(const Netlist& netlist, const Device& device,
                                const std::vector<int64_t>& weight_codes) {
  if (device.dsp.modes.empty()) return std::nullopt;
  return CliffSearch(netlist, device, weight_codes).find();
}

}  // namespace minfilt::cost
