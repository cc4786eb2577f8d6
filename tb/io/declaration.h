#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "tb/io/line_reader.h"
#include "tb/io/number.h"

namespace minfilt::tb {

/// What the code ahead of a list says about it: "const int16_t h[8] =".
struct Declaration {
  std::string name;                      ///< Empty for a bare list.
  std::optional<uint64_t> size;          ///< C fills a short initialiser up with zeros, so it must be met.
  std::optional<int> signed_bits;        ///< Of a C integer type.
  bool assigns_the_list_itself = false;  ///< With no call around it.

  /// As C stores it: 0xFFF4 in an int16_t is -12.
  void convert(Number& value) const;

  /// Whether a line below the list holds more values, or a statement that starts with the list's name.
  bool may_be_changed_by(std::string_view line) const;
};

/// Throws an Error about the current line if the list is the argument of a call that may change it.
Declaration read_declaration(std::string_view code, const LinePlace& line);

}  // namespace minfilt::tb
