#include "tb/score/vector_checker.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "models/fast/kernels.h"
#include "models/numeric/bits.h"
#include "models/numeric/quantizer.h"
#include "tb/stimulus/residuals.h"

namespace minfilt::tb {
namespace {

/// Below this, the square of an error has too few bits.
constexpr double kSmallestError = 0x1p-400;

int exact_fraction(const Design& design) {
  return design.input.fraction + design.weight.fraction;
}

/// Returns a format that holds the correlation of any samples with these weights.
Format exact_format(const Checker& checker) {
  const Design& design = checker.netlist().design;
  int64_t gain = 1;
  for (const int64_t code : checker.weights().codes) gain += std::abs(code);
  return {design.input.signed_width() + detail::bit_length(gain), exact_fraction(design), true};
}

/// Returns a width that holds any code of `from` at that binary point, however it is rounded.
int rounded_bits(const Format& from, int fraction) {
  return std::max(from.signed_width() + fraction - from.fraction, 1) + 1;
}

/// Returns the signed bits that the outputs can fill. A stated format, such as a 64-bit one, may have many more.
int output_bits(const Netlist& netlist) {
  std::vector<int> bits;
  for (const Node& node : netlist.nodes) {
    int filled = node.format.signed_width();
    if (node.kind == NodeKind::Register) filled = bits[node.operands.front().node];
    if (node.converts && !node.may_overflow) {
      Format from{node.exact.signed_width(), node.exact.fraction, true};
      if (node.kind == NodeKind::Quantizer) {
        const Operand& operand = node.operands.front();
        from.width = std::min(from.width, bits[operand.node] + operand.shift + (operand.negated ? 1 : 0));
      }
      filled = std::min(filled, rounded_bits(from, node.format.fraction));
    }
    bits.push_back(filled);
  }
  int most = 0;
  for (const NodeId output : netlist.outputs) most = std::max(most, bits[output]);
  return most;
}

/// Returns the output format, less the high bits that no rounded correlation reaches.
Format expected_format(const Checker& checker) {
  Format format = checker.netlist().output_format;
  if (format.is_signed) format.width = std::min(format.width, rounded_bits(exact_format(checker), format.fraction) + 1);
  return format;
}

}  // namespace

bool VectorChecker::fits_doubles(const Checker& checker) {
  const Format exact = exact_format(checker);
  const Format expected = expected_format(checker);
  return checker.netlist().design.input.signed_width() <= 32 &&
         std::max({exact.width, expected.signed_width(), output_bits(checker.netlist())}) <= kExactDoubleBits &&
         detail::quantizer_bits(exact, expected) <= 64;
}

VectorChecker::VectorChecker(const Checker& checker, const SegmentPlan& plan, size_t block_tiles, ReferenceTape* tape)
    : checker_(checker),
      plan_(plan),
      tape_(tape),
      layout_{nullptr, block_tiles + fast::padded_tiles(plan.lead()), plan.across().advance()},
      fraction_(exact_fraction(checker.netlist().design)),
      output_scale_(std::ldexp(1.0, fraction_ - checker.netlist().output_format.fraction)),
      samples_(layout_.offset(plan.down().span(), 0)),
      actual_(fast::padded_tiles(block_tiles)),
      energies_(checker.netlist().lanes()) {
  exact_ = residuals_ = {actual_, actual_};
  if (!fits_doubles(checker)) {
    for (const std::vector<double>& limb : long_.emplace(checker).limbs()) limb_taps_.push_back(taps_for(limb));
    limb_sums_.assign(limb_taps_.size(), exact_);
    for (const std::array<Values, 2>& sums : limb_sums_) {
      for (size_t lane = 0; lane < 2; ++lane) limbs_of_a_lane_.at(lane).push_back(sums.at(lane).data());
    }
  } else if (const std::optional<Modes>& modes = checker.output_modes(); modes && checker.checks_bits()) {
    to_output_.emplace(fraction_, expected_format(checker), *modes, true);
    rounded_ = actual_;
    integers_.resize(2 * actual_.size());
  }

  // (x + dx)(w + dw) - xw = x dw + dx (w + dw), as in the Reference.
  const Weights& weights = checker.weights();
  const Design& design = checker.netlist().design;
  const std::vector<double> codes(weights.codes.begin(), weights.codes.end());
  std::vector<double> lost;
  std::vector<double> as_read;
  for (size_t tap = 0; tap < codes.size(); ++tap) {
    lost.push_back(std::ldexp(weights.residuals[tap], design.weight.fraction));
    as_read.push_back(std::ldexp(codes[tap] + lost[tap], design.input.fraction));
  }
  if (const std::optional<int> cut = PairCorrelation::cut_for(design.input, weights.codes); cut && !long_) {
    pairs_.emplace(plan, layout_, weights.codes, *cut);
  } else {
    weight_codes_ = taps_for(codes);
  }
  weights_as_read_ = taps_for(as_read);
  if (any_nonzero(lost)) weight_residuals_ = taps_for(lost);
}

VectorChecker::Taps VectorChecker::taps_for(const std::vector<double>& weights) const {
  const Direction& across = plan_.across();
  Taps pairs;
  for (int lane = 0; lane < across.outputs; lane += 2) {
    std::vector<Tap>& taps = pairs.emplace_back();
    const int shift = lane + 1 < across.outputs ? across.stride : 0;
    for (int row = 0; row < plan_.down().taps; ++row) {
      const auto weight = [&](int tap) { return tap >= 0 && tap < across.taps ? weights[row * across.taps + tap] : 0; };
      for (int place = 0; place < across.taps + shift; ++place) {
        const Tap tap{layout_.offset(row, lane * across.stride + place), {weight(place), weight(place - shift)}};
        if (tap.weights[0] != 0 || tap.weights[1] != 0) taps.push_back(tap);
      }
    }
  }
  return pairs;
}

void VectorChecker::add(const Segment& segment, const Block& block, const fast::Phases& phases,
                        const std::vector<fast::Codes>& outputs) {
  const bool plays = tape_ != nullptr && tape_->is_complete();
  if (!plays) take_samples(segment, block, phases);
  has_residuals_ = !segment.residuals.empty() || !weight_residuals_.empty();

  const int lanes = plan_.across().outputs;
  for (int row = 0; row < block.shape.rows; ++row) {
    for (int lane = 0; lane < lanes; ++lane) {
      if (!plays && lane % 2 == 0) correlate_two_lanes(row, lane, block.shape.tiles, !segment.residuals.empty());
      const size_t count = block.shape.tiles_with(row, lane);
      double* exact = exact_.at(lane % 2).data();
      double* residuals = has_residuals_ ? residuals_.at(lane % 2).data() : nullptr;
      if (plays) {
        tape_->play(tape_->place_of(plan_, segment, block, row, lane), count, exact, residuals);
      } else if (tape_ != nullptr) {
        tape_->record(tape_->place_of(plan_, segment, block, row, lane), count, exact, residuals);
      }
      const int output = row * lanes + lane;
      compare(outputs[output], count, lane % 2, residuals, energies_[output]);
    }
  }
}

void VectorChecker::take_samples(const Segment& segment, const Block& block, const fast::Phases& phases) {
  const size_t tiles = block.shape.tiles;
  if (pairs_) pairs_->take_samples(phases, tiles);
  const bool is_unsigned_32 = checker_.netlist().design.input.signed_width() > 32;
  const bool needs_doubles = !pairs_ || !weight_residuals_.empty();
  for (int array = 0; needs_doubles && array < plan_.down().span() * phases.advance; ++array) {
    double* const samples = &samples_[array * layout_.pitch];
    to_doubles({fast::Codes::Layout::Int32, phases.data + array * phases.pitch}, tiles + plan_.lead(), 1, samples);
    for (size_t i = 0; is_unsigned_32 && i < tiles + plan_.lead(); ++i) samples[i] += samples[i] < 0 ? 0x1p32 : 0;
  }
  if (!segment.residuals.empty()) deal_residuals(segment, block);
}

void VectorChecker::correlate_two_lanes(int row, int lane, size_t tiles, bool samples_have_residuals) {
  const size_t top = layout_.offset(row * plan_.down().stride, 0);
  const std::array<double*, 2> exact{exact_[0].data(), exact_[1].data()};
  const std::array<double*, 2> residuals{residuals_[0].data(), residuals_[1].data()};
  if (pairs_) {
    pairs_->correlate(row, lane, tiles, exact);
  } else if (long_) {
    for (size_t limb = 0; limb < limb_taps_.size(); ++limb) {
      correlate(limb_taps_[limb][lane / 2], &samples_[top], tiles,
                {limb_sums_[limb][0].data(), limb_sums_[limb][1].data()}, Summing::Exact);
    }
  } else {
    correlate(weight_codes_[lane / 2], &samples_[top], tiles, exact, Summing::Exact);
  }
  if (!weight_residuals_.empty())
    correlate(weight_residuals_[lane / 2], &samples_[top], tiles, residuals, Summing::Rounded);
  if (!samples_have_residuals) return;
  correlate(weights_as_read_[lane / 2], &sample_residuals_[top], tiles, residuals,
            weight_residuals_.empty() ? Summing::Rounded : Summing::Onward);
}

void VectorChecker::deal_residuals(const Segment& segment, const Block& block) {
  sample_residuals_.resize(samples_.size());
  const size_t beats = block.shape.tiles + plan_.lead();
  for (int row = 0; row < plan_.down().span(); ++row) {
    const size_t start = (block.row + row) * segment.columns;
    const size_t end = std::min(start + segment.columns, segment.residuals.size());
    for (int lane = 0; lane < layout_.advance; ++lane) {
      double* array = &sample_residuals_[layout_.offset(row, lane)];
      size_t from = start + block.column + lane;
      for (size_t beat = 0; beat < beats; ++beat, from += layout_.advance)
        array[beat] = from < end ? segment.residuals[from] : 0;
    }
  }
}

void VectorChecker::compare(const fast::Codes& outputs, size_t count, int lane, double* residual, Energies& energies) {
  double* const exact = exact_.at(lane).data();
  if (long_) {
    if (!long_->compare(outputs, count, limbs_of_a_lane_.at(lane), exact, actual_.data())) found_mismatch_ = true;
  } else {
    to_doubles(outputs, count, output_scale_, actual_.data());
    // Without an output rounding or residuals, any mismatch shows as an error.
    if (checker_.checks_bits() && (to_output_ || residual != nullptr) &&
        !(to_output_ ? rounds_to_actual(exact, count) : are_equal(exact, actual_.data(), count)))
      found_mismatch_ = true;
  }
  for (double* values : {actual_.data(), exact, residual}) {
    if (values != nullptr) std::fill_n(values + count, -count % Energies::kSlots, 0);
  }
  tally(long_ ? Measured::Differences : Measured::Outputs, actual_.data(), exact, residual, count, energies);
}

bool VectorChecker::rounds_to_actual(const double* exact, size_t count) {
  int64_t* even = integers_.data();
  int64_t* odd = even + actual_.size();
  to_integers(exact, count, even, odd);
  for (int64_t* half : {even, odd}) fast::convert(*to_output_, 64, half, half, (count + 1) / 2, 0);
  to_doubles({fast::Codes::Layout::Int64Halves, even, odd}, count, output_scale_, rounded_.data());
  return are_equal(rounded_.data(), actual_.data(), count);
}

std::optional<Score> VectorChecker::take_score() {
  double signal = 0;
  double error = 0;
  double largest = 0;
  for (Energies& energies : energies_) {
    for (size_t slot = 0; slot < Energies::kSlots; ++slot) {
      signal += energies.signal.at(slot);
      error += energies.error.at(slot);
      largest = std::max(largest, energies.largest_error.at(slot));
    }
    energies = {};
  }
  const bool must_be_exact = checker_.checks_bits() && !checker_.output_modes() && !has_residuals_;
  if (std::exchange(found_mismatch_, false) || !std::isfinite(signal + error)) return std::nullopt;
  if (largest != 0 && (must_be_exact || largest < kSmallestError)) return std::nullopt;
  const long double unit = std::ldexp(1.0L, -fraction_);
  return Score{signal * unit * unit, error * unit * unit, static_cast<double>(largest * unit), 0, {}};
}

}  // namespace minfilt::tb
