#pragma once

#include <string>

#include "tb/io/output_file.h"
#include "workbench/network/study.h"

namespace minfilt::workbench {

/// The layers of one point, or a row for each of several.
std::string describe_network(const NetworkStudy& study);

/// What the tables' figures count. It names each device's unit of area.
std::string explain_network_units(const NetworkStudy& study);

void write_network_json(const NetworkStudy& study, OutputFile& file);

/// A row for each layer of each point.
void write_network_csv(const NetworkStudy& study, OutputFile& file);

}  // namespace minfilt::workbench
