#pragma once

#include <map>
#include <optional>

#include "workbench/optimize/moves.h"

namespace minfilt::workbench {

/// Finds the word lengths of one structure. Each step below takes longer than the one before, and needs it done.
class Sizer {
 public:
  Sizer(Trials& trials, Structure structure, double min_sqnr, int widest_weight);

  /// Finds a design that loses as little as the user's keys allow.
  void start_wide();

  /// Of a wide design inside the budget: finds how narrow each stage could be if it alone took all of the budget.
  /// The design with all of them so narrow gives a price that the structure can hardly beat.
  double lowest_price();

  /// In place of those two: takes over a like structure's findings, and tries its best words.
  Sizer for_structure(Structure structure) const;

  /// Narrows the multipliers' factors, and leaves the later stages wide.
  void fit_the_factors() { narrowest_factors(); }

  enum class Effort { Slight, Fair, Thorough };

  /// Moves to better designs until none is near.
  void descend(Effort effort);

  /// Descends again from designs that narrow their factors in other ways.
  void try_other_starts();

  /// Tries up to `allowance` designs that differ from the best in as many stages as that permits. A small space is
  /// thus swept whole.
  void look_all_around(size_t allowance);

  const Structure& structure() const { return structure_; }
  const Move& best() const { return best_; }
  bool meets_budget() const { return meets(best_.trial); }

 private:
  bool meets(const Trial& trial) const { return trial.is_built && trial.sqnr >= min_sqnr_; }
  bool is_free(Knob knob) const;
  int most_bits(Knob knob) const;
  Word word(Knob knob, int width, Rounding rounding) const;
  std::vector<Rounding> roundings(Knob knob, bool all) const;

  std::vector<Move> run(const std::vector<Words>& designs);
  Trial run_one(const Words& words) { return run({words}).front().trial; }

  std::optional<int> floor_of(Knob knob, Rounding rounding);
  std::optional<int> find_floor(Knob knob, Rounding rounding);
  std::vector<Move> narrowest_factors();
  Options options_by_floors();
  Options options_nearby(bool all_roundings);
  Options every_width() const;
  Options all_plausible();
  bool has_stated_loss() const;

  struct Reach {
    Options options;
    int most_knobs;
  };
  void step(const std::vector<Group>& groups, const std::vector<Reach>& reaches);

  Trials* trials_;
  Structure structure_;
  double min_sqnr_;
  int widest_weight_;
  Words wide_;
  Move best_;
  std::map<std::pair<Knob, Rounding>, std::optional<int>> floors_;
};

}  // namespace minfilt::workbench
