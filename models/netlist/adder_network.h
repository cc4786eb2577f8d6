#pragma once

#include <string>
#include <vector>

#include "models/algorithm/algorithm.h"

namespace minfilt::detail {

/// The pre-adders or the post-adders of a netlist, before they have formats and pipeline registers.
/// Its values are numbered: first the inputs, then the sums.
struct AdderNetwork {
  /// A term stands for value * 2^exponent, as it was `delay` beats ago.
  struct Term {
    int value = 0;
    bool negated = false;
    int exponent = 0;
    int delay = 0;
  };

  struct Sum {
    std::string name;
    int stage = 0;
    std::vector<Term> terms;
    bool rounds = false;  ///< It is an adder of the matrices, and neither a mere shift nor a shared part.
  };

  int inputs = 0;
  std::vector<Sum> sums;  ///< The sums go stage by stage, each after its terms.
  std::vector<Term> results;

  bool is_input(int value) const { return value < inputs; }
};

/// Returns one fewer than the number of terms, unless all are negated and must be subtracted from 0.
int two_input_adders(const std::vector<AdderNetwork::Term>& terms);

/// Makes a sum for each row that is more than a wire, with its constants as signed digits. The last stage's sums are
/// named by `last_prefix` and their row, and the others by `prefix`, their stage and their row.
AdderNetwork network_of(const std::vector<Matrix>& stages, const std::string& prefix, const std::string& last_prefix);

// Neither kind of sharing changes a result.

/// Keeps one of the pre-adders that compute the same thing some beats apart, and delays it for the others. If
/// `pipelined`, samples that skip a stage are delayed behind its register too, which saves a register for each.
void share_in_time(AdderNetwork& network, const Correlation& across, bool pipelined);

/// Shares one adder among the sums of a stage that contain the same pair of terms.
void share_pairs(AdderNetwork& network);

}  // namespace minfilt::detail
