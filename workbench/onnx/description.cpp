#include "workbench/onnx/description.h"

#include <algorithm>

#include "models/numeric/error.h"
#include "models/numeric/text.h"

namespace minfilt::workbench::graph {

std::optional<ElementType> element_type(int64_t code) {
  switch (code) {
    case 1: return ElementType{'f', 4};
    case 2: return ElementType{'u', 1};
    case 3: return ElementType{'i', 1};
    case 4: return ElementType{'u', 2};
    case 5: return ElementType{'i', 2};
    case 6: return ElementType{'i', 4};
    case 7: return ElementType{'i', 8};
    case 9: return ElementType{'b', 1};
    case 10: return ElementType{'f', 2};
    case 11: return ElementType{'f', 8};
    case 12: return ElementType{'u', 4};
    case 13: return ElementType{'u', 8};
    default: return std::nullopt;
  }
}

std::string label_of(const OnnxNode& node) {
  return "node " + detail::quote(node.name) + " (" + operator_of(node) + ")";
}

std::string operator_of(const OnnxNode& node) {
  constexpr size_t kLongestPlainName = 64;
  const std::string name = node.domain.empty() ? node.type : node.domain + "." + node.type;
  const bool is_plain = std::all_of(name.begin(), name.end(), [](char letter) {
    return detail::is_letter(letter) || detail::is_digit(letter) || letter == '.' || letter == '_';
  });
  return is_plain && !name.empty() && name.size() <= kLongestPlainName ? name : detail::quote(name);
}

}  // namespace minfilt::workbench::graph
