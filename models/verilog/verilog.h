#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "models/circuit/circuit.h"

// These write a circuit as Verilog-2005, with the cycles and the bits of its SystemC model.
//
//   for (const verilog::File& file : verilog::rtl_files({circuit, "fir"})) save(file.path, file.text);
namespace minfilt::verilog {

constexpr const char* kDefaultName = "minfilt_datapath";

/// This stands in the first line of every source file, so that a later export knows what it may replace.
constexpr std::string_view kSignature = "Written by minfilt";

struct Hardware {
  const circuit::Circuit& circuit;
  std::string name = kDefaultName;                     ///< The top module's name.
  std::string description = {};                        ///< One line for the top module's comment.
  std::vector<circuit::MemoryContents> contents = {};  ///< The memories that start filled.
};

struct File {
  std::string path;  ///< The path within the exported folder.
  std::string text;
};

/// A line of compact vectors can repeat the cycles from up to this many cycles earlier.
constexpr int kCycleHistory = 256;

// These files hold the testbench's vectors.
constexpr const char* kCoefficientsPath = "coefficients.mem";
constexpr const char* kReloadsPath = "tb/reloads.hex";
constexpr const char* kInputsPath = "tb/inputs.hex";
constexpr const char* kOutputsPath = "tb/outputs.hex";
constexpr const char* kCyclesPath = "tb/cycles.txt";

// Firmware includes the first, and the second checks it.
constexpr const char* kHeaderPath = "coefficients.h";
constexpr const char* kHeaderCheckPath = "tb/check_header.c";

/// Throws Error unless the name can be a module's in Verilog and SystemVerilog.
void check_module_name(std::string_view name);

/// Returns one module a file, with the top module first. Throws Error.
std::vector<File> rtl_files(const Hardware& hardware);

/// Returns the files that `$readmemh` fills the memories from.
std::vector<File> memory_files(const Hardware& hardware);

/// A summary of the vectors, so that the testbench notices a file that ends early.
struct VectorSummary {
  uint64_t cycles = 0;
  std::vector<std::string> contents;  ///< The lines of the testbench's opening comment.
  bool is_compact = false;            ///< The files may stand for repeated lines by a count.
};

File testbench_file(const Hardware& hardware, const VectorSummary& vectors);
File makefile(const Hardware& hardware, const std::vector<File>& rtl, const File& testbench,
              bool checks_a_header = false);

/// Returns the low `bits` of a code, in as many hexadecimal digits as they need.
std::string to_hex(Int128 code, int bits);

}  // namespace minfilt::verilog
