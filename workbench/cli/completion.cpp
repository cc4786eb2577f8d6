#include "workbench/cli/completion.h"

#include <algorithm>

#include "models/fast/instruction_sets.h"
#include "models/numeric/text.h"
#include "tb/job/job.h"
#include "workbench/cli/command_line.h"
#include "workbench/cli/device_file.h"
#include "workbench/explore/goal.h"

namespace minfilt::workbench {
namespace {

using Candidates = std::vector<std::string>;

template <class Enum>
Candidates names_up_to(Enum last) {
  Candidates names;
  for (int value = 0; value <= static_cast<int>(last); ++value) names.push_back(to_string(static_cast<Enum>(value)));
  return names;
}

template <class Spell>
Candidates keys_of(Command command, const Spell& spell) {
  Candidates words;
  for (const Key& key : all_keys()) {
    if (key.serves(command) && !spell(key).empty()) words.push_back(spell(key));
  }
  return words;
}

Candidates values_of(const std::string& key, Command command) {
  if (key == "algorithm") return algorithm_names();
  if (key == "bus-width") return {"ideal"};
  if (key == "device") return built_in_device_names();
  if (key == "engine") return engine_names();
  if (key == "instruction-set") return fast::instruction_sets();
  if (key == "minimize") return measure_names();
  if (key == "nesting") return names_up_to(Nesting::Rows);
  if (key == "overflow") return names_up_to(Overflow::WrapSm);
  if (key == "padding") return padding_names();
  if (key == "pipeline") return names_up_to(Pipeline::Full);
  if (key == "rounding") return names_up_to(Rounding::RndConv);
  if (key == "tlm-level") return tlm_level_names();
  if (key == "vary") return keys_of(command, [](const Key& each) { return each.can_vary() ? each.name + "=" : ""; });
  return {};
}

std::string without_dashes(std::string_view option) {
  detail::skip_prefix(option, "--");
  return std::string(option);
}

Candidates candidates(const Candidates& arguments) {
  Candidates commands = names_up_to(Command::Net);
  if (arguments.size() == 1)
    return detail::starts_with(arguments.back(), "-") ? Candidates{"--help", "--version"} : commands;
  const auto named = std::find(commands.begin(), commands.end(), arguments.front());
  if (named == commands.end()) return {};
  const auto command = static_cast<Command>(named - commands.begin());

  const std::string& word = arguments.back();
  if (const size_t equals = word.find('='); equals != std::string::npos) {
    Candidates values = values_of(without_dashes(word.substr(0, equals)), command);
    for (std::string& value : values) value.insert(0, word, 0, equals + 1);
    return values;
  }
  // Bash makes a word of each '='.
  const std::string& previous = arguments[arguments.size() - 2];
  if (previous == "=") return values_of(without_dashes(arguments[arguments.size() - 3]), command);
  const Key* option = detail::starts_with(previous, "--") ? find_key(without_dashes(previous)) : nullptr;
  if (option != nullptr && !option->is_flag()) return values_of(option->name, command);
  if (!detail::starts_with(word, "-"))
    return command == Command::Export && arguments.size() == 2 ? export_kind_names() : Candidates{};
  Candidates options = keys_of(command, [](const Key& key) { return "--" + key.name; });
  options.emplace_back("--help");
  return options;
}

}  // namespace

std::vector<std::string> completions(const std::vector<std::string>& arguments) {
  if (arguments.empty()) return candidates({""});
  Candidates words = candidates(arguments);
  const auto differs = [&arguments](const std::string& word) { return !detail::starts_with(word, arguments.back()); };
  words.erase(std::remove_if(words.begin(), words.end(), differs), words.end());
  return words;
}

}  // namespace minfilt::workbench
