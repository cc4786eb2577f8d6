#include "workbench/cli/keys.h"

#include <algorithm>
#include <map>

#include "models/numeric/error.h"

namespace minfilt::workbench {
namespace {

/// The keys of every filter command that `net` takes too, beside the formats. Some mean something else there.
const std::map<std::string, std::string>& keys_shared_with_net() {
  static const std::map<std::string, std::string> helps{
      {"algorithm", ""},
      {"outputs", ""},
      {"split", ""},
      {"block", ""},
      {"points", ""},
      {"nesting", ""},
      {"share-adders", "reuse equal sums, and add the blocks' products in the accumulators"},
      {"pipeline", ""},
      {"multiplier-latency", ""},
      {"device", ""},
      {"input-format", "of each layer's samples (default 16 bits, placed by calibration)"},
      {"weight-format", "of each layer's weights (default 16 bits, placed by their values)"},
      {"input", "a .npy, IDX, PNG or .pb file; repeat it for each of the graph's inputs"},
      {"seed", "nothing in a network is random, so it changes nothing"},
      {"engine", "fast (default), systemc or tlm; the outputs are equal"},
      {"threads", "of the fast engine (default: one on each core); no result depends on them"},
      {"instruction-set", ""},
      {"no-reference", "skip the floating-point network, and the error figures"},
      {"column", "which column of a table holds the labels"},
      {"output", "the network's first output, as .npy"},
      {"csv", "the figures as a table, a row for each layer"},
      {"json", ""}};
  return helps;
}

}  // namespace

std::string to_string(Command command) {
  switch (command) {
    case Command::Run: return "run";
    case Command::Show: return "show";
    case Command::Export: return "export";
    case Command::Merge: return "merge";
    case Command::Optimize: return "optimize";
    case Command::Net: return "net";
    case Command::Sweep: break;
  }
  return "sweep";
}

bool Key::serves(Command command) const {
  if (only_for.empty() && command == Command::Net)
    return group == KeyGroup::Formats || group == KeyGroup::Platform || keys_shared_with_net().count(name) > 0;
  if (only_for.empty()) return command != Command::Merge || name == "json";
  return std::find(only_for.begin(), only_for.end(), command) != only_for.end();
}

bool Key::describes_a_layer() const {
  return serves(Command::Net) && (group == KeyGroup::Design || group == KeyGroup::Formats) && name != "device" &&
         name != "layer";
}

const std::string& Key::help_in(Command command) const {
  const auto own = keys_shared_with_net().find(name);
  return command == Command::Net && own != keys_shared_with_net().end() && !own->second.empty() ? own->second : help;
}

const std::vector<Key>& all_keys() {
  using Group = KeyGroup;
  static const std::vector<Command> studies{Command::Merge, Command::Optimize, Command::Sweep};
  static const std::vector<Command> net{Command::Net};
  static const std::vector<Key> keys{
      {"algorithm", "NAME", Group::Design,
       "minimal (default), direct, symmetric, toom-cook, ffa, or a TOML file of matrices"},
      {"taps", "M|RxC", Group::Design, "1 to 8192, or a kernel's rows and columns; a weights file or list implies it"},
      {"outputs", "N", Group::Design, "outputs a cycle (default 2, which minimal needs); in each direction, or RxC"},
      {"stride", "N", Group::Design, "keep every Nth output (default 1); in each direction, or RxC"},
      {"split", "3+1+3", Group::Design,
       "the blocks of minimal, toom-cook or a file (default: the fewest multipliers); or DOWNxACROSS"},
      {"block", "N", Group::Design,
       "in place of a split: blocks of N taps, and a shorter last; the other families ignore it"},
      {"points", "0,1,-1", Group::Design,
       "toom-cook's finite points: outputs + taps - 2 of them, such as 0,1,-1,2,1/2"},
      {"nesting", "STYLE", Group::Design, "in two dimensions: full (default), or rows"},
      {"share-adders", "", Group::Design,
       "delay and reuse equal sums, and add the blocks' products before the post-adders"},
      {"pipeline", "STYLE", Group::Design, "stage (default), none, or full: after every 2-input adder"},
      {"multiplier-latency", "N", Group::Design, "register stages in a multiplier (default 1; 0 with none)"},
      {"bake-weights", "", Group::Design,
       "the hardware holds the coefficients as constants, with no port to load them"},
      {"device", "NAME", Group::Design,
       "report the cost on asic, xc7, xcup, versal, cyclone5, ecp5, ice40, or a TOML file"},
      {"parallel-inputs", "N", Group::Design, "a layer's input channels in one cycle (default all)", net},
      {"parallel-outputs", "N", Group::Design, "a layer's output channels in one cycle (default all)", net},
      {"layer", "NAME:KEY=VALUE", Group::Design, "an option for one layer, by its name or number; repeat for more",
       net},

      {"input-format", "FORMAT", Group::Formats, "of the samples (default: fits the file; Q1.15 if generated)"},
      {"weight-format", "FORMAT", Group::Formats, "of the weights (default: fits them; Q1.15 for noise)"},
      {"preadd-format", "FORMAT", Group::Formats, "of each multiplier's data operand (default exact)"},
      {"coeff-format", "FORMAT", Group::Formats, "of each multiplier's coefficient (default exact)"},
      {"product-format", "FORMAT", Group::Formats, "of each product (default exact)"},
      {"sum-format", "FORMAT", Group::Formats, "of each post-adder's result (default exact)"},
      {"output-format", "FORMAT", Group::Formats, "of the outputs (default exact)"},
      {"accumulator-format", "FORMAT", Group::Formats, "of each sum over the input channels (default exact)", net},
      {"bias-format", "FORMAT", Group::Formats, "of the bias (default: the sums' binary point, and no clipping)", net},
      {"word-length", "BITS", Group::Formats, "--input-format and --weight-format at once", net},
      {"operand-width", "BITS", Group::Formats, "--preadd-format and --coeff-format at once: the multipliers' size",
       net},
      {"rounding", "MODE", Group::Formats, "trn (default), trn_zero, rnd, rnd_zero, rnd_min_inf, rnd_inf, rnd_conv"},
      {"overflow", "MODE", Group::Formats, "wrap (default), sat, sat_zero, sat_sym, wrap_sm"},

      {"input", "SOURCE", Group::Stimulus,
       "a file, -, a list, worst-case, or noise, sine, chirp or impulse with :N or :RxC (default noise:10000)"},
      {"weights", "SOURCE", Group::Stimulus,
       "a file, a list such as 1,2,1 or '1,2;3,4', noise (default) or lowpass:CUTOFF (1 is Nyquist)"},
      {"convolve", "", Group::Stimulus, "reverse the weights, as an FIR filter does"},
      {"padding", "KIND", Group::Stimulus, "valid (default), same, full or causal"},
      {"input-gaps", "CHANCE", Group::Stimulus, "that the source is idle in a cycle, 0 to 0.999"},
      {"output-stalls", "CHANCE", Group::Stimulus, "that the sink is not ready in a cycle, 0 to 0.999"},
      {"seed", "N", Group::Stimulus, "of the noise, the gaps and the stalls (default 1)"},
      {"engine", "NAME", Group::Stimulus,
       "systemc (default of run), fast (of sweep and optimize) or tlm; the outputs are equal"},
      {"threads", "N", Group::Stimulus,
       "of the fast engine, a sweep or a search (default: one on each core); no result depends on them"},
      {"instruction-set", "NAME", Group::Stimulus,
       "avx512, avx2, sse4, neon or portable (default: the processor's best)"},
      {"no-reference", "", Group::Stimulus, "skip the comparison with the reference, and the error figures"},
      {"labels", "FILE", Group::Stimulus, "each image's true class, for the accuracy: IDX, .npy or text", net},
      {"limit", "N", Group::Stimulus, "run the first N images only", net},
      {"input-scale", "X", Group::Stimulus, "each input value v becomes v * X + Y (default 1)", net},
      {"input-offset", "Y", Group::Stimulus, "(default 0)", net},
      {"calibrate", "N", Group::Stimulus, "place bare widths from the first N images (default: all that run)", net},
      {"input-shape", "1x3x224x224", Group::Stimulus, "with no input: the sizes that the model leaves open", net},

      {"tlm-level", "LEVEL", Group::Platform,
       "loose (default), approximate, or pins: the SystemC datapath behind transactors"},
      {"bus-width", "BITS", Group::Platform,
       "that the memory moves in a cycle, a multiple of 8 (default: ideal, any number)"},
      {"memory-latency", "CYCLES", Group::Platform, "from a request to its first data (default 0)"},
      {"burst-bytes", "N", Group::Platform, "the most in one transaction (default 256)"},
      {"outstanding", "N", Group::Platform,
       "transactions that may be open at once (default 1); more imply the approximate level"},
      {"buffer-samples", "N", Group::Platform, "in each of the accelerator's four buffers (default 512)"},

      {"raw-input", "", Group::Files, "the input's integers are bit patterns of its format, not values"},
      {"raw-weights", "", Group::Files, "likewise for the weights"},
      {"column", "NAME|K", Group::Files, "which column of a table or array to read, from 0"},
      {"channel", "K", Group::Files, "which channel of an audio file or an image to read, from 0"},
      {"weights-column", "NAME|K", Group::Files, "the weights' column, where it differs from the input's"},
      {"input-type", "TYPE", Group::Files,
       "the type of raw samples with no header: int16, uint8, float32, int24be, ..."},
      {"input-channels", "N", Group::Files, "how many channels of raw samples are interleaved; I/Q pairs are 2"},
      {"input-radix", "N", Group::Files, "16, 2 or 10, of a text file's digits"},
      {"weight-radix", "N", Group::Files, "likewise for the weights"},
      {"decimal-mark", "MARK", Group::Files, "point or comma, where a text file leaves it open"},

      {"output",
       "FILE",
       Group::Results,
       "the outputs: .txt, .csv, .npy, .wav, .png, .mem, or - for text",
       {Command::Net, Command::Run}},
      {"raw-output", "", Group::Results, "write the integer codes, not the values", {Command::Run}},
      {"vcd", "FILE", Group::Results, "a waveform of every wire; it needs --engine systemc", {Command::Run}},
      {"vary",
       "KEY=A,B,C",
       Group::Results,
       "values to try; 8..16 is a range; repeat for more keys",
       {Command::Net, Command::Sweep}},
      {"min-sqnr", "DB", Group::Results, "the error budget: the least SQNR that a design may have", studies},
      {"minimize", "COST", Group::Results, "area, dsp, energy, multipliers or bit-cells: what counts as cheap",
       studies},
      {"tight-ranges",
       "",
       Group::Results,
       "also drop high bits that this input never reaches; overflow becomes possible",
       {Command::Optimize}},
      {"save", "CONFIG", Group::Results, "the chosen design, as a config for run and export", {Command::Optimize}},
      {"results",
       "FILE",
       Group::Results,
       "record every point there; a sweep goes on from those that it finds",
       {Command::Merge, Command::Sweep}},
      {"shard", "K/N", Group::Results, "run only share K, from 0, of N; merge joins their --results", {Command::Sweep}},
      {"slurm",
       "N",
       Group::Results,
       "submit N shards as a Slurm job array, and a job that merges them",
       {Command::Sweep}},
      {"slurm-options",
       "TEXT",
       Group::Results,
       "more for sbatch, such as '--partition=short --time=30'",
       {Command::Sweep}},
      {"slurm-task",
       "K",
       Group::Results,
       "with --slurm: run task K of the array here, as its jobs do",
       {Command::Sweep}},
      {"csv",
       "FILE",
       Group::Results,
       "the figures as a table, a row for each design",
       {Command::Merge, Command::Net, Command::Run, Command::Sweep}},
      {"html",
       "FILE",
       Group::Results,
       "a report with plots, as one page that opens offline",
       {Command::Merge, Command::Net, Command::Optimize, Command::Sweep, Command::Run}},
      {"netlist", "", Group::Results, "also list every node and its format", {Command::Show}},
      {"synthesize", "", Group::Results, "run Yosys, and report its counts beside the estimated cost"},
      {"to", "PATH", Group::Results, "the folder for verilog; the file for the others, or -", {Command::Export}},
      {"name", "NAME", Group::Results, "of the top Verilog module (default minfilt_datapath)", {Command::Export}},
      {"json", "", Group::Results, "print one JSON document in place of the tables"},
  };
  return keys;
}

const Key* find_key(std::string_view name) {
  const auto found =
      std::find_if(all_keys().begin(), all_keys().end(), [name](const Key& key) { return key.name == name; });
  return found == all_keys().end() ? nullptr : &*found;
}

std::string key_suggestion(std::string_view name, const std::string& prefix, bool is_varied) {
  std::vector<std::string> names;
  for (const Key& key : all_keys()) {
    if (!is_varied || key.can_vary()) names.push_back(prefix + key.name);
  }
  const std::string nearest = detail::suggestion(prefix + std::string(name), names);
  return nearest.empty() ? "; 'minfilt run --help' lists them" : nearest;
}

}  // namespace minfilt::workbench
