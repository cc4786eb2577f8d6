#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

#include "workbench/workbench.h"

namespace minfilt::workbench {

/// Standard error: warnings, errors and, on a terminal, one line of progress that they do not garble.
class Console {
 public:
  Console();
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() { clear_progress(); }

  /// Prints "minfilt: warning: ..." for the kind "warning".
  void message(const std::string& kind, const std::string& text);

  /// Shows nothing in the first half second, so that short runs stay quiet.
  void progress(uint64_t samples, std::optional<double> share);

  /// Shows the progress of a long study, with `state` such as "3 of 8 points". Where there is no terminal, as in a
  /// scheduler's log, it prints a line now and then.
  void study_progress(const std::string& state, std::optional<double> share);
  void clear_progress();

 private:
  using Clock = std::chrono::steady_clock;

  std::string with_time_left(std::string state, std::optional<double> share) const;
  void overwrite(const std::string& line);

  bool is_terminal_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point next_update_ = start_ + std::chrono::milliseconds(500);
  Clock::duration next_log_line_ = std::chrono::seconds(3);  ///< After the start.
  size_t shown_length_ = 0;
};

}  // namespace minfilt::workbench
