#include "workbench/options/config_writer.h"

#include <fmt/format.h>

#include <filesystem>

#include "models/numeric/text.h"
#include "tb/io/encoding.h"
#include "tb/io/output_file.h"
#include "workbench/options/config_file.h"
#include "workbench/options/option.h"
#include "workbench/options/sources.h"

namespace minfilt::workbench {
namespace {

namespace fs = std::filesystem;

std::string toml_value(const std::string& text) {
  if (to_valid_utf8(text) != text) throw Error("a config holds only UTF-8, and this is not; rename the file");
  if (const std::optional<int> number = detail::to_integer<int>(text); number && std::to_string(*number) == text)
    return text;
  std::string quoted = "\"";
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    if (letter == '"' || letter == '\\') quoted += '\\';
    quoted += byte < ' ' || byte == 0x7F ? fmt::format("\\u{:04X}", byte) : std::string(1, letter);
  }
  return quoted + '"';
}

/// The file keeps its own name, even as a link: its extension says how it is read.
std::string path_from(const fs::path& folder, const fs::path& file) {
  std::error_code error;
  const fs::path way = fs::relative(fs::absolute(file).parent_path(), folder, error);
  if (error || way.empty()) return fs::absolute(file);
  return way / file.filename();  // Beside the config that is ./name, which no generator or list can be taken for.
}

std::string config_line(const Option& key, const Setting& setting, const fs::path& folder) {
  if (names_a_pipe(key.name, setting))
    return fmt::format("# The {0} came from {1}: give --{0}.\n", key.name,
                       names_an_array(setting.text) ? "an array" : "a pipe");
  std::string value = setting.text;
  if (const std::optional<std::string> file = file_named(key.name, setting); file && fs::path(value).is_relative())
    value = path_from(folder, *file);
  return fmt::format(
      "{} = {}\n", key.name,
      key.is_flag() ? fmt::format("{}", setting.flag()) : setting.from.blame([&value] { return toml_value(value); }));
}

}  // namespace

bool names_a_pipe(const std::string& key, const Setting& setting) {
  const std::optional<std::string> path = file_named(key, setting);
  return path &&
         (names_an_array(*path) || is_pipe(*path) || *path == "/dev/stdin" || detail::starts_with(*path, "/dev/fd/"));
}

std::string config_text(const Settings& settings, const std::string& path, const std::vector<std::string>& remarks) {
  const fs::path folder = is_standard_output(path) ? fs::current_path() : fs::absolute(path).parent_path();
  std::string text;
  for (const std::string& remark : remarks) text += "# " + remark + '\n';
  text += fmt::format("version = {}\n", kConfigVersion);
  std::optional<Option::Group> group;
  for (const Option& key : all_options()) {
    const Setting* setting = settings.find(key.name);
    if (setting == nullptr || key.value == Option::Value::Layers || (!key.describes_the_job() && key.name != "budget"))
      continue;
    if (std::exchange(group, key.group) != key.group) text += '\n';
    text += config_line(key, *setting, folder);
  }
  for (const LayerSettings& layer : settings.layers) {
    text += fmt::format("\n[layer.{}]\n", toml_value(layer.name));
    for (const Option& key : all_options()) {
      if (layer.fixed.count(key.name) > 0) text += config_line(key, layer.fixed.at(key.name), folder);
    }
  }
  return text;
}

}  // namespace minfilt::workbench
