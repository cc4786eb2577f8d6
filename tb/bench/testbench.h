#pragma once

#include <memory>
#include <optional>

#include "models/netlist/netlist.h"
#include "tb/bench/job.h"
#include "tb/bench/samples.h"
#include "tb/bench/summary.h"
#include "tb/bench/weights.h"
#include "tb/bench/workspace.h"
#include "tb/io/value_writer.h"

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

  /// G * w in the coeff format: each multiplier's coefficient, as an exact decimal.
  std::vector<std::string> coefficients() const;

  FileFacts input_facts() const { return source_->facts(); }
  DesignSummary summary() const { return summarize(netlist_, source_->format(), weights_.format); }

  /// Streams the input through the design, once. Throws Error.
  Measurements run(ValueWriter* writer = nullptr, OutputFile* waveform = nullptr);

 private:
  struct Zeros {
    size_t before = 0;
    size_t after = 0;
  };
  Zeros padding() const;
  std::unique_ptr<SampleSource> open_input() const;
  void read_block(SampleBlock& block);
  void check_length(uint64_t samples) const;

  const Job& job_;
  Workspace& workspace_;
  Weights weights_;
  std::unique_ptr<SampleSource> source_;
  Netlist netlist_;
  uint64_t samples_read_ = 0;
  bool input_ended_ = false;
};

}  // namespace minfilt::tb
