#pragma once

#include <string>
#include <variant>
#include <vector>

#include "workbench/api/api.h"

namespace minfilt::workbench {

/// Gives the call, or the text to print if the user has asked only for help, the version or completions.
/// `arguments` leaves out the program's name. Throws Error.
std::variant<Call, std::string> parse_command_line(std::vector<std::string> arguments);

/// Lists what a shell may offer for the last of some arguments. Where the list is empty, it offers files.
std::vector<std::string> completions(const std::vector<std::string>& arguments);

}  // namespace minfilt::workbench
