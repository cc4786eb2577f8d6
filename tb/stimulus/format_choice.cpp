#include "tb/stimulus/format_choice.h"

#include <fmt/format.h>

#include "models/numeric/error.h"

namespace minfilt::tb {
namespace {

using Kind = FormatSpec::Kind;

Modes reading_modes(const SignalRequest& request) {
  return request.format ? request.format->modes_or(kReadingModes) : kReadingModes;
}

bool states(const SignalRequest& request, Kind kind) {
  return request.format && request.format->kind == kind;
}

ChosenFormat format_of_patterns(const SignalRequest& request, const std::optional<Format>& own) {
  if (own && (!states(request, Kind::Width) || request.format->format.width == own->width)) {
    return {*own, reading_modes(request), "the file's own"};
  }
  throw Error(
      fmt::format("{}: bit patterns need a format that says where the binary point is; give {} one, such as Q1.15",
                  request.text, request.reading.format_option));
}

ChosenFormat placed_format(const SignalRequest& request, const FileFacts& facts, const RangeStatistics& statistics,
                           int width, const std::string& reason) {
  const Modes modes = reading_modes(request);
  const bool is_signed = !facts.format || facts.format->is_signed || modes.overflow == Overflow::WrapSm;
  int most_fraction = statistics.all_integers() ? 0 : kMaxFraction;
  if (facts.format && facts.sample_rate) most_fraction = width - 1;  // A quiet recording still has PCM's full scale.
  if (const std::optional<Format> format = statistics.placed(width, is_signed, most_fraction, modes)) {
    return {*format, modes, reason};
  }
  throw Error(fmt::format("{}: no binary point lets {} bits hold these values; give {} a full format, such as Q1.15",
                          request.text, width, request.reading.format_option));
}

}  // namespace

bool may_need_statistics(const SignalRequest& request) {
  return !states(request, Kind::Fixed) && !request.raw;
}

ChosenFormat choose_format(const SignalRequest& request, const FileFacts& facts,
                           const std::function<void(RangeStatistics&)>& collect) {
  const Modes modes = reading_modes(request);
  if (states(request, Kind::Fixed)) return {request.format->format, modes, ""};
  std::optional<Format> own = facts.format;
  if (own && own->width > kMaxSampleBits) own.reset();
  if (request.raw) return format_of_patterns(request, own);
  if (own && facts.format_holds_all && !states(request, Kind::Width)) return {*own, modes, "the file's own"};

  RangeStatistics found(states(request, Kind::Exact));
  collect(found);
  if (states(request, Kind::Width)) {
    return placed_format(request, facts, found, request.format->format.width, "binary point fitted to the values");
  }
  if (own && !found.overflows(*own, modes) && (own->fraction != 0 || found.all_integers()) && !request.format) {
    return {*own, modes, "the file's own"};
  }
  if (!found.all_integers() && !states(request, Kind::Exact)) {
    return placed_format(request, facts, found, kRealValuedBits,
                         fmt::format("fitted: real values get {} bits", kRealValuedBits));
  }
  if (const std::optional<Format> format = found.lossless(modes))
    return {*format, modes, "fitted: the values stay exact"};
  throw Error(
      fmt::format("{}: no format of up to {} bits holds these values exactly; give {} one that rounds them, such as {}",
                  request.text, kMaxSampleBits, request.reading.format_option, kMaxSampleBits));
}

ChosenFormat generator_format(const SignalRequest& request) {
  const Modes modes = reading_modes(request);
  if (states(request, Kind::Fixed)) return {request.format->format, modes, ""};
  const int width = states(request, Kind::Width) ? request.format->format.width : kRealValuedBits;
  return {{width, width - 1, true}, modes, states(request, Kind::Width) ? "full scale is 1" : "the default"};
}

}  // namespace minfilt::tb
