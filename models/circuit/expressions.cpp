#include <algorithm>
#include <stdexcept>

#include "models/circuit/builder.h"
#include "models/numeric/bits.h"

namespace minfilt::circuit {
namespace {

int64_t highest_of(int width) {
  return static_cast<int64_t>((uint64_t{1} << width) - 1);
}

}  // namespace

int counter_bits(int64_t highest) {
  return std::max(detail::bit_length(highest), 1);
}

std::optional<int64_t> Net::constant() const {
  const Signal& own = signal();
  return own.op == Op::Constant ? std::optional(static_cast<int64_t>(own.value)) : std::nullopt;
}

Net Builder::constant(const Format& format, Int128 value, int lanes) {
  if (!format.is_signed && format.width < kMaxWireBits - 1) value &= (Int128{1} << format.width) - 1;
  return add({Op::Constant, module_, format, lanes, value});
}

std::optional<Int128> Builder::constant_lane(SignalId id, int lane) const {
  const Signal& signal = circuit_[id];
  if (signal.op == Op::Constant) return signal.value;
  if (signal.operands.empty()) return std::nullopt;
  const int inner_lanes = circuit_[signal.operand(0)].lanes;
  const bool passes_on = signal.op == Op::Wire || signal.op == Op::Repeat || signal.op == Op::FromChild ||
                         (signal.op == Op::FromParent && inner_lanes == signal.lanes);
  if (passes_on) return constant_lane(signal.operand(0), lane % inner_lanes);
  if (signal.op == Op::Mux) {
    const std::optional<Int128> value = constant_lane(signal.operand(1), lane);
    return value && value == constant_lane(signal.operand(2), lane) ? value : std::nullopt;
  }
  if (signal.op != Op::Gather) return std::nullopt;
  auto source = signal.operands.begin();
  for (; lane >= source->count; ++source) lane -= source->count;
  return constant_lane(source->signal, source->first + lane);
}

/// A Gather without a name dissolves into its parts, and neighbouring lanes of one signal join.
void Builder::append_lanes(std::vector<Source>& sources, SignalId id, int first, int count) {
  const Net net{this, id};
  if (net.constant() && count < net.lanes()) {
    sources.push_back({constant(net.format(), net.signal().value, count).id, 0, count});
  } else if (net.signal().op == Op::Gather && net.signal().name.empty()) {
    int start = 0;
    for (size_t i = 0; start < first + count; ++i) {
      const Source part = net.signal().operands[i];
      const int low = std::max(first, start);
      const int high = std::min(first + count, start + part.count);
      if (low < high) append_lanes(sources, part.signal, part.first + low - start, high - low);
      start += part.count;
    }
  } else if (!sources.empty() && sources.back().signal == id && sources.back().first + sources.back().count == first) {
    sources.back().count += count;
  } else {
    sources.push_back({id, first, count});
  }
}

Net Builder::gathered(std::vector<Source> sources, const Format& format) {
  const Net first{this, sources.front().signal};
  int lanes = 0;
  bool is_constant = first.constant().has_value();
  for (const Source& source : sources) {
    lanes += source.count;
    is_constant = is_constant && Net{this, source.signal}.constant() == first.constant();
  }
  if (sources.size() == 1 && lanes == first.lanes()) return first;
  if (is_constant) return constant(format, first.signal().value, lanes);
  return add({Op::Gather, module_, format, lanes, 0, std::move(sources)});
}

Net Builder::gather(const std::vector<Net>& parts) {
  std::vector<Source> sources;
  for (const Net part : parts) append_lanes(sources, part.id, 0, part.lanes());
  return gathered(std::move(sources), parts.front().format());
}

Net Builder::lanes(Net net, int first, int count) {
  if (net.width() == 1 && count == 1) {
    if (const std::optional<Int128> value = constant_lane(net.id, first)) return constant(net.format(), *value);
  }
  std::vector<Source> sources;
  append_lanes(sources, net.id, first, count);
  return gathered(std::move(sources), net.format());
}

Net Builder::repeat(Net net, int times) {
  if (times == 1) return net;
  if (net.constant()) return constant(net.format(), net.signal().value, net.lanes() * times);
  return add(Op::Repeat, net.format(), net.lanes() * times, {net});
}

Net Builder::slice(Net net, int low, const Format& format) {
  if (net.constant())
    return constant(format, low < 0 ? net.signal().value * (Int128{1} << -low) : net.signal().value >> low);
  if (low == 0 && format == net.format()) return net;
  const Net sliced = add(Op::Slice, format, 1, {net});
  circuit_.signals[sliced.id].value = low;
  return sliced;
}

Net Builder::negate(Net flags) {
  if (flags.constant()) return flag(flags.constant() == 0, flags.lanes());
  if (flags.signal().op == Op::Not && flags.signal().name.empty()) return {this, flags.signal().operand(0)};
  return add(Op::Not, kFlag, flags.lanes(), {flags});
}

Net Builder::any(Net flags) {
  if (flags.constant()) return flag(flags.constant() != 0);
  return flags.lanes() == 1 ? flags : add(Op::Any, kFlag, 1, {flags});
}

Net Builder::combine(Op op, Net left, Net right) {
  const int64_t neutral = op == Op::And ? 1 : 0;
  if (left.constant()) return left.constant() == neutral ? right : left;
  if (right.constant()) return right.constant() == neutral ? left : right;
  return left.id == right.id ? left : add(op, kFlag, left.lanes(), {left, right});
}

Net Builder::calculate(Op op, Net left, Net right) {
  const int width = std::max(left.width(), right.width());
  left = resize(left, width);
  right = resize(right, width);
  if (left.constant() && right.constant())
    return constant(unsigned_bits(width), *left.constant() + (op == Op::Add ? 1 : -1) * *right.constant());
  if (op == Op::Add && left.constant()) std::swap(left, right);
  return right.constant() == 0 ? left : add(op, unsigned_bits(width), 1, {left, right});
}

Net Builder::compare(Op op, Net left, Net right) {
  const std::optional<int64_t> a = left.constant();
  const std::optional<int64_t> b = right.constant();
  if (a && b) return flag(op == Op::Equal ? *a == *b : *a < *b);
  const int width = a ? right.width() : b ? left.width() : std::max(left.width(), right.width());
  if (op == Op::Equal) {
    if (a) return compare(op, right, left);  // NOLINT(readability-suspicious-call-argument)
    if (b > highest_of(width)) return flag(false);
    if (b && width == 1) return b == 1 ? left : !left;
  } else {
    if (b == 0 || a >= highest_of(width)) return flag(false);
    if (b > highest_of(width)) return flag(true);
    if (b == 1) return left == 0;
    if (a == 0) return right != 0;
  }
  left = resize(left, width);
  return add(op, kFlag, 1, {left, resize(right, width)});
}

Net Builder::mux(Net condition, Net if_set, Net if_clear) {
  if (condition.constant()) return condition.constant() != 0 ? if_set : if_clear;
  if (if_set.id == if_clear.id || (if_set.constant() && if_set.constant() == if_clear.constant())) return if_set;
  if (if_set.format() == kFlag && if_set.lanes() == 1) {
    if (if_set.constant()) return if_set.constant() == 1 ? condition || if_clear : !condition && if_clear;
    if (if_clear.constant()) return if_clear.constant() == 1 ? !condition || if_set : condition && if_set;
  }
  return add(Op::Mux, if_set.format(), if_set.lanes(), {condition, if_set, if_clear});
}

Net Builder::table(std::string name, Net index, int64_t first, std::vector<int64_t> entries, int width) {
  const auto entry = [&](size_t place) { return constant(unsigned_bits(width), entries[place]); };
  for (int64_t& value : entries) value &= highest_of(width);
  if (index.constant()) return entry(std::min<uint64_t>(*index.constant() - first, entries.size() - 1));

  // A few runs of equal entries read better as comparisons.
  constexpr size_t kMostComparisons = 2;
  std::vector<size_t> changes;
  for (size_t place = 1; place < entries.size(); ++place) {
    if (entries[place] != entries[place - 1]) changes.push_back(place);
  }
  if (changes.size() <= kMostComparisons) {
    Net chosen = entry(entries.size() - 1);
    for (auto change = changes.rbegin(); change != changes.rend(); ++change)
      chosen = mux(index < first + static_cast<int64_t>(*change), entry(*change - 1), chosen);
    return wire(std::move(name), chosen);
  }
  const auto number = static_cast<Int128>(circuit_.tables.size());
  circuit_.tables.push_back({first, std::move(entries)});
  return add({Op::Table, module_, unsigned_bits(width), 1, number, {{index.id}}, std::move(name)});
}

}  // namespace minfilt::circuit
