#include "workbench/onnx/elementary.h"

#include <sleef.h>

#include <cmath>

// In SLEEF's names, "cinz" is consistent across processors without a fused multiply-add, "d1" is one double, "u10" is
// an error of at most 1.0 in the last place, and "purec" needs no particular instruction set.
namespace minfilt::workbench::graph::elementary {

double exp(double x) {
  return Sleef_cinz_expd1_u10purec(x);
}

double expm1(double x) {
  return Sleef_cinz_expm1d1_u10purec(x);
}

double log(double x) {
  return Sleef_cinz_logd1_u10purec(x);
}

double log1p(double x) {
  return Sleef_cinz_log1pd1_u10purec(x);
}

double pow(double base, double exponent) {
  // Exporters write a normalisation's squares and roots as powers, and these two operations are much quicker.
  if (exponent == 2) return base * base;
  if (exponent == 0.5 && base > 0) return std::sqrt(base);
  return Sleef_cinz_powd1_u10purec(base, exponent);
}

double tanh(double x) {
  return Sleef_cinz_tanhd1_u10purec(x);
}

double erf(double x) {
  return Sleef_cinz_erfd1_u10purec(x);
}

}  // namespace minfilt::workbench::graph::elementary
