#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "tb/job/job.h"
#include "tb/job/workspace.h"
#include "tb/stimulus/format_choice.h"

namespace minfilt::tb {

constexpr size_t kBlockSamples = 4096;

struct SampleBlock {
  std::vector<int64_t> codes;
  std::vector<double> residuals;  ///< Each value as read, less its code's value.

  void add(int64_t code, double residual = 0) {
    codes.push_back(code);
    residuals.push_back(residual);
  }
  void add_zeros(size_t count) { resize(codes.size() + count); }
  void resize(size_t size);
  void clear() { resize(0); }
};

/// Gives a quantised input signal, a block at a time.
class SampleSource {
 public:
  virtual ~SampleSource() = default;

  /// Appends up to `count` samples, and none at the end. Throws Error.
  virtual void read(SampleBlock& block, size_t count) = 0;

  virtual const ChosenFormat& format() const = 0;
  virtual std::optional<double> progress() const = 0;
  virtual uint64_t overflows() const { return 0; }
  virtual FileFacts facts() const { return {}; }
};

/// The sources refer to their arguments.
std::unique_ptr<SampleSource> open_sample_file(const SignalRequest& request, bool column_is_optional,
                                               Workspace& workspace);

/// An impulse comes at `impulse_index`.
std::unique_ptr<SampleSource> open_generator(const SignalRequest& request, uint64_t seed, uint64_t impulse_index);

/// A whole input is kept in memory when several jobs read it.
struct StoredSamples {
  ChosenFormat format;
  FileFacts facts;
  std::vector<int64_t> codes;
  std::vector<double> residuals = {};  ///< It is empty if all are zero.
  uint64_t overflows = 0;

  void add(const SampleBlock& block);
};

std::unique_ptr<SampleSource> replay(std::shared_ptr<const StoredSamples> samples);

/// Replays codes that need no quantising.
std::unique_ptr<SampleSource> open_codes(std::vector<int64_t> codes, const ChosenFormat& format,
                                         std::optional<Shape> shape);

}  // namespace minfilt::tb
