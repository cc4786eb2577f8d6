#include "tb/io/number.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>

#include "models/numeric/text.h"
#include "tb/io/number_ratio.h"

namespace minfilt::tb {
namespace {

using detail::is_digit;

constexpr int kDigitsThatFit = 19;  // A uint64_t holds any number of so many digits.

bool names_a_non_finite(std::string_view text) {
  constexpr std::array<std::string_view, 9> kNames{"nan",    "nan(ind)", "nan(snan)", "inf", "infinity",
                                                   "1.#inf", "1.#ind",   "1.#qnan",   "∞"};
  return text.size() < 12 && std::find(kNames.begin(), kNames.end(), detail::lower_case(text)) != kNames.end();
}

/// `text` starts behind the digits, and is empty or an exponent.
NumberStatus parse_exponent(std::string_view text, int& exponent) {
  if (text.empty()) return NumberStatus::Ok;
  const bool is_fortrans = text.size() > 1 && text[0] == 'D' && detail::contains("+-", text[1]);
  if (detail::lower_case(text.front()) != 'e' && !is_fortrans) return NumberStatus::NotANumber;
  text.remove_prefix(1);
  const bool negative = detail::skip_prefix(text, "-");
  if (!negative) detail::skip_prefix(text, "+");
  if (text.empty()) return NumberStatus::NotANumber;
  for (const char letter : text) {
    if (!is_digit(letter)) return NumberStatus::NotANumber;
    exponent = std::min(exponent * 10 + (letter - '0'), kMaxExponent + 1);
  }
  if (exponent > kMaxExponent) return NumberStatus::ExponentTooLarge;
  if (negative) exponent = -exponent;
  return NumberStatus::Ok;
}

void keep_long_digits(std::string_view mantissa, Number& number) {
  for (const char letter : mantissa) {
    if (is_digit(letter) && (letter != '0' || !number.long_digits.empty())) number.long_digits += letter;
  }
  for (; number.long_digits.back() == '0'; ++number.ten) number.long_digits.pop_back();
  if (const auto fitting = detail::to_integer<uint64_t>(number.long_digits)) {
    number.digits = *fitting;
    number.long_digits.clear();
  }
}

NumberStatus parse_decimal(std::string_view text, char decimal_mark, Number& number) {
  size_t length = 0;
  size_t mark = std::string_view::npos;
  int significant = 0;
  uint64_t digits = 0;
  for (; length < text.size(); ++length) {
    const char letter = text[length];
    if (is_digit(letter)) {
      digits = digits * 10 + static_cast<uint64_t>(letter - '0');
      if (significant > 0 || letter != '0') ++significant;
    } else if (letter == decimal_mark && mark == std::string_view::npos) {
      mark = length;
    } else {
      break;
    }
  }
  const bool has_mark = mark != std::string_view::npos;
  if (length == (has_mark ? 1U : 0U)) return NumberStatus::NotANumber;
  int exponent = 0;
  const NumberStatus status = parse_exponent(text.substr(length), exponent);
  if (status != NumberStatus::Ok) return status;
  if (text.size() > kMaxNumberLength) return NumberStatus::TooLong;
  if (significant == 0) return NumberStatus::Ok;

  number.digits = digits;
  number.ten = exponent - (has_mark ? static_cast<int>(length - mark - 1) : 0);
  if (significant + number.ten > kMaxMagnitudeExponent) return NumberStatus::TooLarge;
  if (significant > kDigitsThatFit) {
    keep_long_digits(text.substr(0, length), number);
  } else {
    for (; number.ten > 0 && significant < kDigitsThatFit; --number.ten, ++significant) number.digits *= 10;
  }
  return NumberStatus::Ok;
}

}  // namespace

NumberStatus parse_number(std::string_view text, char decimal_mark, Number& number) {
  const bool negative = !text.empty() && text.front() == '-';
  if (negative || (!text.empty() && text.front() == '+')) text.remove_prefix(1);
  number.assign(negative, 0);
  if (text.size() > 2 && text[0] == '0' && detail::lower_case(text[1]) == 'x') {
    const auto magnitude = detail::to_integer<uint64_t>(text.substr(2), 16);
    number.digits = magnitude.value_or(0);
    return magnitude ? NumberStatus::Ok : NumberStatus::NotANumber;
  }
  const NumberStatus status = parse_decimal(text, decimal_mark, number);
  return status == NumberStatus::NotANumber && names_a_non_finite(text) ? NumberStatus::NotFinite : status;
}

NumberStatus assign_double(double value, Number& number) {
  if (!std::isfinite(value)) return NumberStatus::NotFinite;
  if (std::abs(value) >= kLargestMagnitude) return NumberStatus::TooLarge;
  int exponent = 0;
  const auto mantissa = static_cast<uint64_t>(std::frexp(std::abs(value), &exponent) * 0x1p53);
  const int zeros = mantissa == 0 ? 53 : __builtin_ctzll(mantissa);
  number.assign(value < 0, mantissa >> zeros, exponent - 53 + zeros);
  return NumberStatus::Ok;
}

std::string explain(NumberStatus status, const std::string& shown) {
  switch (status) {
    case NumberStatus::Ok:
    case NumberStatus::NotANumber: break;
    case NumberStatus::NotFinite:
      return shown + " is not a finite number, and no fixed-point format holds NaN or infinity; replace it";
    case NumberStatus::TooLong:
      return shown + " is longer than " + std::to_string(kMaxNumberLength) + " characters; write fewer digits";
    case NumberStatus::ExponentTooLarge:
      return shown + " has an exponent beyond " + std::to_string(kMaxExponent) + "; scale the data";
    case NumberStatus::TooLarge:
      return shown + " is too large: the limit is 1e" + std::to_string(kMaxMagnitudeExponent) + "; scale the data";
  }
  return shown + " is not a number; correct it or remove it";
}

bool Number::is_integer() const {
  if (ten >= 0 && two >= 0) return true;
  if (long_digits.empty() && two == 0) {
    uint64_t rest = digits;
    int places = -ten;
    for (; places > 0 && rest % 10 == 0; --places) rest /= 10;
    return places == 0;
  }
  if (long_digits.empty() && ten == 0) return digits == 0 || __builtin_ctzll(digits) >= -two;
  const Ratio ratio = to_ratio(*this, 0);
  return ratio.numerator % ratio.denominator == 0;
}

long double Number::approximate() const {
  static const auto powers_of_ten = [] {
    std::array<long double, 64> powers{1};
    for (size_t i = 1; i < powers.size(); ++i) powers[i] = powers[i - 1] * 10;
    return powers;
  }();
  long double value = long_digits.empty() ? static_cast<long double>(digits) : std::stold(long_digits);
  const auto places = static_cast<size_t>(std::abs(ten));
  if (ten != 0) {
    const long double power = places < powers_of_ten.size() ? powers_of_ten[places] : std::pow(10.0L, places);
    value = ten > 0 ? value * power : value / power;
  }
  if (two != 0) value = std::ldexp(value, two);
  return negative ? -value : value;
}

Ratio to_ratio(const Number& number, int extra_twos) {
  Ratio ratio{number.long_digits.empty() ? detail::BigInt(number.digits) : detail::BigInt(number.long_digits), 1};
  (number.ten < 0 ? ratio.denominator : ratio.numerator) *= pow(detail::BigInt(10), std::abs(number.ten));
  const int twos = number.two + extra_twos;
  (twos < 0 ? ratio.denominator : ratio.numerator) <<= std::abs(twos);
  if (number.negative) ratio.numerator = -ratio.numerator;
  return ratio;
}

int compare(const Number& a, const Number& b) {
  if (a.negative == b.negative && a.digits == b.digits && a.ten == b.ten && a.two == b.two &&
      a.long_digits == b.long_digits) {
    return 0;
  }
  const Ratio left = to_ratio(a, 0);
  const Ratio right = to_ratio(b, 0);
  return (left.numerator * right.denominator).compare(right.numerator * left.denominator);
}

}  // namespace minfilt::tb
