#pragma once

#include <cstdint>
#include <functional>

#include "models/netlist/netlist.h"
#include "models/numeric/big.h"

// What each kind of node computes, with unbounded integers. This is the definition that the engines must equal.
namespace minfilt::detail {

/// The code in Node::exact of a node that has operands, from the code of each by its index.
BigInt exact_result(const Node& node, const std::function<BigInt(size_t)>& operand_code);

/// The same for a Coefficient, from the code of each weight by its tap.
BigInt exact_coefficient(const Design& design, const Node& node, const std::function<int64_t(int)>& weight_code);

/// The code in Node::format.
BigInt converted(const Netlist& netlist, const Node& node, const BigInt& exact, bool& overflowed);

}  // namespace minfilt::detail
