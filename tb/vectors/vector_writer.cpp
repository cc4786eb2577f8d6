#include "tb/vectors/vector_writer.h"

#include <fmt/format.h>

#include <algorithm>

#include "models/verilog/verilog.h"

namespace minfilt::tb {

void BeatWriter::write(bool is_last, bool begins_frame, const std::vector<Lane>& lanes) {
  const int flags = (is_last ? 1 : 0) + (begins_frame ? 4 : 0);
  if (is_compact_ && flags == previous_flags_ && lanes == previous_) {
    ++repeats_;
    return;
  }
  finish();
  std::string line = std::to_string(flags);
  for (const Lane& lane : lanes)
    line.append(lane.is_used ? "  1 " : "  0 ").append(verilog::to_hex(lane.code, lane_bits_));
  file_.write(line + '\n');
  previous_ = lanes;
  previous_flags_ = flags;
}

void BeatWriter::finish() {
  if (repeats_ > 0) file_.write(fmt::format("2 {}\n", repeats_));
  repeats_ = 0;
}

void write_cycles(OutputFile& file, const std::vector<uint8_t>& cycles, bool is_compact) {
  constexpr std::ptrdiff_t kShortestRepeat = 16;
  for (auto next = cycles.begin(); next != cycles.end();) {
    const std::ptrdiff_t farthest =
        is_compact ? std::min<std::ptrdiff_t>(next - cycles.begin(), verilog::kCycleHistory) : 0;
    std::ptrdiff_t distance = 0;
    std::ptrdiff_t length = 0;
    while (length < kShortestRepeat && distance < farthest)
      length = std::mismatch(next, cycles.end(), next - ++distance).first - next;
    const bool repeats = length >= kShortestRepeat;
    file.write(repeats ? fmt::format("10000000 {} {}\n", length, distance) : fmt::format("{:07b}\n", *next));
    next += repeats ? length : 1;
  }
}

}  // namespace minfilt::tb
