#pragma once

#include <memory>
#include <optional>

#include "models/netlist/netlist.h"
#include "tb/io/value_writer.h"
#include "tb/job/job.h"
#include "tb/job/workspace.h"
#include "tb/run/summary.h"
#include "tb/stimulus/samples.h"
#include "tb/stimulus/weights.h"

namespace minfilt::tb {

/// A job with its stimulus opened and its design built. It refers to the job and the workspace.
///
///   Testbench bench(job, workspace);
///   Measurements measured = bench.run();
class Testbench {
 public:
  /// Throws Error.
  Testbench(const Job& job, Workspace& workspace);

  const Netlist& netlist() const { return netlist_; }
  const Weights& weights() const { return weights_; }

  /// G * w, times the netlist's scale, in the coeff format: each multiplier's coefficient, as an exact decimal.
  std::vector<std::string> coefficients() const;

  FileFacts input_facts() const { return source_->facts(); }
  DesignSummary summary() const;

  /// Of the outputs, in two dimensions.
  std::optional<Shape> output_shape() const;

  /// Nothing if the input's length shows only at its end.
  std::optional<uint64_t> output_count() const;

  /// Streams the input through the design, once. Throws Error.
  Measurements run(ValueWriter* writer = nullptr, OutputFile* waveform = nullptr);

  /// In place of a run: the input, without padding.
  SampleSource& source() { return *source_; }

  /// In place of a run: all of the input, with its padding. Throws Error if that is over `limit` samples.
  std::vector<int64_t> read_samples(size_t limit);

 private:
  void open_input_and_build();
  void build_for_worst_case();
  void build(const Design& design);
  void assess_cost();
  void open_input();
  void open_once(const std::string& detail, const std::function<std::unique_ptr<SampleSource>()>& open);
  void generate(uint64_t impulse_index);
  void open_input_file();
  void generate_image();

  /// A driver must know their number ahead, so this may read the input through, and open it again.
  uint64_t count_samples();

  const Job& job_;
  Workspace& workspace_;
  Weights weights_;
  SignalRequest input_;  ///< The job's, for its number of dimensions.
  std::unique_ptr<SampleSource> source_;
  std::string input_key_;  ///< Empty unless other jobs can share the reference.
  Netlist netlist_;
  std::optional<WidthCheck> widths_;
  std::optional<Response> response_;
  Costing costing_;
};

}  // namespace minfilt::tb
