#include <algorithm>
#include <stdexcept>

#include "models/network/dataflow.h"

// Each unit is a process that reads and writes its streams in a fixed order, so whether the units deadlock does not
// depend on their timing (G. Kahn, 1974), and more room can only help. One image is therefore sent through units that
// have the least room that any stall can leave them: none but a buffer's pages. Where they get stuck, a full FIFO ahead
// of a join gets another word (T. Parks, 1995).
namespace minfilt::detail {
namespace {

class BeatCounter {
 public:
  explicit BeatCounter(Dataflow& dataflow) : units_(dataflow.units), states_(units_.size()) {
    for (size_t id = 0; id < units_.size(); ++id) {
      states_[id].needs = beats_needed(dataflow, units_[id]);
      states_[id].taken.resize(units_[id].sources.size());
      for (size_t port = 0; port < units_[id].sources.size(); ++port) {
        states_[units_[id].sources[port]].readers.emplace_back(id, port);
        beats_left_ += units_[units_[id].sources[port]].beats;
      }
    }
    states_.front().ready = units_.front().beats;
  }

  void run() {
    while (beats_left_ > 0) {
      bool has_moved = false;
      for (size_t id = 1; id < units_.size(); ++id) {
        while (move(id)) has_moved = true;
      }
      if (!has_moved) deepen_a_fifo();
    }
  }

 private:
  struct UnitBeats {
    std::vector<int64_t> needs;
    std::vector<std::pair<size_t, size_t>> readers;
    std::vector<int64_t> taken;  ///< By source.
    int64_t seen = 0;            ///< The beats that it has had from all sources together, or from both of a sum's.
    int64_t ready = 0;           ///< The beats that it can give from those.
  };

  /// Counts the beats that all readers have taken. The sink takes every one at once.
  int64_t gone(size_t id) const {
    int64_t beats = states_[id].ready;
    for (const auto& [reader, port] : states_[id].readers) beats = std::min(beats, states_[reader].taken[port]);
    return beats;
  }

  bool is_offered(size_t id, size_t port) const {
    const size_t source = units_[id].sources[port];
    const int64_t taken = states_[id].taken[port];
    return taken < states_[source].ready && taken == gone(source);
  }

  bool has_room(size_t id) const {
    const PageRing& ring = units_[id].ring;
    if (units_[id].kind != Unit::Kind::Buffer) return gone(id) == states_[id].ready;
    return ring.write.page_of(states_[id].seen) < ring.read.page_of(gone(id)) + ring.pages;
  }

  /// Returns the range of the sources that a unit reads next.
  std::pair<size_t, size_t> next_ports(size_t id) const {
    const Unit& unit = units_[id];
    if (unit.kind != Unit::Kind::Concat) return {0, unit.sources.size()};
    const std::vector<int64_t>& taken = states_[id].taken;
    size_t port = 0;
    for (size_t other = 1; other < taken.size(); ++other)
      port = taken[other] / unit.turns[other] < taken[port] / unit.turns[port] ? other : port;
    return {port, port + 1};
  }

  bool move(size_t id) {
    UnitBeats& own = states_[id];
    const auto [first, end] = next_ports(id);
    for (size_t port = first; port < end; ++port) {
      if (!is_offered(id, port)) return false;
    }
    if (!has_room(id)) return false;
    // A gearbox without a register leaves a beat with its source until it has given all the parts.
    const bool only_looks = units_[id].kind == Unit::Kind::Gearbox && units_[id].gearbox.collected == 0;
    if (!only_looks || own.seen > own.taken.front()) {
      for (size_t port = first; port < end; ++port, --beats_left_) ++own.taken[port];
      if (only_looks) return true;
    }
    ++own.seen;
    while (own.ready < units_[id].beats && own.needs[own.ready] <= own.seen) ++own.ready;
    return true;
  }

  void deepen_a_fifo() {
    for (size_t id = 1; id < units_.size(); ++id) {
      if (units_[id].sources.size() == 1 || !has_room(id)) continue;
      for (const size_t fifo : units_[id].sources) {
        if (!is_offered(fifo, 0)) continue;
        ++units_[fifo].ring.pages;
        return;
      }
    }
    throw std::logic_error("the pipeline is stuck, and no FIFO is the cause");
  }

  std::vector<Unit>& units_;
  std::vector<UnitBeats> states_;
  int64_t beats_left_ = 0;
};

}  // namespace

void prevent_deadlock(Dataflow& dataflow) {
  const auto joins = [](const Unit& unit) { return unit.sources.size() > 1; };
  if (std::any_of(dataflow.units.begin(), dataflow.units.end(), joins)) BeatCounter(dataflow).run();
}

}  // namespace minfilt::detail
