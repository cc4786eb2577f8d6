#pragma once

#include <optional>
#include <string>
#include <vector>

#include "workbench/cli/keys.h"
#include "workbench/cli/settings.h"

namespace minfilt::workbench {

enum class ExportKind { Verilog, Svg, Dot, Device };

/// In the order of ExportKind.
std::vector<std::string> export_kind_names();

struct Invocation {
  std::optional<std::string> reply;  ///< The help or the version, if that is all that was asked for.
  Command command = Command::Run;
  std::optional<std::string> config_path;
  Settings settings;
  ExportKind export_kind = ExportKind::Verilog;
  std::vector<std::string> files = {};      ///< To merge.
  std::vector<std::string> arguments = {};  ///< All, as typed.
  std::string model_path = {};              ///< Of `net`.
};

/// `arguments` leaves out the program's name. Throws Error.
Invocation parse_command_line(std::vector<std::string> arguments);

}  // namespace minfilt::workbench
