#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "models/numeric/format.h"
#include "tb/io/output_file.h"

// These write the files of test vectors. The testbench's comment says what their lines hold.
namespace minfilt::tb {

/// Writes a line for each beat. If it is compact, it counts the beats that repeat the one before.
class BeatWriter {
 public:
  BeatWriter(OutputFile& file, int lane_bits, bool is_compact)
      : file_(file), lane_bits_(lane_bits), is_compact_(is_compact) {}

  struct Lane {
    bool is_used;
    Int128 code;
    bool operator==(const Lane& other) const { return is_used == other.is_used && code == other.code; }
  };

  void write(bool is_last, bool begins_frame, const std::vector<Lane>& lanes);
  void finish();

 private:
  OutputFile& file_;
  int lane_bits_;
  bool is_compact_;
  std::vector<Lane> previous_;
  int previous_flags_ = 0;
  uint64_t repeats_ = 0;
};

/// Writes a line for each cycle's flags. If it is compact, one line stands for many cycles that repeat a pattern.
void write_cycles(OutputFile& file, const std::vector<uint8_t>& cycles, bool is_compact);

}  // namespace minfilt::tb
