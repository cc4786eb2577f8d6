#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "models/netlist/exact_result.h"
#include "models/verilog/modules.h"

namespace minfilt::verilog {
namespace {

/// The place of a node's exact code: its bit 0 is bit `low` of a vector.
struct Exact {
  std::string vector;
  int low = 0;
};

/// Every operand is brought to the width of the result, so that no rule of Verilog's on signs or sizes decides a bit.
/// A result that is proven to fit needs only the operands' low bits.
class Arithmetic {
 public:
  Arithmetic(ModuleText& text, const circuit::Circuit& circuit, const circuit::Signal& signal,
             std::set<std::string>& functions)
      : text_(text), circuit_(circuit), signal_(signal), functions_(functions) {}

  void add(const Node& node) {
    if (node.kind == NodeKind::Multiplier) return add_operator(node, product(node));
    if (node.kind == NodeKind::Divider) return add_operator(node, quotient(node));
    if (node.kind == NodeKind::DivisionStep) return add_operator(node, division_step(node));
    if (node.kind == NodeKind::Concat) return add_operator(node, concatenated(node));
    if (node.selects()) return add_operator(node, node.table ? entry(node) : way(node));
    add_adder(node);
  }

 private:
  const circuit::Signal& source(size_t operand) const { return circuit_[signal_.operand(operand)]; }
  static int result_bits(const Node& node) { return node.exact.width + node.zero_bits; }

  void wire(const std::string& name, const Format& format, const std::string& value, const std::string& note = "") {
    text_.wire(name, {format.width, format.is_signed}, value, note);
  }

  void add_adder(const Node& node) {
    const Operand& first = node.operands.front();
    if (node.operands.size() == 1 && !first.negated)
      return add_result(node, {source(0).name, node.zero_bits - first.shift});
    std::vector<size_t> order(node.operands.size());
    std::iota(order.begin(), order.end(), 0);
    const auto is_added = [&node](size_t index) { return !node.operands[index].negated; };
    const auto added = std::find_if(order.begin(), order.end(), is_added);
    if (added != order.end()) std::rotate(order.begin(), added, added + 1);
    // Yosys 0.23 moves a pre-adder's last addition into a DSP block, and widens its operands by their type. So a sum
    // with any subtraction ends on one, and any other shows its sign.
    bool shows_sign = false;
    if (node.stage == Stage::Preadd) {
      const auto end = std::stable_partition(order.begin(), order.end(), is_added);
      shows_sign = end == order.end() &&
                   std::any_of(order.begin(), end, [this](size_t index) { return source(index).format.is_signed; });
    }
    std::vector<std::string> terms;
    for (const size_t index : order) {
      const Operand& operand = node.operands[index];
      const char* sign = operand.negated ? "- " : "+ ";
      if (terms.empty()) sign = operand.negated ? "-" : "";
      const std::string bits = text_.bits(source(index).name, -operand.shift, result_bits(node));
      terms.push_back(sign + (shows_sign ? "$signed(" + bits + ")" : bits));
    }
    add_operator(node, wrapped(terms, " "));
  }

  std::string entry(const Node& node) {
    return text_.table(node.name, node.format.width, source(0).format.width, 0, *node.table) + "(" +
           text_.bits(source(0).name, 0, source(0).format.width) + ")";
  }

  std::string way(const Node& node) {
    const int index_bits = source(0).format.width;
    std::vector<std::string> ways;
    for (size_t i = 1; i < node.operands.size(); ++i) {
      const std::string condition = fmt::format("{} == {} ? ", text_.bits(source(0).name, 0, index_bits),
                                                number(index_bits, static_cast<int64_t>(i) - 1));
      ways.push_back((i + 1 < node.operands.size() ? condition : "") +
                     text_.bits(source(i).name, -node.operands[i].shift, node.format.width));
    }
    return wrapped(ways, " : ");
  }

  std::string concatenated(const Node& node) {
    std::vector<std::string> parts;
    int top = node.format.width;
    for (size_t index = node.operands.size(); index-- > 0; top = node.operands[index].shift)
      parts.push_back(text_.bits(source(index).name, 0, top - node.operands[index].shift));
    if (top > 0) parts.push_back(number(top, 0));
    return concatenation(parts);
  }

  /// The factors keep their own widths: that is what synthesis fits to DSP blocks.
  std::string product(const Node& node) {
    if (result_bits(node) == source(0).format.width && source(1).format.signed_width() == 2 &&
        !source(1).format.is_signed) {
      return fmt::format("{} & {{{}{{{}}}}}", text_.bits(source(0).name, 0, result_bits(node)), result_bits(node),
                         text_.bits(source(1).name, 0, 1));
    }
    const bool is_signed = source(0).format.is_signed || source(1).format.is_signed;
    const auto factor = [&](const circuit::Signal& from) {
      const int width = std::min(is_signed ? from.format.signed_width() : from.format.width, result_bits(node));
      const std::string bits = text_.bits(from.name, 0, width);
      return is_signed && (!from.format.is_signed || width != from.format.width) ? "$signed(" + bits + ")" : bits;
    };
    return factor(source(0)) + " * " + factor(source(1));
  }

  std::string quotient(const Node& node) {
    const Operand& dividend = node.operands.front();
    const std::string function =
        fmt::format("over_{}_as_{}int{}", node.divisor, node.exact.is_signed ? "" : "u", node.exact.width);
    const int divisor_bits = detail::bit_length(node.divisor);
    if (functions_.insert(function).second) add_division(function, node, divisor_bits);
    return fmt::format("{}({})", function,
                       text_.bits(source(0).name, -dividend.shift, node.exact.width + divisor_bits));
  }

  std::string division_step(const Node& node) {
    const std::string function = fmt::format("divmod_{}_of_{}_bits", node.divisor, node.exact.width);
    if (functions_.insert(function).second) add_division(function, node, detail::bit_length(node.divisor));
    return fmt::format("{}({})", function, text_.bits(source(0).name, 0, node.exact.width));
  }

  void add_division(const std::string& function, const Node& node, int divisor_bits) {
    const int width = node.kind == NodeKind::Divider ? node.exact.width : detail::quotient_bits(node);
    const int top = width + divisor_bits - 1;
    const std::string head = fmt::format("rest[{}:{}]", top, width - 1);
    const std::string divisor = number(divisor_bits + 1, node.divisor);
    const bool is_signed = node.exact.is_signed;
    const std::string offset =
        fmt::format("\n    {0} = {0} + {1};  // Makes it positive, and inverts the quotient's sign.", head, divisor);
    const std::string sign = fmt::format("\n    rest[{0}] = !rest[{0}];", width - 1);
    text_.add(fmt::format(R"(// Long division, rounded down. The quotient enters as the dividend leaves.
function {quotient} {function}(input [{top}:0] dividend);
  reg [{top}:0] rest;
  reg [7:0] step;
  reg fits;
  begin
    rest = dividend;{offset}
    for (step = 8'd0; step < 8'd{width}; step = step + 8'd1) begin
      fits = {head} >= {divisor};
      if (fits) {head} = {head} - {divisor};
      rest = {{rest[{below}:0], fits}};
    end{sign}
    {function} = rest{quotient};
  end
endfunction)",
                          fmt::arg("quotient", range(node.exact.width)), fmt::arg("function", function),
                          fmt::arg("top", top), fmt::arg("below", top - 1), fmt::arg("width", width),
                          fmt::arg("head", head), fmt::arg("divisor", divisor),
                          fmt::arg("offset", is_signed ? offset : ""), fmt::arg("sign", is_signed ? sign : "")));
  }

  void add_operator(const Node& node, const std::string& value) {
    if (node.zero_bits == 0 && node.format == node.exact && !node.may_overflow)
      return wire(node.name, node.format, value, to_string(node.format));
    wire(node.name + "_exact", {result_bits(node), 0, node.exact.is_signed}, value);
    add_result(node, {node.name + "_exact", node.zero_bits});
  }

  void add_result(const Node& node, const Exact& exact) {
    const Format& format = node.format;
    const Modes modes = node.modes();
    const int dropped = node.exact.fraction - format.fraction;
    std::string note = to_string(format);
    if (dropped > 0) note += ", " + to_string(modes.rounding);
    if (node.may_overflow) note += ", " + to_string(modes.overflow);

    const std::string carry = dropped > 0 ? rounding_carry(node, exact, dropped, modes.rounding) : "";
    if (!carry.empty()) text_.add(fmt::format("wire {}_carry = {};", node.name, carry));
    const auto rounded = [&](int width) {
      std::string kept = text_.bits(exact.vector, exact.low + dropped, width);
      if (carry.empty()) return kept;
      if (width == 1) return fmt::format("{} + {}_carry", kept, node.name);
      return fmt::format("{} + {{{}, {}_carry}}", kept, number(width - 1, 0), node.name);
    };
    if (!node.may_overflow || modes.overflow == Overflow::Wrap)
      return wire(node.name, format, rounded(format.width), note);

    // Round first: rounding the largest value up can itself overflow.
    const int all_bits = node.exact.signed_width() - dropped + (carry.empty() ? 0 : 1);
    const int width = std::max(modes.overflow == Overflow::WrapSm ? 0 : all_bits, format.width + 1);
    wire(node.name + "_rounded", {width, 0, true}, rounded(width));
    wire(node.name, format, limited(node, width, modes.overflow), note);
  }

  /// Every mode is a truncation plus one carry. Returns the carry's expression, or "" if it is always 0.
  std::string rounding_carry(const Node& node, const Exact& exact, int dropped, Rounding rounding) {
    const auto bit = [&](int place) { return text_.bits(exact.vector, exact.low + place, 1); };
    const auto any_below = [&](int place) {
      const int count = std::min(place, node.exact.width);
      return (count > 1 ? "(|" : "") + text_.bits(exact.vector, exact.low, count) + (count > 1 ? ")" : "");
    };
    const auto negative = [&] { return bit(node.exact.width - 1); };
    const bool is_signed = node.exact.is_signed;
    std::string tie_goes_up;
    switch (rounding) {
      case Rounding::Trn: return "";
      case Rounding::TrnZero: return is_signed ? negative() + " && " + any_below(dropped) : "";
      case Rounding::Rnd: return bit(dropped - 1);
      case Rounding::RndMinInf: break;
      case Rounding::RndZero: tie_goes_up = is_signed ? negative() : ""; break;
      case Rounding::RndConv: tie_goes_up = bit(dropped); break;
      case Rounding::RndInf:
        if (!is_signed) return bit(dropped - 1);
        tie_goes_up = "!" + negative();
        break;
    }
    if (dropped == 1) return tie_goes_up.empty() ? "" : bit(0) + " && " + tie_goes_up;
    if (tie_goes_up.empty()) return bit(dropped - 1) + " && " + any_below(dropped - 1);
    return fmt::format("{} && ({} || {})", bit(dropped - 1), any_below(dropped - 1), tie_goes_up);
  }

  std::string limited(const Node& node, int rounded_width, Overflow overflow) {
    const int width = node.format.width;
    const bool is_signed = node.format.is_signed;
    const auto bits = [&](int low, int count) { return text_.bits(node.name + "_rounded", low, count); };
    const auto literal = [width](UInt128 code) {
      return fmt::format("{}'h{}", width, to_hex(static_cast<Int128>(code), width));
    };
    const std::string kept = bits(0, width);
    if (overflow == Overflow::WrapSm)
      return fmt::format("{} == {} ? {} : ~{}", bits(width, 1), bits(width - 1, 1), kept, kept);

    const int lost = rounded_width - width;
    std::string overflows =
        fmt::format("{} != {}", bits(width, lost),
                    is_signed ? fmt::format("{{{}{{{}}}}}", lost, bits(width - 1, 1)) : number(lost, 0));
    const UInt128 all_ones = ~UInt128{0} >> (kMaxWireBits - width);
    const UInt128 highest = is_signed ? all_ones >> 1 : all_ones;
    UInt128 lowest = ~highest;
    if (is_signed && overflow == Overflow::SatSym) overflows += fmt::format(" || {} == {}", kept, literal(lowest++));
    text_.add(fmt::format("wire {}_overflows = {};", node.name, overflows));
    const std::string limit = overflow == Overflow::SatZero ? number(width, 0)
                                                            : fmt::format("({} ? {} : {})", bits(rounded_width - 1, 1),
                                                                          literal(lowest), literal(highest));
    return fmt::format("{}_overflows ? {} : {}", node.name, limit, kept);
  }

  ModuleText& text_;
  const circuit::Circuit& circuit_;
  const circuit::Signal& signal_;
  std::set<std::string>& functions_;
};

}  // namespace

void add_operator(ModuleText& text, const circuit::Circuit& circuit, const circuit::Signal& signal,
                  std::set<std::string>& functions) {
  Arithmetic(text, circuit, signal, functions).add(*signal.node);
}

}  // namespace minfilt::verilog
