#include "workbench/cli/console.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "workbench/render/table.h"

namespace minfilt::workbench {
namespace {

/// There is nowhere left to report a failure of standard error.
void print(const std::string& text) {
  static_cast<void>(std::fputs(text.c_str(), stderr));
}

}  // namespace

Console::Console() : is_terminal_(::isatty(STDERR_FILENO) != 0) {}

void Console::message(const std::string& kind, const std::string& text) {
  clear_progress();
  print("minfilt: " + kind + ": " + printable(text) + '\n');
}

void Console::progress(uint64_t samples, std::optional<double> share) {
  if (is_terminal_ && Clock::now() >= next_update_)
    overwrite(with_time_left(fmt::format("{} samples", samples), share));
}

void Console::study_progress(const std::string& state, std::optional<double> share) {
  const Clock::time_point now = Clock::now();
  if (is_terminal_) {
    if (now >= next_update_) overwrite(with_time_left(state, share));
  } else if (const Clock::duration elapsed = now - start_; elapsed >= next_log_line_) {
    next_log_line_ = elapsed + std::min<Clock::duration>(elapsed, std::chrono::minutes(1));
    message("progress", with_time_left(state, share));
  }
}

std::string Console::with_time_left(std::string state, std::optional<double> share) const {
  if (!(share > 0.0)) return state;
  const double elapsed = std::chrono::duration<double>(Clock::now() - start_).count();
  // The first moments go to setting up, so they tell little of the rest.
  if (*share < 0.01 && elapsed < 60) return state;
  return state += fmt::format(", {:.0f}%, about {:.0f} s left", *share * 100, elapsed * (1 - *share) / *share);
}

void Console::overwrite(const std::string& line) {
  next_update_ = Clock::now() + std::chrono::milliseconds(200);
  shown_length_ = std::max(shown_length_, line.size());
  print(fmt::format("\r{:<{}}", line, shown_length_));
}

void Console::clear_progress() {
  if (shown_length_ > 0) print('\r' + std::string(shown_length_, ' ') + '\r');
  shown_length_ = 0;
}

}  // namespace minfilt::workbench
