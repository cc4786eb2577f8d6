#pragma once

#define SC_INCLUDE_FX
#include <systemc>
#include <vector>

#include "models/numeric/format.h"

namespace minfilt::test {

using Value = sc_dt::sc_fxval;  // Of unbounded precision.
using Values = std::vector<Value>;

Value value_of(Int128 code, int fraction);
Int128 code_of(const Value& value, int fraction);

/// Assigns the value to an sc_fix or sc_ufix.
Value assign(const Value& value, const Format& format, Modes modes, bool& overflowed);

}  // namespace minfilt::test
