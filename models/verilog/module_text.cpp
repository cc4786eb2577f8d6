#include "models/verilog/module_text.h"

#include <fmt/format.h>

#include <algorithm>

#include "models/numeric/bits.h"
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

}  // namespace

int counter_bits(int64_t highest) {
  return std::max(detail::bit_length(highest), 1);
}

std::string range(int width) {
  return fmt::format("[{}:0]", width - 1);
}

std::string number(int width, int64_t value) {
  return fmt::format("{}'d{}", width, value);
}

std::string counted_on(const std::string& counter, int width, int step) {
  const int size = std::abs(step);
  return fmt::format("{} {} {}", counter,
                     size == int64_t{1} << (width - 1) ? '^'
                     : step < 0                        ? '-'
                                                       : '+',
                     number(width, size));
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

void ModuleText::input(const std::string& name, int width) {
  ports_.push_back(fmt::format("input  wire {} {}", range(width), name));
  vectors_[name] = {unsigned_bits(width), std::vector<bool>(width)};
}

void ModuleText::declare(const char* kind, const std::string& name, const Format& format, const std::string& value,
                         const std::string& note) {
  if (!vectors_.emplace(name, Vector{format, std::vector<bool>(format.width)}).second)
    throw std::logic_error("two Verilog signals are named " + name);
  constexpr size_t kLongestValue = 64;
  const char* const equals = value.size() > kLongestValue ? " =\n    " : " = ";
  add(fmt::format("{}{} {} {}{}{};{}{}", kind, format.is_signed ? " signed" : "", range(format.width), name,
                  value.empty() ? "" : equals, value, note.empty() ? "" : "  // ", note));
}

void ModuleText::wire(const std::string& name, const Format& format, const std::string& value,
                      const std::string& note) {
  declare("wire", name, format, value, note);
}

void ModuleText::reg(const std::string& name, const Format& format, const std::string& note) {
  declare("reg", name, format, "", note);
}

void ModuleText::constant(const std::string& name, const Format& format, Int128 code, const std::string& note) {
  declare("localparam", name, format,
          fmt::format("{}'{}h{}", format.width, format.is_signed ? "s" : "", to_hex(code, format.width)), note);
}

std::string ModuleText::bits(const std::string& name, int low, int count) {
  Vector& vector = vectors_.at(name);
  const int width = vector.format.width;
  const int end = low + count;
  std::vector<std::string> pieces;
  if (const int above = end - std::max(width, low); above > 0 && vector.format.is_signed) {
    vector.is_read.back() = true;
    const std::string sign = fmt::format("{}[{}]", name, width - 1);
    pieces.push_back(above == 1 ? sign : fmt::format("{{{}{{{}}}}}", above, sign));
  } else if (above > 0) {
    pieces.push_back(number(above, 0));
  }
  if (const int from = std::max(low, 0), to = std::min(end, width); from < to) {
    std::fill(vector.is_read.begin() + from, vector.is_read.begin() + to, true);
    pieces.push_back(selection(name, width, from, to));
  }
  if (low < 0) pieces.push_back(number(std::min(count, -low), 0));
  return concatenation(pieces);
}

void ModuleText::add(const std::string& lines) {
  body_ += with_prefix(lines, "  ");
}

void ModuleText::clocked(const std::string& clock, const std::string& condition,
                         const std::vector<std::string>& statements) {
  if (statements.empty()) return;
  add(fmt::format("always @(posedge {}) if ({}) begin", clock, condition));
  for (const std::string& statement : statements) add("  " + statement);
  add("end");
}

void ModuleText::instance(const std::string& module, const std::string& name,
                          const std::vector<std::string>& connections) {
  std::vector<std::string> items;
  for (const std::string& connection : connections) {
    const size_t equals = connection.find('=');
    items.push_back(fmt::format(".{}({})", connection.substr(0, equals), connection.substr(equals + 1)));
  }
  add(fmt::format("{} {} (\n    {});", module, name, wrapped(items, ", ")));
}

std::vector<std::string> ModuleText::unread_bits() const {
  std::vector<std::string> pieces = ignored_;
  for (const auto& [name, vector] : vectors_) {
    const auto begin = vector.is_read.begin();
    const auto end = vector.is_read.end();
    for (auto low = std::find(begin, end, false); low != end;) {
      const auto high = std::find(low, end, true);
      pieces.push_back(
          selection(name, vector.format.width, static_cast<int>(low - begin), static_cast<int>(high - begin)));
      low = std::find(high, end, false);
    }
  }
  return pieces;
}

std::string ModuleText::finish(const std::string& name, const std::string& comment) const {
  std::string text = with_prefix(fmt::format("{}.\n\n{}", kSignature, comment), "// ");
  text += fmt::format("\n`default_nettype none\n\nmodule {} (\n", name);
  for (const std::string& port : ports_) text += fmt::format("    {}{}\n", port, &port == &ports_.back() ? "" : ",");
  text += ");\n" + body_;
  if (const std::vector<std::string> unread = unread_bits(); !unread.empty()) {
    text += with_prefix(
        fmt::format("\n// Bits that are dropped on purpose.\nwire unused = ^{};", concatenation(unread)), "  ");
  }
  return text + "endmodule\n\n`default_nettype wire\n";
}

}  // namespace minfilt::verilog
