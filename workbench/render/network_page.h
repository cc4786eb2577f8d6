#pragma once

#include <set>
#include <string>

#include "tb/io/output_file.h"
#include "workbench/network/study.h"

namespace minfilt::workbench {

/// One file, which loads nothing.
void write_network_page(const NetworkStudy& study, const std::set<std::string>& warnings, const std::string& command,
                        OutputFile& file);

}  // namespace minfilt::workbench
