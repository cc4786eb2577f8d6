#include <algorithm>
#include <array>
#include <utility>

#include "models/algorithm/families.h"

// This is the symbolic Fourier convolution of He and others, ICML 2024. The factors of x^N - 1 give a cyclic
// correlation of period N from few products, and one more product corrects each term that has wrapped around.
namespace minfilt::detail {
namespace {

/// The numbers a + b * r, where r is a root of unity of order 4 or 6. They are the residues of a quadratic modulus.
///
/// The trace of a product of three of them takes three multiplications: part(i) of the first, part(i) of the second
/// and dual(i) of the third. The duals hold the larger constants, so the weights get those.
class RootOfUnity {
 public:
  static constexpr int kProducts = 3;

  explicit RootOfUnity(int order) : order_(order), trace_(order == 6 ? 1 : 0) {}

  int order() const { return order_; }

  /// Returns a, b or a + b of r^power.
  int part(int which, int power) const {
    int a = 1;
    int b = 0;
    for (int left = (power % order_ + order_) % order_; left > 0; --left) b = std::exchange(a, -b) + trace_ * b;
    return std::array{a, b, a + b}[which];
  }

  int dual(int which, int power) const {
    const int now = trace(power);
    const int next = trace(power + 1);
    return std::array{now - next, (trace_ - 1) * next - now, next}[which];
  }

 private:
  int trace(int power) const { return 2 * part(0, power) + trace_ * part(1, power); }

  int order_;
  int trace_;  ///< The root's own, so that r^2 = trace * r - 1.
};

/// One block, as a cyclic correlation and its corrections.
class CyclicBlock {
 public:
  /// Takes the period that needs the fewest products. Of equals it takes the longest, which amplifies noise least.
  CyclicBlock(int taps, int outputs) : taps_(taps), outputs_(outputs) {
    int fewest = taps * outputs;
    int best = 0;
    for (const int period : {6, 4, 3, 2, 1}) {
      period_ = period;
      if (period > samples() || products() >= fewest) continue;
      fewest = products();
      best = period;
    }
    period_ = best;
  }

  int products() const {
    int count = taps_ * outputs_;
    for (int phase = 0; phase < period_; ++phase) count -= readers(kept(phase));
    return count + period_ + quadratic_moduli();
  }

  /// Their products come first, three for each.
  int quadratic_moduli() const { return std::max(period_ - 1, 0) / 2; }
  RootOfUnity root() const { return RootOfUnity(period_ == 4 ? 4 : 6); }

  Bilinear matrices() const {
    if (period_ == 0) return direct_block({taps_, outputs_});
    Products all{{samples(), {}}, {taps_, {}}, {outputs_, {}}};
    for (int modulus = 1; modulus <= quadratic_moduli(); ++modulus) {
      const int step = modulus * root().order() / period_;
      for (int i = 0; i < RootOfUnity::kProducts; ++i) {
        add_cyclic(
            all, [&](int place) { return root().part(i, step * place); },
            [&](int tap) { return root().dual(i, step * tap); });
      }
    }
    const auto constant = [](int) { return 1; };
    const auto alternating = [](int place) { return place % 2 == 0 ? 1 : -1; };
    add_cyclic(all, constant, constant);
    if (period_ % 2 == 0) add_cyclic(all, alternating, alternating);
    add_corrections(all);
    return {{std::move(all.operands)}, std::move(all.coefficients), {transposed(all.uses)}};
  }

 private:
  struct Products {
    Matrix operands, coefficients, uses;
  };

  int samples() const { return outputs_ + taps_ - 1; }
  int readers(int sample) const { return std::min({sample + 1, samples() - sample, taps_, outputs_}); }

  /// Returns the sample that stands for all of its phase. It has the most readers, who then need no correction.
  int kept(int phase) const {
    int best = phase;
    for (int sample = phase; sample < samples(); sample += period_)
      best = readers(sample) > readers(best) ? sample : best;
    return best;
  }

  void add_cyclic(Products& all, const std::function<int(int)>& of_data, const std::function<int(int)>& of_taps) const {
    Row operand;
    Row coefficient;
    Row use;
    for (int phase = 0; phase < period_; ++phase) operand.push_back({kept(phase), of_data(-phase)});
    for (int tap = 0; tap < taps_; ++tap) coefficient.push_back({tap, Rational(of_taps(tap)) / period_});
    for (int output = 0; output < outputs_; ++output) use.push_back({output, of_data(output)});
    all.operands.rows.push_back(normalized(std::move(operand)));
    all.coefficients.rows.push_back(normalized(std::move(coefficient)));
    all.uses.rows.push_back(normalized(std::move(use)));
  }

  void add_corrections(Products& all) const {
    for (int output = 0; output < outputs_; ++output) {
      for (int tap = 0; tap < taps_; ++tap) {
        const int stand_in = kept((output + tap) % period_);
        if (stand_in == output + tap) continue;
        all.operands.rows.push_back(normalized({{output + tap, 1}, {stand_in, -1}}));
        all.coefficients.rows.push_back(row_at(tap, {1}));
        all.uses.rows.push_back(row_at(output, {1}));
      }
    }
  }

  int taps_;
  int outputs_;
  int period_ = 0;  ///< It is 0 for the direct form.
};

struct Modulus {
  int first_product;
  RootOfUnity root;
};

std::vector<Modulus> quadratic_moduli(const std::vector<int>& split, int outputs) {
  std::vector<Modulus> moduli;
  int first = 0;
  for (const int taps : split) {
    const CyclicBlock block(taps, outputs);
    for (int i = 0; i < block.quadratic_moduli(); ++i)
      moduli.push_back({first + i * RootOfUnity::kProducts, block.root()});
    first += block.products();
  }
  return moduli;
}

/// Gives the parts a and b of a residue from its first two duals.
Matrix parts_from_duals(const RootOfUnity& root) {
  const int determinant = root.dual(0, 0) * root.dual(1, 1) - root.dual(0, 1) * root.dual(1, 0);
  const int sign = determinant < 0 ? -1 : 1;
  return {2,
          {row_at(0, {sign * root.dual(1, 1), -sign * root.dual(0, 1)}, sign * determinant),
           row_at(0, {-sign * root.dual(1, 0), sign * root.dual(0, 0)}, sign * determinant)}};
}

/// Says how the joint form's factors follow from the nested form's, row by row.
class Joining {
 public:
  Joining(int products_down, int products_across)
      : across_(products_across),
        is_joined_(static_cast<size_t>(products_down) * products_across),
        data_{products_down * products_across, {}},
        coefficients_(data_) {}

  /// With both roots in one field, the residue in x and y is its two values at y = r and y = 1/r.
  void join(const Modulus& down, const Modulus& across) {
    const RootOfUnity& root = down.root;
    Matrix corner{data_.columns, {}};
    for (int row = 0; row < RootOfUnity::kProducts; ++row) {
      for (int column = 0; column < RootOfUnity::kProducts; ++column) {
        const int product = (down.first_product + row) * across_ + across.first_product + column;
        is_joined_[product] = true;
        if (row < 2 && column < 2) corner.rows.push_back(row_at(product, {1}));
      }
    }
    Matrix parts{4, {}};
    Matrix duals{4, {}};
    for (const int turn : {1, -1}) {
      for (int i = 0; i < RootOfUnity::kProducts; ++i) {
        parts.rows.push_back(row_at(0, {root.part(i, 0), root.part(i, turn), root.part(i, 1), root.part(i, 1 + turn)}));
        duals.rows.push_back(row_at(0, {root.dual(i, 0), root.dual(i, turn), root.dual(i, 1), root.dual(i, 1 + turn)}));
      }
    }
    for (Row& row : (parts * corner).rows) data_.rows.push_back(std::move(row));
    const Matrix inverse = parts_from_duals(root);
    for (Row& row : (duals * kronecker(inverse, inverse) * corner).rows) coefficients_.rows.push_back(std::move(row));
  }

  Bilinear applied_to(Bilinear matrices) && {
    for (int product = 0; product < data_.columns; ++product) {
      if (is_joined_[product]) continue;
      data_.rows.push_back(row_at(product, {1}));
      coefficients_.rows.push_back(data_.rows.back());
    }
    // The outputs take the same parts as the samples do, so the way back is the transpose.
    const Matrix back = transposed(data_);
    Matrix in_use{back.height(), {}};
    for (int product = 0; product < back.height(); ++product) {
      if (!back.rows[product].empty()) in_use.rows.push_back(row_at(product, {1}));
    }
    matrices.post_adders.front() = matrices.post_adders.front() * transposed(in_use);
    matrices.post_adders.insert(matrices.post_adders.begin(), in_use * back);
    matrices.coefficients = coefficients_ * matrices.coefficients;
    matrices.pre_adders.push_back(std::move(data_));
    return pruned(std::move(matrices));
  }

 private:
  int across_;
  std::vector<bool> is_joined_;
  Matrix data_;
  Matrix coefficients_;
};

}  // namespace

std::vector<int> sfc_split(int taps, int outputs) {
  // Entry n holds the fewest products and blocks for n taps, and the last of those blocks.
  std::vector<std::array<int, 3>> best(taps + 1);
  std::vector<int> products{0};
  for (int size = 1; size <= std::min(taps, kLongestSfcBlock); ++size)
    products.push_back(CyclicBlock(size, outputs).products());
  for (int covered = 1; covered <= taps; ++covered) {
    for (int size = 1; size <= std::min(covered, kLongestSfcBlock); ++size) {
      const std::array<int, 3> tried{best[covered - size][0] + products[size], best[covered - size][1] + 1, size};
      if (size == 1 || tried < best[covered]) best[covered] = tried;
    }
  }
  std::vector<int> split;
  for (int left = taps; left > 0; left -= best[left][2]) split.push_back(best[left][2]);
  std::reverse(split.begin(), split.end());
  return split;
}

Algorithm sfc_algorithm(const std::vector<int>& split, int outputs, int stride) {
  Bilinear matrices =
      sum_of_blocks(split, outputs, stride, [outputs](int taps) { return CyclicBlock(taps, outputs).matrices(); });
  const Correlation correlation{matrices.coefficients.columns, outputs, stride};
  return {std::move(matrices), correlation};
}

std::optional<Algorithm> joint_sfc(const Algorithm& down, const std::vector<int>& split_down, const Algorithm& across,
                                   const std::vector<int>& split_across) {
  Joining joining(down.multipliers(), across.multipliers());
  const std::vector<Modulus> moduli_across = quadratic_moduli(split_across, across.outputs());
  bool saves = false;
  for (const Modulus& first : quadratic_moduli(split_down, down.outputs())) {
    for (const Modulus& second : moduli_across) {
      if (first.root.order() != second.root.order()) continue;
      joining.join(first, second);
      saves = true;
    }
  }
  if (!saves) return std::nullopt;
  return Algorithm(std::move(joining).applied_to(nested(down, across).matrices()), across.across(), down.across());
}

}  // namespace minfilt::detail
