#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "workbench/explore/goal.h"
#include "workbench/explore/outcome.h"
#include "workbench/study/figures.h"

namespace minfilt::workbench {

/// The version of the JSON. It rises only when a key changes its meaning or goes; new keys may come at any time.
constexpr int kJsonSchema = 1;

/// The figures of a filter, of a layer or of a network; or the reason why it could not be built.
///
///   const Record record(bench.summary(), &measured);
///   if (record.has("synthesis.area")) use(record.count("synthesis.area"));
class Record {
 public:
  Record() = default;
  explicit Record(const DesignSummary& summary, const Measurements* measured = nullptr);
  explicit Record(const Outcome& outcome) : Record(outcome.summary, &outcome.measured) {}
  explicit Record(const Attempt& attempt);
  explicit Record(const NetworkOutcome& network);

  /// Reads what to_json() has written, in this release or an earlier one. Throws Error.
  static Record from_json(const Json& json);
  Json to_json() const;

  bool is_built() const { return !values_.empty(); }
  const std::string& failure() const { return failure_; }
  const std::vector<Record>& layers() const { return layers_; }

  bool has(std::string_view key) const { return !(*this)[key].is_discarded(); }
  const Json& operator[](std::string_view key) const;

  // A figure that the record lacks reads as 0, false or an empty text.
  double number(std::string_view key) const;
  uint64_t count(std::string_view key) const;
  bool flag(std::string_view key) const { return (*this)[key] == true; }
  std::string text(std::string_view key) const;

  /// The SQNR is infinite with no error, and minus infinity with no reference.
  double sqnr() const;
  /// Returns whether it is built, and inside any mask and any budget.
  bool meets(std::optional<double> min_sqnr) const;
  double cost(Measure measure) const;
  /// Designs with more outputs a cycle compare fairly by this.
  double cost_per_output(Measure measure) const;
  double outputs_per_cycle() const;

  /// Gives a pipeline's costs less those of its layers.
  Record between_layers() const;

  /// Returns whether its costs come from an earlier release's model.
  bool has_old_costs() const;

  /// Takes each figure that the newer record has, and keeps the rest.
  void update(const Record& newer);

  /// Compares all but the times and the paths.
  bool agrees_with(const Record& other) const;

 private:
  void measure(const Sources& sources);
  Json figures_json() const;

  std::vector<Json> values_;  ///< One for each of all_figures().
  std::vector<Record> layers_;
  std::string failure_;
};

/// Reads a count from stored JSON. The library would cast any number, even one that does not fit. Throws Error.
uint64_t count_in(const Json& json);

}  // namespace minfilt::workbench
