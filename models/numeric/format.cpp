#include "models/numeric/format.h"

#include <algorithm>
#include <cstdlib>
#include <vector>

#include "models/numeric/error.h"
#include "models/numeric/text.h"

namespace minfilt {
namespace {

using detail::quote;
using detail::skip_prefix;

const std::vector<std::string>& rounding_names() {
  static const std::vector<std::string> names{"trn",         "trn_zero", "rnd",     "rnd_zero",
                                              "rnd_min_inf", "rnd_inf",  "rnd_conv"};
  return names;
}

const std::vector<std::string>& overflow_names() {
  static const std::vector<std::string> names{"wrap", "sat", "sat_zero", "sat_sym", "wrap_sm"};
  return names;
}

/// Turns "SC_RND", "AP_RND" and "AC_RND" into "rnd".
std::string plain_mode_name(std::string_view text) {
  const std::string lowered = detail::lower_case(detail::trim(text));
  std::string_view name = lowered;
  skip_prefix(name, "sc_dt::");
  if (!skip_prefix(name, "sc_") && !skip_prefix(name, "ap_")) skip_prefix(name, "ac_");
  return std::string(name);
}

[[noreturn]] void refuse_spelling() {
  throw Error("unknown spelling; write it like int16, uint8, Q1.15, UQ0.8, sc_fixed<16,1>, sfix16_En15, 12 or exact");
}

int number(std::string_view text) {
  constexpr int64_t kBeyondEveryLimit = 1'000'000;
  const auto value = detail::to_integer<int64_t>(text);
  if (!value) refuse_spelling();
  return static_cast<int>(std::clamp(*value, -kBeyondEveryLimit, kBeyondEveryLimit));
}

FormatSpec fixed(int width, int fraction, bool is_signed) {
  return {FormatSpec::Kind::Fixed, {width, fraction, is_signed}, {}, {}};
}

void add_mode(FormatSpec& spec, std::string_view text) {
  std::vector<std::string> names = rounding_names();
  names.insert(names.end(), overflow_names().begin(), overflow_names().end());
  const size_t index = detail::choose("mode", plain_mode_name(text), names);
  if (index < rounding_names().size()) {
    if (spec.rounding) throw Error("it names two rounding modes; keep one");
    spec.rounding = static_cast<Rounding>(index);
  } else {
    if (spec.overflow) throw Error("it names two overflow modes; keep one");
    spec.overflow = static_cast<Overflow>(index - rounding_names().size());
  }
}

/// Parses sc_fixed<W,I,Q,O,N>, ap_ufixed<W,I,Q,O,N>, ac_fixed<W,I,S,Q,O>, and those families' integer types.
FormatSpec parse_template(std::string_view type, const std::vector<std::string_view>& arguments) {
  const bool sign_is_an_argument = skip_prefix(type, "ac_");
  if (!sign_is_an_argument && !skip_prefix(type, "sc_") && !skip_prefix(type, "ap_")) refuse_spelling();
  if (type == "bigint") type = "int";
  if (type == "biguint") type = "uint";
  bool is_signed = sign_is_an_argument || !skip_prefix(type, "u");
  const bool is_integer = type == "int";
  if (!is_integer && type != "fixed" && type != "fix") refuse_spelling();
  if (!is_integer && arguments.size() < 2) throw Error("it needs a width and the integer bits, as in sc_fixed<16,1>");

  auto next = arguments.begin();
  const int width = number(*next++);
  const int fraction = is_integer ? 0 : width - number(*next++);
  if (sign_is_an_argument && next != arguments.end()) {
    is_signed = detail::choose("signedness", *next++, {"false", "true", "0", "1"}) % 2 == 1;
  }
  FormatSpec spec = fixed(width, fraction, is_signed);
  if (is_integer && next != arguments.end()) refuse_spelling();
  for (int modes = 0; modes < 2 && next != arguments.end(); ++modes) add_mode(spec, *next++);
  if (next != arguments.end() && (*next != "0" || next + 1 != arguments.end())) {
    throw Error("saturated bits (the fifth argument) must be 0");
  }
  return spec;
}

/// Parses the "1.15" or "15" after a Q. A signed format's integer bits include the sign.
FormatSpec parse_q(std::string_view text, bool is_signed) {
  const auto parts = detail::split(text, '.');
  if (parts.size() > 2) refuse_spelling();
  const int fraction = number(parts.back());
  const int sign_bits = is_signed ? 1 : 0;
  return fixed((parts.size() == 2 ? number(parts.front()) : sign_bits) + fraction, fraction, is_signed);
}

/// Parses the "16", "16_en15" or "16_e2" after Simulink's sfix or ufix.
FormatSpec parse_simulink(std::string_view text, bool is_signed) {
  const auto parts = detail::split(text, '_');
  std::string_view scale = parts.size() == 1 ? "e0" : parts[1];
  if (parts.size() > 2 || !skip_prefix(scale, "e")) refuse_spelling();
  const bool negative_exponent = skip_prefix(scale, "n");
  return fixed(number(parts[0]), negative_exponent ? number(scale) : -number(scale), is_signed);
}

FormatSpec parse_type(std::string_view type) {
  if (type == "exact") return {};
  if (const size_t open = type.find('<'); open != std::string_view::npos) {
    if (type.back() != '>') refuse_spelling();
    return parse_template(detail::trim(type.substr(0, open)),
                          detail::split(type.substr(open + 1, type.size() - open - 2), ','));
  }
  if (!type.empty() && detail::is_digit(type.front()))
    return {FormatSpec::Kind::Width, {number(type), 0, true}, {}, {}};
  if (skip_prefix(type, "sfix")) return parse_simulink(type, true);
  const bool is_signed = !skip_prefix(type, "u");
  if (!is_signed && skip_prefix(type, "fix")) return parse_simulink(type, false);
  if (skip_prefix(type, "q")) return parse_q(type, is_signed);
  if (!skip_prefix(type, "int")) refuse_spelling();
  if (detail::ends_with(type, "_t")) type.remove_suffix(2);
  return fixed(number(type), 0, is_signed);
}

}  // namespace

FormatSpec parse_format(std::string_view text) {
  std::string lowered = detail::lower_case(text);
  constexpr std::string_view kNamespace = "sc_dt::";
  for (size_t at = lowered.find(kNamespace); at != std::string::npos; at = lowered.find(kNamespace, at)) {
    lowered.erase(at, kNamespace.size());
  }
  try {
    const auto parts = detail::split(lowered, ':');
    FormatSpec spec = parse_type(parts.front());
    for (size_t i = 1; i < parts.size(); ++i) add_mode(spec, parts[i]);
    detail::check_format(spec.format, spec.modes_or({}), kMaxWireBits);
    return spec;
  } catch (const Error& error) {
    throw Error("format " + quote(text) + ": " + error.what());
  }
}

Rounding parse_rounding(std::string_view text) {
  return static_cast<Rounding>(detail::choose("rounding mode", plain_mode_name(text), rounding_names()));
}

Overflow parse_overflow(std::string_view text) {
  return static_cast<Overflow>(detail::choose("overflow mode", plain_mode_name(text), overflow_names()));
}

std::string to_string(const Format& format) {
  if (format.fraction == 0) return (format.is_signed ? "int" : "uint") + std::to_string(format.width);
  return (format.is_signed ? "Q" : "UQ") + std::to_string(format.width - format.fraction) + "." +
         std::to_string(format.fraction);
}

std::string to_string(Rounding rounding) {
  return rounding_names().at(static_cast<size_t>(rounding));
}

std::string to_string(Overflow overflow) {
  return overflow_names().at(static_cast<size_t>(overflow));
}

void detail::check_format(const Format& format, Modes modes, int max_width) {
  if (format.width < 1 || format.width > max_width) {
    throw Error("its width must be 1 to " + std::to_string(max_width) + " bits");
  }
  if (std::abs(format.fraction) > kMaxFraction) {
    throw Error("its binary point must lie within " + std::to_string(kMaxFraction) + " bits of its last bit");
  }
  if (!format.is_signed && modes.overflow == Overflow::WrapSm) {
    throw Error("wrap_sm is not defined for unsigned formats; use a signed format or another overflow mode");
  }
}

}  // namespace minfilt
