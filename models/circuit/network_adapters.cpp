#include <algorithm>

#include "models/circuit/network_units.h"

// These units move values, and compute nothing.
namespace minfilt::circuit {
namespace {

/// Follows one side of a buffer through its pages.
class PageCursor {
 public:
  PageCursor(Builder& builder, const std::string& name, const PageRing& ring, const PageWalk& walk)
      : b_(builder), name_(name), ring_(ring), width_(counter_bits(ring.pages * ring.page_words - 1)) {
    for (const PageWalk::Loop& loop : walk.loops) add_loop(loop);
    ends_page_ = b_.flag(true);
    for (const LoopCounters& loop : loops_) ends_page_ = ends_page_ && loop.position.is_last();
    const bool has_a_short_page = walk.run % walk.page_beats() != 0;
    run_.emplace(b_, name + "_beat", has_a_short_page ? walk.run : 1);
    ends_run_ = has_a_short_page ? run_->is_last() : b_.flag(false);
    ends_page_ = b_.wire(name + "_ends_page", ends_page_ || ends_run_);
    address_ = b_.reg(name + "_address", unsigned_bits(width_));
  }

  Net address() const { return address_; }
  Net ends_page() const { return ends_page_; }

  Net is_at_bank(int64_t bank) const {
    Net is_there = b_.flag(true);
    for (const LoopCounters& loop : loops_) {
      for (size_t i = 0; i < loop.digits.size(); ++i) {
        const PageWalk::Digit& digit = loop.walk.digits[i];
        if (digit.words != 0) continue;
        is_there = is_there && loop.digits[i].value() == bank % digit.count;
        bank /= digit.count;
      }
    }
    return is_there;
  }

  void count(Net steps, Net reset) const {
    run_->count(steps, b_.flag(false), reset);
    Net loop_steps = steps;
    for (const LoopCounters& loop : loops_) {
      const Net restarts = loop.position.is_last() || ends_run_;
      Net digit_steps = loop_steps;
      for (const Position& digit : loop.digits) {
        if (digit.value().id != loop.position.value().id)
          digit.count(digit_steps || (loop_steps && restarts) || (steps && ends_run_), restarts, reset);
        digit_steps = digit_steps && digit.is_last();
      }
      loop.position.count(loop_steps || (steps && ends_run_), ends_run_, reset);
      loop_steps = loop_steps && loop.position.is_last();
    }
    b_.drive(address_, next_address(steps, reset), steps, reset);
  }

 private:
  struct LoopCounters {
    const PageWalk::Loop& walk;
    Position position;
    std::vector<Position> digits;  ///< The last needs no counter, unless it chooses a bank.
  };

  void add_loop(const PageWalk::Loop& loop) {
    const std::string name = name_ + "_loop" + std::to_string(loops_.size());
    LoopCounters& own = loops_.emplace_back(LoopCounters{loop, Position(b_, name, loop.size), {}});
    for (const PageWalk::Digit& digit : loop.digits) {
      if (digit.count == loop.size && own.digits.empty()) {
        own.digits.push_back(own.position);
      } else if (digit.count > 0) {
        own.digits.emplace_back(b_, name + "_digit" + std::to_string(own.digits.size()), digit.count);
      }
    }
  }

  /// The digit that counts up adds its step, and takes back what the lower ones had added.
  Net step_within_page() const {
    std::vector<std::pair<Net, int64_t>> steps;
    int64_t loops_below = 0;
    for (const LoopCounters& loop : loops_) {
      int64_t digits_below = 0;
      int64_t at_end = 0;
      int64_t rest = loop.walk.size - 1;
      for (size_t i = 0; i < loop.walk.digits.size() && rest > 0; ++i) {
        const auto [count, words] = loop.walk.digits[i];
        const bool is_top = count == 0 || rest < count;
        steps.emplace_back(!loop.position.is_last() && (is_top ? b_.flag(true) : !loop.digits[i].is_last()),
                           words - digits_below - loops_below);
        digits_below += (count - 1) * words;
        at_end += (is_top ? rest : rest % count) * words;
        rest = is_top ? 0 : rest / count;
      }
      loops_below += at_end;
    }
    Net step = b_.constant(unsigned_bits(width_), steps.empty() ? 0 : steps.back().second);
    for (auto each = steps.rbegin(); each != steps.rend(); ++each)
      step = b_.mux(each->first, b_.constant(step.format(), each->second), step);
    return b_.wire(name_ + "_step", step);
  }

  Net next_address(Net steps, Net reset) const {
    const int64_t words = ring_.pages * ring_.page_words;
    const auto page_behind = [&](Net first) {
      if (words == int64_t{1} << width_) return first + ring_.page_words;
      return b_.mux(first == words - ring_.page_words, b_.zero_like(first), first + ring_.page_words);
    };
    if (ends_page_.constant()) return page_behind(address_);
    Net next_page = b_.zero_like(address_);
    if (ring_.pages > 1) {
      next_page = b_.reg(name_ + "_next_page", address_.format());
      b_.drive(next_page, page_behind(next_page), steps && ends_page_, reset,
               b_.constant(address_.format(), ring_.page_words));
    }
    return b_.mux(ends_page_, next_page, address_ + step_within_page());
  }

  Builder& b_;
  std::string name_;
  const PageRing& ring_;
  int width_;
  std::vector<LoopCounters> loops_;
  std::optional<Position> run_;
  Net ends_run_, ends_page_, address_;
};

/// Counts the beats of a gearbox's rounds, of which the last may be short.
class RoundCounter {
 public:
  RoundCounter(Builder& builder, const std::string& name, int64_t rounds, int beats, int last_beats)
      : beat_(builder, name, beats), round_(builder, name + "_round", last_beats < beats ? rounds : 1) {
    const Net is_cut_short = beat_.is_within(name + "_ends_last_round", last_beats - 1, last_beats);
    is_last_ = builder.wire(name + "_ends_round", beat_.is_last() || (round_.is_last() && is_cut_short));
  }

  Net value() const { return beat_.value(); }
  Net is_last() const { return is_last_; }

  void count(Net steps, Net reset) const {
    beat_.count(steps, is_last_, reset);
    round_.count(steps && is_last_, steps.builder->flag(false), reset);
  }

 private:
  Position beat_, round_;
  Net is_last_;
};

/// `words` are the beats of a round.
Net picked(const std::vector<Net>& words, const std::vector<int>& picks) {
  Builder& b = *words.front().builder;
  const int lanes = words.front().lanes();
  std::vector<Net> parts;
  parts.reserve(picks.size());
  for (const int pick : picks)
    parts.push_back(pick < 0 ? b.constant(words.front().format(), 0) : b.lane(words[pick / lanes], pick % lanes));
  return b.gather(parts);
}

}  // namespace

UnitOutputs add_buffer(const UnitInputs& in) {
  Builder& b = *in.reset.builder;
  const PageRing& ring = in.unit.ring;
  const Beat source = in.sources.front();
  b.heading("The places that are written and read next");
  const PageCursor writer(b, "write", ring, ring.write);
  const PageCursor reader(b, "read", ring, ring.read);
  b.heading("Each bank's word waits in its memory's register.");
  const Net holds_a_beat = b.reg("holds_a_beat");
  std::vector<Net> words;
  words.reserve(ring.banks.size());
  for (const bool is_built : ring.banks) {
    const std::string name = "bank" + std::to_string(words.size()) + "_word";
    words.push_back(is_built ? b.later_read(name, source.data.format(), source.data.lanes())
                             : b.zero_like(source.data));
  }
  const double cycles = static_cast<double>(in.dataflow.planned.interval);
  const Memory memory{ring.pages * ring.page_words,
                      1,
                      false,
                      static_cast<double>(in.dataflow.units[in.unit.sources.front()].beats) / cycles /
                          static_cast<double>(words.size()),
                      static_cast<double>(in.unit.beats) / cycles,
                      true};

  const auto connect = [=, &b, &ring, reset = in.reset](Net out_ready) {
    const Net full_pages = b.reg("full_pages", unsigned_bits(counter_bits(ring.pages)));
    const Net has_room = b.reg("has_room");
    const Net has_page = b.reg("has_page");
    const Net moves = b.wire("moves", out_ready || !holds_a_beat);
    const Net writes = b.wire("writes", source.valid && has_room);
    const Net reads = b.wire("reads", moves && has_page);
    const Net fills = b.wire("fills_a_page", writes && writer.ends_page());
    const Net frees = b.wire("frees_a_page", reads && reader.ends_page());
    const Net changes = b.wire("changes", b.mux(fills, !frees, frees));
    b.drive(full_pages, b.mux(fills, full_pages + 1, full_pages - 1), changes, reset);
    b.drive(has_room, frees || full_pages != ring.pages - 1, changes, reset, b.flag(true));
    b.drive(has_page, fills || full_pages != 1, changes, reset);
    b.drive(holds_a_beat, has_page, moves, reset);
    writer.count(writes, reset);
    reader.count(reads, reset);
    for (size_t bank = 0; bank < words.size(); ++bank) {
      if (!ring.banks[bank]) continue;
      const Builder::MemoryPorts ports{writes && writer.is_at_bank(static_cast<int64_t>(bank)), writer.address(), reads,
                                       reader.address()};
      b.resolve(words[bank], b.memory("bank" + std::to_string(bank), memory, ports, {source.data}));
    }
    return std::vector{has_room};
  };
  return {{holds_a_beat, b.gather(words)}, connect};
}

UnitOutputs add_gearbox(const UnitInputs& in) {
  Builder& b = *in.reset.builder;
  const Gearbox& gearbox = in.unit.gearbox;
  const Beat source = in.sources.front();
  const bool collects = gearbox.collected > 0;
  const RoundCounter taken(b, "taken", gearbox.rounds, gearbox.taken(), gearbox.last_taken);
  const RoundCounter given(b, "given", gearbox.rounds, gearbox.given(), gearbox.last_given);
  const Net is_full = collects ? b.reg("is_full") : source.valid;
  std::vector<Net> words(gearbox.taken(), source.data);
  for (int word = 0; word < gearbox.collected; ++word)
    words[word] = b.reg("word" + std::to_string(word), source.data.format(), source.data.lanes());
  std::vector<Net> choices;
  choices.reserve(gearbox.picks.size());
  for (const std::vector<int>& picks : gearbox.picks) choices.push_back(picked(words, picks));

  const auto connect = [=, &b, &gearbox, reset = in.reset](Net out_ready) {
    given.count(b.wire("gives", is_full && out_ready), reset);
    const Net ready = b.wire("has_room", (out_ready && given.is_last()) || (collects ? !is_full : b.flag(false)));
    if (!collects) return std::vector{ready};
    taken.count(b.wire("takes", source.valid && ready), reset);
    b.drive(is_full, source.valid && taken.is_last(), ready, reset);
    for (int word = 0; word < gearbox.collected; ++word)
      b.drive(words[word], source.data, ready && taken.value() == word);
    return std::vector{ready};
  };
  return {{is_full, select(given.value(), choices)}, connect};
}

UnitOutputs add_concat(const UnitInputs& in) {
  Builder& b = *in.reset.builder;
  const Unit& unit = in.unit;
  const SkidBuffer skid(in.reset);
  int64_t round = 0;
  for (const int64_t beats : unit.turns) round += beats;
  Position position(b, "position", round);

  b.heading("The sources take turns, and all get one format.");
  std::vector<Net> ready;
  Beat chosen = in.sources.front();
  int64_t first = 0;
  for (size_t port = 0; port < in.sources.size(); first += unit.turns[port++]) {
    const Net has_turn = position.is_within("is_at_source" + std::to_string(port), first, first + unit.turns[port]);
    const auto [valid, data] = in.sources[port];
    std::vector<Net> lanes;
    lanes.reserve(unit.lanes);
    for (int lane = 0; lane < unit.lanes; ++lane)
      lanes.push_back(b.slice(b.lane(data, lane), data.format().fraction - unit.format.fraction, unit.format));
    const Net aligned = b.wire("aligned" + std::to_string(port), b.gather(lanes));
    chosen = port == 0 ? Beat{valid, aligned}
                       : Beat{b.mux(has_turn, valid, chosen.valid), b.mux(has_turn, aligned, chosen.data)};
    ready.push_back(skid.enable && has_turn);
  }
  const Net has_beat = b.wire("has_beat", chosen.valid);
  position.count(skid.enable && has_beat, b.flag(false), in.reset);
  return behind_skid_buffer(
      skid,
      {shift_register("has_beat_q", 1, has_beat, skid.enable, in.reset), delayed("chosen", chosen.data, skid.enable)},
      ready);
}

}  // namespace minfilt::circuit
