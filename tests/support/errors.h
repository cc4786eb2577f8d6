#pragma once

#include <string>

#include "models/numeric/error.h"

namespace minfilt::test {

/// The message of the Error that `action` throws.
template <class Action>
std::string error_from(const Action& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "(no error)";
}

}  // namespace minfilt::test
