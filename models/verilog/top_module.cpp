#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "models/netlist/raster.h"
#include "models/netlist/tiler.h"
#include "models/verilog/modules.h"

namespace minfilt::verilog {
namespace {

void append(std::vector<std::string>& list, const std::vector<std::string>& more) {
  list.insert(list.end(), more.begin(), more.end());
}

class TopModule {
 public:
  explicit TopModule(const Hardware& hardware)
      : hardware_(hardware),
        netlist_(hardware.netlist),
        design_(netlist_.design),
        ports_(netlist_),
        columns_(design_.across().advance()),
        has_short_band_(design_.vertical && detail::RasterLayout(design_).has_short_band) {}

  std::string text() {
    add_stream_ports("s_axis", ports_.in, true);
    add_stream_ports("m_axis", ports_.out, false);
    text_.add("wire reset = !aresetn;");
    add_controller(design_.vertical ? add_line_buffers() : direct_input());
    add_window();
    add_coefficients();
    add_arithmetic(text_, netlist_);
    add_outputs();
    return text_.finish(hardware_.name, comment());
  }

 private:
  std::string comment() const {
    // A user's text must not start a comment, because tools obey those that start with verilator or synopsys.
    std::string text = hardware_.description.empty() ? "" : "Design: " + hardware_.description + "\n\n";
    const auto describe = [](const Lanes& lanes, const Format& format) {
      return fmt::format("{} x {}, each in {} bits", lanes.count, to_string(format), lanes.bits());
    };
    text += "Give Yosys's synth_xilinx the option -nosrl: its version 0.23 drops the enable of shift registers.\n\n";
    text += "aresetn       synchronous, active low; drops the data in flight and keeps the coefficients\n";
    text += fmt::format("s_axis        {}; lane 0 is the earliest, and in the low bits\n",
                        describe(ports_.in, design_.input));
    if (design_.vertical) {
      text +=
          fmt::format("              images of {} rows of {} pixels, padding included; each row starts a new beat\n",
                      design_.image.rows, design_.image.columns);
    }
    text += fmt::format("m_axis        {}; {}", describe(ports_.out, netlist_.output_format),
                        design_.vertical ? "a tile, row by row; tlast ends each row of tiles" : "tlast ends a stream");
    text += "\n              tkeep marks the lanes in use";
    if (!hardware_.is_loadable()) return text;
    return text + fmt::format("\ns_axis_coeff  the {} words of {}, one a beat; load them before the first sample",
                              ports_.coefficients, kCoefficientsPath);
  }

  void add_stream_ports(const std::string& name, const Lanes& lanes, bool is_input) {
    const auto forward = is_input ? &ModuleText::flag_input : &ModuleText::flag_output;
    const auto backward = is_input ? &ModuleText::flag_output : &ModuleText::flag_input;
    const auto vector = is_input ? &ModuleText::input : &ModuleText::output;
    if (is_input) {
      text_.flag_input("aclk");
      text_.flag_input("aresetn");
    }
    (text_.*forward)(name + "_tvalid");
    (text_.*backward)(name + "_tready");
    (text_.*forward)(name + "_tlast");
    (text_.*vector)(name + "_tkeep", lanes.count * lanes.bytes());
    (text_.*vector)(name + "_tdata", lanes.count * lanes.bits());
  }

  std::string input_lane(int lane) { return text_.bits("s_axis_tdata", lane * ports_.in.bits(), ports_.in.code_bits); }

  /// This and add_line_buffers() return the controller's connections to its input stream.
  std::vector<std::string> direct_input() {
    std::vector<std::string> flags;
    for (int lane = ports_.in.count; lane-- > 0;)
      flags.push_back(text_.bits("s_axis_tkeep", lane * ports_.in.bytes(), 1));
    text_.wire("in_keep", unsigned_bits(ports_.in.count), concatenation(flags));
    return {"in_valid=s_axis_tvalid", "in_ready=s_axis_tready", "in_last=s_axis_tlast",
            "in_keep=" + text_.whole("in_keep")};
  }

  std::vector<std::string> add_line_buffers() {
    text_.section("The line buffers count the pixels, and only a last beat may have none.");
    text_.add(fmt::format("wire pixels_empty = s_axis_tlast && !{};", text_.bits("s_axis_tkeep", 0, 1)));
    std::vector<std::string> pixels;
    for (int lane = ports_.in.count; lane-- > 0;) pixels.push_back(input_lane(lane));
    text_.wire("pixels_data", unsigned_bits(ports_.in.count * design_.input.width), concatenation(pixels));
    text_.wire("slabs_keep", unsigned_bits(columns_));
    text_.wire("slabs_data", unsigned_bits(design_.down().span() * columns_ * design_.input.width));

    std::vector<std::string> flags{"slabs_valid", "slabs_ready", "slabs_last"};
    std::vector<std::string> to_controller{"in_valid=slabs_valid", "in_ready=slabs_ready", "in_last=slabs_last",
                                           "in_keep=" + text_.whole("slabs_keep")};
    if (hardware_.is_loadable()) {
      for (std::vector<std::string>* list : {&flags, &to_controller})
        append(*list, {"weights_wait", "image_under_way"});
    }
    if (has_short_band_) {
      flags.emplace_back("last_band");
      append(to_controller, {"in_last_band=last_band", "out_last_band"});
    }
    text_.add(fmt::format("wire {}{};", wrapped(flags, ", "), has_short_band_ ? ", out_last_band" : ""));
    std::vector<std::string> connections{"clock=aclk",
                                         "reset",
                                         "pixels_valid=s_axis_tvalid",
                                         "pixels_empty",
                                         "pixels_ready=s_axis_tready",
                                         text_.whole("pixels_data"),
                                         "slabs_keep",
                                         "slabs_data"};
    append(connections, flags);
    text_.instance(hardware_.name + "_line_buffers", "line_buffers", connections);
    return to_controller;
  }

  void add_controller(const std::vector<std::string>& input) {
    text_.section("`advance` moves the pipeline, and `shift` the window.");
    text_.add("wire advance, shift;");
    if (netlist_.depth == 0 && detail::levels_with_delays(netlist_) == 0) text_.ignore_flag("advance");
    text_.wire("lanes_used", unsigned_bits(columns_));
    text_.wire("out_keep", unsigned_bits(design_.outputs));
    std::vector<std::string> connections{"clock=aclk", "reset"};
    append(connections, input);
    append(connections, {"out_valid=m_axis_tvalid", "out_ready=m_axis_tready", "out_last=m_axis_tlast", "out_keep",
                         "advance", "shift", "lanes_used"});
    if (const int levels = detail::levels_with_delays(netlist_); levels > 0) {
      text_.wire("has_beat", unsigned_bits(levels));
      connections.emplace_back("has_beat");
    }
    if (hardware_.is_loadable()) {
      text_.flag_input("s_axis_coeff_tvalid");
      text_.flag_output("s_axis_coeff_tready");
      text_.input("s_axis_coeff_tdata", ports_.coefficient.bits());
      text_.wire("coeff_index", unsigned_bits(counter_bits(ports_.coefficients - 1)));
      append(connections, {"coeff_valid=s_axis_coeff_tvalid", "coeff_ready=s_axis_coeff_tready", "coeff_index"});
    }
    text_.instance(hardware_.name + "_controller", "controller", connections);
  }

  void add_window() {
    text_.section(fmt::format("The window, of {}. Place 0 is the oldest; unused lanes shift in zeros.",
                              to_string(design_.input)));
    std::map<int, const Node*> places;
    for (const Node& node : netlist_.nodes) {
      if (node.kind != NodeKind::Sample) continue;
      places[node.position] = &node;
      text_.reg(node.name, node.format);
    }
    const int width = design_.input.width;
    std::vector<std::string> moves;
    for (const auto& [position, node] : places) {
      const int lane = position % netlist_.window_length - (netlist_.window_length - columns_);
      if (lane < 0) {
        moves.push_back(fmt::format("{} <= {};", node->name, text_.whole(places.at(position + columns_)->name)));
        continue;
      }
      const int place_in_slab = position / netlist_.window_length * columns_ + lane;
      moves.push_back(
          fmt::format("{} <= {} ? {} : {};", node->name, text_.bits("lanes_used", lane, 1),
                      design_.vertical ? text_.bits("slabs_data", place_in_slab * width, width) : input_lane(lane),
                      number(width, 0)));
    }
    text_.clocked("aclk", "shift", moves);
  }

  void add_coefficients() {
    text_.section(
        fmt::format("The coefficients, {}", hardware_.is_loadable() ? "in the order of loading" : "as constants"));
    std::vector<std::string> loads;
    int index = 0;
    for (const Node& node : netlist_.nodes) {
      if (node.kind != NodeKind::Coefficient) continue;
      if (hardware_.is_loadable()) {
        text_.reg(node.name, node.format, to_string(node.format));
        loads.push_back(fmt::format("if ({} == {}) {} <= {};", text_.whole("coeff_index"),
                                    number(counter_bits(ports_.coefficients - 1), index), node.name,
                                    text_.bits("s_axis_coeff_tdata", 0, node.format.width)));
      } else {
        const Int128 code = hardware_.baked.at(index);
        text_.constant(node.name, node.format, code,
                       fmt::format("{} as {}", to_decimal(code, node.format), to_string(node.format)));
      }
      ++index;
    }
    text_.clocked("aclk", "s_axis_coeff_tvalid && s_axis_coeff_tready", loads);
  }

  void add_outputs() {
    text_.section("The outputs, each extended to whole bytes");
    const Lanes& lanes = ports_.out;
    const int full_rows = has_short_band_ ? detail::RasterLayout(design_).last_band_outputs : design_.down().outputs;
    for (int lane = 0; lane < lanes.count; ++lane) {
      const std::string kept = text_.bits("out_keep", lane % design_.outputs, 1) +
                               (lane / design_.outputs < full_rows ? "" : " && !out_last_band");
      text_.add(fmt::format("assign m_axis_tdata[{}:{}] = {};\nassign m_axis_tkeep[{}:{}] = {{{}{{{}}}}};",
                            (lane + 1) * lanes.bits() - 1, lane * lanes.bits(),
                            text_.bits(netlist_.nodes[netlist_.outputs[lane]].name, 0, lanes.bits()),
                            (lane + 1) * lanes.bytes() - 1, lane * lanes.bytes(), lanes.bytes(), kept));
    }
  }

  const Hardware& hardware_;
  const Netlist& netlist_;
  const Design& design_;
  Ports ports_;
  int columns_;  ///< The columns that the window takes in a cycle.
  bool has_short_band_;
  ModuleText text_;
};

}  // namespace

Ports::Ports(const Netlist& netlist)
    : in{netlist.input_lanes(), netlist.design.input.width},
      out{netlist.lanes(), netlist.output_format.width},
      coefficient{1, 1} {
  for (const Node& node : netlist.nodes) {
    if (node.kind != NodeKind::Coefficient) continue;
    ++coefficients;
    coefficient.code_bits = std::max(coefficient.code_bits, node.format.width);
  }
}

std::vector<File> rtl_files(const Hardware& hardware) {
  check_module_name(hardware.name);
  std::vector<File> files{{"rtl/" + hardware.name + ".v", TopModule(hardware).text()}, controller_file(hardware)};
  if (hardware.netlist.design.vertical) files.push_back(line_buffers_file(hardware));
  check_name_is_free(hardware.name, files);
  return files;
}

}  // namespace minfilt::verilog
