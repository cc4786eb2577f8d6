#include <algorithm>
#include <array>
#include <map>

#include "models/netlist/adder_network.h"

namespace minfilt::detail {
namespace {

using Sum = AdderNetwork::Sum;
using Term = AdderNetwork::Term;

/// Every value is some signal at some beat. A lane of samples is a signal, and so is a sum of signals.
class Signals {
 public:
  Signals(const AdderNetwork& network, const Correlation& across, bool pipelined)
      : network_(network), pipelined_(pipelined && !network.sums.empty()), newest_(network.inputs, kNone) {
    const int advance = across.outputs * across.stride;
    for (int value = 0; value < network.inputs; ++value) {
      const int beat = value % across.samples() / advance;
      moments_.push_back({value - beat * advance, beat});
    }
    for (const Sum& sum : network.sums) add(sum);
    for (const Term& result : network.results) note_reading(result, true);
  }

  /// Returns the network in which only the newest value of each signal remains.
  AdderNetwork shared() const {
    AdderNetwork result{network_.inputs, {}, network_.results};
    for (size_t signal = network_.inputs; signal < newest_.size(); ++signal) {
      Sum& sum = result.sums.emplace_back(network_.sums[newest_[signal] - network_.inputs]);
      for (Term& term : sum.terms) redirect(term, is_late(sum));
    }
    for (Term& term : result.results) redirect(term, true);
    return result;
  }

 private:
  static constexpr int kNone = -1;

  struct Moment {
    int signal = 0;
    int beat = 0;
  };

  bool is_late(const Sum& sum) const { return sum.stage > network_.sums.front().stage; }
  bool reads_window(const Term& term, bool late) const {
    return network_.is_input(term.value) && !(late && pipelined_);
  }

  void add(const Sum& sum) {
    int beat = 0;
    for (const Term& term : sum.terms) beat = std::max(beat, moments_[term.value].beat);
    std::vector<std::array<int, 4>> terms;
    for (const Term& term : sum.terms) {
      const Moment& moment = moments_[term.value];
      terms.push_back({moment.signal, beat - moment.beat, term.exponent, term.negated ? 1 : 0});
      note_reading(term, is_late(sum));
    }
    std::sort(terms.begin(), terms.end());
    const auto [known, is_new] = signals_.try_emplace({sum.stage, std::move(terms)}, static_cast<int>(newest_.size()));
    if (is_new) newest_.push_back(kNone);
    moments_.push_back({known->second, beat});
  }

  void note_reading(const Term& term, bool late) {
    if (reads_window(term, late)) return;
    const Moment& moment = moments_[term.value];
    int& newest = newest_[moment.signal];
    if (newest == kNone || moment.beat > moments_[newest].beat) newest = term.value;
  }

  void redirect(Term& term, bool late) const {
    if (reads_window(term, late)) return;
    const Moment moment = moments_[term.value];
    const int newest = newest_[moment.signal];
    term.value = network_.is_input(term.value) ? newest : moment.signal;
    term.delay = moments_[newest].beat - moment.beat;
  }

  const AdderNetwork& network_;
  bool pipelined_;
  std::vector<Moment> moments_;  ///< Each value's signal and beat.
  std::vector<int> newest_;      ///< Each signal's newest value that is read.
  std::map<std::pair<int, std::vector<std::array<int, 4>>>, int> signals_;
};

}  // namespace

void share_in_time(AdderNetwork& network, const Correlation& across, bool pipelined) {
  network = Signals(network, across, pipelined).shared();
}

}  // namespace minfilt::detail
