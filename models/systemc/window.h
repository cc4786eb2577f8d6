#pragma once

#include <map>
#include <string>
#include <systemc>
#include <vector>

#include "models/netlist/netlist.h"
#include "models/systemc/word.h"

namespace minfilt::detail {

/// A shift register for each row, which takes a beat of samples at a time. It has a place for each Sample node.
///
///   Window<int64_t> window{"window", netlist};
///   window.clock(clock); window.shift(shift); window.lanes_used(used); window.samples.bind(data); ...
template <class Word>
class Window : public sc_core::sc_module {
 public:
  MINFILT_HAS_PROCESS(Window);

  sc_core::sc_in<bool> clock{"clock"};
  Port<bool> shift{"shift"};
  Port<int> lanes_used{"lanes_used"};                ///< The lanes in use in each row. The others shift in zeros.
  sc_core::sc_vector<sc_core::sc_in<Word>> samples;  ///< The new samples, row by row.
  sc_core::sc_vector<Port<Word>> places{"place"};    ///< The places, in the order of the nodes.

  Window(const sc_core::sc_module_name& name, const Netlist& netlist)
      : sc_module(name),
        samples("sample", netlist.design.across().advance() * netlist.design.down().span()),
        format_(netlist.design.input) {
    std::map<int, size_t> place_at;
    for (const Node& node : netlist.nodes) {
      if (node.kind == NodeKind::Sample) place_at.emplace(node.position, place_at.size());
    }
    places.init(place_at.size());
    const int advance = netlist.design.across().advance();
    for (const auto& [position, place] : place_at) {
      const int lane = position % netlist.window_length - (netlist.window_length - advance);
      if (lane < 0) {
        moves_.push_back({&places[place], &places[place_at.at(position + advance)]});
      } else {
        entries_.push_back({&places[place], &samples[position / netlist.window_length * advance + lane], lane});
      }
    }
    SC_METHOD(on_clock);
    sensitive << clock.pos();
    dont_initialize();
  }

 private:
  struct Move {
    Port<Word>* to;
    Port<Word>* from;
  };
  struct Entry {
    Port<Word>* to;
    sc_core::sc_in<Word>* from;
    int lane;
  };

  void on_clock() {
    if (!shift->read()) return;
    for (const Move& move : moves_) (*move.to)->write((*move.from)->read());
    const int used = lanes_used->read();
    for (const Entry& entry : entries_) (*entry.to)->write(entry.lane < used ? checked(entry.from->read()) : Word{0});
  }

  /// Every width downstream rests on the input format, so a code outside it must not pass.
  Word checked(Word code) const {
    if (code >= lowest_ && code <= highest_) return code;
    SC_REPORT_ERROR("minfilt", ("the sample code " + to_decimal(code, Format{kMaxWireBits, 0, true}) +
                                " does not fit the input format " + to_string(format_))
                                   .c_str());
    return 0;
  }

  Format format_;
  int64_t lowest_ = lowest_code(format_);
  int64_t highest_ = highest_code(format_);
  std::vector<Move> moves_;
  std::vector<Entry> entries_;
};

}  // namespace minfilt::detail
