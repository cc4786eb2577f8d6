#include <fmt/format.h>

#include "models/verilog/modules.h"

namespace minfilt::verilog {
namespace {

constexpr const char* kTestbench = R"(// {signature}.
//
// Replays what the SystemC model did, and compares every handshake and every output, cycle by cycle.
// Run it from the folder above. It prints a line that starts with PASS or FAIL; +vcd writes wave.vcd.
//
{contents}//
// {cycles_path}: a line for each cycle, with the bits
//   aresetn, s_axis_coeff_tvalid, s_axis_tvalid, m_axis_tready, s_axis_coeff_tready, s_axis_tready, m_axis_tvalid
// {inputs_path} and {outputs_path}: a line for each beat, with tlast, and then a keep flag and a code for each lane
{compact}{video_note}
`default_nettype none

module {name}_tb;
  localparam [63:0] CYCLES = 64'd{cycles};
  localparam IN_LANES = {in_lanes}, IN_BYTES = {in_bytes}, IN_BITS = 8 * IN_BYTES;
  localparam OUT_LANES = {out_lanes}, OUT_BYTES = {out_bytes}, OUT_BITS = 8 * OUT_BYTES;

  reg aclk = 0, aresetn = 0, s_axis_tvalid = 0, s_axis_tlast = 0, m_axis_tready = 0;
  reg [IN_LANES*IN_BYTES-1:0] s_axis_tkeep, in_keep;
  reg [IN_LANES*IN_BITS-1:0] s_axis_tdata, in_data;
  wire s_axis_tready, m_axis_tvalid, m_axis_tlast;
  wire [OUT_LANES*OUT_BYTES-1:0] m_axis_tkeep;
  wire [OUT_LANES*OUT_BITS-1:0] m_axis_tdata;

{video_wires}  reg [63:0] cycle = 0, outputs_checked = 0;
  reg [6:0] flags;
  reg failed = 0, in_waits = 0, out_waits = 0, in_last, out_last, kept;
  reg [IN_BITS-1:0] in_code;
  reg [OUT_BITS-1:0] out_code;
  reg [OUT_BITS-1:0] out_codes [0:OUT_LANES-1];
  reg out_kept [0:OUT_LANES-1];
  reg [7:0] line;
  reg [6:0] history [0:{history}-1];
  integer cycles_file, inputs_file, outputs_file, lane, found;
  integer in_repeats = 0, out_repeats = 0, out_count = 0, cycle_repeats = 0, distance = 0;

  // Reports the first failure only: the rest follow from it.
  task check(input [8*24-1:0] signal, input integer index, input [127:0] actual, input [127:0] expected);
    if (actual !== expected && !failed) begin
      if (index < 0) $display("FAIL: cycle %0d: %0s is %0h, and the model's is %0h", cycle, signal, actual, expected);
      else $display("FAIL: cycle %0d: %0s of lane %0d is %0h, and the model's is %0h", cycle, signal, index, actual, expected);
      failed = 1;
    end
  endtask

  task check_read(input [8*24-1:0] path, input succeeded);
    if (!succeeded && !failed) begin
      $display("FAIL: cycle %0d: %0s is missing, cut short or damaged; export again", cycle, path);
      failed = 1;
    end
  endtask

  task read_input;
    begin
      if (in_repeats == 0) begin
        found = $fscanf(inputs_file, "%h", line);
        if (line == 2) found = $fscanf(inputs_file, "%d", in_repeats);
        else {in_flags};
      end
      for (lane = 0; lane < IN_LANES && in_repeats == 0; lane = lane + 1) begin
        found = $fscanf(inputs_file, "%h %h", kept, in_code);
        check_read("{inputs_path}", found == 2);
        in_keep[lane*IN_BYTES +: IN_BYTES] = {{IN_BYTES{{kept}}}};
        in_data[lane*IN_BITS +: IN_BITS] = in_code;
      end
      if (in_repeats > 0) in_repeats = in_repeats - 1;
    end
  endtask

  task read_output;
    begin
      if (out_repeats == 0) begin
        found = $fscanf(outputs_file, "%h", line);
        if (line == 2) found = $fscanf(outputs_file, "%d", out_repeats);
        else {out_flags};
      end
      for (lane = 0; lane < OUT_LANES && out_repeats == 0; lane = lane + 1) begin
        found = $fscanf(outputs_file, "%h %h", kept, out_code);
        check_read("{outputs_path}", found == 2);
        out_kept[lane] = kept;
        out_codes[lane] = out_code;
        if (kept) out_count = out_count + 1;
      end
      if (out_repeats > 0) out_repeats = out_repeats - 1;
      outputs_checked = outputs_checked + out_count;
    end
  endtask

  task read_cycle;
    begin
      if (cycle_repeats == 0) begin
        found = $fscanf(cycles_file, "%b", line);
        if (found == 1 && line[7]) found = $fscanf(cycles_file, "%d %d", cycle_repeats, distance) - 1;
        check_read("{cycles_path}", found == 1);
      end
      flags = cycle_repeats == 0 ? line[6:0] : history[(cycle - distance) % {history}];
      if (cycle_repeats > 0) cycle_repeats = cycle_repeats - 1;
      history[cycle % {history}] = flags;
    end
  endtask

  task check_output;
    begin
      check("m_axis_tlast", -1, m_axis_tlast, out_last);{check_user}
      for (lane = 0; lane < OUT_LANES; lane = lane + 1) begin
        check("m_axis_tkeep", lane, m_axis_tkeep[lane*OUT_BYTES +: OUT_BYTES], {{OUT_BYTES{{out_kept[lane]}}}});
        if (out_kept[lane]) check("m_axis_tdata", lane, m_axis_tdata[lane*OUT_BITS +: OUT_BITS], out_codes[lane]);
      end
    end
  endtask
{loader}
  {name} {parameters}datapath (
      .aclk(aclk), .aresetn(aresetn),{coefficient_ports}{video_ports}
      .s_axis_tvalid(s_axis_tvalid), .s_axis_tready(s_axis_tready), .s_axis_tlast(s_axis_tlast),
      .s_axis_tkeep(s_axis_tkeep), .s_axis_tdata(s_axis_tdata),
      .m_axis_tvalid(m_axis_tvalid), .m_axis_tready(m_axis_tready), .m_axis_tlast(m_axis_tlast),
      .m_axis_tkeep(m_axis_tkeep), .m_axis_tdata(m_axis_tdata));

  initial begin
    if ($test$plusargs("vcd")) begin
      $dumpfile("wave.vcd");
      $dumpvars(0, datapath);
    end
    cycles_file = $fopen("{cycles_path}", "r");
    inputs_file = $fopen("{inputs_path}", "r");
    outputs_file = $fopen("{outputs_path}", "r");
    while (cycle < CYCLES && !failed) begin
      read_cycle;
      aresetn = flags[6];
      s_axis_tvalid = flags[4];
      m_axis_tready = flags[3];
      if (s_axis_tvalid && !in_waits) read_input;
      if (flags[0] && !out_waits) read_output;
      // Without tvalid, the other signals must not matter.
      s_axis_tlast = s_axis_tvalid ? in_last : cycle[0];
      s_axis_tkeep = s_axis_tvalid ? in_keep : ~in_keep;
      s_axis_tdata = s_axis_tvalid ? in_data : ~in_data;{drive_user}{drive_loader}
      #4;{check_loader}
      check("s_axis_tready", -1, s_axis_tready, flags[1]);
      check("m_axis_tvalid", -1, m_axis_tvalid, flags[0]);
      if (flags[0]) check_output;
      in_waits = s_axis_tvalid && !flags[1];
      out_waits = flags[0] && !m_axis_tready;
      #1 aclk = 1;
      #5 aclk = 0;
      cycle = cycle + 1;
    end
    if (!failed) $display("PASS: %0d outputs and %0d cycles equal the model's", outputs_checked, cycle);
    $finish;
  end
endmodule

`default_nettype wire
)";

constexpr const char* kCompactNote =
    R"(// Among the beats, "2 N" repeats the one before N times. Among the cycles, "10000000 N D" stands for N cycles, each
// like the one D cycles before it.
)";

constexpr const char* kLoader = R"(
  // The first set is yours. The later ones try every multiplier, whatever your weights are.
  localparam COEFFICIENTS = {count};
  reg s_axis_coeff_tvalid = 0, coeff_waits = 0;
  wire s_axis_coeff_tready;
  reg {word} s_axis_coeff_tdata, coefficient;
  reg {word} coefficients [0:COEFFICIENTS-1];
  integer reloads_file, coefficients_sent = 0;

  task drive_coefficient;
    begin
      if (cycle == 0) begin
        $readmemh("{coefficients_path}", coefficients);
        reloads_file = $fopen("{reloads_path}", "r");
      end
      s_axis_coeff_tvalid = flags[5];
      if (flags[5] && !coeff_waits) begin
        if (coefficients_sent < COEFFICIENTS) begin
          coefficient = coefficients[coefficients_sent];
        end else begin
          found = $fscanf(reloads_file, "%h", coefficient);
          check_read("{reloads_path}", found == 1);
        end
        coefficients_sent = coefficients_sent + 1;
      end
      s_axis_coeff_tdata = flags[5] ? coefficient : ~coefficient;
      coeff_waits = flags[5] && !flags[2];
    end
  endtask
)";

constexpr const char* kCoefficientPorts = R"(
      .s_axis_coeff_tvalid(s_axis_coeff_tvalid), .s_axis_coeff_tready(s_axis_coeff_tready),
      .s_axis_coeff_tdata(s_axis_coeff_tdata),)";

constexpr const char* kCheckLoader = R"(
      if (flags[5] || !aresetn) check("s_axis_coeff_tready", -1, s_axis_coeff_tready, flags[2]);)";

constexpr const char* kMakefile = R"(# {signature}.
#
#   make test                 checks the RTL against the model's vectors, under Icarus Verilog
#   make test SIM=verilator   the same under Verilator 5
#   make wave                 writes wave.vcd, under Icarus Verilog
#   make lint                 Verilator's lint, with every warning on

SIM = icarus
TOP = {name}
RTL = {rtl}
TESTBENCH = {testbench}

# Verilator cannot build in a folder with a space in its path, so both simulators build in a temporary one.
icarus = iverilog -g2005 -o "$$work/sim" $(RTL) $(TESTBENCH) && vvp -n "$$work/sim" $(PLUSARGS)
iverilog = $(icarus)
verilator = verilator --binary -j 0 -Wno-WIDTH --top-module $(TOP)_tb --Mdir "$$work" -o sim \
  -MAKEFLAGS "OPT_FAST=-O0 OPT_GLOBAL=-O0" $(RTL) $(TESTBENCH) >"$$work/build.log" && "$$work/sim"

.PHONY: test wave lint clean

# Verilog-2005 cannot set an exit status, so the verdict is the testbench's line.
test wave:
	$(if $(filter icarus iverilog verilator,$(SIM)),,$(error SIM is icarus or verilator))
	@work=$$(mktemp -d) && trap 'rm -rf "$$work"' EXIT && trap 'exit 1' INT TERM && \
	  {{ $($(SIM)); }} | tee test.log && grep -q '^PASS' test.log

wave: SIM = icarus
wave: PLUSARGS = +vcd

lint:
	verilator --lint-only -Wall --top-module $(TOP) $(RTL)

clean:
	rm -f test.log wave.vcd
)";

constexpr const char* kHeaderRule = R"(
# make header checks {} against the model's words.
.PHONY: header
header:
	@work=$$(mktemp -d) && trap 'rm -rf "$$work"' EXIT && $(CC) $(CFLAGS) -o "$$work/check" {} && "$$work/check"
)";

}  // namespace

File testbench_file(const Hardware& hardware, const VectorSummary& vectors) {
  const circuit::Circuit& circuit = hardware.circuit;
  const circuit::Signal& in = circuit[circuit.in.data];
  const circuit::Signal& out = circuit[circuit.out.data];
  const int word_bits = circuit.is_loadable() ? 8 * circuit::lane_bytes(circuit[circuit.coefficients.data].format) : 1;
  // A synthesised netlist has no parameter.
  const std::string parameters =
      hardware.contents.empty()
          ? ""
          : fmt::format("\n`ifndef NETLIST\n  #(.FILES(\"rtl/{}\"))\n`endif\n  ", memory_file_prefix(hardware, 0, 0));
  std::string contents;
  for (const std::string& line : vectors.contents) contents += fmt::format("// {}\n", line);
  const auto if_loadable = [&circuit](const std::string& text) { return circuit.is_loadable() ? text : ""; };
  const bool is_video = circuit.in.user != circuit::kNoSignal;
  const auto if_video = [is_video](const char* text) { return is_video ? text : ""; };
  const std::string loader =
      fmt::format(kLoader, fmt::arg("count", circuit.coefficient_beats), fmt::arg("word", range(word_bits)),
                  fmt::arg("coefficients_path", kCoefficientsPath), fmt::arg("reloads_path", kReloadsPath));
  return {"tb/" + hardware.name + "_tb.v",
          fmt::format(
              kTestbench, fmt::arg("signature", kSignature), fmt::arg("contents", contents),
              fmt::arg("compact", vectors.is_compact ? kCompactNote : ""), fmt::arg("history", kCycleHistory),
              fmt::arg("parameters", parameters), fmt::arg("name", hardware.name), fmt::arg("cycles", vectors.cycles),
              fmt::arg("cycles_path", kCyclesPath), fmt::arg("inputs_path", kInputsPath),
              fmt::arg("outputs_path", kOutputsPath), fmt::arg("in_lanes", in.lanes),
              fmt::arg("in_bytes", circuit::lane_bytes(in.format)), fmt::arg("out_lanes", out.lanes),
              fmt::arg("out_bytes", circuit::lane_bytes(out.format)), fmt::arg("loader", if_loadable(loader)),
              fmt::arg("video_note", if_video("// A beat with tuser has 4 more than its tlast.\n")),
              fmt::arg("video_wires", if_video("  reg s_axis_tuser = 0, in_user, out_user;\n  wire m_axis_tuser;\n")),
              fmt::arg("in_flags", is_video ? "{in_user, in_last} = {line[2], line[0]}" : "in_last = line[0]"),
              fmt::arg("out_flags", is_video ? "{out_user, out_last, out_count} = {line[2], line[0], 32'd0}"
                                             : "{out_last, out_count} = {line[0], 32'd0}"),
              fmt::arg("check_user", if_video("\n      check(\"m_axis_tuser\", -1, m_axis_tuser, out_user);")),
              fmt::arg("video_ports", if_video("\n      .s_axis_tuser(s_axis_tuser), .m_axis_tuser(m_axis_tuser),")),
              fmt::arg("drive_user", if_video("\n      s_axis_tuser = s_axis_tvalid ? in_user : cycle[1];")),
              fmt::arg("coefficient_ports", if_loadable(kCoefficientPorts)),
              fmt::arg("drive_loader", if_loadable("\n      drive_coefficient;")),
              fmt::arg("check_loader", if_loadable(kCheckLoader)))};
}

File makefile(const Hardware& hardware, const std::vector<File>& rtl, const File& testbench, bool checks_a_header) {
  std::string paths;
  for (const File& file : rtl) paths.append(paths.empty() ? "" : " ").append(file.path);
  return {"Makefile", fmt::format(kMakefile, fmt::arg("signature", kSignature), fmt::arg("name", hardware.name),
                                  fmt::arg("rtl", paths), fmt::arg("testbench", testbench.path)) +
                          (checks_a_header ? fmt::format(kHeaderRule, kHeaderPath, kHeaderCheckPath) : "")};
}

}  // namespace minfilt::verilog
