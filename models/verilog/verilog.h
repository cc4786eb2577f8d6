#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "models/netlist/netlist.h"

// These write a netlist as Verilog-2005, with the cycles and the bits of its SystemC model.
//
//   for (const verilog::File& file : verilog::rtl_files({netlist, "fir"})) save(file.path, file.text);
namespace minfilt::verilog {

constexpr const char* kDefaultName = "minfilt_datapath";

/// This stands in the first line of every source file, so that a later export knows what it may replace.
constexpr std::string_view kSignature = "Written by minfilt";

struct Hardware {
  const Netlist& netlist;
  std::string name = kDefaultName;  ///< The top module's name.

  /// The code of each Coefficient node, if they are constants. If it is empty, they are loadable registers.
  std::vector<Int128> baked = {};

  std::string description = {};  ///< One line for the top module's comment.

  bool is_loadable() const { return baked.empty(); }
};

struct File {
  std::string path;  ///< The path within the exported folder.
  std::string text;
};

/// The lanes of an AXI4-Stream port. Each holds a code, extended to whole bytes.
struct Lanes {
  int count = 1;
  int code_bits = 8;

  int bytes() const { return (code_bits + 7) / 8; }
  int bits() const { return 8 * bytes(); }
};

struct Ports {
  explicit Ports(const Netlist& netlist);

  Lanes in;
  Lanes out;
  Lanes coefficient;
  int coefficients = 0;  ///< The beats of one load.
};

// These files hold the testbench's vectors.
constexpr const char* kCoefficientsPath = "coefficients.mem";
constexpr const char* kReloadsPath = "tb/reloads.hex";
constexpr const char* kInputsPath = "tb/inputs.hex";
constexpr const char* kOutputsPath = "tb/outputs.hex";
constexpr const char* kCyclesPath = "tb/cycles.txt";

/// Throws Error unless the name can be a module's in Verilog and SystemVerilog.
void check_module_name(std::string_view name);

/// Returns one module a file, with the top module first. Throws Error.
std::vector<File> rtl_files(const Hardware& hardware);

/// A summary of the vectors, so that the testbench notices a file that ends early.
struct VectorSummary {
  uint64_t cycles = 0;
  std::vector<std::string> contents;  ///< The lines of the testbench's opening comment.
};

File testbench_file(const Hardware& hardware, const VectorSummary& vectors);
File makefile(const Hardware& hardware, const std::vector<File>& rtl, const File& testbench);

/// Returns the low `bits` of a code, in as many hexadecimal digits as they need.
std::string to_hex(Int128 code, int bits);

}  // namespace minfilt::verilog
