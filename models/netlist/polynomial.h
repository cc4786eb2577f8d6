#pragma once

#include <vector>

#include "models/numeric/big.h"

namespace minfilt::detail {

/// The value that a wire would carry if nothing were rounded: a sum of factor * sample * weight, over a denominator.
///
/// Adding intervals would miss that the products of a minimal algorithm cancel. Adding these does not, so
/// its outputs come out exactly as wide as direct's.
class Polynomial {
 public:
  static constexpr int kAbsent = -1;
  struct Term {
    int sample = kAbsent;
    int weight = kAbsent;
    BigInt factor;
  };

  /// These return the value of a sample's or a weight's code, at `fraction` fraction bits.
  static Polynomial sample(int position, int fraction);
  static Polynomial weight(int tap, int fraction);

  /// A term that stands for polynomial * factor * 2^exponent.
  struct Summand {
    const Polynomial* polynomial;
    BigInt factor;
    int exponent = 0;
  };
  static Polynomial sum(const std::vector<Summand>& summands);

  /// `data` must hold only samples, and `coefficient` only weights.
  friend Polynomial operator*(const Polynomial& data, const Polynomial& coefficient);

  Polynomial over(const BigInt& positive_divisor) const;

  /// Returns the same sum over the samples that stand `places` earlier in the window.
  Polynomial earlier_by(int places) const;

  const std::vector<Term>& terms() const { return terms_; }
  const BigInt& denominator() const { return denominator_; }

  /// Returns the fewest fraction bits that hold every value, if any number of them does.
  int fraction_bits() const;

 private:
  static Polynomial single(int sample, int weight, int fraction);

  std::vector<Term> terms_;
  BigInt denominator_ = 1;
};

}  // namespace minfilt::detail
