#include <algorithm>
#include <map>

#include "models/fast/program.h"
#include "models/fast/views.h"
#include "models/numeric/error.h"

namespace minfilt::fast {
namespace {

/// This is three quarters of the smallest usual first-level cache. The rest is for the steps and the checker.
constexpr size_t kCacheBytes = size_t{24} << 10;
constexpr size_t kMostBytes = size_t{8} << 20;

template <class Action>
void for_each_operand(Step& step, const Action& action) {
  for (Term& term : step.terms) {
    action(term.a);
    if (term.form != Term::Form::Single) action(term.b);
  }
}

class Layout {
 public:
  explicit Layout(Program& program) : program_(program), slots_(program.slots) {
    const Design& design = program.netlist->design;
    program.sample_lead = program.netlist->window_length / design.across().advance() - 1;
    for (int array = 0; array < design.down().span() * design.across().advance(); ++array) {
      slots_[array] = {program.sample_lead, buffers_.size()};
      buffers_.push_back({sizeof(int32_t), program.sample_lead});
    }
    sample_arrays_ = buffers_.size();
  }

  void run() {
    find_leads_and_readings();
    assign_buffers();
    choose_block();
    for (Step& step : program_.steps) {
      locate(step.result, step.lead);
      for_each_operand(step, [&](Place& place) { locate(place, step.lead); });
    }
    for (Place& output : program_.outputs) locate(output, 0);
  }

 private:
  struct Slot {
    size_t lead = 0;  ///< The slot's entry j belongs to tile j - lead.
    size_t buffer = 0;
    size_t readings = 0;
  };
  struct Buffer {
    size_t tile_bytes = 0;
    size_t lead = 0;
    size_t start = 0;
    size_t bytes = 0;
  };

  void find_leads_and_readings() {
    for (const Place& output : program_.outputs) ++slots_[output.slot].readings;
    for (auto step = program_.steps.rbegin(); step != program_.steps.rend(); ++step) {
      step->lead = slots_[step->result.slot].lead;
      for_each_operand(*step, [&](const Place& place) {
        slots_[place.slot].lead = std::max(slots_[place.slot].lead, step->lead + place.delay);
        ++slots_[place.slot].readings;
      });
    }
  }

  size_t tile_bytes(Storage storage) const {
    if (storage == Storage::Int128) return sizeof(Int128);
    return program_.narrow_bits / (storage == Storage::Wide ? 4 : 8);
  }

  void assign_buffers() {
    std::map<std::pair<size_t, size_t>, std::vector<size_t>> free;  // The key is a tile's bytes and the padded lead.
    const auto kind_of = [](const Buffer& buffer) { return std::pair(buffer.tile_bytes, padded_tiles(buffer.lead)); };
    for (Step& step : program_.steps) {
      const Buffer wanted{tile_bytes(step.result.storage), step.lead};
      std::vector<size_t>& spare = free[kind_of(wanted)];
      if (spare.empty()) {
        spare.push_back(buffers_.size());
        buffers_.push_back(wanted);
      }
      slots_[step.result.slot].buffer = spare.back();
      spare.pop_back();
      for_each_operand(step, [&](const Place& place) {
        Slot& slot = slots_[place.slot];
        if (--slot.readings == 0 && slot.buffer >= sample_arrays_)
          free[kind_of(buffers_[slot.buffer])].push_back(slot.buffer);
      });
    }
  }

  /// A design that outgrows the cache anyway still gets blocks that repay the start of a step.
  void choose_block() {
    size_t bytes_a_tile = 0;
    for (const Buffer& buffer : buffers_) bytes_a_tile += buffer.tile_bytes;
    size_t& tiles = program_.block_tiles = 1024;
    while (tiles * bytes_a_tile > (tiles > 256 ? kCacheBytes : kMostBytes) && tiles > kSlackTiles) tiles /= 2;
    for (Buffer& buffer : buffers_) {
      buffer.start = program_.memory_bytes;
      buffer.bytes = (tiles + padded_tiles(buffer.lead)) * buffer.tile_bytes;
      program_.memory_bytes += buffer.bytes;
    }
    program_.sample_pitch = buffers_.front().bytes / sizeof(int32_t);
    if (program_.memory_bytes > UINT32_MAX)
      throw Error("the design needs over 4 GiB in the fast engine; take a smaller one");
  }

  void locate(Place& place, size_t readers_lead) const {
    const Slot& slot = slots_[place.slot];
    const Buffer& buffer = buffers_[slot.buffer];
    const size_t first = slot.lead - readers_lead - place.delay;
    const auto address = [&](size_t entry) {
      if (place.storage != Storage::Wide) return static_cast<uint32_t>(buffer.start + entry * buffer.tile_bytes);
      return static_cast<uint32_t>(buffer.start + entry % 2 * (buffer.bytes / 2) + entry / 2 * buffer.tile_bytes);
    };
    place.even = address(first);
    place.odd = address(first + 1);
  }

  Program& program_;
  std::vector<Slot> slots_;
  std::vector<Buffer> buffers_;
  size_t sample_arrays_ = 0;
};

}  // namespace

void lay_out(Program& program) {
  Layout(program).run();
}

}  // namespace minfilt::fast
