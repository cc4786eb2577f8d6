#include "workbench/cli/job_settings.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <limits>
#include <numeric>

#include "models/fast/instruction_sets.h"
#include "models/numeric/text.h"
#include "tb/io/cells.h"
#include "tb/io/comments.h"
#include "workbench/cli/device_file.h"
#include "workbench/cli/matrices_file.h"
#include "workbench/cli/option_values.h"

namespace minfilt::workbench {
namespace {

using detail::choose;

constexpr int kMaxThreads = 4096;
constexpr int kMaxRawChannels = 1024;

bool looks_like_a_list(std::string_view text) {
  if (detail::starts_with(text, "[") || detail::starts_with(text, "{")) return true;
  return classify(take_word(text, " ,;")) == CellKind::Number && (text.empty() || !detail::contains(text, '/')) &&
         !(detail::starts_with(text, " ") && detail::is_letter(text.back()));
}

void read_generator(SignalRequest& request, std::string_view name, std::optional<std::string_view> argument,
                    bool is_input) {
  if (is_input) {
    constexpr std::array<Origin, 4> kOrigins{Origin::Noise, Origin::Sine, Origin::Chirp, Origin::Impulse};
    request.origin = kOrigins.at(choose("generator", name, {"noise", "sine", "chirp", "impulse"}));
    if (!argument) throw Error(fmt::format("a generator needs its number of samples, as in {}:10000", name));
    const Sides sides = sides_of(*argument);
    request.count = whole_number(sides.across, 1, kMaxGeneratedSamples);
    if (!sides.down) return;
    request.shape = {whole_number(*sides.down, 1, kMaxGeneratedSamples / request.count), request.count};
    request.count *= request.shape->rows;
  } else if (choose("generator", name, {"noise", "lowpass"}) == 0) {
    request.origin = Origin::Noise;
    if (argument) throw Error("noise weights take no argument; --taps gives their number");
  } else {
    request.origin = Origin::Lowpass;
    request.cutoff = static_cast<double>(number_in(argument.value_or("")).value_or(Number{}).approximate());
    if (request.cutoff <= 0 || request.cutoff >= 1) {
      throw Error(
          "lowpass needs a cutoff between 0 and 1, as a fraction of the Nyquist frequency, such as lowpass:0.2");
    }
  }
}

/// A generator's own name wins over a file of that name, which ./noise reaches. Otherwise a file that exists wins.
void read_source(SignalRequest& request, const Setting& setting, bool is_input) {
  request.text = setting.text;
  request.is_stated = true;
  const std::string_view text = detail::trim(setting.text);
  const size_t colon = text.find(':');
  const std::string name = detail::lower_case(text.substr(0, colon));
  const bool names_a_generator =
      name == "noise" || name == "sine" || name == "chirp" || name == "impulse" || name == "lowpass";
  const std::string path = setting.from.resolve(setting.text);
  std::error_code ignored;
  const bool is_file = path == "-" || std::filesystem::exists(path, ignored);
  const bool could_be_a_generator =
      colon != std::string_view::npos && name.size() > 1 && std::all_of(name.begin(), name.end(), detail::is_letter);

  if (is_input && name == "worst-case") {
    if (colon != std::string_view::npos)
      throw Error("worst-case takes no length; the design decides how many samples it needs");
    request.origin = Origin::WorstCase;
  } else if (names_a_generator || (!is_file && could_be_a_generator)) {
    read_generator(request, name,
                   colon == std::string_view::npos ? std::nullopt : std::optional(text.substr(colon + 1)), is_input);
  } else if (!is_file && looks_like_a_list(text)) {
    request.origin = Origin::List;
  } else {
    request.origin = Origin::File;
    request.text = path;
  }
}

/// A built-in name wins over a file of that name, as a generator's does.
bool names_a_file(const Setting& setting, bool is_built_in) {
  std::error_code ignored;
  return !is_built_in && !setting.text.empty() &&
         (extension_of(setting.text) == ".toml" ||
          std::filesystem::exists(setting.from.resolve(setting.text), ignored));
}

bool is_a_family(const Setting& setting) {
  const std::vector<std::string>& names = algorithm_names();
  return std::find(names.begin(), names.end(), detail::lower_case(setting.text)) != names.end();
}

void read_algorithm(Job& job, const Setting& setting) {
  const std::vector<std::string>& names = algorithm_names();
  if (!names_a_file(setting, is_a_family(setting))) {
    try {
      job.design.algorithm = names[choose("algorithm", setting.text, names)];
    } catch (const Error& error) {
      throw Error(std::string(error.what()) + " (or name a .toml file of matrices)");
    }
    return;
  }
  InputFile file(setting.from.resolve(setting.text));
  job.design.matrices = std::make_shared<const Matrices>(read_matrices(file));
  job.design.algorithm = "custom";
}

void read_device_setting(Job& job, const Setting& setting) {
  job.reports_cost = true;
  if (names_a_file(setting, find_built_in_device(setting.text) != nullptr)) {
    InputFile file(setting.from.resolve(setting.text));
    job.device = std::make_shared<const cost::Device>(read_device(file));
    return;
  }
  try {
    job.device = built_in_device(setting.text);
  } catch (const Error& error) {
    throw Error(std::string(error.what()) + " (or name a .toml file)");
  }
}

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

std::string parse_instruction_set(std::string_view text) {
  const std::vector<std::string>& names = fast::instruction_sets();
  std::string name = detail::lower_case(detail::trim(text));
  if (std::find(names.begin(), names.end(), name) != names.end()) return name;
  throw Error("this processor has no instruction set " + detail::quote(text) + "; use " + detail::list_choices(names));
}

int bus_width(std::string_view text) {
  if (detail::lower_case(detail::trim(text)) == "ideal") return 0;
  const int bits = small_number(text, 8, kMaxBusWidth);
  if (bits % 8 != 0)
    throw Error(detail::quote(text) + " bits are no whole bytes; give a width such as 32 or 64, or ideal");
  return bits;
}

NpyHeader raw_sample_type(std::string_view text) {
  const std::string lowered = detail::lower_case(detail::trim(text));
  std::string_view name = lowered;
  NpyHeader type;
  type.big_endian = detail::ends_with(name, "be");
  if (type.big_endian || detail::ends_with(name, "le")) name.remove_suffix(name == "double" ? 0 : 2);
  const std::vector<std::string> names{"int8",    "int16",   "int24",   "int32",   "int64",
                                       "uint8",   "uint16",  "uint24",  "uint32",  "uint64",
                                       "float16", "float32", "float64", "offset8", "offset16"};
  const std::string& known = names[choose("type", name, names)];
  type.kind = known.front();
  type.item_bytes = static_cast<size_t>(std::stoi(known.substr(known.find('t') + 1)) / 8);
  return type;
}

using Apply = void (*)(Job&, const Setting&);

template <Stage kStage>
void set_format(Job& job, const Setting& setting) {
  job.design.spec(kStage) = parse_format(setting.text);
}

const std::map<std::string, Apply>& appliers() {
  using S = const Setting&;
  static const std::map<std::string, Apply> table{
      {"algorithm", read_algorithm},
      {"taps", [](Job& job, S s) { job.taps = read_sides(job, s, job.vertical.taps, from_one_to<kMaxTaps>); }},
      {"outputs",
       [](Job& job, S s) { job.design.outputs = read_sides(job, s, job.vertical.outputs, from_one_to<kMaxOutputs>); }},
      {"stride",
       [](Job& job, S s) { job.design.stride = read_sides(job, s, job.vertical.stride, from_one_to<kMaxStride>); }},
      {"split", [](Job& job, S s) { job.design.split = read_sides(job, s, job.vertical.split, block_sizes); }},
      {"block", [](Job& job, S s) { job.block = from_one_to<kMaxTaps>(s.text); }},
      {"points", [](Job& job, S s) { job.design.points = point_list(s.text); }},
      {"nesting",
       [](Job& job, S s) {
         job.design.nesting = parse_nesting(s.text);
         if (job.design.nesting == Nesting::Rows) job.vertical.stated_by = s.from.place;
       }},
      {"share-adders", [](Job& job, S s) { job.design.share_adders = parse_flag(s.text); }},
      {"pipeline", [](Job& job, S s) { job.design.pipeline = parse_pipeline(s.text); }},
      {"multiplier-latency",
       [](Job& job, S s) { job.design.multiplier_latency = small_number(s.text, 0, kMaxMultiplierLatency); }},
      {"bake-weights", [](Job& job, S s) { job.bakes_weights = parse_flag(s.text); }},
      {"device", read_device_setting},
      {"synthesize",
       [](Job& job, S s) {
         job.synthesizes = parse_flag(s.text);
         job.reports_cost = job.reports_cost || job.synthesizes;
       }},
      {"input-format", [](Job& job, S s) { job.input.format = sample_format(s.text); }},
      {"weight-format", [](Job& job, S s) { job.weights.format = sample_format(s.text); }},
      {"preadd-format", set_format<Stage::Preadd>},
      {"coeff-format", set_format<Stage::Coeff>},
      {"product-format", set_format<Stage::Product>},
      {"sum-format", set_format<Stage::Sum>},
      {"output-format", set_format<Stage::Output>},
      {"rounding", [](Job& job, S s) { job.design.modes.rounding = parse_rounding(s.text); }},
      {"overflow", [](Job& job, S s) { job.design.modes.overflow = parse_overflow(s.text); }},
      {"input", [](Job& job, S s) { read_source(job.input, s, true); }},
      {"weights", [](Job& job, S s) { read_source(job.weights, s, false); }},
      {"convolve", [](Job& job, S s) { job.convolve = parse_flag(s.text); }},
      {"padding",
       [](Job& job, S s) { job.padding = static_cast<Padding>(choose("padding", s.text, padding_names())); }},
      {"input-gaps", [](Job& job, S s) { job.traffic.input_gaps = chance(s.text); }},
      {"output-stalls", [](Job& job, S s) { job.traffic.output_stalls = chance(s.text); }},
      {"seed", [](Job& job, S s) { job.seed = whole_number(s.text, 0, std::numeric_limits<uint64_t>::max()); }},
      {"engine", [](Job& job, S s) { job.engine = static_cast<Engine>(choose("engine", s.text, engine_names())); }},
      {"threads", [](Job& job, S s) { job.threads = from_one_to<kMaxThreads>(s.text); }},
      {"instruction-set", [](Job& job, S s) { job.instruction_set = parse_instruction_set(s.text); }},
      {"no-reference", [](Job& job, S s) { job.use_reference = !parse_flag(s.text); }},
      {"tlm-level",
       [](Job& job, S s) { job.platform.level = static_cast<TlmLevel>(choose("level", s.text, tlm_level_names())); }},
      {"bus-width", [](Job& job, S s) { job.platform.memory.bus_width = bus_width(s.text); }},
      {"memory-latency",
       [](Job& job, S s) { job.platform.memory.latency = small_number(s.text, 0, kMaxMemoryLatency); }},
      {"burst-bytes", [](Job& job, S s) { job.platform.dma.burst_bytes = from_one_to<kMaxBurstBytes>(s.text); }},
      {"outstanding", [](Job& job, S s) { job.platform.dma.outstanding = from_one_to<kMaxOutstanding>(s.text); }},
      {"buffer-samples",
       [](Job& job, S s) { job.platform.dma.buffer_samples = from_one_to<kMaxBufferSamples>(s.text); }},
      {"raw-input", [](Job& job, S s) { job.input.raw = parse_flag(s.text); }},
      {"raw-weights", [](Job& job, S s) { job.weights.raw = parse_flag(s.text); }},
      {"column", [](Job& job, S s) { job.input.reading.column = s.text; }},
      {"channel", [](Job& job, S s) { job.input.reading.column = std::to_string(whole_number(s.text, 0, 65535)); }},
      {"weights-column", [](Job& job, S s) { job.weights.reading.column = s.text; }},
      {"input-type", [](Job& job, S s) { job.input.reading.raw_type = raw_sample_type(s.text); }},
      {"input-channels", [](Job& job, S s) { job.input.reading.raw_channels = from_one_to<kMaxRawChannels>(s.text); }},
      {"input-radix", [](Job& job, S s) { job.input.reading.radix = radix(s.text); }},
      {"weight-radix", [](Job& job, S s) { job.weights.reading.radix = radix(s.text); }},
      {"decimal-mark",
       [](Job& job, S s) {
         const bool is_comma =
             s.text == "," || (s.text != "." && choose("decimal mark", s.text, {"point", "comma"}) == 1);
         job.input.reading.decimal_mark = job.weights.reading.decimal_mark = is_comma ? ',' : '.';
       }},
  };
  return table;
}

void apply(Job& job, const std::string& key, const Setting& setting) {
  const auto found = appliers().find(key);
  if (found != appliers().end()) setting.from.blame([&] { found->second(job, setting); });
}

int taps_in(const std::vector<int>& split) {
  return static_cast<int>(std::min<int64_t>(std::accumulate(split.begin(), split.end(), int64_t{0}), kMaxTaps + 1));
}

/// A split or a user's matrices say how many taps there are, just as a list of weights does.
void imply_sizes(Job& job, const Settings& settings) {
  const std::shared_ptr<const Matrices>& matrices = job.design.matrices;
  if (matrices && settings.find("outputs") == nullptr) job.design.outputs = static_cast<int>(matrices->a.size());
  if (job.taps || !job.weights.is_generated()) return;
  if (!job.design.split.empty()) {
    job.taps = taps_in(job.design.split);
    if (job.vertical.split) job.vertical.taps = taps_in(*job.vertical.split);
  } else if (matrices) {
    job.taps = static_cast<int>(matrices->g.front().size());
  }
}

void imply_level(Job& job, const Settings& settings) {
  if (job.engine != Engine::Tlm || job.platform.level != TlmLevel::Loose || job.platform.dma.outstanding == 1) return;
  if (const Setting* level = settings.find("tlm-level"))
    throw Error(
        level->from.place +
        ": a loosely timed transaction ends before the next begins; give approximate, or leave --outstanding out");
  job.platform.level = TlmLevel::Approximate;
}

void refuse_signing_unsigned_samples(const SignalRequest& input) {
  const std::optional<NpyHeader>& type = input.reading.raw_type;
  if (!input.raw || !type || type->kind != 'u' || !input.format) return;
  if (input.format->kind != FormatSpec::Kind::Fixed || !input.format->format.is_signed) return;
  throw Error(
      "--raw-input would give unsigned samples a sign; make --input-type an int if they are two's complement, or "
      "offset8 or offset16 if zero lies in the middle of their range, as in a .cu8 file");
}

void share_column(Job& job, const Settings& settings) {
  if (settings.find("column") != nullptr && settings.find("channel") != nullptr) {
    throw Error(
        "--column and --channel both choose the input's signal; keep one, and use --weights-column for the weights");
  }
  job.column_is_shared = job.input.reading.column && !job.weights.reading.column;
  if (job.column_is_shared) job.weights.reading.column = job.input.reading.column;
  if (job.input.origin == Origin::File || settings.find("weights-column") != nullptr) {
    job.weights.reading.column_option = job.weights.reading.channel_option = "--weights-column";
  }
}

}  // namespace

void check_value(const std::string& key, const Setting& setting) {
  Job scratch;
  apply(scratch, key, setting);
}

int stated_threads(const Settings& settings) {
  Job job;
  if (const Setting* threads = settings.find("threads")) apply(job, "threads", *threads);
  return job.threads;
}

std::optional<std::string> file_named(const std::string& key, const Setting& setting) {
  bool is_file = false;
  if (key == "input" || key == "weights") {
    SignalRequest request;
    setting.from.blame([&] { read_source(request, setting, key == "input"); });
    is_file = request.origin == Origin::File;
  } else if (key == "algorithm" || key == "device") {
    is_file =
        names_a_file(setting, key == "device" ? find_built_in_device(setting.text) != nullptr : is_a_family(setting));
  }
  return is_file ? std::optional(setting.from.resolve(setting.text)) : std::nullopt;
}

Job job_from(const Settings& settings) {
  Job job;
  job.input.count = 10'000;
  job.input.text = "noise:" + std::to_string(job.input.count);
  job.weights.text = "noise";
  job.input.reading.may_be_raw = true;
  job.device = built_in_device(kDefaultDevice);
  job.weights.reading.format_option = "--weight-format";
  job.weights.reading.radix_option = "--weight-radix";
  for (const auto& [key, setting] : settings.fixed) apply(job, key, setting);
  if (job.block && settings.find("split") != nullptr)
    throw Error("--block and --split both cut the filter into blocks; keep one");
  if (const Setting* channels = settings.find("input-channels"); channels != nullptr && !job.input.reading.raw_type)
    throw Error(channels->from.place +
                ": it counts the channels of raw samples; give --input-type too, or leave it out");
  imply_level(job, settings);
  imply_sizes(job, settings);
  for (SignalRequest* request : {&job.input, &job.weights}) request->raw = request->raw && !request->is_generated();
  refuse_signing_unsigned_samples(job.input);
  if (job.input.text == "-" && job.weights.text == "-")
    throw Error("the input and the weights cannot both come from standard input");
  share_column(job, settings);
  return job;
}

}  // namespace minfilt::workbench
