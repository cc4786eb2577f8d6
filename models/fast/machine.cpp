#include "models/fast/machine.h"

#include "models/fast/kernels.h"
#include "models/netlist/evaluate.h"
#include "models/numeric/quantizer.h"

namespace minfilt::fast {
namespace {

size_t tiles_reached(const Node* node, const BlockShape& shape, int lanes) {
  if (node == nullptr || !node->reaches(shape.rows, lanes)) return 0;
  return shape.tiles - (node->reaches(shape.rows, shape.last_lanes) ? 0 : 1);
}

}  // namespace

Phases Machine::phases() {
  return {reinterpret_cast<int32_t*>(memory_.data()), program_.sample_pitch,
          program_.netlist->design.across().advance()};
}

Codes Machine::codes_at(const Place& place) const {
  Codes codes{Codes::Layout::Int32, &memory_[place.even], &memory_[place.odd]};
  if (place.storage == Storage::Int128) codes.layout = Codes::Layout::Int128;
  if (place.storage == Storage::Wide)
    codes.layout = program_.narrow_bits == 16 ? Codes::Layout::Int32Halves : Codes::Layout::Int64Halves;
  return codes;
}

void Machine::run(const BlockShape& shape, ByStage<uint64_t>& overflows) {
  for (const Step& step : program_.steps) {
    const size_t tiles = shape.tiles + step.lead;
    if (step.kind == Step::Kind::Sum) {
      run_sum(step, program_.narrow_bits, memory_.data(), tiles);
    } else if (step.kind == Step::Kind::LongSum) {
      step.suits_vectors ? run_long_sum(step, memory_.data(), tiles) : add_one_by_one(step, tiles);
    } else if (step.kind == Step::Kind::Narrow) {
      run_narrow(step, program_.narrow_bits, memory_.data(), tiles);
    } else {
      // Nothing that can overflow is read delayed, so such a step has no lead.
      const size_t counted = tiles_reached(step.counted, shape, program_.netlist->design.outputs);
      const uint64_t found =
          step.kind == Step::Kind::Convert ? run_conversion(step, tiles, counted) : run_scalar(step, tiles, counted);
      if (found != 0) overflows[step.counted->stage] += found;
    }
  }
}

uint64_t Machine::run_conversion(const Step& step, size_t tiles, size_t counted) {
  const Place& from = step.terms.front().a;
  const Place& to = step.result;
  if (to.storage == Storage::Narrow) {
    return convert(step.conversion, program_.narrow_bits, &memory_[from.even], &memory_[to.even], tiles, counted);
  }
  const int bits = 2 * program_.narrow_bits;
  return convert(step.conversion, bits, &memory_[from.even], &memory_[to.even], (tiles + 1) / 2, (counted + 1) / 2) +
         convert(step.conversion, bits, &memory_[from.odd], &memory_[to.odd], tiles / 2, counted / 2);
}

uint64_t Machine::run_scalar(const Step& step, size_t tiles, size_t counted) {
  const Node& node = *step.node;
  uint64_t overflows = 0;
  bool overflowed = false;
  results_.resize(tiles);
  if (node.working_bits <= kMaxWireBits) {
    codes_at(step.terms.front().a).copy_to(results_.data(), tiles);
    for (size_t tile = 0; node.kind == NodeKind::Divider && tile < tiles; ++tile)
      results_[tile] = detail::divide_down(results_[tile], node.divisor);
    if (node.converts) {
      const detail::Quantizer<Int128> quantizer(node.exact.fraction, node.format, program_.netlist->modes(node.stage));
      for (size_t tile = 0; tile < tiles; ++tile) {
        results_[tile] = quantizer(results_[tile], overflowed);
        overflows += overflowed && tile < counted ? 1 : 0;
      }
    }
  } else {
    operands_.assign(node.operands.size(), step.coefficient);
    std::vector<Int128> all(step.terms.size() * tiles);
    for (size_t i = 0; i < step.terms.size(); ++i) codes_at(step.terms[i].a).copy_to(&all[i], tiles, step.terms.size());
    for (size_t tile = 0; tile < tiles; ++tile) {
      std::copy_n(&all[tile * step.terms.size()], step.terms.size(), operands_.begin());
      results_[tile] = detail::evaluate_unbounded(*program_.netlist, node, operands_, overflowed);
      overflows += overflowed && tile < counted ? 1 : 0;
    }
  }
  store_results(step.result, tiles);
  return overflows;
}

void Machine::add_one_by_one(const Step& step, size_t tiles) {
  operands_.resize(tiles);
  results_.assign(tiles, 0);
  for (const Term& term : step.terms) {
    codes_at(term.a).copy_to(operands_.data(), tiles);
    const UInt128 factor = static_cast<UInt128>(Int128{term.factor}) + (static_cast<UInt128>(term.high_factor) << 64);
    for (size_t tile = 0; tile < tiles; ++tile)
      results_[tile] = static_cast<Int128>(results_[tile] + operands_[tile] * factor);
  }
  for (Int128& result : results_) result >>= step.shift;
  store_results(step.result, tiles);
}

void Machine::store_results(const Place& place, size_t tiles) {
  if (place.storage == Storage::Int128) {
    std::copy_n(results_.begin(), tiles, reinterpret_cast<Int128*>(&memory_[place.even]));
    return;
  }
  for (size_t tile = 0; tile < tiles; ++tile) {
    reinterpret_cast<int64_t*>(&memory_[tile % 2 == 0 ? place.even : place.odd])[tile / 2] =
        static_cast<int64_t>(results_[tile]);
  }
}

}  // namespace minfilt::fast
