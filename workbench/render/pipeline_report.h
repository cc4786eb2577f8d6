#pragma once

#include <string>
#include <vector>

#include "workbench/study/record.h"

// A network that is one pipeline, for people.
namespace minfilt::workbench {

/// Sums it up in a line.
std::string pipeline_line(const Record& network);

/// Gives "9000 cycles an image, 11111.1 frames a second".
std::string describe_rate(const Record& network);

/// Gives "220 DSP blocks", in the units of a record's device.
std::string describe_amount(Resource resource, uint64_t amount, const Record& network);

/// Gives "300 DSP blocks of 220" for each resource that exceeds the budget, or nothing.
std::string describe_excess(const Record& network);

/// Says how fast it is, what limits it, and what it takes of its budget. Other networks give nothing.
std::vector<std::string> pipeline_findings(const Record& network);

// These say what the host must do around the exported hardware.
std::string describe_ports(const Record& network);
std::string notes_on_ports(const Record& network);

/// Draws the units and their streams, as a section of a page.
std::string pipeline_section(const Record& network);

}  // namespace minfilt::workbench
