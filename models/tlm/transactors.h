#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <utility>
#include <vector>

#include "models/fast/views.h"
#include "models/systemc/stream.h"
#include "models/tlm/core.h"

namespace minfilt::detail {

/// Maps each lane of each beat to an element of the memory, or to nothing if it is unused. Lane 0 is always used.
class BeatOrder {
 public:
  virtual ~BeatOrder() = default;
  virtual std::optional<uint64_t> input_index(uint64_t beat, int lane, uint64_t inputs) const = 0;
  virtual std::optional<uint64_t> output_index(uint64_t beat, int lane, uint64_t inputs) const = 0;

  /// Returns whether the beat whose lanes reach up to this element has `last` set.
  virtual bool ends_a_stream(uint64_t end, uint64_t inputs) const = 0;
};

/// Turns the input buffers of one job into a stream's beats.
template <class Word>
class InputTransactor {
 public:
  InputTransactor(Stream<Word>& stream, const BeatOrder& order, const Format& format, uint64_t inputs)
      : stream_(stream), order_(order), format_(format), inputs_(inputs) {}

  bool has_room() const { return buffers_.size() < Core::kBuffers; }
  void add(const Chunk& chunk, SampleCodes samples) {
    buffers_.push_back({chunk.first_input, chunk.first_input + chunk.inputs, std::move(samples)});
    drop_spent_buffers();
  }

  /// Call this within a cycle.
  void drive(bool is_idle) {
    if (lanes_offered_ == 0 && !is_idle && !buffers_.empty()) offer_beat();
    stream_.valid.write(lanes_offered_ > 0);
  }

  /// Call this at the edge that ends the cycle.
  void sample() {
    if (lanes_offered_ == 0 || !stream_.ready.read()) return;
    ++beat_;
    lanes_offered_ = 0;
    drop_spent_buffers();
  }

 private:
  struct Buffer {
    uint64_t first, end;
    SampleCodes samples;
  };

  void drop_spent_buffers() {
    const uint64_t next = order_.input_index(beat_, 0, inputs_).value_or(inputs_);
    while (!buffers_.empty() && buffers_.front().end <= next) buffers_.pop_front();
  }

  /// A stream that leaves the padding out has beats which reach into the next buffer.
  void offer_beat() {
    const auto lanes = static_cast<int>(stream_.data.size());
    uint64_t end = 0;
    int used = 0;
    for (int lane = 0; lane < lanes; ++lane) {
      const std::optional<uint64_t> index = order_.input_index(beat_, lane, inputs_);
      if (index >= buffers_.back().end) return;
      const Buffer& buffer = index < buffers_.front().end ? buffers_.front() : buffers_.back();
      stream_.data[lane].write(index ? fast::widened(buffer.samples[*index - buffer.first], format_) : 0);
      if (!index) continue;
      end = *index + 1;
      ++used;
    }
    lanes_offered_ = used;
    stream_.user.write(beat_ == 0);
    stream_.last.write(order_.ends_a_stream(end, inputs_));
    stream_.empty.write(lanes - lanes_offered_);
  }

  Stream<Word>& stream_;
  const BeatOrder& order_;
  Format format_;
  uint64_t inputs_;
  std::deque<Buffer> buffers_;
  uint64_t beat_ = 0;
  int lanes_offered_ = 0;
};

/// Collects a stream's beats in the output buffers of one job.
template <class Word>
class OutputTransactor {
 public:
  struct Buffer {
    Chunk chunk;
    std::vector<Int128> outputs;
  };

  OutputTransactor(Stream<Word>& stream, const BeatOrder& order, const Workload& workload, uint64_t inputs)
      : stream_(stream), order_(order), workload_(workload), inputs_(inputs) {
    open_buffer();
  }

  /// Returns the oldest buffer that waits to be stored, or null. It stays in place until it is released.
  const Buffer* full_buffer() const { return full_.empty() ? nullptr : &full_.front(); }
  void release() { full_.pop_front(); }

  bool is_done() const { return missing_ == 0 && full_.empty(); }

  /// Call this within a cycle.
  void drive(bool is_stalled) {
    is_ready_ = !is_stalled && missing_ > 0 && full_.size() < Core::kBuffers;
    stream_.ready.write(is_ready_);
  }

  /// Call this at the edge that ends the cycle.
  void sample() {
    if (!is_ready_ || !stream_.valid.read()) return;
    for (int lane = 0; lane < static_cast<int>(stream_.data.size()); ++lane) {
      const std::optional<uint64_t> index = order_.output_index(beat_, lane, inputs_);
      if (!index) continue;
      filling_.outputs[*index - filling_.chunk.first_output] = stream_.data[lane].read();
      --missing_;
    }
    ++beat_;
    if (missing_ > 0) return;
    full_.push_back(std::move(filling_));
    open_buffer();
  }

 private:
  void open_buffer() {
    while (missing_ == 0 && next_chunk_ < workload_.chunks_in(inputs_)) {
      const Chunk chunk = workload_.chunk(next_chunk_++, inputs_);
      filling_ = {chunk, std::vector<Int128>(chunk.outputs)};
      missing_ = chunk.outputs;
    }
  }

  Stream<Word>& stream_;
  const BeatOrder& order_;
  const Workload& workload_;
  uint64_t inputs_;
  uint64_t next_chunk_ = 0;
  Buffer filling_;
  uint64_t missing_ = 0;
  std::deque<Buffer> full_;
  uint64_t beat_ = 0;
  bool is_ready_ = false;
};

}  // namespace minfilt::detail
