#pragma once

#include "workbench/workbench.h"

// The C library picks its code for these by the processor, and the last bit differs. These are SLEEF's
// deterministic functions, which give the same bits on every processor.
namespace minfilt::workbench::graph::elementary {

double exp(double x);
double expm1(double x);
double log(double x);
double log1p(double x);
double pow(double base, double exponent);
double tanh(double x);
double erf(double x);

}  // namespace minfilt::workbench::graph::elementary
