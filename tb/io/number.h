#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace minfilt::tb {

constexpr size_t kMaxNumberLength = 1100;   ///< So many characters can spell any double exactly.
constexpr int kMaxExponent = 400;           ///< This limits the exponent of ten as it is written.
constexpr int kMaxMagnitudeExponent = 100;  ///< Values are below 10^100, so that error figures stay finite.
constexpr double kLargestMagnitude = 1e100;

/// A value exactly as a file states it: digits * 10^ten * 2^two. No double lies between a file and its codes.
struct Number {
  bool negative = false;
  uint64_t digits = 0;
  std::string long_digits;  ///< These replace `digits` when a value outgrows it.
  int ten = 0;
  int two = 0;

  void assign(bool is_negative, uint64_t magnitude, int exponent_of_two = 0) {
    negative = is_negative;
    digits = magnitude;
    long_digits.clear();
    ten = 0;
    two = exponent_of_two;
  }
  void assign(int64_t integer) {
    assign(integer < 0, integer < 0 ? -static_cast<uint64_t>(integer) : static_cast<uint64_t>(integer));
  }

  bool is_integer() const;
  long double approximate() const;
};

/// Consecutive values of a binary file.
struct Doubles {
  const double* first = nullptr;
  size_t count = 0;
  size_t step = 1;

  double operator[](size_t index) const { return first[index * step]; }
};

enum class NumberStatus { Ok, NotANumber, NotFinite, TooLong, ExponentTooLarge, TooLarge };

/// Reads all of `text`: a sign, digits with an optional decimal mark, and an exponent; or 0x and hexadecimal digits.
NumberStatus parse_number(std::string_view text, char decimal_mark, Number& number);

/// Takes the exact value of a binary floating-point number.
NumberStatus assign_double(double value, Number& number);

/// Says why a value was refused, and gives the remedy. `shown` stands for the value.
std::string explain(NumberStatus status, const std::string& shown);

/// Compares exactly. The result is negative, zero or positive as a is below, equal to or above b.
int compare(const Number& a, const Number& b);

}  // namespace minfilt::tb
