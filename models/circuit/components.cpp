#include "models/circuit/components.h"

#include <algorithm>
#include <map>

namespace minfilt::circuit {
namespace {

Net select_among(Net index, const std::vector<Net>& choices, size_t first, int bits) {
  if (bits == 0) return choices[first];
  const size_t upper = first + (size_t{1} << (bits - 1));
  const Net lower = select_among(index, choices, first, bits - 1);
  if (upper >= choices.size()) return lower;
  Builder& b = *index.builder;
  return b.mux(b.slice(index, bits - 1, kFlag), select_among(index, choices, upper, bits - 1), lower);
}

}  // namespace

Counter::Counter(Builder& builder, const std::string& name, int64_t states, int64_t start)
    : states_(states),
      start_(start),
      value_(states > 1 ? builder.reg(name, unsigned_bits(counter_bits(states - 1))) : builder.flag(false)) {}

Net Counter::count(const std::string& wrap_name, Net steps, Net reset, std::optional<Net> restarts) const {
  Builder& b = *steps.builder;
  const Net wraps = b.wire(wrap_name, steps && is_last());
  const bool wraps_by_itself = states_ == int64_t{1} << value_.width();
  if (states_ == 1) return wraps;
  const Net clears = restarts.value_or(b.flag(false)) || (wraps_by_itself ? b.flag(false) : wraps);
  if (start_ == 0) {
    b.drive(value_, value_ + 1, steps, reset || clears);
  } else {
    b.drive(value_, b.mux(clears, b.zero_like(value_), value_ + 1), steps, reset, b.constant(value_.format(), start_));
  }
  return wraps;
}

Position::Position(Builder& builder, const std::string& name, int64_t states, int64_t start)
    : b_(builder),
      states_(states),
      start_(start),
      value_(states > 1 ? builder.reg(name, unsigned_bits(counter_bits(states - 1))) : builder.flag(false)) {
  is_last_ = is_within(name + "_is_last", states - 1, states);
}

Net Position::is_within(const std::string& name, int64_t first, int64_t end) {
  if (first >= end || end - first >= states_) return b_.flag(first < end);
  for (const Flag& flag : flags_) {
    if (flag.first == first && flag.end == end) return flag.reg;
  }
  return flags_.emplace_back(Flag{b_.reg(name), first, end}).reg;
}

void Position::count(Net steps, Net restarts, Net reset) const {
  if (states_ == 1) return;
  const auto drive = [&](Net reg, Net next, int64_t initial) {
    const Net first = b_.constant(reg.format(), initial);
    b_.drive(reg, b_.mux(restarts, first, next), steps, reset, first);
  };
  const bool wraps_by_itself = states_ == int64_t{1} << value_.width();
  drive(value_, wraps_by_itself ? value_ + 1 : b_.mux(is_last_, b_.zero_like(value_), value_ + 1), start_);
  const auto precedes = [this](int64_t state) { return state % states_ == 0 ? is_last_ : value_ == state - 1; };
  for (const auto& [reg, first, end] : flags_) {
    const Net stays = end - first == 1 ? b_.flag(false) : reg && !precedes(end);
    drive(reg, precedes(first) || stays, start_ >= first && start_ < end ? 1 : 0);
  }
}

Net add_modulo(const std::string& name, Net a, Net b, int64_t modulus) {
  Builder& builder = *a.builder;
  const int width = counter_bits(modulus - 1);
  if (a.constant()) std::swap(a, b);
  a = builder.resize(a, width);
  if (b.constant() == 0) return a;
  if (modulus == int64_t{1} << width) return a + builder.resize(b, width);
  if (const std::optional<int64_t> step = b.constant()) {
    if (step == 1) return builder.mux(a == modulus - 1, builder.zero_like(a), a + 1);
    return builder.mux(a < modulus - *step, a + *step, a - (modulus - *step));
  }
  const Net sum = builder.wire(name + "_sum", builder.resize(a, width + 1) + b);
  const Net low = builder.resize(sum, width);
  return builder.mux(sum < modulus, low, low - modulus);
}

Net shift_register(const std::string& name, int stages, Net entering, Net enable, Net reset) {
  Builder& b = *entering.builder;
  if (entering.constant() && reset.constant()) return b.repeat(entering, stages);
  const Net flags = b.reg(name, kFlag, stages);
  b.drive(flags, stages == 1 ? entering : b.gather({entering, b.lanes(flags, 0, stages - 1)}), enable, reset);
  return flags;
}

Net delayed(const std::string& name, Net net, Net enable) {
  Builder& b = *net.builder;
  if (net.constant()) return net;
  std::vector<Net> parts{net};
  if (net.format() == kFlag) {
    parts.resize(net.lanes());
    for (int lane = 0; lane < net.lanes(); ++lane) parts[lane] = b.lane(net, lane);
  }
  std::vector<Net> stored;
  std::copy_if(parts.begin(), parts.end(), std::back_inserter(stored), [](Net part) { return !part.constant(); });
  if (stored.empty()) return b.gather(parts);
  const Net next = b.gather(stored);
  const Net reg = b.reg(name, next.format(), next.lanes());
  b.drive(reg, next, enable);
  if (stored.size() == parts.size()) return reg;
  int lane = 0;
  for (Net& part : parts) part = part.constant() ? part : b.lane(reg, lane++);
  return b.gather(parts);
}

Net after_stages(const std::string& name, Net net, int stages, Net enable) {
  for (int stage = 1; stage <= stages; ++stage)
    net = delayed(name + "_q" + (stage == 1 ? "" : std::to_string(stage)), net, enable);
  return net;
}

Net select(Net index, const std::vector<Net>& choices) {
  return select_among(index, choices, 0, counter_bits(static_cast<int64_t>(choices.size()) - 1));
}

Net rotate(const std::string& name, Net net, int parts, Net amount, int64_t possible_bits) {
  Builder& b = *net.builder;
  net = b.wire(name, net);
  for (int bit = 0; 1 << bit < parts; ++bit) {
    if ((possible_bits >> bit & 1) == 0) continue;
    const int low = net.lanes() / parts << bit;
    const Net turned = b.gather({b.lanes(net, low, net.lanes() - low), b.lanes(net, 0, low)});
    net = b.wire(name + "_turned_by_" + std::to_string(1 << bit), b.mux(b.slice(amount, bit, kFlag), turned, net));
  }
  return net;
}

TopInputs::TopInputs(Builder& builder, const Format& sample, int lanes)
    : in_valid(builder.port("s_axis_tvalid")),
      in_last(builder.port("s_axis_tlast")),
      in_keep(builder.port("s_axis_tkeep", kFlag, lanes * lane_bytes(sample))),
      in_data(builder.port("s_axis_tdata", sample, lanes)),
      out_ready(builder.port("m_axis_tready")) {
  const Net reset_n = builder.port("aresetn");
  reset = builder.wire("reset", !reset_n);
  Circuit& circuit = builder.circuit();
  circuit.reset_n = reset_n.id;
  circuit.in = {in_valid.id, kNoSignal, in_last.id, in_keep.id, in_data.id};
  circuit.out.ready = out_ready.id;
}

void TopInputs::add_coefficient_port(int bits, int64_t beats) {
  Builder& b = *reset.builder;
  coefficient_valid = b.port("s_axis_coeff_tvalid");
  coefficient_data = b.port("s_axis_coeff_tdata", {bits, 0, true});
  b.circuit().coefficients.valid = coefficient_valid.id;
  b.circuit().coefficients.data = coefficient_data.id;
  b.circuit().coefficient_beats = beats;
}

SkidBuffer::SkidBuffer(Net reset_flag, bool through_a_gate) : reset(reset_flag) {
  Builder& b = *reset.builder;
  b.heading("The pipeline moves while the skid buffer is free.");
  is_free = b.reg("skid_is_free");
  enable = through_a_gate ? b.wire("skid_enable", is_free && !reset) : is_free;
}

Net SkidBuffer::offered(const std::string& name, Net net) const {
  Builder& b = *reset.builder;
  return b.wire("offered_" + name, b.mux(enable, net, delayed("skid_" + name, net, enable)));
}

void SkidBuffer::connect(Net has_beat, Net out_ready) const {
  Builder& b = *reset.builder;
  b.drive(is_free, out_ready || (is_free && !has_beat), b.flag(true), reset, b.flag(true));
}

void TopInputs::add_output_port(Net valid, Net last, std::vector<Net> keep, Net data, std::optional<Net> user) const {
  Builder& b = *valid.builder;
  if (skid) {
    b.heading("The skid buffer catches an output that the sink refuses.");
    skid->connect(valid, out_ready);
    valid = !reset && skid->is_valid(valid);
    last = skid->offered("last", last);
    if (user) user = skid->offered("user", *user);
    std::map<SignalId, Net> flags;
    for (Net& flag : keep) {
      if (!flag.constant() && flags.count(flag.id) == 0)
        flags.emplace(flag.id, skid->offered("keep" + std::to_string(flags.size()), flag));
      if (!flag.constant()) flag = flags.at(flag.id);
    }
    data = skid->offered("data", b.wire("newest_data", data));
  }
  b.heading("The outputs, each extended to whole bytes");
  StreamPort& out = b.circuit().out;
  out.valid = b.output("m_axis_tvalid", valid).id;
  out.last = b.output("m_axis_tlast", last).id;
  if (user) out.user = b.output("m_axis_tuser", *user).id;
  std::vector<Net> bytes;
  for (auto lane = keep.begin(); lane != keep.end();) {
    const auto end = std::find_if(lane, keep.end(), [lane](Net other) {
      return other.id != lane->id && (!other.constant() || other.constant() != lane->constant());
    });
    bytes.push_back(b.repeat(*lane, static_cast<int>(end - lane) * lane_bytes(data.format())));
    lane = end;
  }
  out.keep = b.output("m_axis_tkeep", b.gather(bytes)).id;
  out.data = b.output("m_axis_tdata", data).id;
}

}  // namespace minfilt::circuit
