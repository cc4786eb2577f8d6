#pragma once

#include <string>
#include <vector>

#include "models/algorithm/algorithm.h"

namespace minfilt::detail {

/// The pre-adders or the post-adders of a netlist, before they have formats and pipeline registers.
/// Its values are numbered: first the inputs, then the sums.
struct AdderNetwork {
  /// value * 2^exponent, as it was `delay` beats ago.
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
    bool rounds = false;  ///< It is an adder of the matrices: not a mere shift, nor a part that several share.
  };

  int inputs = 0;
  std::vector<Sum> sums;  ///< Stage by stage, each after its terms.
  std::vector<Term> results;

  bool is_input(int value) const { return value < inputs; }
};

/// One fewer than the terms, unless all are negated and so must be taken from 0.
int two_input_adders(const std::vector<AdderNetwork::Term>& terms);

/// A sum for each row that is more than a wire, with its constants as signed digits.
/// Those of the last stage are named `last_prefix` and their row; the others have `prefix`, the stage and the row.
AdderNetwork network_of(const std::vector<Matrix>& stages, const std::string& prefix, const std::string& last_prefix);

// Neither kind of sharing changes a result.

/// Keeps one of the pre-adders that compute the same thing some beats apart, and delays it for the others.
/// If `pipelined`, samples that skip a stage are delayed behind its register too, which spares one for each of them.
void share_in_time(AdderNetwork& network, const Correlation& across, bool pipelined);

/// Adds once any two terms that several sums of a stage hold alike.
void share_pairs(AdderNetwork& network);

}  // namespace minfilt::detail
