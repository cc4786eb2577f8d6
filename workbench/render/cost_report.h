#pragma once

#include <string>

#include "tb/run/testbench.h"
#include "workbench/study/record.h"
#include "workbench/workbench.h"

namespace minfilt::workbench {

/// Shows the estimate, and beside it any synthesis.
std::string cost_table(const Costing& costing);

/// The warning names the options that avoid the cliff. The job must have a device.
void warn_of_a_cliff(const Job& job, const Testbench& bench, Warnings& warnings);

/// Warns if the timing tool finds that a filter or a layer misses its clock, or else if the estimate lacks its margin.
void warn_of_timing(const Record& record, Warnings& warnings);

/// Returns `more_bits`, unless the weights miss the mask even unrounded.
std::string remedy_for_mask(const Job& job, const Testbench& bench, const std::string& more_bits);

/// Warns if aliases are stronger than the mask lets a stop band be.
void warn_of_aliasing(const std::optional<Response>& response, Warnings& warnings);

}  // namespace minfilt::workbench
