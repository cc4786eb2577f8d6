#pragma once

namespace minfilt::tb {}

namespace minfilt::workbench {

// The workbench is built of the testbench's jobs, files and measurements, and names them on nearly every line.
using namespace tb;  // NOLINT(google-build-using-namespace)

}  // namespace minfilt::workbench
