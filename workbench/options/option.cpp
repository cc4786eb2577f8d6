#include "workbench/options/option.h"

#include <algorithm>
#include <stdexcept>
#include <unordered_map>

#include "models/numeric/error.h"

namespace minfilt::workbench {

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

bool Option::serves(Command command) const {
  return std::find(commands.begin(), commands.end(), command) != commands.end();
}

bool Option::describes_a_layer() const {
  return serves(Command::Net) && (group == Group::Design || group == Group::Formats) && name != "device" &&
         name != "accelerator" && value != Value::Layers;
}

const char* Option::help_in(Command command) const {
  return command == Command::Net && help_in_net != nullptr ? help_in_net : help;
}

const Option* find_option(std::string_view name) {
  static const auto by_name = [] {
    std::unordered_map<std::string_view, const Option*> options;
    for (const Option& option : all_options()) options[option.name] = &option;
    return options;
  }();
  const auto found = by_name.find(name);
  return found == by_name.end() ? nullptr : found->second;
}

const Option& option_named(std::string_view name) {
  if (const Option* option = find_option(name)) return *option;
  throw std::logic_error("there is no option " + std::string(name));
}

std::string option_suggestion(std::string_view name, const std::string& prefix, bool is_varied) {
  if (name == "decimate" || name == "decimation") return "; " + prefix + "stride decimates";
  std::vector<std::string> names;
  for (const Option& option : all_options()) {
    if (!is_varied || option.can_vary()) names.push_back(prefix + option.name);
  }
  const std::string nearest = detail::suggestion(prefix + std::string(name), names);
  return nearest.empty() ? "; 'minfilt run --help' lists them" : nearest;
}

}  // namespace minfilt::workbench
