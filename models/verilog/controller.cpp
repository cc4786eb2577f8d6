#include <fmt/format.h>

#include <algorithm>

#include "models/netlist/raster.h"
#include "models/netlist/tiler.h"
#include "models/verilog/modules.h"

namespace minfilt::verilog {
namespace {

/// Writes the SystemC Controller and its Tiler as Verilog, with a mask of lanes where those count them.
class ControllerText {
 public:
  explicit ControllerText(const Hardware& hardware)
      : hardware_(hardware),
        netlist_(hardware.netlist),
        across_(netlist_.design.across()),
        lanes_(across_.advance()),
        coefficients_(Ports(netlist_).coefficients),
        beats_to_fill_(netlist_.window_length / lanes_),
        flushes_(newest_lane_of(0) < 0),
        takes_empty_beats_(!netlist_.design.vertical),
        gives_empty_beats_(takes_empty_beats_ && !flushes_),
        delay_levels_(detail::levels_with_delays(netlist_)),
        has_short_band_(netlist_.design.vertical && detail::RasterLayout(netlist_.design).has_short_band) {}

  std::string text(const std::string& name) {
    add_ports();
    add_state();
    add_handshakes();
    add_tiles();
    if (hardware_.is_loadable()) add_loading();
    return text_.finish(name,
                        "The handshakes. The pipeline moves as one, and stands while an output waits for the sink.");
  }

 private:
  /// Returns the newest beat's lane that holds an output's last sample. It is negative if an earlier beat does.
  int newest_lane_of(int output) const {
    return output * across_.stride + across_.taps - 1 - (netlist_.window_length - lanes_);
  }

  /// Returns a mask of the outputs that will have their samples `beats_ahead` of this beat.
  std::string outputs_with_samples(int beats_ahead) {
    std::vector<std::string> flags;
    for (int output = across_.outputs; output-- > 0;) {
      const int lane = newest_lane_of(output) + beats_ahead * lanes_;
      const bool is_certain = lane < 0 || (lane == 0 && !takes_empty_beats_);
      flags.push_back(is_certain ? "1'b1" : lane >= lanes_ ? "1'b0" : text_.bits("in_lanes", lane, 1));
    }
    return concatenation(flags);
  }

  void add_ports() {
    for (const char* name : {"clock", "reset", "in_valid"}) text_.flag_input(name);
    text_.flag_output("in_ready");
    text_.flag_input("in_last");
    text_.input("in_keep", lanes_);
    text_.flag_output("out_valid");
    text_.flag_input("out_ready");
    text_.flag_output("out_last");
    text_.output("out_keep", across_.outputs);
    for (const char* name : {"advance", "shift"}) text_.flag_output(name);
    text_.output("lanes_used", lanes_);
    if (delay_levels_ > 0) text_.output("has_beat", delay_levels_);
    if (has_short_band_) {
      text_.flag_input("in_last_band");
      text_.flag_output("out_last_band");
    }
    if (!hardware_.is_loadable()) return;
    text_.flag_input("coeff_valid");
    text_.flag_output("coeff_ready");
    text_.output("coeff_index", index_bits());
    if (!netlist_.design.vertical) return;
    text_.flag_output("weights_wait");
    text_.flag_input("image_under_way");
  }

  int index_bits() const { return counter_bits(coefficients_ - 1); }
  int most_held() const { return gives_empty_beats_ ? beats_to_fill_ : std::max(beats_to_fill_ - 1, 1); }
  std::string held(int beats) const { return number(counter_bits(most_held()), beats); }
  std::string unless_flushing() const { return flushes_ ? " && !flushing" : ""; }
  bool counts_beats() const { return beats_to_fill_ > 1 || gives_empty_beats_ || hardware_.is_loadable(); }

  void add_state() {
    if (counts_beats())
      text_.add(fmt::format("reg {} beats_held;  // Of this stream, up to {}.", range(counter_bits(most_held())),
                            most_held()));
    text_.add(
        fmt::format("reg {} has_outputs;  // By register stage; the window is stage 0.", range(netlist_.depth + 1)));
    if (flushes_) text_.add("reg flushing;  // The last outputs need one more beat, of zeros.");
    if (!hardware_.is_loadable()) return;
    text_.add(fmt::format("reg {} coefficients_loaded;  // Of a set that is not yet whole.", range(index_bits())));
    const bool is_image = netlist_.design.vertical.has_value();
    text_.section("New coefficients wait for a stream's end, and the next stream waits for them.");
    text_.add(
        fmt::format("{} weights_wait = coeff_valid || coefficients_loaded != {};\n"
                    "wire between_streams = beats_held == {}{}{};",
                    is_image ? "assign" : "wire", number(index_bits(), 0), held(0), unless_flushing(),
                    is_image ? " && !image_under_way" : ""));
  }

  void add_handshakes() {
    std::string lanes = "1'b1";
    if (takes_empty_beats_) {
      lanes = fmt::format("in_last ? {} : {{{}{{1'b1}}}}", text_.whole("in_keep"), lanes_);
    } else if (lanes_ > 1) {
      lanes = fmt::format("{{in_last ? {} : {{{}{{1'b1}}}}, 1'b1}}", text_.bits("in_keep", 1, lanes_ - 1), lanes_ - 1);
    }
    text_.section("The streams. Only a last beat has unused lanes.");
    text_.wire("in_lanes", unsigned_bits(lanes_), lanes);
    text_.add(fmt::format(R"(assign out_valid = !reset && has_outputs[{}];
assign advance = !reset && (!out_valid || out_ready);
assign in_ready = advance{}{};
wire takes_beat = in_valid && in_ready;
assign shift = {};
assign lanes_used = {}{};)",
                          netlist_.depth, unless_flushing(),
                          hardware_.is_loadable() ? " && !(weights_wait && between_streams)" : "",
                          flushes_ ? "flushing ? advance : takes_beat" : "takes_beat",
                          flushes_ ? fmt::format("flushing ? {} : ", number(lanes_, 0)) : "", text_.whole("in_lanes")));
    if (!counts_beats()) return;
    text_.add(fmt::format(R"(always @(posedge clock) begin
  if (reset || (takes_beat && in_last)) beats_held <= {};
  else if (takes_beat && beats_held != {}) beats_held <= {};
end)",
                          held(0), held(most_held()), most_held() == 1 ? held(1) : "beats_held + " + held(1)));
  }

  /// Adds a flag for each of the first `stages` register stages, which moves with the pipeline.
  void add_flags(const std::string& name, int stages, const std::string& entering) {
    text_.add(fmt::format(
        "always @(posedge clock) begin\n  if (reset) {0} <= {1};\n  else if (advance) {0} <= {2};\nend", name,
        number(stages, 0), stages == 1 ? entering : fmt::format("{{{}[{}:0], {}}}", name, stages - 2, entering)));
  }

  void add_tiles() {
    const int tile_bits = across_.outputs + (has_short_band_ ? 2 : 1);
    const char* const band = has_short_band_ ? "in_last_band, " : "";
    text_.section(fmt::format("What the data in each stage will give: {{{}last, a flag for each output}}.",
                              has_short_band_ ? "last band, " : ""));
    std::string gives = "takes_beat";
    if (beats_to_fill_ > 1 || gives_empty_beats_)
      text_.add(fmt::format("wire fills_window = beats_held == {};", held(beats_to_fill_ - 1)));
    if (gives_empty_beats_) {
      text_.add(
          fmt::format("wire has_given = beats_held == {};  // The stream then owes a last beat, even an empty one.",
                      held(beats_to_fill_)));
      gives += fmt::format(" && (has_given || (fills_window && {}))", text_.bits("in_lanes", 0, 1));
    } else if (beats_to_fill_ > 1) {
      gives += " && fills_window";
    }
    std::string entering = fmt::format("{{{}in_last, {}}}", band, outputs_with_samples(0));
    if (flushes_) {
      const int lane = newest_lane_of(0) + lanes_;
      text_.add(fmt::format("wire owes_outputs = in_last && {} && (fills_window || beats_held == {});",
                            text_.bits("in_lanes", lane, 1), held(beats_to_fill_ - 2)));
      add_flags("flushing", 1, "takes_beat && owes_outputs");
      text_.add(fmt::format("reg {} tile_owed;", range(tile_bits)));
      text_.clocked("clock", "advance", {fmt::format("tile_owed <= {{{}1'b1, {}}};", band, outputs_with_samples(1))});
      entering =
          fmt::format("flushing ? tile_owed : {{{}in_last && !owes_outputs, {}}}", band, outputs_with_samples(0));
      gives = "flushing || (" + gives + ")";
    }
    add_flags("has_outputs", netlist_.depth + 1, gives);

    std::vector<std::string> names;
    std::vector<std::string> moves;
    for (int level = 0; level <= netlist_.depth; ++level) {
      const std::string name = fmt::format("tile_q{}", level);
      moves.push_back(fmt::format("{} <= {};", name, level == 0 ? entering : names.back()));
      names.push_back(name);
    }
    text_.add(fmt::format("reg {} {};", range(tile_bits), wrapped(names, ", ")));
    text_.clocked("clock", "advance", moves);
    text_.add(
        fmt::format("assign {{{}out_last, out_keep}} = {};", has_short_band_ ? "out_last_band, " : "", names.back()));
    if (delay_levels_ == 0) return;
    text_.section("A delay line lets a bubble pass by.");
    text_.add(fmt::format("reg {} is_beat;\nassign has_beat = is_beat;", range(delay_levels_)));
    add_flags("is_beat", delay_levels_, "shift");
  }

  void add_loading() {
    text_.section("Coefficients change only while no output is in flight.");
    text_.add(fmt::format(R"(assign coeff_ready = !reset && between_streams && has_outputs == {0};
assign coeff_index = coefficients_loaded;
always @(posedge clock) begin
  if (reset) coefficients_loaded <= {1};
  else if (coeff_valid && coeff_ready) coefficients_loaded <= coeff_index == {2} ? {1} : {3};
end)",
                          number(netlist_.depth + 1, 0), number(index_bits(), 0),
                          number(index_bits(), coefficients_ - 1), counted_on("coeff_index", index_bits())));
  }

  const Hardware& hardware_;
  const Netlist& netlist_;
  Direction across_;
  int lanes_;  ///< The lanes in each row.
  int coefficients_;
  int beats_to_fill_;
  bool flushes_;            ///< A stream can end with outputs that its last window does not give.
  bool takes_empty_beats_;  ///< A last beat may hold no sample. The line buffers never pass such a beat on.
  bool gives_empty_beats_;  ///< Such a beat can come when every output has left.
  int delay_levels_;
  bool has_short_band_;
  ModuleText text_;
};

}  // namespace

File controller_file(const Hardware& hardware) {
  const std::string name = hardware.name + "_controller";
  return {"rtl/" + name + ".v", ControllerText(hardware).text(name)};
}

}  // namespace minfilt::verilog
