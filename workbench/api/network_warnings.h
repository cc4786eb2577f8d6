#pragma once

#include "tb/io/warnings.h"
#include "workbench/study/record.h"

namespace minfilt::workbench {

/// Warns of biased rounding alone, and ends each warning with the remark. Returns whether there was any.
bool warn_of_bias(const NetworkOutcome& network, const std::string& remark, Warnings& warnings);

/// Warns of overflows, of weights that their format has wiped out, of biased rounding, and of scales that are not kept.
void warn_of_lost_values(const NetworkOutcome& network, Warnings& warnings);

/// Warns of each resource of which a pipeline takes more than its budget.
void warn_of_excess(const Record& network, Warnings& warnings);

}  // namespace minfilt::workbench
