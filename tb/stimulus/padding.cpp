#include "tb/stimulus/padding.h"

#include <fmt/format.h>

#include <algorithm>

namespace minfilt::tb {

Zeros zeros_for(Padding padding, int taps) {
  const uint64_t overhang = taps - 1;
  switch (padding) {
    case Padding::Valid: break;
    case Padding::Same: return {overhang / 2, overhang - overhang / 2};
    case Padding::Full: return {overhang, overhang};
    case Padding::Causal: return {overhang, 0};
  }
  return {};
}

PaddedInput::PaddedInput(SampleSource& source, const Design& design, Padding padding, std::string name)
    : source_(source),
      name_(std::move(name)),
      taps_(design.taps),
      across_(zeros_for(padding, design.taps)),
      down_(zeros_for(padding, design.down().taps)),
      image_(source.facts().shape) {}

void PaddedInput::read(SampleBlock& block, size_t count) {
  block.clear();
  if (ended_) return;
  if (image_) {
    read_image(block, count);
  } else {
    read_signal(block, count);
  }
}

size_t PaddedInput::read_source(SampleBlock& block, size_t count) {
  const size_t before = block.codes.size();
  source_.read(block, count);
  samples_read_ += block.codes.size() - before;
  return block.codes.size() - before;
}

void PaddedInput::read_signal(SampleBlock& block, size_t count) {
  if (samples_read_ == 0) block.add_zeros(across_.before);
  ended_ = read_source(block, count) == 0;
  if (expected_ && (ended_ ? samples_read_ != *expected_ : samples_read_ > *expected_)) fail_as_changed();
  if (!ended_) return;
  check_length(samples_read_);
  block.add_zeros(across_.after);
}

void PaddedInput::read_image(SampleBlock& block, size_t count) {
  const uint64_t right_edge = across_.before + image_->columns;
  const uint64_t width = right_edge + across_.after;
  bool is_as_measured = true;
  while (block.codes.size() < count && !ended_) {
    const bool row_has_pixels = row_ >= down_.before && row_ < down_.before + image_->rows;
    const bool in_left_margin = column_ < across_.before;
    const uint64_t end = in_left_margin ? across_.before : (column_ < right_edge ? right_edge : width);
    const uint64_t length = std::min<uint64_t>(end - column_, count - block.codes.size());
    if (row_has_pixels && !in_left_margin && column_ < right_edge) {
      is_as_measured = read_source(block, length) == length;
    } else {
      block.add_zeros(length);
    }
    column_ = (column_ + length) % width;
    ended_ = column_ == 0 && ++row_ == down_.before + image_->rows + down_.after;
    if (!is_as_measured || (ended_ && read_source(block, 1) != 0)) fail_as_changed();
  }
}

void PaddedInput::fail_as_changed() const {
  throw Error(name_ + ": the file changed while it was being read; run again");
}

uint64_t PaddedInput::expect(uint64_t samples) {
  if (image_) return (down_.before + image_->rows + down_.after) * (across_.before + image_->columns + across_.after);
  check_length(samples);
  expected_ = samples;
  return across_.before + samples + across_.after;
}

void PaddedInput::check_length(uint64_t samples) const {
  if (samples == 0) throw Error(name_ + ": it holds no samples; it needs at least one");
  if (across_.before + samples + across_.after >= taps_) return;
  throw Error(
      fmt::format("{}: the input is shorter than the filter, with {} sample{} for {} taps; give a longer input, "
                  "or --padding same, full or causal",
                  name_, samples, samples == 1 ? "" : "s", taps_));
}

}  // namespace minfilt::tb
