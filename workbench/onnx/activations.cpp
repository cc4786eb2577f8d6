#include <cmath>

#include "workbench/onnx/elementary.h"
#include "workbench/onnx/elementwise.h"
#include "workbench/onnx/operators.h"

namespace minfilt::workbench::graph {
namespace {

// Each of these lets a NaN pass.
double at_least(double x, double bound) {
  return x < bound ? bound : x;
}
double at_most(double x, double bound) {
  return x > bound ? bound : x;
}
double leaky(double x, double slope) {
  return x < 0 ? x * slope : x;
}

double hard_sigmoid(double x, double alpha, double beta) {
  return at_most(at_least(alpha * x + beta, 0), 1);
}
double hard_swish(double x, double /*alpha*/, double /*beta*/) {
  return x * hard_sigmoid(x, 1.0 / 6, 0.5);
}
double selu(double x, double alpha, double gamma) {
  return gamma * (x > 0 ? x : alpha * elementary::expm1(x));
}
double celu(double x, double alpha, double /*beta*/) {
  return x > 0 ? x : alpha * elementary::expm1(x / alpha);
}
double thresholded(double x, double alpha, double /*beta*/) {
  return x > alpha ? x : 0;
}

double sigmoid(double x) {
  return 1 / (1 + elementary::exp(-x));
}
double softplus(double x) {
  return at_least(x, 0) + elementary::log1p(elementary::exp(-std::abs(x)));
}
double softsign(double x) {
  return x / (1 + std::abs(x));
}
double mish(double x) {
  return x * elementary::tanh(softplus(x));
}
double gelu(double x) {
  return x / 2 * (1 + elementary::erf(x * M_SQRT1_2));
}
double gelu_by_tanh(double x) {
  return x / 2 * (1 + elementary::tanh(M_2_SQRTPI * M_SQRT1_2 * (x + 0.044715 * x * x * x)));
}
double square_root(double x) {
  return std::sqrt(x);
}
double reciprocal(double x) {
  return 1 / x;
}
double rounded_down(double x) {
  return std::floor(x);
}
double rounded_up(double x) {
  return std::ceil(x);
}
double rounded_to_even(double x) {
  return std::nearbyint(x);
}

template <double (*kFunction)(double)>
Value plain_curve(Call& call) {
  return apply_curve(
      call.builder, [](double x, double, double) { return kFunction(x); }, call.float_input(0));
}

Value float_curve(Call& call, Curve curve, double alpha = 0, double beta = 0) {
  return apply_curve(call.builder, curve, call.float_input(0), alpha, beta);
}

Value any_curve(Call& call, Curve curve) {
  return wrap_integers(call.builder, apply_curve(call.builder, curve, call.input(0)));
}

Value relu(Call& call) {
  return combine(call.builder, on_rows<at_least>, call.input(0), call.builder.scalar(0));
}

Value leaky_relu(Call& call) {
  return combine(call.builder, on_rows<leaky>, call.float_input(0), call.builder.scalar(call.real("alpha", 0.01F)));
}

Value parametric_relu(Call& call) {
  const Value& input = call.input(0);
  Value slope = call.matching_input(1);
  if (call.opset < 7 && slope.rank() == 1 && input.rank() > 1) slope = along_axis(slope, input, 1);
  if (broadcast_shape(input.shape, slope.shape) != input.shape) slope = expand(call.builder, slope, input.shape);
  return wrap_integers(call.builder, combine(call.builder, on_rows<leaky>, input, slope));
}

Value clip_one_side(Call& call, const Value& input, RowFunction function, const std::string& name, size_t index) {
  if (call.has(index)) return combine(call.builder, function, input, call.single_input(index));
  const Attribute* bound = call.attribute(name, Attribute::Kind::Real);
  return bound == nullptr ? input : combine(call.builder, function, input, call.builder.scalar(bound->reals[0]));
}

Value clip(Call& call) {
  return clip_one_side(call, clip_one_side(call, call.input(0), on_rows<at_least>, "min", 1), on_rows<at_most>, "max",
                       2);
}

Value scaled_elu(Call& call) {
  const bool is_early = call.opset < 6;
  return float_curve(call, selu, call.real("alpha", is_early ? 1.6732F : 1.67326319F),
                     call.real("gamma", is_early ? 1.0507F : 1.05070102F));
}

Value either_gelu(Call& call) {
  return call.choice("approximate", {"none", "tanh"}) == "none" ? plain_curve<gelu>(call)
                                                                : plain_curve<gelu_by_tanh>(call);
}

}  // namespace

std::vector<Operator> activation_operators() {
  return {
      {"Relu", 1, 1, relu},
      {"LeakyRelu", 1, 1, leaky_relu},
      {"PRelu", 2, 2, parametric_relu},
      {"Clip", 1, 3, clip},
      {"Selu", 1, 1, scaled_elu},
      {"Gelu", 1, 1, either_gelu},
      {"Elu", 1, 1, [](Call& call) { return float_curve(call, selu, call.real("alpha", 1), 1); }},
      {"Celu", 1, 1, [](Call& call) { return float_curve(call, celu, call.real("alpha", 1)); }},
      {"ThresholdedRelu", 1, 1, [](Call& call) { return float_curve(call, thresholded, call.real("alpha", 1)); }},
      {"HardSigmoid", 1, 1,
       [](Call& call) { return float_curve(call, hard_sigmoid, call.real("alpha", 0.2F), call.real("beta", 0.5)); }},
      {"HardSwish", 1, 1, [](Call& call) { return float_curve(call, hard_swish); }},
      {"Sigmoid", 1, 1, plain_curve<sigmoid>},
      {"Softplus", 1, 1, plain_curve<softplus>},
      {"Softsign", 1, 1, plain_curve<softsign>},
      {"Mish", 1, 1, plain_curve<mish>},
      {"Tanh", 1, 1, plain_curve<elementary::tanh>},
      {"Erf", 1, 1, plain_curve<elementary::erf>},
      {"Exp", 1, 1, plain_curve<elementary::exp>},
      {"Log", 1, 1, plain_curve<elementary::log>},
      {"Sqrt", 1, 1, plain_curve<square_root>},
      {"Reciprocal", 1, 1, plain_curve<reciprocal>},
      {"Floor", 1, 1, plain_curve<rounded_down>},
      {"Ceil", 1, 1, plain_curve<rounded_up>},
      {"Round", 1, 1, plain_curve<rounded_to_even>},
      {"Abs", 1, 1, [](Call& call) { return any_curve(call, [](double x, double, double) { return std::abs(x); }); }},
      {"Neg", 1, 1, [](Call& call) { return any_curve(call, [](double x, double, double) { return -x; }); }},
  };
}

}  // namespace minfilt::workbench::graph
