#include <algorithm>
#include <map>
#include <mutex>
#include <numeric>
#include <set>

#include "models/algorithm/families.h"
#include "models/algorithm/noise.h"
#include "models/algorithm/signed_digits.h"

namespace minfilt::detail {
namespace {

using Points = std::vector<Rational>;

/// Returns the coefficients of the monic polynomial with these roots, lowest power first.
Row polynomial_with_roots(const Points& roots) {
  Row product{{0, 1}};
  for (const Rational& root : roots) {
    Row terms;
    for (const Entry& term : product) {
      terms.push_back({term.column, -root * term.value});
      terms.push_back({term.column + 1, term.value});
    }
    product = normalized(std::move(terms));
  }
  return product;
}

Row powers(const Rational& point, int count, Rational factor) {
  Row row;
  for (int power = 0; power < count && factor != 0; ++power, factor *= point) row.push_back({power, factor});
  return row;
}

// This is Lagrange's interpolation of a product of polynomials, transposed. As in Lavin and Gray, "Fast Algorithms for
// Convolutional Neural Networks", all divisions are in G.
Bilinear toom_cook_block(int taps, int outputs, const Points& points) {
  Matrix operands{outputs + taps - 1, {}};
  Matrix coefficients{taps, {}};
  Matrix uses{outputs, {}};
  for (size_t i = 0; i < points.size(); ++i) {
    Points others = points;
    others.erase(others.begin() + static_cast<std::ptrdiff_t>(i));
    Rational divisor = 1;
    for (const Rational& other : others) divisor *= points[i] - other;
    Row& operand = operands.rows.emplace_back(polynomial_with_roots(others));
    if (points[i] == 0 && divisor < 0) {  // A weight's negative needs one more bit.
      for (Entry& entry : operand) entry.value = -entry.value;
      divisor = -divisor;
    }
    coefficients.rows.push_back(powers(points[i], taps, 1 / divisor));
    uses.rows.push_back(powers(points[i], outputs, 1));
  }
  operands.rows.push_back(polynomial_with_roots(points));
  coefficients.rows.push_back(row_at(taps - 1, {1}));
  uses.rows.push_back(row_at(outputs - 1, {1}));
  return with_shifts_alone({{std::move(operands)}, std::move(coefficients), {transposed(uses)}});
}

/// Changes up to two points at a time, until no such change gains. A point is its place in the list of simple ones.
class PointSearch {
 public:
  PointSearch(int taps, int outputs) : taps_(taps), outputs_(outputs) {}

  Points run() && {
    std::set<int> first;
    while (static_cast<int>(first.size()) < outputs_ + taps_ - 2) first.insert(static_cast<int>(first.size()));
    consider(first);
    for (std::set<int> start; start != best_;) {
      start = best_;
      for (const int leaving : start) {
        for (int coming = 0; coming < kSimplePoints; ++coming) {
          std::set<int> changed = start;
          changed.erase(leaving);
          changed.insert(coming);
          consider(changed);
          // Opposite points cancel half of their constants, so they are worth moving together.
          changed.erase(opposite(leaving));
          changed.insert(opposite(coming));
          consider(changed);
        }
      }
    }
    return points_of(best_);
  }

 private:
  static constexpr int kSimplePoints = 23;  ///< Their numerators and denominators reach 4.

  static int opposite(int point) { return point == 0 ? 0 : point + (point % 2 == 1 ? 1 : -1); }

  Points points_of(const std::set<int>& places) const {
    Points points;
    for (const int place : places) points.push_back(simple_[place]);
    return points;
  }

  void consider(const std::set<int>& places) {
    if (static_cast<int>(places.size()) != outputs_ + taps_ - 2 || !seen_.insert(places).second) return;
    const Bilinear block = toom_cook_block(taps_, outputs_, points_of(places));
    const auto adders = count_two_input_adders(block.pre_adders) + count_two_input_adders(block.post_adders);
    const double price = noise_gain(block).own_points * static_cast<double>(adders);
    constexpr double kLeastGain = 1 - 1e-9;  // Mirrored points tie, but for the last digits.
    if (!best_.empty() && price >= least_price_ * kLeastGain) return;
    best_ = places;
    least_price_ = price;
  }

  int taps_;
  int outputs_;
  Points simple_ = default_points(kSimplePoints);
  std::set<std::set<int>> seen_;
  std::set<int> best_;
  double least_price_ = 0;
};

}  // namespace

// A network or a search builds one block many times over, so the answers are kept.
Points best_points(int taps, int outputs) {
  static std::mutex mutex;
  static std::map<std::pair<int, int>, Points> found;
  const std::scoped_lock lock(mutex);
  Points& points = found[{taps, outputs}];
  if (points.empty()) points = PointSearch(taps, outputs).run();
  return points;
}

Algorithm toom_cook_algorithm(const std::vector<int>& split, int outputs, int stride, const Points& points) {
  Bilinear matrices = sum_of_blocks(split, outputs, stride, [&](int taps) {
    const int needed = outputs + taps - 2;
    const int given = static_cast<int>(points.size());
    if ((taps == 1 || outputs == 1) && needed != given) return direct_block({taps, outputs});
    return toom_cook_block(taps, outputs, Points(points.begin(), points.begin() + needed));
  });
  const Correlation correlation{matrices.coefficients.columns, outputs, stride};
  return {std::move(matrices), correlation};
}

// Small numerators and denominators keep the constants short, and opposite points cancel half of them.
Points default_points(int count) {
  Points points{0, 1, -1};
  for (int high = 2; static_cast<int>(points.size()) < count; ++high) {
    for (int low = 1; low < high; ++low) {
      if (std::gcd(high, low) != 1) continue;
      const Rational point = Rational(high) / low;
      points.insert(points.end(), {point, -point, 1 / point, -1 / point});
    }
  }
  points.resize(count);
  return points;
}

}  // namespace minfilt::detail
