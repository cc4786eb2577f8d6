#include "tb/cli/job_settings.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <limits>
#include <numeric>

#include "models/numeric/text.h"
#include "tb/io/cells.h"
#include "tb/io/comments.h"

namespace minfilt::tb {
namespace {

using detail::choose;
using detail::quote;

constexpr long double kGreatestChance = 0.999L;  // At 1 the stream would never end.

std::optional<Number> number_in(std::string_view text) {
  std::string digits(detail::trim(text));
  digits.erase(std::remove(digits.begin(), digits.end(), '_'), digits.end());
  Number number;
  return parse_number(digits, '.', number) == NumberStatus::Ok ? std::optional(number) : std::nullopt;
}

uint64_t whole_number(std::string_view text, uint64_t lowest, uint64_t highest) {
  const std::optional<Number> number = number_in(text);
  if (number && number->is_integer()) {
    const long double value = std::round(number->approximate());
    if (value >= static_cast<long double>(lowest) && value <= static_cast<long double>(highest)) {
      return number->ten == 0 ? number->digits : static_cast<uint64_t>(value);
    }
  }
  throw Error(fmt::format("{} is not a whole number from {} to {}", quote(text), lowest, highest));
}

int small_number(std::string_view text, int lowest, int highest) {
  return static_cast<int>(whole_number(text, lowest, highest));
}

double chance(std::string_view text) {
  const std::optional<Number> number = number_in(text);
  if (number && number->approximate() >= 0 && number->approximate() <= kGreatestChance)
    return static_cast<double>(number->approximate());
  throw Error(fmt::format("{} is not a chance from 0 to {:.3f}", quote(text), kGreatestChance));
}

int radix(std::string_view text) {
  constexpr std::array<int, 3> kRadices{16, 2, 10};
  return kRadices.at(choose("radix", text, {"16", "2", "10"}));
}

std::vector<int> block_sizes(std::string_view text) {
  std::vector<int> sizes;
  for (const std::string_view part : detail::split(text, '+')) {
    const int size = detail::to_integer<int>(part).value_or(0);
    if (size < 1 || size > 3) throw Error(quote(text) + " is not a sum of blocks of 1, 2 and 3 taps, such as 3+1+3");
    sizes.push_back(size);
  }
  return sizes;
}

FormatSpec sample_format(const std::string& text) {
  const FormatSpec spec = parse_format(text);
  if (spec.format.width <= kMaxSampleBits) return spec;
  throw Error(fmt::format("{} has {} bits, and samples and weights take at most {}", quote(text), spec.format.width,
                          kMaxSampleBits));
}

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
    request.count = whole_number(*argument, 1, kMaxGeneratedSamples);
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

  if (names_a_generator || (!is_file && could_be_a_generator)) {
    read_generator(request, name,
                   colon == std::string_view::npos ? std::nullopt : std::optional(text.substr(colon + 1)), is_input);
  } else if (!is_file && looks_like_a_list(text)) {
    request.origin = Origin::List;
  } else {
    request.origin = Origin::File;
    request.text = path;
  }
}

using Apply = void (*)(Job&, const Setting&);

template <Stage kStage>
void set_format(Job& job, const Setting& setting) {
  job.design.spec(kStage) = parse_format(setting.text);
}

const std::map<std::string, Apply>& appliers() {
  using S = const Setting&;
  static const std::map<std::string, Apply> table{
      {"algorithm",
       [](Job& job, S s) { job.design.algorithm = algorithm_names()[choose("algorithm", s.text, algorithm_names())]; }},
      {"taps", [](Job& job, S s) { job.taps = small_number(s.text, 1, kMaxTaps); }},
      {"outputs", [](Job& job, S s) { job.design.outputs = small_number(s.text, 1, kMaxOutputs); }},
      {"split", [](Job& job, S s) { job.design.split = block_sizes(s.text); }},
      {"pipeline", [](Job& job, S s) { job.design.pipeline = parse_pipeline(s.text); }},
      {"multiplier-latency",
       [](Job& job, S s) { job.design.multiplier_latency = small_number(s.text, 0, kMaxMultiplierLatency); }},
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
       [](Job& job, S s) {
         job.padding = static_cast<Padding>(choose("padding", s.text, {"valid", "same", "full", "causal"}));
       }},
      {"input-gaps", [](Job& job, S s) { job.traffic.input_gaps = chance(s.text); }},
      {"output-stalls", [](Job& job, S s) { job.traffic.output_stalls = chance(s.text); }},
      {"seed", [](Job& job, S s) { job.seed = whole_number(s.text, 0, std::numeric_limits<uint64_t>::max()); }},
      {"engine", [](Job& /*job*/, S s) { choose("engine", s.text, {"systemc"}); }},
      {"no-reference", [](Job& job, S s) { job.use_reference = !parse_flag(s.text); }},
      {"raw-input", [](Job& job, S s) { job.input.raw = parse_flag(s.text); }},
      {"raw-weights", [](Job& job, S s) { job.weights.raw = parse_flag(s.text); }},
      {"column", [](Job& job, S s) { job.input.reading.column = s.text; }},
      {"channel", [](Job& job, S s) { job.input.reading.column = std::to_string(whole_number(s.text, 0, 65535)); }},
      {"weights-column", [](Job& job, S s) { job.weights.reading.column = s.text; }},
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

Job job_from(const Settings& settings) {
  Job job;
  job.input.count = 10'000;
  job.input.text = "noise:" + std::to_string(job.input.count);
  job.weights.text = "noise";
  job.weights.reading.format_option = "--weight-format";
  job.weights.reading.radix_option = "--weight-radix";
  for (const auto& [key, setting] : settings.fixed) apply(job, key, setting);

  // A split says how many taps there are, just as a list of weights does.
  if (!job.taps && job.weights.is_generated() && !job.design.split.empty()) {
    job.taps = std::min(std::accumulate(job.design.split.begin(), job.design.split.end(), 0), kMaxTaps + 1);
  }
  for (SignalRequest* request : {&job.input, &job.weights}) request->raw = request->raw && !request->is_generated();
  if (job.input.text == "-" && job.weights.text == "-")
    throw Error("the input and the weights cannot both come from standard input");
  share_column(job, settings);
  return job;
}

}  // namespace minfilt::tb
