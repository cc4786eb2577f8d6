#include "tb/io/tensor.h"

#include <fmt/format.h>

#include <algorithm>

#include "models/numeric/error.h"

namespace minfilt::tb {

int64_t count_values(const Dimensions& shape, int64_t limit) {
  if (shape.size() > kMaxTensorRank)
    throw Error(fmt::format("a tensor has {} dimensions, and the limit is {}", shape.size(), kMaxTensorRank));
  int64_t count = 1;
  for (const int64_t size : shape) {
    if (size < 0) throw Error(fmt::format("a tensor has a side of {}, which is no size", size));
    if (size > limit / count)
      throw Error(fmt::format("a tensor of {} is too large: the limit is {} values", to_string(shape), limit));
    count *= std::max<int64_t>(size, 1);
  }
  return std::count(shape.begin(), shape.end(), 0) > 0 ? 0 : count;
}

std::string to_string(const Dimensions& shape) {
  std::string text;
  for (const int64_t size : shape) text.append(text.empty() ? "" : "x").append(size < 0 ? "?" : std::to_string(size));
  return text.empty() ? "a scalar" : text;
}

std::string to_string(const ElementType& type) {
  if (type.kind == 'b') return "bool";
  return fmt::format("{}{}", type.kind == 'f' ? "float" : type.kind == 'i' ? "int" : "uint", type.bytes * 8);
}

}  // namespace minfilt::tb
