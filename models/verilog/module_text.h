#pragma once

#include <map>
#include <string>
#include <vector>

#include "models/numeric/format.h"

namespace minfilt::verilog {

/// Returns the bits of a counter that reaches `highest`.
int counter_bits(int64_t highest);

/// Returns a range such as "[7:0]".
std::string range(int width);

/// Returns a literal such as "8'd5".
std::string number(int width, int64_t value);

/// Returns a counter plus `step`, such as "count + 8'd1". A step of half its range only inverts the top bit.
std::string counted_on(const std::string& counter, int width, int step = 1);

/// Joins the items with separators, on as many lines as they need. Later lines are indented.
std::string wrapped(const std::vector<std::string>& items, const std::string& separator);

/// Returns "{a, b}", or one item by itself.
std::string concatenation(const std::vector<std::string>& high_to_low);

/// Builds a module's text. It spells out every extension and truncation, and knows which bits nothing reads.
///
///   ModuleText text;
///   text.input("a", {8, 0, true});
///   text.wire("twice", {9, 0, true}, text.bits("a", -1, 9));
class ModuleText {
 public:
  /// These declare ports of one bit, and vector ports. Only vector inputs can have unread bits.
  void flag_input(const std::string& name) { ports_.push_back("input  wire " + name); }
  void flag_output(const std::string& name) { ports_.push_back("output wire " + name); }
  void input(const std::string& name, int width);
  void output(const std::string& name, int width) { ports_.push_back("output wire " + range(width) + " " + name); }

  /// These declare vectors. A wire with no value is driven by an instance.
  void wire(const std::string& name, const Format& format, const std::string& value = "", const std::string& note = "");
  void reg(const std::string& name, const Format& format, const std::string& note = "");
  void constant(const std::string& name, const Format& format, Int128 code, const std::string& note);

  /// Selects `count` bits of a vector from bit `low` up, with zeros below bit 0 and its sign above the top.
  std::string bits(const std::string& name, int low, int count);
  std::string whole(const std::string& name) { return bits(name, 0, vectors_.at(name).format.width); }
  void ignore_flag(const std::string& name) { ignored_.push_back(name); }

  /// Indents the lines, and adds them to the body.
  void add(const std::string& lines);
  void section(const std::string& comment) { add("\n// " + comment); }

  /// Adds assignments on the clock's rising edge, under a condition.
  void clocked(const std::string& clock, const std::string& condition, const std::vector<std::string>& statements);

  /// Instantiates a module. A connection is "port" for a signal of the same name, or "port=signal".
  void instance(const std::string& module, const std::string& name, const std::vector<std::string>& connections);

  std::string finish(const std::string& name, const std::string& comment) const;

 private:
  struct Vector {
    Format format;
    std::vector<bool> is_read;
  };

  void declare(const char* kind, const std::string& name, const Format& format, const std::string& value,
               const std::string& note);
  std::vector<std::string> unread_bits() const;

  std::vector<std::string> ports_;
  std::map<std::string, Vector> vectors_;
  std::vector<std::string> ignored_;
  std::string body_;
};

inline Format unsigned_bits(int width) {
  return {width, 0, false};
}

}  // namespace minfilt::verilog
