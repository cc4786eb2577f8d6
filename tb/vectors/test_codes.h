#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "models/netlist/design.h"
#include "tb/job/job.h"
#include "tb/stimulus/random.h"

// These serve the trials of filters and of layers alike.
namespace minfilt::tb {

/// Extremes reach the limits of every stage, small codes stay clear of them, and coarse ones fall on ties.
enum class CodeKind { Uniform, Extreme, Small, Coarse };

/// The traffic that goes with one kind of weights.
struct Round {
  CodeKind kind;
  const char* title;
  Traffic traffic;
  const char* weights_title;
};
constexpr std::array<Round, 4> kRounds{{{CodeKind::Uniform, "many gaps and stalls", {0.5, 0.7}, "random"},
                                        {CodeKind::Extreme, "some gaps and stalls", {0.3, 0.5}, "extreme"},
                                        {CodeKind::Small, "full rate", {0, 0}, "small"},
                                        {CodeKind::Coarse, "long stalls", {0.15, 0.8}, "coarse"}}};

constexpr Traffic kRoughTraffic{0.3, 0.3};

/// Returns the job's traffic, or rough traffic if it states none.
inline Traffic disturbed(const Job& job) {
  return job.traffic.input_gaps > 0 || job.traffic.output_stalls > 0 ? job.traffic : kRoughTraffic;
}

class TestCodes {
 public:
  explicit TestCodes(uint64_t seed) : sequence_(seed, RandomUse::Trials) {}

  std::vector<int64_t> codes(CodeKind kind, const Format& format, size_t count);

  /// Draws a run of each kind in turn.
  std::vector<int64_t> mixed(const Format& format, size_t count);

  /// Draws a kernel with the design's symmetry.
  std::vector<int64_t> weights(CodeKind kind, const Design& design);

 private:
  RandomSequence sequence_;
  uint64_t next_ = 0;
  size_t runs_ = 0;
};

}  // namespace minfilt::tb
