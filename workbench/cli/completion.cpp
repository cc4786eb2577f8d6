#include <algorithm>

#include "models/numeric/text.h"
#include "workbench/cli/command_line.h"

namespace minfilt::workbench {
namespace {

using Candidates = std::vector<std::string>;

template <class Spell>
Candidates keys_of(Command command, const Spell& spell) {
  Candidates words;
  for (const Option& key : all_options()) {
    if (key.serves(command) && !spell(key).empty()) words.push_back(spell(key));
  }
  return words;
}

Candidates values_of(const std::string& key, Command command) {
  const Option* option = find_option(key);
  if (option != nullptr && option->value == Option::Value::Axes)
    return keys_of(command, [](const Option& each) { return each.can_vary() ? each.name + "=" : ""; });
  return option != nullptr && option->choices != nullptr ? option->choices() : Candidates{};
}

std::string without_dashes(std::string_view option) {
  detail::skip_prefix(option, "--");
  return std::string(option);
}

Candidates candidates(const Candidates& arguments) {
  Candidates commands;
  for (int command = 0; command <= static_cast<int>(Command::Net); ++command)
    commands.push_back(to_string(static_cast<Command>(command)));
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
  const Option* option = detail::starts_with(previous, "--") ? find_option(without_dashes(previous)) : nullptr;
  if (option != nullptr && !option->is_flag()) return values_of(option->name, command);
  if (!detail::starts_with(word, "-"))
    return command == Command::Export && arguments.size() == 2 ? export_kind_names() : Candidates{};
  Candidates options = keys_of(command, [](const Option& key) { return "--" + key.name; });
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
