#include "workbench/onnx/operators.h"

#include <algorithm>
#include <map>

namespace minfilt::workbench::graph {

bool Operator::takes_parameter(size_t input) const {
  return std::count(parameters.begin(), parameters.end(), input) > 0;
}

const Operator* find_operator(const Node& node) {
  static const std::map<std::string_view, Operator> operators = [] {
    std::map<std::string_view, Operator> all;
    for (const auto family : {activation_operators, arithmetic_operators, constant_operators, convolution_operators,
                              joining_operators, normalization_operators, pooling_operators, product_operators,
                              quantization_operators, reshaping_operators, slicing_operators}) {
      for (const Operator& member : family()) all[member.type] = member;
    }
    return all;
  }();
  const auto found = operators.find(node.type);
  return node.domain.empty() && found != operators.end() ? &found->second : nullptr;
}

bool is_convolution(const Node& node) {
  return node.domain.empty() && (node.type == "Conv" || node.type == "ConvInteger" || node.type == "QLinearConv");
}

}  // namespace minfilt::workbench::graph
