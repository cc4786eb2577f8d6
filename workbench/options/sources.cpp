#include "workbench/options/sources.h"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <filesystem>

#include "models/numeric/text.h"
#include "tb/io/cells.h"
#include "tb/io/comments.h"
#include "workbench/options/device_file.h"
#include "workbench/options/matrices_file.h"
#include "workbench/options/option.h"
#include "workbench/options/values.h"

namespace minfilt::workbench {
namespace {

using detail::choose;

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

/// A built-in name wins over a file of that name, as a generator's does.
bool names_a_file(const Setting& setting, const std::vector<std::string>& built_in) {
  if (setting.text.empty() || std::count(built_in.begin(), built_in.end(), detail::lower_case(setting.text)) > 0)
    return false;
  std::error_code ignored;
  return extension_of(setting.text) == ".toml" || std::filesystem::exists(setting.path(), ignored);
}

}  // namespace

/// A generator's own name wins over a file of that name, which ./noise reaches. Otherwise a file that exists wins.
void read_source(SignalRequest& request, const Setting& setting, bool is_input) {
  request.text = setting.text;
  request.is_stated = true;
  const std::string_view text = detail::trim(setting.text);
  const size_t colon = text.find(':');
  const std::string name = detail::lower_case(text.substr(0, colon));
  const bool names_a_generator =
      name == "noise" || name == "sine" || name == "chirp" || name == "impulse" || name == "lowpass";
  const std::string path = setting.path();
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

void read_algorithm(Job& job, const Setting& setting) {
  const std::vector<std::string>& names = algorithm_names();
  if (!names_a_file(setting, names)) {
    try {
      job.design.algorithm = names[choose("algorithm", setting.text, names)];
    } catch (const Error& error) {
      throw Error(std::string(error.what()) + " (or name a .toml file of matrices)");
    }
    return;
  }
  InputFile file(setting.path());
  job.design.matrices = std::make_shared<const Matrices>(read_matrices(file));
  job.design.algorithm = "custom";
  job.design.outputs = job.design.matrices->tile_columns();  // The option comes later, and wins.
  if (job.design.matrices->is_two_dimensional()) job.vertical.outputs = job.design.matrices->tile_rows;
}

void read_device_setting(Job& job, const Setting& setting) {
  job.reports_cost = true;
  if (names_a_file(setting, built_in_device_names())) {
    InputFile file(setting.path());
    job.device = std::make_shared<const cost::Device>(read_device(file));
    return;
  }
  try {
    job.device = built_in_device(setting.text);
  } catch (const Error& error) {
    throw Error(std::string(error.what()) + " (or name a .toml file)");
  }
}

std::optional<std::string> file_named(const std::string& key, const Setting& setting) {
  const Option& option = option_named(key);
  return setting.from.blame([&]() -> std::optional<std::string> {
    SignalRequest signal;
    if (option.value == Option::Value::Signal) read_source(signal, setting, key == "input");
    const bool is_file = signal.origin == Origin::File || option.value == Option::Value::InputFile ||
                         (option.value == Option::Value::NameOrFile && names_a_file(setting, option.choices()));
    return is_file ? std::optional(setting.path()) : std::nullopt;
  });
}

}  // namespace minfilt::workbench
