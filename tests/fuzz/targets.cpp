#include "tests/fuzz/targets.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "models/cost/cost.h"
#include "models/netlist/netlist.h"
#include "models/numeric/text.h"
#include "tb/io/number_quantizer.h"
#include "tb/io/range_statistics.h"
#include "tb/io/tensor_reader.h"
#include "tb/io/value_reader.h"
#include "workbench/options/config_file.h"
#include "workbench/options/device_file.h"
#include "workbench/options/layers.h"
#include "workbench/options/matrices_file.h"
#include "workbench/options/request.h"
#include "workbench/render/page.h"
#include "workbench/render/study_report.h"
#include "workbench/study/results_file.h"

namespace minfilt::test {
namespace {

void require(bool holds, const char* property) {
  if (!holds) throw std::logic_error(property);
}

template <class Action>
void unless_refused(const Action& action) {
  try {
    action();
  } catch (const Error& error) {
    require(*error.what() != 0, "a refusal has a message");
  }
}

/// Reads every value, and fits a format to them as a run does.
void read_all(const std::string& name, const std::string& bytes, const tb::ReadOptions& options) {
  constexpr int kMostValues = 20'000;  // A few bytes of compressed audio can stand for hours.
  tb::InputFile file(name, bytes);
  tb::Warnings warnings;
  const auto reader = tb::open_values(file, options, warnings);
  tb::RangeStatistics statistics(true);
  std::vector<tb::Number> values;
  for (tb::Number value; values.size() < kMostValues && reader->next(value);) {
    statistics.add(value);
    values.push_back(value);
  }
  const std::optional<Format> format = statistics.lossless(tb::kReadingModes);
  const tb::NumberQuantizer quantize(format.value_or(Format{16, 15, true}), tb::kReadingModes);
  for (const tb::Number& value : values) {
    const double residual = quantize(value).residual;
    require(format ? residual == 0 : std::isfinite(residual), "a lossless format loses nothing");
  }
}

void read_with_each_option(const std::string& name, const std::string& bytes) {
  std::vector<tb::ReadOptions> options(9);
  options[1].column = "1";
  options[1].word_format = Format{18, 0, true};
  options[2].word_format = Format{32, 4, false};
  options[2].decimal_mark = ',';
  options[3].decimal_mark = '.';
  options[3].word_format = Format{9, 0, true};
  options[4].column = "v";
  options[5] = options[1];
  options[5].radix = 16;
  options[6] = options[3];
  options[6].radix = 2;
  options[7].as_matrix = options[8].as_matrix = true;
  options[8].column = "1";
  for (const tb::ReadOptions& each : options) unless_refused([&] { read_all(name, bytes, each); });
}

/// The first two bytes choose the type and the channels.
void fuzz_raw(const std::string& bytes) {
  if (bytes.size() < 2) return;
  const auto choice = static_cast<unsigned char>(bytes[0]);
  tb::ReadOptions options;
  tb::NpyHeader& type = options.raw_type.emplace();
  type.kind = std::string_view("iuf").at(choice % 3);
  type.item_bytes = std::array<size_t, 5>{2, 4, 8, 1, 3}.at(choice / 3 % (type.kind == 'f' ? 3 : 5));
  type.big_endian = choice >= 128;
  options.raw_channels = 1 + (bytes[1] & 3);
  options.column = std::to_string(bytes[1] >> 2 & 1);
  unless_refused([&] { read_all("f.bin", bytes.substr(2), options); });
}

void fuzz_number(const std::string& bytes) {
  tb::Number number;
  if (tb::parse_number(bytes, '.', number) != tb::NumberStatus::Ok) return;
  std::string for_c = bytes;
  if (for_c.find_first_of("xX") == std::string::npos) std::replace(for_c.begin(), for_c.end(), 'D', 'e');
  const auto expected = std::strtold(for_c.c_str(), nullptr);
  require(std::abs(number.approximate() - expected) <= std::abs(expected) * 1e-15L, "it agrees with strtold");
  // Its digits as text take the path of unbounded integers, which must give the same code.
  tb::Number unbounded = number;
  if (unbounded.long_digits.empty()) unbounded.long_digits = std::to_string(number.digits);
  const tb::NumberQuantizer quantize({32, 12, true}, {Rounding::RndConv, Overflow::Wrap});
  require(quantize(number).code == quantize(unbounded).code, "both paths give one code");
  require(number.is_integer() == unbounded.is_integer(), "both paths know an integer");
}

void fuzz_format(const std::string& bytes) {
  std::optional<Format> format;
  unless_refused([&] { format = parse_format(bytes).format; });
  if (format) require(parse_format(to_string(*format)).format == *format, "a format reads back as it prints");
}

/// Whatever passes the proof must become hardware, or be refused for its size.
void fuzz_matrices(const std::string& bytes) {
  unless_refused([&] {
    tb::InputFile file("f.toml", bytes);
    Design design;
    design.matrices = std::make_shared<const Matrices>(workbench::read_matrices(file));
    design.taps = static_cast<int>(design.matrices->g.front().size());
    design.outputs = static_cast<int>(design.matrices->a.size());
    require(build_netlist(design).lossless, "exact stages lose nothing");
  });
}

/// Whatever device is read must price a design.
void fuzz_device(const std::string& bytes) {
  static const Netlist netlist = [] {
    Design design;
    design.input.width = design.weight.width = kMaxSampleBits;
    design.vertical = Direction{1};
    design.image = {4, 100};
    return build_netlist(design);
  }();
  unless_refused([&] {
    tb::InputFile file("f.toml", bytes);
    const cost::Cost cost = cost::estimate(netlist, workbench::read_device(file));
    require(cost.usage.area >= 0 && cost.logic_depth >= 0 && std::isfinite(cost.energy_per_output),
            "a cost is a number");
  });
}

/// Covers the values of every option, and the ranges of a sweep, too.
void fuzz_config(const std::string& bytes) {
  unless_refused([&] {
    tb::InputFile file("f.toml", bytes);
    const workbench::Settings settings = workbench::read_config(file, "/nonexistent");
    std::vector<std::string> values;
    values.reserve(settings.varied.size());
    for (const workbench::VariedSetting& varied : settings.varied) values.push_back(varied.axis.values.at(0));
    workbench::job_from(settings.at(values));
  });
}

/// The lines get their checksums anew, or no change would pass them.
void fuzz_results(const std::string& bytes) {
  std::string sealed;
  for (std::string_view line : detail::split(bytes, '\n')) {
    line = line.substr(0, line.rfind(",\"crc64\""));
    if (!line.empty()) sealed.append(line).append(",\"crc64\":\"").append(workbench::digest_of(line)).append("\"}\n");
  }
  for (const std::string& text : {bytes, sealed}) {
    unless_refused([&] {
      tb::InputFile file("f.jsonl", text);
      tb::Warnings warnings;
      const std::optional<workbench::Results> results = workbench::read_results(file, warnings);
      if (!results) return;
      workbench::Study study{results->study};
      for (const auto& [number, record] : results->points) {
        require(!workbench::point_line(study.axes, number, record).empty(), "a point can be written again");
        study.points.push_back({record});
      }
      if (study.points.size() != workbench::points_on(study.axes)) return;
      workbench::mark_pareto_front(study.points, study.goal.measure);
      const std::string report =
          study.is_network ? workbench::describe_network(study) : workbench::describe_sweep(study);
      const workbench::Page page =
          study.is_network ? workbench::page_of_network(study) : workbench::page_of_sweep(study, {});
      require(!page.headline.empty() && (study.is_network || !report.empty()), "a whole study can be shown");
    });
  }
}

void fuzz_tensor(const std::string& bytes) {
  unless_refused([&] {
    tb::InputFile file("f", bytes);
    tb::Warnings warnings;
    const auto reader = tb::open_tensor(file, warnings);
    if (!reader) return;
    std::vector<double> values(std::min<uint64_t>(reader->count(), 20'000));
    reader->read(values);
    require(std::all_of(values.begin(), values.end(), [](double value) { return std::isfinite(value); }),
            "values are finite");
  });
}

/// As far as the shapes: a few bytes can ask for any amount of work.
void fuzz_onnx(const std::string& bytes) {
  unless_refused([&] {
    tb::InputFile file("f.pb", bytes);
    workbench::read_onnx_tensor(file);
  });
  unless_refused([&] {
    tb::InputFile file("f.onnx", bytes);
    tb::Warnings warnings;
    const workbench::Model model(file);
    model.require_supported_operators();
    const workbench::Graph graph =
        model.prepare(workbench::shapes_alone(model.inputs(), {}), workbench::Purpose::Shapes, warnings);
    for (const workbench::Convolution& convolution : graph.convolutions())
      require(convolution.shape.output_count() > 0, "a layer has outputs");
  });
}

}  // namespace

const std::map<std::string, FuzzTarget>& fuzz_targets() {
  using Bytes = const std::string&;
  static const std::map<std::string, FuzzTarget> targets{
      {"bmp", [](Bytes bytes) { read_with_each_option("f.bmp", bytes); }},
      {"coe", [](Bytes bytes) { read_with_each_option("f.coe", bytes); }},
      {"config", fuzz_config},
      {"device", fuzz_device},
      {"fcf", [](Bytes bytes) { read_with_each_option("f.fcf", bytes); }},
      {"format", fuzz_format},
      {"gnuradio", [](Bytes bytes) { read_with_each_option("f.csv", "restype," + bytes); }},
      {"ila", [](Bytes bytes) { read_with_each_option("f.csv", "Sample in Buffer" + bytes); }},
      {"jpeg", [](Bytes bytes) { read_with_each_option("f.jpg", bytes); }},
      {"matrices", fuzz_matrices},
      {"mem", [](Bytes bytes) { read_with_each_option("f.mem", bytes); }},
      {"mif", [](Bytes bytes) { read_with_each_option("f.mif", bytes); }},
      {"netpbm", [](Bytes bytes) { read_with_each_option("f.pgm", bytes); }},
      {"npy", [](Bytes bytes) { read_with_each_option("f.npy", bytes); }},
      {"number", fuzz_number},
      {"onnx", fuzz_onnx},
      {"png", [](Bytes bytes) { read_with_each_option("f.png", bytes); }},
      {"raw", fuzz_raw},
      {"results", fuzz_results},
      {"rew", [](Bytes bytes) { read_with_each_option("f.txt", "* Impulse Response data saved by REW\n" + bytes); }},
      {"sound", [](Bytes bytes) { read_with_each_option("f.wav", bytes); }},
      {"tensor", fuzz_tensor},
      {"text", [](Bytes bytes) { read_with_each_option("f.txt", bytes); }}};
  return targets;
}

}  // namespace minfilt::test
