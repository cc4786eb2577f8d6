#pragma once

#include "tb/io/line_reader.h"
#include "tb/io/value_reader.h"

namespace minfilt::tb {

/// What the name of a C type says about the sign of a literal.
class CType {
 public:
  explicit CType(std::string_view code = {});
  bool is_floating() const { return is_floating_; }
  int signed_bits() const { return std::min(signed_bits_.value_or(0), 64); }

  /// Gives `value`, which `literal` spells, the sign that C would: 0xFFF4 in an int16_t is -12. Where the type's width
  /// is unknown and matters, the user's format decides; without one, this throws an Error about the current line.
  void convert(std::string_view literal, Number& value, const ReadOptions& options, const LinePlace& line) const;

 private:
  bool is_floating_ = false;
  std::optional<int> signed_bits_;     ///< It is 0 for an unsigned or floating type, and empty for an unknown one.
  std::optional<int> narrowest_bits_;  ///< The width that `int` or `long` has on a small processor.
};

/// What the code ahead of a list says about it: "const int16_t h[8] =".
struct Declaration {
  std::string name;              ///< It is empty for a bare list.
  std::optional<uint64_t> size;  ///< C fills a short initialiser up with zeros, so the size must be met.
  CType type;
  bool assigns_the_list_itself = false;  ///< No call is around the list.

  /// Tells whether a line below the list holds more values, or a statement that starts with the list's name.
  bool may_be_changed_by(std::string_view line) const;
};

/// Throws an Error about the current line if the list is the argument of a call that may change it.
Declaration read_declaration(std::string_view code, const LinePlace& line);

}  // namespace minfilt::tb
