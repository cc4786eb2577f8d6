#pragma once

#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "workbench/options/request.h"

namespace minfilt::workbench {

enum class Command { Run, Show, Sweep, Export, Merge, Optimize, Net };

std::string to_string(Command command);

/// One row of the table of options. It is `--name` on the command line, the key `name` of a config file, and a keyword
/// in Python. The help, the completions, the Python stubs and the checks of files all read this table.
struct Option {
  enum class Group { Design, Formats, Stimulus, Files, Results, Platform, Mask };

  /// The kinds of value, as far as config files, Python or the checks of files must tell them apart.
  enum class Value {
    Flag,
    Integer,
    Number,
    Text,
    Size,  ///< One number, or several as in "3x5".
    Format,
    Blocks,  ///< "3+1+3".
    List,
    Bands,       ///< "0..0.2", which may repeat.
    Signal,      ///< A file, an array, a list or a generator.
    NameOrFile,  ///< One of the choices, or a TOML file.
    InputFile,   ///< A file or an array.
    Path,        ///< A file or a folder to write.
    Axes,        ///< "KEY=A,B,C", which may repeat.
    Limits,      ///< "KEY=N,KEY=N", which may repeat.
    Layers,      ///< "NAME:KEY=VALUE", which may repeat.
  };

  /// Parses a value and puts it where it goes: into what one point computes, into what the whole command does, or
  /// into other settings. It throws Error.
  using Apply = std::variant<void (*)(Request&, const Setting&), void (*)(CommandOptions&, const Setting&),
                             void (*)(Settings&, const Setting&)>;

  std::string name;
  Value value;
  const char* value_name;         ///< It stands for the value in the help.
  std::vector<Command> commands;  ///< Those that take it. A message to the user of another names the first.
  const char* help;
  Apply apply;
  std::vector<std::string> (*choices)() = nullptr;
  const char* help_in_net = nullptr;         ///< It is set where the option means something else there.
  std::vector<std::string> stands_for = {};  ///< The options that a shorthand sets.
  Group group = Group::Design;

  bool is_flag() const { return value == Value::Flag; }
  bool may_name_an_input() const {
    return value == Value::Signal || value == Value::NameOrFile || value == Value::InputFile;
  }
  bool can_vary() const { return group != Group::Results; }
  /// Says whether it sets the design or the stimulus, and not just how fast they run.
  bool describes_the_job() const { return can_vary() && name != "threads" && name != "instruction-set"; }
  /// Says whether each layer of a network can have a value of its own.
  bool describes_a_layer() const;
  bool serves(Command command) const;
  const char* help_in(Command command) const;
};

/// The options are in the order of the help.
const std::vector<Option>& all_options();

/// Gives null if there is no such option.
const Option* find_option(std::string_view name);

/// Finds an option that the code names. An unknown one is a fault of the program.
const Option& option_named(std::string_view name);

/// Gives "; did you mean 'taps'?", with `prefix` before the name, or a pointer to the help if no option is near.
std::string option_suggestion(std::string_view name, const std::string& prefix = "", bool is_varied = false);

}  // namespace minfilt::workbench
