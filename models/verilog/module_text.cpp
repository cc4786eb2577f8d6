#include "models/verilog/module_text.h"

#include <fmt/format.h>

#include <algorithm>

#include "models/numeric/text.h"
#include "models/verilog/verilog.h"

namespace minfilt::verilog {
namespace {

std::string selection(const std::string& name, int width, int low, int end) {
  if (end - low == width) return name;
  return end - low == 1 ? fmt::format("{}[{}]", name, low) : fmt::format("{}[{}:{}]", name, end - 1, low);
}

std::string with_prefix(const std::string& lines, const std::string& prefix) {
  std::string text;
  for (size_t start = 0; start <= lines.size();) {
    const size_t end = std::min(lines.find('\n', start), lines.size());
    text.append(end > start ? prefix : detail::trim(prefix)).append(lines, start, end - start).push_back('\n');
    start = end + 1;
  }
  return text;
}

std::string broken_into_lines(std::string sentence) {
  constexpr size_t kLineLength = 110;
  for (size_t start = 0; sentence.size() - start > kLineLength;) {
    const size_t space = sentence.rfind(' ', start + kLineLength);
    if (space == std::string::npos || space < start) break;
    sentence[space] = '\n';
    start = space + 1;
  }
  return sentence;
}

}  // namespace

std::string range(int width) {
  return fmt::format("[{}:0]", width - 1);
}

std::string number(int width, int64_t value) {
  return value < 0 ? fmt::format("{}'h{}", width, to_hex(value, width)) : fmt::format("{}'d{}", width, value);
}

std::string to_hex(Int128 code, int bits) {
  const UInt128 pattern = static_cast<UInt128>(code) & (~UInt128{0} >> (kMaxWireBits - bits));
  std::string digits;
  for (int low = (bits - 1) / 4 * 4; low >= 0; low -= 4) digits += detail::kHexDigits[pattern >> low & 15];
  return digits;
}

std::string wrapped(const std::vector<std::string>& items, const std::string& separator) {
  constexpr size_t kLineLength = 84;
  std::string text;
  size_t line_start = 0;
  for (const std::string& item : items) {
    if (!text.empty()) text += separator;
    if (!text.empty() && text.size() - line_start + item.size() > kLineLength) {
      text.back() = '\n';
      line_start = text.size();
      text += "    ";
    }
    text += item;
  }
  return text;
}

std::string concatenation(const std::vector<std::string>& high_to_low) {
  return high_to_low.size() == 1 ? high_to_low.front() : "{" + wrapped(high_to_low, ", ") + "}";
}

void ModuleText::parameter(const std::string& name, const std::string& value) {
  parameter_ = fmt::format(" #(parameter {} = {})", name, value);
}

std::string ModuleText::remember(const std::string& name, const Vector& vector, bool is_output) {
  if (!vectors_.emplace(name, Declared{vector, std::vector<bool>(vector.width, is_output), is_output}).second)
    throw std::logic_error("two Verilog signals are named " + name);
  return fmt::format("{}{}{}", vector.is_signed ? "signed " : "", vector.is_flag ? "" : range(vector.width) + " ",
                     name);
}

void ModuleText::input(const std::string& name, const Vector& vector) {
  ports_.push_back("input  wire " + remember(name, vector));
}

void ModuleText::output(const std::string& name, const Vector& vector, const char* kind) {
  ports_.push_back(fmt::format("output {:4} {}", kind, remember(name, vector, true)));
}

void ModuleText::declare(const char* kind, const std::string& name, const Vector& vector, const std::string& value,
                         const std::string& note) {
  const bool is_output = has(name) && vectors_.at(name).is_output;
  if (is_output && value.empty()) return;
  constexpr size_t kLongestValue = 64;
  const char* const equals = value.size() > kLongestValue ? " =\n    " : " = ";
  add(fmt::format("{} {}{}{};{}{}", is_output ? "assign" : kind, is_output ? name : remember(name, vector),
                  value.empty() ? "" : equals, value, note.empty() ? "" : "  // ", note));
}

void ModuleText::wire(const std::string& name, const Vector& vector, const std::string& value,
                      const std::string& note) {
  declare("wire", name, vector, value, note);
}

void ModuleText::reg(const std::string& name, const Vector& vector, const std::string& note) {
  declare("reg", name, vector, "", note);
}

void ModuleText::constant(const std::string& name, const Format& format, Int128 code, const std::string& note) {
  declare("localparam", name, {format.width, format.is_signed},
          fmt::format("{}'{}h{}", format.width, format.is_signed ? "s" : "", to_hex(code, format.width)), note);
}

std::string ModuleText::table(const std::string& name, int width, int index_bits, int64_t first,
                              const std::vector<Int128>& entries) {
  std::string cases;
  for (size_t place = 0; place < entries.size(); ++place) {
    const Int128 entry = entries[place];
    const bool is_last = place + 1 == entries.size();
    if (!is_last && entry == entries.back()) continue;
    cases += fmt::format("    {}: {}_for = {};\n",
                         is_last ? "default" : number(index_bits, first + static_cast<int64_t>(place)), name,
                         entry >> 63 == 0 ? number(width, static_cast<int64_t>(entry))
                                          : fmt::format("{}'h{}", width, to_hex(entry, width)));
  }
  add(fmt::format("function {} {}_for(input {} index);\n  case (index)\n{}  endcase\nendfunction", range(width), name,
                  range(index_bits), cases));
  return name + "_for";
}

std::string ModuleText::bits(const Field& field, int low, int count) {
  Declared& declared = vectors_.at(field.vector);
  const int end = low + count;
  std::vector<std::string> pieces;
  if (const int above = end - std::max(field.width, low); above > 0 && field.is_signed) {
    const int top = field.low + field.width - 1;
    declared.is_read[top] = true;
    const std::string sign = fmt::format("{}[{}]", field.vector, top);
    pieces.push_back(above == 1 ? sign : fmt::format("{{{}{{{}}}}}", above, sign));
  } else if (above > 0) {
    pieces.push_back(number(above, 0));
  }
  if (const int from = field.low + std::max(low, 0), to = field.low + std::min(end, field.width); from < to) {
    std::fill(declared.is_read.begin() + from, declared.is_read.begin() + to, true);
    pieces.push_back(selection(field.vector, declared.vector.width, from, to));
  }
  if (low < 0) pieces.push_back(number(std::min(count, -low), 0));
  return concatenation(pieces);
}

std::string ModuleText::bits(const std::string& name, int low, int count) {
  const Vector& vector = vectors_.at(name).vector;
  return bits({name, 0, vector.width, vector.is_signed}, low, count);
}

std::string ModuleText::driven_bits(const std::string& name, int low, int count) const {
  return selection(name, width_of(name), low, low + count);
}

void ModuleText::add(const std::string& lines) {
  if (section_) body_ += section_->empty() ? "\n" : "\n" + with_prefix(broken_into_lines(*section_), "  // ");
  section_.reset();
  body_ += with_prefix(lines, "  ");
}

void ModuleText::clocked(const std::string& clock, const std::string& enable,
                         const std::vector<std::string>& statements, const std::string& reset,
                         const std::vector<std::string>& on_reset) {
  const auto under = [](const std::string& condition, const std::vector<std::string>& lines) {
    std::string text = condition.empty() ? "" : "if (" + condition + ") ";
    if (lines.size() == 1) return text + lines.front();
    text += "begin\n";
    for (const std::string& line : lines) text += with_prefix(line, "  ");
    return text + "end";
  };
  const std::string always = fmt::format("always @(posedge {}) ", clock);
  if (reset.empty()) return add(always + under(enable, statements));
  add(always + "begin\n" + with_prefix(under(reset, on_reset) + "\nelse " + under(enable, statements), "  ") + "end");
}

std::vector<std::string> ModuleText::unread_bits() const {
  std::vector<std::string> pieces;
  for (const auto& [name, declared] : vectors_) {
    const auto begin = declared.is_read.begin();
    const auto end = declared.is_read.end();
    for (auto low = std::find(begin, end, false); low != end;) {
      const auto high = std::find(low, end, true);
      pieces.push_back(
          selection(name, declared.vector.width, static_cast<int>(low - begin), static_cast<int>(high - begin)));
      low = std::find(high, end, false);
    }
  }
  return pieces;
}

std::string ModuleText::finish(const std::string& name, const std::string& comment) const {
  std::string text = with_prefix(fmt::format("{}.\n\n{}", kSignature, comment), "// ");
  text += fmt::format("\n`default_nettype none\n\nmodule {}{} (\n", name, parameter_);
  for (const std::string& port : ports_) text += fmt::format("    {}{}\n", port, &port == &ports_.back() ? "" : ",");
  text += ");\n" + body_;
  if (const std::vector<std::string> unread = unread_bits(); !unread.empty()) {
    text += with_prefix(
        fmt::format("\n// Bits that are dropped on purpose.\nwire unused = ^{};", concatenation(unread)), "  ");
  }
  return text + "endmodule\n\n`default_nettype wire\n";
}

}  // namespace minfilt::verilog
