#include <algorithm>
#include <array>
#include <cmath>

#include "models/numeric/text.h"
#include "workbench/onnx/elementwise.h"
#include "workbench/onnx/model_scales.h"
#include "workbench/onnx/operators.h"

// QONNX's quantisers take real values and give real values, as Brevitas exports them and FINN and hls4ml read them.
namespace minfilt::workbench::graph {
namespace {

struct QonnxRounding {
  const char* name;
  Curve apply;
  std::optional<Rounding> in_hardware;
};

const QonnxRounding& rounding_of(Call& call) {
  constexpr Curve kToEven = [](double x, double, double) { return std::nearbyint(x); };
  static const std::array<QonnxRounding, 8> roundings{{
      {"round", kToEven, Rounding::RndConv},
      {"half_even", kToEven, Rounding::RndConv},
      {"floor", [](double x, double, double) { return std::floor(x); }, Rounding::Trn},
      {"ceil", [](double x, double, double) { return std::ceil(x); }, std::nullopt},
      {"down", [](double x, double, double) { return std::trunc(x); }, Rounding::TrnZero},
      {"up", [](double x, double, double) { return std::copysign(std::ceil(std::abs(x)), x); }, std::nullopt},
      {"half_up", [](double x, double, double) { return std::round(x); }, Rounding::RndInf},
      {"half_down", [](double x, double, double) { return std::copysign(std::ceil(std::abs(x) - 0.5), x); },
       Rounding::RndZero},
  }};
  const Attribute* stated = call.attribute("rounding_mode", Attribute::Kind::Text);
  if (stated == nullptr) return roundings.front();
  for (const QonnxRounding& rounding : roundings) {
    if (detail::lower_case(stated->text) == rounding.name) return rounding;
  }
  throw Error("its 'rounding_mode' is " + detail::quote(stated->text) + ", which QONNX does not define");
}

Value signs_of(Builder& builder, const Value& input) {
  return apply_curve(
      builder, [](double x, double, double) { return x >= 0 ? 1.0 : -1.0; }, input);
}

Value quant(Call& call) {
  Builder& builder = call.builder;
  const Value& input = call.float_input(0);
  const Value& scale = call.input(1);
  const Value& zero = call.input(2);
  const double bits = builder.values_of(call.single_input(3)).front();
  if (bits != std::floor(bits) || bits < 1 || bits > kMaxSampleBits)
    throw Error(fmt::format("its bit width is {}, and must be a whole number from 1 to {}", bits, kMaxSampleBits));
  const bool is_signed = call.flag("signed", true);
  const double narrowing = call.flag("narrow", true) ? 1 : 0;
  const QonnxRounding& rounding = rounding_of(call);
  const double span = std::ldexp(1.0, static_cast<int>(bits));
  const bool is_bipolar = is_signed && bits == 1;
  ValueRange range = is_signed ? ValueRange{narrowing - span / 2, span / 2 - 1} : ValueRange{0, span - 1 - narrowing};
  if (is_bipolar) range = {-1, 1};

  // Ties are common here, so the quotient is the float that the model's own tools see.
  const Value steps =
      cast(builder, add(builder, cast(builder, divide(builder, input, scale), input.type), zero), input.type);
  const Curve clamp = [](double x, double lowest, double highest) { return std::clamp(x, lowest, highest); };
  const Value codes = is_bipolar ? signs_of(builder, steps)
                                 : apply_curve(builder, rounding.apply,
                                               apply_curve(builder, clamp, steps, range.lowest, range.highest));
  Value result = multiply(builder, subtract(builder, codes, zero), scale);
  call.lies_on = quantization_of(builder, result, range, scale, zero);

  // A datapath rounds before it adds the zero point, and has no unsigned format that lacks its highest code.
  if (call.lies_on && rounding.in_hardware && !is_bipolar && call.lies_on->zeros == std::vector<double>{0} &&
      (is_signed || narrowing == 0)) {
    call.rounds_to = call.lies_on;
    call.rounds_to->rounding = *rounding.in_hardware;
  }
  return result;
}

Value bipolar_quant(Call& call) {
  Builder& builder = call.builder;
  Value result = multiply(builder, signs_of(builder, call.float_input(0)), call.input(1));
  call.lies_on = quantization_of(builder, result, {-1, 1}, call.input(1), builder.scalar(0));
  return result;
}

}  // namespace

std::vector<Operator> qonnx_operators() {
  return {{"qonnx:Quant", 4, 4, quant, {3}},
          {"qonnx:IntQuant", 4, 4, quant, {3}},
          {"qonnx:BipolarQuant", 2, 2, bipolar_quant}};
}

}  // namespace minfilt::workbench::graph
