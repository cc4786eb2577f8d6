#include "models/netlist/adder_network.h"

#include <algorithm>
#include <numeric>

#include "models/algorithm/signed_digits.h"

namespace minfilt::detail {

int two_input_adders(const std::vector<AdderNetwork::Term>& terms) {
  const bool all_negated =
      std::all_of(terms.begin(), terms.end(), [](const AdderNetwork::Term& term) { return term.negated; });
  return static_cast<int>(terms.size()) - (all_negated ? 0 : 1);
}

AdderNetwork network_of(const std::vector<Matrix>& stages, const std::string& prefix, const std::string& last_prefix) {
  AdderNetwork network{stages.front().columns, {}, {}};
  std::vector<int> values(network.inputs);
  std::iota(values.begin(), values.end(), 0);
  for (size_t stage = 0; stage < stages.size(); ++stage) {
    const std::string name = stage + 1 == stages.size() ? last_prefix : prefix + std::to_string(stage + 1) + "_";
    std::vector<int> results;
    for (const Row& row : stages[stage].rows) {
      std::vector<AdderNetwork::Term> terms;
      for (const Entry& entry : row) {
        for (const SignedDigit& digit : signed_digits(entry.value)) {
          terms.push_back({values[entry.column], digit.negative, digit.exponent});
        }
      }
      const bool is_adder = terms.size() > 1 || terms.front().negated;
      if (!is_adder && terms.front().exponent == 0) {
        results.push_back(terms.front().value);
        continue;
      }
      network.sums.push_back(
          {name + std::to_string(results.size()), static_cast<int>(stage), std::move(terms), is_adder});
      results.push_back(network.inputs + static_cast<int>(network.sums.size()) - 1);
    }
    values = std::move(results);
  }
  for (const int value : values) network.results.push_back({value});
  return network;
}

}  // namespace minfilt::detail
