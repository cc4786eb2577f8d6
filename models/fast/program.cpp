#include "models/fast/program.h"

#include "models/netlist/evaluate.h"

namespace minfilt::fast {

Program compile(const Netlist& netlist, const std::vector<int64_t>& weight_codes) {
  const detail::Coefficients coefficients = detail::compute_coefficients(netlist, weight_codes);
  Graph graph = graph_of(netlist, coefficients.codes);
  fuse(graph);
  Program program = lower(netlist, graph);
  lay_out(program);
  program.coefficient_overflows = coefficients.overflows;
  return program;
}

}  // namespace minfilt::fast
