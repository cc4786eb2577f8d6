#include "workbench/onnx/elementwise.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "workbench/onnx/call.h"
#include "workbench/onnx/scalars.h"

namespace minfilt::workbench::graph {
namespace {

/// A walk through an output in order, and through two operands by their strides.
class Walk {
 public:
  struct Axis {
    int64_t size;
    int64_t left;
    int64_t right;
  };

  /// Axes that continue each other are joined, which makes the rows long.
  Walk(const Dimensions& shape, const Dimensions& left, const Dimensions& right) {
    for (size_t axis = shape.size(); axis-- > 0;) {
      if (shape[axis] == 1) continue;
      Axis* inner = axes_.empty() ? nullptr : &axes_.back();
      if (inner != nullptr && left[axis] == inner->left * inner->size && right[axis] == inner->right * inner->size) {
        inner->size *= shape[axis];
      } else {
        axes_.push_back({shape[axis], left[axis], right[axis]});
      }
    }
    if (axes_.empty()) axes_.push_back({1, 0, 0});
  }

  const Axis& row() const { return axes_[0]; }

  struct Place {
    std::array<int64_t, kMaxTensorRank> index{};
    int64_t left = 0;
    int64_t right = 0;
  };

  /// Returns false after the last row.
  bool next_row(Place& place) const {
    for (size_t i = 1; i < axes_.size(); ++i) {
      const bool stays_inside = ++place.index[i] < axes_[i].size;
      const int64_t moves = stays_inside ? 1 : 1 - axes_[i].size;
      place.left += moves * axes_[i].left;
      place.right += moves * axes_[i].right;
      if (stays_inside) return true;
      place.index[i] = 0;
    }
    return false;
  }

 private:
  std::vector<Axis> axes_;  ///< The innermost axis comes first.
};

Dimensions broadcast_strides(Dimensions shape, size_t rank) {
  shape.insert(shape.begin(), rank - shape.size(), 1);
  Dimensions strides = strides_of(shape);
  for (size_t axis = 0; axis < rank; ++axis) {
    if (shape[axis] == 1) strides[axis] = 0;
  }
  return strides;
}

double sum_of(double left, double right) {
  return left + right;
}
double difference_of(double left, double right) {
  return left - right;
}
double product_of(double left, double right) {
  return left * right;
}
double quotient_of(double left, double right) {
  return left / right;
}

}  // namespace

Dimensions broadcast_shape(const Dimensions& left, const Dimensions& right) {
  Dimensions shape = left.size() > right.size() ? left : right;
  for (size_t back = 1; back <= std::min(left.size(), right.size()); ++back) {
    const int64_t one = left[left.size() - back];
    const int64_t other = right[right.size() - back];
    if (one != other && one != 1 && other != 1) {
      throw Error(fmt::format("the shapes {} and {} do not broadcast; check the size of the model's input",
                              to_string(left), to_string(right)));
    }
    shape[shape.size() - back] = one == 1 ? other : one;
  }
  return shape;
}

Value combine(Builder& builder, RowFunction function, const Value& left, const Value& right) {
  const Dimensions shape = broadcast_shape(left.shape, right.shape);
  builder.checked_count(shape);
  const Walk walk(shape, broadcast_strides(left.shape, shape.size()), broadcast_strides(right.shape, shape.size()));
  return builder.step({left, right}, shape, left.type, [walk, function](const double* const* in, double* out) {
    const Walk::Axis row = walk.row();
    Walk::Place place;
    do {
      function({in[0] + place.left, in[1] + place.right, row.left, row.right, row.size}, out);
      out += row.size;
    } while (walk.next_row(place));
  });
}

Value add(Builder& builder, const Value& left, const Value& right) {
  return combine(builder, on_rows<sum_of>, left, right);
}
Value subtract(Builder& builder, const Value& left, const Value& right) {
  return combine(builder, on_rows<difference_of>, left, right);
}
Value multiply(Builder& builder, const Value& left, const Value& right) {
  return combine(builder, on_rows<product_of>, left, right);
}
Value divide(Builder& builder, const Value& left, const Value& right) {
  return combine(builder, on_rows<quotient_of>, left, right);
}

Value apply_curve(Builder& builder, Curve curve, const Value& input, double alpha, double beta) {
  const int64_t count = input.count();
  return builder.step({input}, input.shape, input.type, [=](const double* const* in, double* out) {
    for (int64_t i = 0; i < count; ++i) out[i] = curve(in[0][i], alpha, beta);
  });
}

Value cast(Builder& builder, const Value& input, ElementType type) {
  const int64_t count = input.count();
  return builder.step({input}, input.shape, type, [=](const double* const* in, double* out) {
    for (int64_t i = 0; i < count; ++i) out[i] = convert(in[0][i], type);
  });
}

Value wrap_integers(Builder& builder, const Value& input) {
  return input.type.is_integer() ? cast(builder, input, input.type) : input;
}

Dimensions strides_of(const Dimensions& shape) {
  Dimensions strides(shape.size(), 1);
  for (size_t axis = shape.size(); axis-- > 1;) strides[axis - 1] = strides[axis] * shape[axis];
  return strides;
}

Value strided_copy(Builder& builder, const Value& input, const Dimensions& shape, int64_t first,
                   const Dimensions& strides) {
  builder.checked_count(shape);
  const Walk walk(shape, strides, Dimensions(shape.size(), 0));
  return builder.step({input}, shape, input.type, [walk, first](const double* const* in, double* out) {
    const Walk::Axis row = walk.row();
    Walk::Place place;
    do {
      for (int64_t i = 0; i < row.size; ++i) *out++ = in[0][first + place.left + i * row.left];
    } while (walk.next_row(place));
  });
}

Value expand(Builder& builder, const Value& input, const Dimensions& shape) {
  if (broadcast_shape(input.shape, shape) != shape) {
    throw Error(fmt::format("the shape {} does not broadcast to {}; check the size of the model's input",
                            to_string(input.shape), to_string(shape)));
  }
  if (builder.checked_count(shape) == input.count()) return input.reshaped(shape);
  return strided_copy(builder, input, shape, 0, broadcast_strides(input.shape, shape.size()));
}

Value transpose(Builder& builder, const Value& input, const std::vector<size_t>& order) {
  const Dimensions old_strides = strides_of(input.shape);
  Dimensions shape;
  Dimensions strides;
  for (const size_t axis : order) {
    shape.push_back(input.shape[axis]);
    strides.push_back(old_strides[axis]);
  }
  return strided_copy(builder, input, shape, 0, strides);
}

Value slice(Builder& builder, const Value& input, size_t axis, int64_t first, int64_t count, int64_t step) {
  if (count == input.shape[axis] && step == 1) return input;
  Dimensions shape = input.shape;
  Dimensions strides = strides_of(shape);
  const int64_t start = first * strides[axis];
  shape[axis] = count;
  if (count > 1) strides[axis] *= step;
  return strided_copy(builder, input, shape, start, strides);
}

Value along_axis(const Value& list, const Value& target, int64_t axis) {
  if (list.count() == 1) return list.reshaped({});
  const size_t resolved = resolve_axis(axis, target.rank());
  if (list.shape != Dimensions{target.shape[resolved]}) {
    throw Error(fmt::format("a tensor of {} must have one value, or one for each entry along axis {} of {}",
                            to_string(list.shape), resolved, to_string(target.shape)));
  }
  Dimensions shape(target.rank() - resolved, 1);
  shape[0] = list.shape[0];
  return list.reshaped(shape);
}

}  // namespace minfilt::workbench::graph
