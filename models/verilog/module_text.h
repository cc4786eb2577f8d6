#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "models/numeric/format.h"

namespace minfilt::verilog {

/// Returns a range such as "[7:0]".
std::string range(int width);

/// Returns a literal such as "8'd5".
std::string number(int width, int64_t value);

/// Joins the items with separators, on as many lines as they need. Later lines are indented.
std::string wrapped(const std::vector<std::string>& items, const std::string& separator);

/// Returns "{a, b}", or one item by itself.
std::string concatenation(const std::vector<std::string>& high_to_low);

/// Builds a module's text. It spells out every extension and truncation, and knows which bits nothing reads.
///
///   ModuleText text;
///   text.input("a", {8, true});
///   text.wire("twice", {9, true}, text.bits("a", -1, 9));
class ModuleText {
 public:
  struct Vector {
    int width = 1;
    bool is_signed = false;
    bool is_flag = false;  ///< It is declared with no range.
  };

  /// Some bits of a vector, which hold one number.
  struct Field {
    const std::string& vector;
    int low;
    int width;
    bool is_signed;
  };

  void parameter(const std::string& name, const std::string& value);
  void clock_input(const std::string& name) { ports_.push_back("input  wire " + name); }
  void input(const std::string& name, const Vector& vector);

  /// An output is assigned later, through wire() or clocked().
  void output(const std::string& name, const Vector& vector, const char* kind);

  /// A wire with no value is driven by an instance.
  void wire(const std::string& name, const Vector& vector, const std::string& value, const std::string& note = "");
  void reg(const std::string& name, const Vector& vector, const std::string& note = "");
  void constant(const std::string& name, const Format& format, Int128 code, const std::string& note);

  /// Adds a function that gives entries[index - first], or else the last entry. Returns its name.
  std::string table(const std::string& name, int width, int index_bits, int64_t first,
                    const std::vector<Int128>& entries);

  bool has(const std::string& name) const { return vectors_.count(name) > 0; }
  int width_of(const std::string& name) const { return vectors_.at(name).vector.width; }

  /// Selects `count` bits of a number from bit `low` up, with zeros below bit 0 and its sign above the top.
  std::string bits(const Field& field, int low, int count);
  std::string bits(const std::string& name, int low, int count);

  /// Selects bits for an instance to drive.
  std::string driven_bits(const std::string& name, int low, int count) const;

  /// Indents the lines, and adds them to the body.
  void add(const std::string& lines);

  /// Begins a paragraph, under a comment if there is one. It shows only once something follows.
  void section(const std::string& comment) { section_ = comment; }

  /// Adds assignments on the clock's rising edge. A condition may be empty.
  void clocked(const std::string& clock, const std::string& enable, const std::vector<std::string>& statements,
               const std::string& reset = "", const std::vector<std::string>& on_reset = {});

  std::string finish(const std::string& name, const std::string& comment) const;

 private:
  struct Declared {
    Vector vector;
    std::vector<bool> is_read;
    bool is_output = false;
  };

  /// Returns the declaration, without its kind.
  std::string remember(const std::string& name, const Vector& vector, bool is_output = false);
  void declare(const char* kind, const std::string& name, const Vector& vector, const std::string& value,
               const std::string& note);
  std::vector<std::string> unread_bits() const;

  std::string parameter_;
  std::vector<std::string> ports_;
  std::map<std::string, Declared> vectors_;
  std::optional<std::string> section_;
  std::string body_;
};

}  // namespace minfilt::verilog
