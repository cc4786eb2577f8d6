#include "tb/stimulus/encoder.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "models/numeric/error.h"

namespace minfilt::tb {

Encoder::Encoder(const SignalRequest& request, const FileFacts& facts, const ChosenFormat& chosen, Stage stage)
    : request_(request),
      chosen_(chosen),
      stage_(stage),
      file_fraction_(facts.format ? facts.format->fraction : 0),
      quantizer_(request.raw ? Format{kMaxSampleBits + 2, 0, true} : chosen.format,
                 request.raw ? kReadingModes : chosen.modes) {}

Quantized Encoder::encode(Number& value, const std::function<std::string()>& place) {
  ++values_;
  if (request_.raw) return take_as_pattern(value, place);
  const Quantized result = quantizer_(value);
  if (result.overflowed) {
    if (overflows_++ == 0) first_overflow_ = place();
    clipped_only_integers_ = clipped_only_integers_ && value.is_integer();
  }
  note_loss(result.code, result.residual);
  kept_something_ = kept_something_ || result.overflowed;
  return result;
}

size_t Encoder::encode(const Doubles& values, int64_t* codes, double* residuals) {
  const size_t count = request_.raw ? take_as_patterns(values, codes) : quantizer_(values, codes, residuals);
  values_ += count;
  if (request_.raw) {
    std::fill_n(residuals, count, 0);
  } else {
    for (size_t i = 0; i < count && !kept_something_; ++i) note_loss(codes[i], residuals[i]);
  }
  return count;
}

void Encoder::note_loss(int64_t code, double residual) {
  lost_something_ = lost_something_ || residual != 0;
  // PCM lies in [-1, 1), so an integer format leaves at most its sign.
  const int64_t noise_floor = file_fraction_ > 0 && chosen_.format.fraction <= 0 ? 1 : 0;
  kept_something_ = kept_something_ || std::abs(code) > noise_floor;
}

std::optional<int64_t> Encoder::code_of_pattern(int64_t pattern) const {
  const int64_t patterns = int64_t{1} << chosen_.format.width;
  if (pattern < -patterns / 2 || pattern >= patterns) return std::nullopt;
  const int64_t lowest = detail::lowest_code(chosen_.format);
  return ((pattern - lowest) & (patterns - 1)) + lowest;
}

size_t Encoder::take_as_patterns(const Doubles& values, int64_t* codes) const {
  const double scale = std::ldexp(1.0, file_fraction_);
  for (size_t i = 0; i < values.count; ++i) {
    const double scaled = values[i] * scale;
    const auto pattern = static_cast<int64_t>(std::abs(scaled) < 0x1p53 ? scaled : 0);
    const std::optional<int64_t> code = code_of_pattern(pattern);
    if (!code || static_cast<double>(pattern) != scaled) return i;
    codes[i] = *code;
  }
  return values.count;
}

Quantized Encoder::take_as_pattern(Number& value, const std::function<std::string()>& place) const {
  value.two += file_fraction_;
  if (!value.is_integer()) {
    throw Error(fmt::format("{}: {:.9g} is not an integer, so it is no bit pattern; leave {} out", place(),
                            value.approximate(), raw_option()));
  }
  if (const std::optional<int64_t> code = code_of_pattern(quantizer_(value).code)) return {*code, 0, false};
  throw Error(fmt::format("{}: {:.20g} is no bit pattern of {}, which has {} bits; give {} a wider format", place(),
                          value.approximate(), to_string(chosen_.format), chosen_.format.width,
                          request_.reading.format_option));
}

void Encoder::report(Warnings& warnings) const {
  const char* const noun = stage_ == Stage::Input ? "samples" : "weights";
  const Format& format = chosen_.format;
  const std::string if_patterns = ", or give " + raw_option() + " if the file's integers are bit patterns";
  if (overflows_ > 0) {
    const bool wraps = chosen_.modes.overflow == Overflow::Wrap || chosen_.modes.overflow == Overflow::WrapSm;
    warnings.add(fmt::format("{} of {} {} {} by {}, which holds {} to {} (the first is at {}); widen {}{}", overflows_,
                             values_, noun, wraps ? "are wrapped" : "are clipped", to_string(format),
                             to_decimal(detail::lowest_code(format), format),
                             to_decimal(detail::highest_code(format), format), first_overflow_,
                             request_.reading.format_option, clipped_only_integers_ ? if_patterns : ""));
  }
  if (lost_something_ && !kept_something_) {
    warnings.add(fmt::format("{}: {} rounds almost all of the {} away; give {} more fraction bits{}", request_.text,
                             to_string(format), noun, request_.reading.format_option,
                             file_fraction_ > 0 ? if_patterns : ""));
  }
}

}  // namespace minfilt::tb
