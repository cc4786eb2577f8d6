#include "workbench/api/session.h"
namespace minfilt::workbench {
Result optimize_network_command(Session&) {
  return {};
}
}  // namespace minfilt::workbench
