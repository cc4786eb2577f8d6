#include <algorithm>
#include <map>
#include <stdexcept>

#include "models/algorithm/algorithm.h"
#include "models/netlist/passes.h"

namespace minfilt::detail {
namespace {

class Wiring {
 public:
  explicit Wiring(const Design& design) { netlist_.design = design; }

  Netlist build(const Algorithm& algorithm) && {
    std::vector<NodeId> values = add_window(algorithm.pre_adders().columns);
    values = add_adders(algorithm.pre_adders(), values, Stage::Preadd, "d");
    convert_bare_samples(values);
    values = add_multipliers(values, algorithm.coefficients());
    const std::vector<Matrix>& stages = algorithm.post_adders();
    for (size_t i = 0; i < stages.size(); ++i) {
      const std::string prefix = i + 1 == stages.size() ? "y" : "s" + std::to_string(i + 1) + "_";
      values = add_adders(stages[i], values, Stage::Sum, prefix);
    }
    for (NodeId& value : values) {
      if (!is_exact(Stage::Output)) value = add_quantizer(value, Stage::Output);
    }
    netlist_.outputs = values;
    netlist_.depth = level_;
    return std::move(netlist_);
  }

 private:
  bool is_exact(Stage stage) const { return netlist_.design.spec(stage).kind == FormatSpec::Kind::Exact; }

  NodeId add(NodeKind kind, Stage stage, std::string name, std::vector<Operand> operands, int level) {
    Node& node = netlist_.nodes.emplace_back();
    node.kind = kind;
    node.stage = stage;
    node.name = std::move(name);
    node.operands = std::move(operands);
    node.level = level;
    node.converts = kind != NodeKind::Sample && !is_exact(stage);
    return static_cast<NodeId>(netlist_.nodes.size()) - 1;
  }

  /// A quantiser sits right behind its source, ahead of any register, so that the register holds the stage's format.
  NodeId add_quantizer(NodeId source, Stage stage) {
    const Node& from = netlist_.nodes[source];
    return add(NodeKind::Quantizer, stage, from.name + "_" + to_string(stage), {{source}}, from.level);
  }

  std::vector<NodeId> add_window(int samples) {
    const int lanes = netlist_.lanes();
    netlist_.window_length = (samples + lanes - 1) / lanes * lanes;
    std::vector<NodeId> window;
    for (int position = 0; position < netlist_.window_length; ++position) {
      window.push_back(add(NodeKind::Sample, Stage::Input, "x" + std::to_string(position), {}, 0));
      netlist_.nodes.back().position = position;
    }
    return window;
  }

  /// One stage: an adder for each row, or a wire where the row is a single 1.
  std::vector<NodeId> add_adders(const Matrix& matrix, const std::vector<NodeId>& inputs, Stage stage,
                                 const std::string& prefix) {
    std::vector<NodeId> results;
    int next_level = level_;
    for (const Row& row : matrix.rows) {
      std::vector<Operand> terms;
      for (const Entry& entry : row) {
        if (abs(entry.value) != 1) throw std::logic_error("an adder's factors must be 1 or -1");
        terms.push_back({inputs[entry.column], entry.value < 0});
      }
      if (terms.size() == 1 && !terms.front().negated) {
        results.push_back(terms.front().node);
        continue;
      }
      const std::string name = prefix + std::to_string(results.size());
      int level = level_;
      while (netlist_.design.pipeline == Pipeline::Full && terms.size() > 2) {
        terms = add_pairs(terms, stage, name + "_t" + std::to_string(level - level_) + "_", level);
        ++level;
      }
      results.push_back(add(NodeKind::Adder, stage, name, std::move(terms), level));
      if (netlist_.design.pipeline != Pipeline::None) next_level = std::max(next_level, level + 1);
    }
    level_ = next_level;
    return results;
  }

  /// One layer of an adder tree. Its sums stay exact: an adder of k inputs rounds once, however it is built.
  std::vector<Operand> add_pairs(const std::vector<Operand>& terms, Stage stage, const std::string& prefix, int level) {
    std::vector<Operand> sums;
    for (size_t i = 0; i + 1 < terms.size(); i += 2) {
      // -a - b would take a negation too, so the sign waits for the next layer.
      const bool negated = terms[i].negated && terms[i + 1].negated;
      std::vector<Operand> pair{{terms[i].node, terms[i].negated != negated},
                                {terms[i + 1].node, terms[i + 1].negated != negated}};
      sums.push_back({add(NodeKind::Adder, stage, prefix + std::to_string(i / 2), std::move(pair), level), negated});
      netlist_.nodes.back().converts = false;
    }
    if (terms.size() % 2 == 1) sums.push_back(terms.back());
    return sums;
  }

  void convert_bare_samples(std::vector<NodeId>& operands) {
    if (is_exact(Stage::Preadd)) return;
    std::map<NodeId, NodeId> converted;
    for (NodeId& operand : operands) {
      if (netlist_.nodes[operand].kind != NodeKind::Sample) continue;
      const auto [known, is_new] = converted.try_emplace(operand);
      if (is_new) known->second = add_quantizer(operand, Stage::Preadd);
      operand = known->second;
    }
  }

  /// Multipliers with equal rows of G share one register.
  NodeId add_coefficient(const Row& row, size_t multiplier) {
    BigInt divisor = 1;
    for (const Entry& entry : row) divisor = lcm(divisor, BigInt(denominator(entry.value)));
    if (lsb(divisor) != msb(divisor)) throw std::logic_error("a coefficient's divisor must be a power of two");
    std::vector<WeightTerm> weights;
    std::vector<int64_t> key{divisor.convert_to<int64_t>()};
    for (const Entry& entry : row) {
      weights.push_back({entry.column, floor_of(entry.value * Rational(divisor)).convert_to<int64_t>()});
      key.insert(key.end(), {entry.column, weights.back().factor});
    }
    const auto [known, is_new] = coefficients_.try_emplace(std::move(key));
    if (is_new) {
      known->second = add(NodeKind::Coefficient, Stage::Coeff, "c" + std::to_string(multiplier), {}, 0);
      netlist_.nodes.back().weights = std::move(weights);
      netlist_.nodes.back().weight_halvings = static_cast<int>(lsb(divisor));
    }
    return known->second;
  }

  std::vector<NodeId> add_multipliers(const std::vector<NodeId>& operands, const Matrix& coefficients) {
    std::vector<NodeId> products;
    for (size_t i = 0; i < operands.size(); ++i) {
      const NodeId coefficient = add_coefficient(coefficients.rows[i], i);
      products.push_back(
          add(NodeKind::Multiplier, Stage::Product, "p" + std::to_string(i), {{operands[i]}, {coefficient}}, level_));
    }
    level_ += *netlist_.design.multiplier_latency;
    return products;
  }

  Netlist netlist_;
  int level_ = 0;  ///< Where the next stage starts.
  std::map<std::vector<int64_t>, NodeId> coefficients_;
};

}  // namespace

Netlist wire_up(const Design& completed_design, const Algorithm& algorithm) {
  return Wiring(completed_design).build(algorithm);
}

}  // namespace minfilt::detail
