#pragma once

#include <string_view>

namespace minfilt::test {

inline constexpr bool kIsSanitized = !std::string_view(MINFILT_SANITIZE).empty();

}  // namespace minfilt::test
