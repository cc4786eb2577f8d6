#include <cstdint>

#include "models/fast/instruction_sets.h"
#include "models/numeric/text.h"
#include "workbench/options/device_file.h"
#include "workbench/options/option.h"
#include "workbench/options/sources.h"
#include "workbench/options/values.h"

namespace minfilt::workbench {
namespace {

using detail::choose;

constexpr int kMaxThreads = 4096;
constexpr int kMaxRawChannels = 1024;
constexpr size_t kMaxSlurmShards = 10'000;

/// Gives the value along a row; one down a column goes to `down`.
template <class Value, class Parse>
Value read_sides(Job& job, const Setting& setting, std::optional<Value>& down, const Parse& parse) {
  const Sides sides = sides_of(setting.text);
  if (sides.down) {
    down = parse(*sides.down);
    job.vertical.stated_by = setting.from.place;
  }
  return parse(sides.across);
}

template <int kHighest>
int from_one_to(std::string_view text) {
  return small_number(text, 1, kHighest);
}

template <auto kLast>
std::vector<std::string> names_up_to() {
  std::vector<std::string> names;
  for (int value = 0; value <= static_cast<int>(kLast); ++value)
    names.push_back(to_string(static_cast<decltype(kLast)>(value)));
  return names;
}

template <Stage kStage>
void set_format(Request& request, const Setting& setting) {
  request.job.design.spec(kStage) = parse_format(setting.text);
  request.space.formats[kStage] = false;
}

void set_nesting(Request& request, const Setting& setting) {
  request.job.design.nesting = parse_nesting(setting.text);
  if (request.job.design.nesting != Nesting::Full) request.job.vertical.stated_by = setting.from.place;
  request.space.nesting = false;
}

void set_points(Design& design, const std::string& text) {
  design.searches_points = detail::lower_case(detail::trim(text)) == "best";
  if (design.searches_points) return;
  try {
    design.points = point_list(text);
  } catch (const Error& error) {
    throw Error(std::string(error.what()) + " (or give best)");
  }
}

std::vector<double> deviations_in(const std::string& text) {
  std::vector<double> deviations = real_numbers(text);
  if (*std::min_element(deviations.begin(), deviations.end()) > 0) return deviations;
  throw Error("a standard deviation must be above 0");
}

std::vector<std::string> clipping_names() {
  return {"none", "mse"};
}

std::vector<std::string> quantization_names() {
  return {"fit", "model"};
}

std::vector<std::string> accelerator_names() {
  return {"layers", "pipeline"};
}

double points_of_accuracy(std::string text) {
  if (detail::ends_with(text, "%")) text.pop_back();
  const double points = real_number(text);
  if (points >= 0 && points <= 100) return points;
  throw Error("it takes percentage points from 0 to 100, such as 0.5");
}

double frame_rate(const std::string& text) {
  const double rate = real_number(text);
  if (rate > 0) return rate;
  throw Error("it takes frames a second above 0, such as 30");
}

template <Framing kFraming>
void set_framing(Request& request, const Setting& setting) {
  Framing& framing = request.job.implementation.framing;
  if (!setting.flag()) return;
  if (framing != Framing::Packets) throw Error("--continuous is for a signal, and --video for images; keep one");
  framing = kFraming;
}

double positive_decibels(const std::string& text) {
  const double value = decibels(text);
  if (value > 0) return value;
  throw Error(detail::quote(text) + " is not above 0; give the limit without a sign, such as 60 or 0.1");
}

void require_a_bare_width(Request& /*request*/, const Setting& setting) {
  if (parse_format(setting.text).kind != FormatSpec::Kind::Width)
    throw Error("it takes a number of bits, such as 8 or 8:rnd; a full format has its own option");
}

std::vector<Option> make_options() {
  using V = Option::Value;
  using R = Request&;
  using C = CommandOptions&;
  using S = const Setting&;
  const std::vector filters{Command::Sweep, Command::Run, Command::Show, Command::Export, Command::Optimize};
  const std::vector designs{Command::Sweep,  Command::Run,      Command::Show,
                            Command::Export, Command::Optimize, Command::Net};
  const std::vector studies{Command::Sweep, Command::Net};
  const std::vector layers{Command::Net, Command::Export, Command::Optimize};

  std::vector<Option> options;
  const auto add = [&options](Option::Group group, std::initializer_list<Option> rows) {
    for (const Option& row : rows) options.emplace_back(row).group = group;
  };
  // The formatter would give each field a line of its own.
  // clang-format off
  add(Option::Group::Design, {
      {"algorithm", V::NameOrFile, "NAME", designs,
       "minimal (default), direct, symmetric, toom-cook, ffa, sfc, or a TOML file of matrices",
       [](R r, S s) { read_algorithm(r.job, s); r.space.algorithm = false; r.job.states_algorithm = true; }, [] { return algorithm_names(); }},
      {"taps", V::Size, "M|RxC", filters,
       "1 to 8192, or a kernel's rows and columns; a weights file or list implies it",
       [](R r, S s) { r.job.taps = read_sides(r.job, s, r.job.vertical.taps, from_one_to<kMaxTaps>); }},
      {"outputs", V::Size, "N", designs, "outputs a cycle (default 2, which minimal needs); in each direction, or RxC",
       [](R r, S s) {
         r.job.design.outputs = read_sides(r.job, s, r.job.vertical.outputs, from_one_to<kMaxOutputs>); r.job.states_outputs = true; }},
      {"stride", V::Size, "N", filters, "keep every Nth output (default 1); in each direction, or RxC",
       [](R r, S s) { r.job.design.stride = read_sides(r.job, s, r.job.vertical.stride, from_one_to<kMaxStride>); }},
      {"split", V::Blocks, "3+1+3", designs,
       "the blocks of minimal, toom-cook, sfc or a file (default: the fewest multipliers); or DOWNxACROSS",
       [](R r, S s) {
         r.job.design.split = read_sides(r.job, s, r.job.vertical.split, block_sizes);
         r.space.split = false;
       }},
      {"block", V::Integer, "N", designs,
       "in place of a split: blocks of N taps, and a shorter last; the other families ignore it",
       [](R r, S s) { r.job.block = from_one_to<kMaxTaps>(s.text); r.space.split = false; }},
      {"points", V::List, "0,1,-1", designs,
       "toom-cook's finite points: outputs + taps - 2 of them, such as 0,1,-1,2,1/2; or best",
       [](R r, S s) { set_points(r.job.design, s.text); r.space.points = false; }},
      {"nesting", V::Text, "STYLE", designs, "in two dimensions: full (default), rows, or joint, which saves sfc more multipliers", set_nesting,
       names_up_to<Nesting::Joint>},
      {"share-adders", V::Flag, "", designs,
       "delay and reuse equal sums, and add the blocks' products before the post-adders",
       [](R r, S s) { r.job.design.share_adders = s.flag(); r.space.share_adders = false; }, nullptr,
       "reuse equal sums, and add the blocks' products in the accumulators"},
      {"pipeline", V::Text, "STYLE", designs, "stage (default), none (default with a clock), or full: after every 2-input adder",
       [](R r, S s) { r.job.design.pipeline = parse_pipeline(s.text); }, names_up_to<Pipeline::Full>},
      {"multiplier-latency", V::Integer, "N", designs, "register stages in a multiplier (default 1; 0 with none)",
       [](R r, S s) { r.job.design.multiplier_latency = small_number(s.text, 0, kMaxMultiplierLatency); }},
      {"bake-weights", V::Flag, "", filters,
       "the hardware holds the coefficients as constants, with no port to load them",
       [](R r, S s) { r.job.bakes_weights = s.flag(); }},
      {"device", V::NameOrFile, "NAME", designs,
       "report the cost on asic, osu018, xc7, xcup, versal, cyclone5, ecp5, ice40, ice40hx, or a TOML file",
       [](R r, S s) { read_device_setting(r.job, s); }, built_in_device_names},
      {"clock", V::Number, "RATE", designs, "place the registers that meet it on the device: 250MHz, 250e6 or 4ns",
       [](R r, S s) { r.job.implementation.clock_hz = frequency(s.text); r.job.reports_cost = true; }},
      {"form", V::Text, "FORM", designs, "of the sums: tree, transposed or systolic (default tree; with a clock the cheapest)",
       [](R r, S s) { r.job.implementation.form = static_cast<Form>(choose("form", s.text, form_names())); },
       form_names, "of the sums; a layer has only tree"},
      {"multipliers", V::Text, "KIND", designs, "auto (default): DSP blocks, unless only logic meets the clock; dsp; logic; or shift-add, which bakes the weights in",
       [](R r, S s) {
         r.job.implementation.multipliers = static_cast<Multipliers>(choose("kind of multiplier", s.text, multipliers_names())); r.space.multipliers = false; }, multipliers_names},
      {"pack", V::Flag, "", designs, "products that share an operand share a DSP block, where they fit",
       [](R r, S s) { r.job.implementation.packs = s.flag(); }},
      {"fold", V::Integer, "N", designs, "a tile of outputs takes N cycles, on about 1/N of the multipliers",
       [](R r, S s) { r.job.implementation.fold = from_one_to<kMaxFold>(s.text); r.job.states_fold = true; }},
      {"sample-rate", V::Number, "RATE", filters, "48kHz or 2e9: with a clock it chooses the outputs or the fold; bands may then be in hertz",
       [](R r, S s) { r.job.sample_rate = sample_rate(s.text); }},
      {"continuous", V::Flag, "", filters, "tlast only passes through: the window goes on, from zeros at reset",
       set_framing<Framing::Continuous>},
      {"video", V::Flag, "", filters, "tuser begins a frame and tlast ends a row, in and out; the hardware pads",
       set_framing<Framing::Video>},
      {"accelerator", V::Text, "KIND", layers, "layers (default): each convolution alone; or pipeline: the whole network, whose layers work at once",
       [](R r, S s) { r.is_pipeline = choose("accelerator", s.text, accelerator_names()) == 1; }, accelerator_names},
      {"parallel-inputs", V::Integer, "N", layers, "a layer's input channels in one cycle (default all)",
       [](R r, S s) { r.layer.parallel_inputs = channel_count(s.text); }},
      {"parallel-outputs", V::Integer, "N", layers, "a layer's output channels in one cycle (default all)",
       [](R r, S s) { r.layer.parallel_outputs = channel_count(s.text); }},
      {"layer", V::Layers, "NAME:KEY=VALUE", layers, "an option for one layer, by its name, its number or a pattern such as conv*; repeat for more",
       [](Settings& all, S s) { all.set_for_a_layer(s); }},
  });
  add(Option::Group::Formats, {
      {"input-format", V::Format, "FORMAT", designs, "of the samples (default: fits the file; Q1.15 if generated)",
       [](R r, S s) { r.job.input.format = sample_format(s.text); }, nullptr,
       "of each layer's samples (default 16 bits, placed by calibration)"},
      {"weight-format", V::Format, "FORMAT", designs, "of the weights (default: fits them; Q1.15 for noise)",
       [](R r, S s) { r.job.weights.format = sample_format(s.text); r.space.formats[Stage::Weight] = false; }, nullptr,
       "of each layer's weights (default 16 bits, placed by their values)"},
      {"preadd-format", V::Format, "FORMAT", designs, "of each multiplier's data operand (default exact)",
       set_format<Stage::Preadd>},
      {"coeff-format", V::Format, "FORMAT", designs, "of each multiplier's coefficient (default exact)",
       set_format<Stage::Coeff>},
      {"product-format", V::Format, "FORMAT", designs, "of each product (default exact)", set_format<Stage::Product>},
      {"sum-format", V::Format, "FORMAT", designs, "of each post-adder's result (default exact)",
       set_format<Stage::Sum>},
      {"output-format", V::Format, "FORMAT", designs, "of the outputs (default exact)", set_format<Stage::Output>},
      {"accumulator-format", V::Format, "FORMAT", layers, "of each sum over the input channels (default exact)",
       [](R r, S s) { r.layer.accumulator = parse_format(s.text); }},
      {"bias-format", V::Format, "FORMAT", layers, "of the bias (default: the sums' binary point, and no clipping)",
       [](R r, S s) { r.layer.bias = parse_format(s.text); }},
      {"word-length", V::Format, "BITS", layers, "--input-format and --weight-format at once", require_a_bare_width,
       nullptr, nullptr, {"input-format", "weight-format"}},
      {"operand-width", V::Format, "BITS", layers, "--preadd-format and --coeff-format at once: the multipliers' size",
       require_a_bare_width, nullptr, nullptr, {"preadd-format", "coeff-format"}},
      {"scaling", V::Text, "SCOPE", designs, "what one binary point of a bare width serves: stage (default), or multiplier",
       [](R r, S s) { r.job.design.scaling = parse_scaling(s.text); }, scaling_names,
       "what one binary point of a bare width serves: stage (default), multiplier, channel or multiplier+channel"},
      {"clipping", V::Text, "KIND", layers, "none, or mse: rare values saturate if that lowers the error (default with a finer --scaling)",
       [](R r, S s) { r.layer.clips = choose("clipping", s.text, clipping_names()) == 1; }, clipping_names},
      {"quantization", V::Text, "KIND", layers, "fit (default): calibrate formats; or model: a quantised model's own integers and scales",
       [](R r, S s) { r.layer.keeps_model_scales = choose("quantization", s.text, quantization_names()) == 1; }, quantization_names},
      {"gain-format", V::Format, "FORMAT", layers, "of the requantisers' gains under --quantization model (default 24 bits)",
       [](R r, S s) { r.layer.gain = sample_format(s.text); }},
      {"rounding", V::Text, "MODE", designs, "trn (default), trn_zero, rnd, rnd_zero, rnd_min_inf, rnd_inf, rnd_conv",
       [](R r, S s) { r.job.design.modes.rounding = parse_rounding(s.text); r.space.rounding = false; },
       names_up_to<Rounding::RndConv>},
      {"overflow", V::Text, "MODE", designs, "wrap (default), sat, sat_zero, sat_sym, wrap_sm",
       [](R r, S s) { r.job.design.modes.overflow = parse_overflow(s.text); r.layer.states_overflow = true; },
       names_up_to<Overflow::WrapSm>},
  });
  add(Option::Group::Stimulus, {
      {"input", V::Signal, "SOURCE", designs,
       "a file, -, a list, worst-case, or noise, sine, chirp or impulse with :N or :RxC (default noise:10000)",
       [](R r, S s) { read_source(r.job.input, s, true); }, nullptr,
       "a .npy, IDX, PNG or .pb file; repeat it for each of the graph's inputs"},
      {"image", V::Size, "RxC", filters, "an image's size, where there is no input: it stands for --input noise:RxC",
       [](R r, S s) { r.image = image_size(s.text); }},
      {"weights", V::Signal, "SOURCE", filters,
       "a file, a list such as 1,2,1 or '1,2;3,4', noise (default) or lowpass:CUTOFF (1 is Nyquist)",
       [](R r, S s) { read_source(r.job.weights, s, false); }},
      {"convolve", V::Flag, "", filters, "reverse the weights, as an FIR filter does",
       [](R r, S s) { r.job.convolve = s.flag(); }},
      {"padding", V::Text, "KIND", filters, "valid (default), same, full or causal",
       [](R r, S s) { r.job.padding = static_cast<Padding>(choose("padding", s.text, padding_names())); },
       padding_names},
      {"input-gaps", V::Number, "CHANCE", filters, "that the source is idle in a cycle, 0 to 0.999",
       [](R r, S s) { r.job.traffic.input_gaps = chance(s.text); }},
      {"output-stalls", V::Number, "CHANCE", filters, "that the sink is not ready in a cycle, 0 to 0.999",
       [](R r, S s) { r.job.traffic.output_stalls = chance(s.text); }},
      {"seed", V::Integer, "N", designs, "of the noise, the gaps and the stalls (default 1)",
       [](R r, S s) { r.job.seed = whole_number(s.text, 0, UINT64_MAX); }, nullptr,
       "nothing in a network is random, so it changes nothing"},
      {"engine", V::Text, "NAME", designs,
       "systemc (default of run), fast (of sweep and optimize) or tlm; the outputs are equal",
       [](R r, S s) { r.job.engine = static_cast<Engine>(choose("engine", s.text, engine_names())); }, engine_names,
       "fast (default), systemc or tlm; the outputs are equal"},
      {"threads", V::Integer, "N", designs,
       "of the fast engine, a sweep or a search (default: one on each core); no result depends on them",
       [](R r, S s) { r.job.threads = from_one_to<kMaxThreads>(s.text); }, nullptr,
       "of the fast engine (default: one on each core); no result depends on them"},
      {"instruction-set", V::Text, "NAME", designs,
       "avx512, avx2, sse4, neon or portable (default: the processor's best)",
       [](R r, S s) { r.job.instruction_set = parse_instruction_set(s.text); },
       [] { return fast::instruction_sets(); }},
      {"no-reference", V::Flag, "", designs, "skip the comparison with the reference, and the error figures",
       [](R r, S s) { r.job.use_reference = !s.flag(); }, nullptr,
       "skip the floating-point network, and the error figures"},
      {"labels", V::InputFile, "FILE", layers, "each image's true class, for the accuracy: IDX, .npy or text",
       [](R r, S s) { r.feed.labels = s.path(); }},
      {"limit", V::Integer, "N", layers, "run the first N images only",
       [](R r, S s) { r.feed.limit = whole_number(s.text, 1, INT64_MAX); }},
      {"input-scale", V::Number, "X", layers, "each input value v becomes v * X + Y (default 1)",
       [](R r, S s) { r.feed.scale = real_number(s.text); }},
      {"input-offset", V::Number, "Y", layers, "(default 0)", [](R r, S s) { r.feed.offset = real_number(s.text); }},
      {"input-mean", V::List, "A,B,C", layers, "is then subtracted: one value, or one for each channel",
       [](R r, S s) { r.feed.means = real_numbers(s.text); }},
      {"input-std", V::List, "A,B,C", layers, "then divides, likewise",
       [](R r, S s) { r.feed.deviations = deviations_in(s.text); }},
      {"calibration-input", V::InputFile, "FILE", layers, "other images than the input's to place bare widths from",
       [](R r, S s) { r.calibration_input = s.path(); }},
      {"calibrate", V::Integer, "N", layers, "place bare widths from the first N images (default: all that run)",
       [](R r, S s) { r.calibration_images = whole_number(s.text, 1, kMaxGeneratedSamples); }},
      {"input-shape", V::Size, "1x3x224x224", layers, "with no input: the sizes that the model leaves open; repeat it for each input",
       [](R r, S s) { r.input_shapes = shapes_in(s.text); }},
  });
  add(Option::Group::Mask, {
      {"passband", V::Bands, "A..B", filters, "as fractions of the Nyquist frequency, or in hertz with a sample rate; repeat for more",
       [](R r, S s) { r.passbands = s; }},
      {"ripple", V::Number, "DB", filters, "the most that the gain may vary over the pass bands, peak to peak",
       [](R r, S s) { r.job.mask.ripple_db = positive_decibels(s.text); }},
      {"stopband", V::Bands, "A..B", filters, "as --passband",
       [](R r, S s) { r.stopbands = s; }},
      {"attenuation", V::Number, "DB", filters, "the least by which the stop bands lie below the pass bands' mean gain",
       [](R r, S s) { r.job.mask.attenuation_db = positive_decibels(s.text); }},
      {"move-weights", V::List, "TAP:STEPS,...", filters, "add steps of the weight format to rounded weights, as optimize may; taps count from 0",
       [](R r, S s) { r.job.weight_moves = weight_moves(s.text); r.space.formats[Stage::Weight] = false; }},
  });
  add(Option::Group::Platform, {
      {"tlm-level", V::Text, "LEVEL", designs,
       "loose (default), approximate, or pins: the SystemC datapath behind transactors",
       [](R r, S s) { r.job.platform.level = static_cast<TlmLevel>(choose("level", s.text, tlm_level_names())); },
       tlm_level_names},
      {"bus-width", V::Integer, "BITS", designs,
       "that the memory moves in a cycle, a multiple of 8 (default: ideal, any number)",
       [](R r, S s) { r.job.platform.memory.bus_width = bus_width(s.text); },
       [] { return std::vector<std::string>{"ideal"}; }},
      {"memory-latency", V::Integer, "CYCLES", designs, "from a request to its first data (default 0)",
       [](R r, S s) { r.job.platform.memory.latency = small_number(s.text, 0, kMaxMemoryLatency); }},
      {"burst-bytes", V::Integer, "N", designs, "the most in one transaction (default 256)",
       [](R r, S s) { r.job.platform.dma.burst_bytes = from_one_to<kMaxBurstBytes>(s.text); }},
      {"outstanding", V::Integer, "N", designs,
       "transactions that may be open at once (default 1); more imply the approximate level",
       [](R r, S s) { r.job.platform.dma.outstanding = from_one_to<kMaxOutstanding>(s.text); }},
      {"buffer-samples", V::Integer, "N", designs, "in each of the accelerator's four buffers (default 512)",
       [](R r, S s) { r.job.platform.dma.buffer_samples = from_one_to<kMaxBufferSamples>(s.text); }},
  });
  add(Option::Group::Files, {
      {"raw-input", V::Flag, "", filters, "the input's integers are bit patterns of its format, not values",
       [](R r, S s) { r.job.input.raw = s.flag(); }},
      {"raw-weights", V::Flag, "", filters, "likewise for the weights", [](R r, S s) { r.job.weights.raw = s.flag(); }},
      {"column", V::Integer, "NAME|K", designs, "which column of a table or array to read, from 0",
       [](R r, S s) { r.job.input.reading.column = r.feed.label_column = s.text; }, nullptr,
       "which column of a table holds the labels"},
      {"channel", V::Integer, "K", filters, "which channel of an audio file or an image to read, from 0",
       [](R r, S s) { r.job.input.reading.column = std::to_string(whole_number(s.text, 0, 65535)); }},
      {"weights-column", V::Integer, "NAME|K", filters, "the weights' column, where it differs from the input's",
       [](R r, S s) { r.job.weights.reading.column = s.text; }},
      {"input-type", V::Text, "TYPE", filters,
       "the type of raw samples with no header: int16, uint8, float32, int24be, ...",
       [](R r, S s) { r.job.input.reading.raw_type = raw_sample_type(s.text); }},
      {"input-channels", V::Integer, "N", filters, "how many channels of raw samples are interleaved; I/Q pairs are 2",
       [](R r, S s) { r.job.input.reading.raw_channels = from_one_to<kMaxRawChannels>(s.text); }},
      {"input-radix", V::Integer, "N", filters, "16, 2 or 10, of a text file's digits",
       [](R r, S s) { r.job.input.reading.radix = radix(s.text); }},
      {"weight-radix", V::Integer, "N", filters, "likewise for the weights",
       [](R r, S s) { r.job.weights.reading.radix = radix(s.text); }},
      {"liberty", V::InputFile, "FILE", designs, "the library of standard cells for --synthesize",
       [](R r, S s) { r.job.liberty = s.path(); }},
      {"decimal-mark", V::Text, "MARK", filters, "point or comma, where a text file leaves it open",
       [](R r, S s) { r.job.input.reading.decimal_mark = r.job.weights.reading.decimal_mark = decimal_mark(s.text); }},
  });
  add(Option::Group::Results, {
      {"output", V::Path, "FILE", {Command::Run, Command::Net},
       "the outputs: .txt, .csv, .npy, .wav, .png, .mem, or - for text", [](C c, S s) { c.output = s.path(); }, nullptr,
       "the network's first output, as .npy"},
      {"raw-output", V::Flag, "", {Command::Run}, "write the integer codes, not the values",
       [](C c, S s) { c.raw_output = s.flag(); }},
      {"vcd", V::Path, "FILE", {Command::Run}, "a waveform of every wire; it needs --engine systemc",
       [](C c, S s) { c.vcd = s.path(); }},
      {"vary", V::Axes, "KEY=A,B,C", studies, "values to try; 8..16 is a range; repeat for more keys",
       [](Settings& all, S s) { all.vary(s); }},
      {"min-sqnr", V::Number, "DB", {Command::Sweep, Command::Merge, Command::Optimize, Command::Run},
       "the error budget: the least SQNR that a design may have", [](C c, S s) { c.min_sqnr = decibels(s.text); }},
      {"minimize", V::Text, "COST", {Command::Sweep, Command::Merge, Command::Optimize},
       "area, dsp, energy, multipliers or bit-cells: what counts as cheap",
       [](C c, S s) { c.minimize = static_cast<Measure>(choose("cost", s.text, measure_names())); },
       [] { return measure_names(); }},
      {"budget", V::Limits, "dsp=220,...", layers, "what a network may take of the chip: dsp, block-rams, logic, register-bits and area",
       [](R r, S s) { r.budget = budget_in(s.text); }},
      {"max-accuracy-loss", V::Number, "POINTS", {Command::Optimize}, "for a MODEL: the points of accuracy that it may lose against floating point",
       [](C c, S s) { c.max_accuracy_loss = points_of_accuracy(s.text); }},
      {"min-fps", V::Number, "N", {Command::Optimize}, "for a MODEL: find the cheapest design that has this many frames a second",
       [](C c, S s) { c.min_fps = frame_rate(s.text); }},
      {"tight-ranges", V::Flag, "", {Command::Optimize},
       "also drop high bits that this input never reaches; overflow becomes possible",
       [](R r, S s) { r.space.integer_bits = s.flag(); }},
      {"save", V::Path, "CONFIG", {Command::Optimize}, "the chosen design, as a config for run and export",
       [](C c, S s) { c.save = s.path(); }},
      {"results", V::Path, "FILE", {Command::Sweep, Command::Merge, Command::Net},
       "record every point there; a sweep goes on from those that it finds", [](C c, S s) { c.results = s.path(); }},
      {"shard", V::Text, "K/N", studies, "run only share K, from 0, of N; merge joins their --results",
       [](C c, S s) { c.shard = parse_shard(s.text); }},
      {"slurm", V::Integer, "N", studies, "submit N shards as a Slurm job array, and a job that merges them",
       [](C c, S s) { c.slurm = whole_number(s.text, 1, kMaxSlurmShards); }},
      {"slurm-options", V::Text, "TEXT", studies, "more for sbatch, such as '--partition=short --time=30'",
       [](C c, S s) { c.slurm_options = s; }},
      {"slurm-task", V::Integer, "K", studies, "with --slurm: run task K of the array here, as its jobs do",
       [](C c, S s) { c.slurm_task = s; }},
      {"csv", V::Path, "FILE", {Command::Sweep, Command::Merge, Command::Net, Command::Run},
       "the figures as a table, a row for each design", [](C c, S s) { c.csv = s.path(); }, nullptr,
       "the figures as a table, a row for each layer"},
      {"html", V::Path, "FILE", {Command::Run, Command::Merge, Command::Net, Command::Optimize, Command::Sweep},
       "a report with plots, as one page that opens offline", [](C c, S s) { c.html = s.path(); }},
      {"netlist", V::Flag, "", {Command::Show}, "also list every node and its format",
       [](C c, S s) { c.netlist = s.flag(); }},
      {"circuit", V::Flag, "", {Command::Show}, "also list every signal of the hardware, control included",
       [](C c, S s) { c.circuit = s.flag(); }},
      {"synthesize", V::Flag, "", designs, "run Yosys and a timing tool, and report their figures beside the estimates",
       [](R r, S s) { r.job.synthesizes = s.flag(); r.job.reports_cost |= r.job.synthesizes; }},
      {"to", V::Path, "PATH", {Command::Export}, "the folder for verilog; the file for the others, or -",
       [](C c, S s) { c.to = s.path(); }},
      {"only-layer", V::Integer, "NAME", {Command::Export}, "the one layer of a MODEL to write, by its name or number",
       [](C c, S s) { c.only_layer = s; }},
      {"name", V::Text, "NAME", {Command::Export}, "of the top Verilog module (default minfilt_datapath)",
       [](C c, S s) { c.name = s; }},
      {"json", V::Flag, "", {Command::Sweep, Command::Run, Command::Show, Command::Export, Command::Optimize, Command::Net, Command::Merge},
       "print one JSON document in place of the tables", [](C c, S s) { c.json = s.flag(); }},
  });
  // clang-format on
  return options;
}

}  // namespace

const std::vector<Option>& all_options() {
  static const std::vector<Option> options = make_options();
  return options;
}

}  // namespace minfilt::workbench
