#pragma once

#include <vector>

#include "models/numeric/big.h"

namespace minfilt::detail {

/// What a wire would carry if nothing were rounded: a sum of factor * sample * weight, over a denominator.
///
/// Adding intervals would miss that the products of a minimal algorithm cancel. Adding these does not, so
/// its outputs come out exactly as wide as direct's.
class Polynomial {
 public:
  /// The value of a sample's or a weight's code, at `fraction` fraction bits.
  static Polynomial sample(int position, int fraction);
  static Polynomial weight(int tap, int fraction);

  struct Summand {
    const Polynomial* polynomial;
    BigInt factor;
  };
  static Polynomial sum(const std::vector<Summand>& summands);

  /// One side holds only samples, and the other only weights.
  friend Polynomial operator*(const Polynomial& data, const Polynomial& coefficient);

  /// The least and the greatest numerator, over all samples and weights in the given ranges.
  ///
  /// They are exact unless more than 12 samples are entangled with more than 12 weights; then they are bounds.
  CodeRange numerator_range(const CodeRange& samples, const CodeRange& weights) const;
  const BigInt& denominator() const { return denominator_; }

  /// The fewest fraction bits that hold every value, if the denominator is a power of two.
  int fraction_bits() const;

  static constexpr int kAbsent = -1;
  struct Term {
    int sample = kAbsent;
    int weight = kAbsent;
    BigInt factor;
  };

 private:
  static Polynomial single(int sample, int weight, int fraction);

  std::vector<Term> terms_;
  BigInt denominator_ = 1;
};

}  // namespace minfilt::detail
