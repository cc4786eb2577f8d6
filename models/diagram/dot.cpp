#include <fmt/format.h>

#include "models/diagram/diagram.h"
#include "models/diagram/notation.h"

namespace minfilt::diagram {
namespace {

using detail::plain;
using detail::width_label;

constexpr size_t kTermsInALine = 4;

/// Each line is a string of its own, since Graphviz refuses one of over 16 KiB.
std::string quoted(const std::string& text) {
  std::string result = "\"";
  for (const char letter : text) {
    switch (letter) {
      case '"': result += "\\\""; break;
      case '\\': result += "\\\\"; break;
      case '&': result += "&amp;"; break;
      case '\n': result += R"(\n" + ")"; break;
      default: result += letter;
    }
  }
  return result + '"';
}

std::string formula_lines(const Netlist& netlist, const Node& coefficient) {
  std::string text;
  size_t terms = 0;
  for (const detail::Text& piece : detail::formula(netlist, coefficient)) {
    if (terms > 0 && terms % kTermsInALine == 0) text += '\n';
    text += plain(piece);
    ++terms;
  }
  return text;
}

struct Look {
  const char* kind;
  const char* attributes;
  std::string label;
};

Look look_of(const Netlist& netlist, const Node& node) {
  const std::string& name = node.name;
  switch (node.kind) {
    case NodeKind::Feedback:
    case NodeKind::Sample: return {"sample", "shape=plaintext", name};
    case NodeKind::Bias:
    case NodeKind::Coefficient:
      return {"coefficient", "shape=note, margin=0.1", name + " = " + formula_lines(netlist, node)};
    case NodeKind::Adder:
      return {"adder", "shape=box, style=rounded", (node.operands.size() > 1 ? "+\n" : "=\n") + name};
    case NodeKind::Multiplier: return {"multiplier", "shape=circle", "×\n" + name};
    case NodeKind::Quantizer: return {"quantizer", "shape=box", name};
    case NodeKind::Register:
      return {"register", "shape=box, style=filled, fillcolor=gray88", fmt::format("R{}\n{}", node.level, name)};
    case NodeKind::Delay: return {"delay", "shape=box", "z⁻¹\n" + name};
    case NodeKind::Constant:
    case NodeKind::Step:
    case NodeKind::Recall:
    case NodeKind::Lookup:
    case NodeKind::Choice:
      return {"folding", "shape=trapezium", name + " =\n" + minfilt::detail::formula(netlist, node)};
    case NodeKind::Slice:
    case NodeKind::Concat:
      return {"wiring", "shape=plaintext", name + " =\n" + minfilt::detail::formula(netlist, node)};
    case NodeKind::DivisionStep:
    case NodeKind::Divider: break;
  }
  return {"divider", "shape=box", fmt::format("÷{}\n{}", node.divisor, name)};
}

std::string node_line(const Netlist& netlist, const Node& node) {
  Look look = look_of(netlist, node);
  if (node.converts) {
    look.label +=
        fmt::format("\n{} → {}\n{}", width_label(node.exact), width_label(node.format), detail::modes_label(node));
  }
  return fmt::format("  {} [class={}, {}, label={}];\n", quoted(node.name), look.kind, look.attributes,
                     quoted(look.label));
}

std::string edge_line(const Netlist& netlist, const Operand& operand, const std::string& reader) {
  const Node& source = netlist.nodes[operand.node];
  std::string label = width_label(source.format);
  if (operand.exponent != 0) label += " " + plain(detail::gain_label(operand.exponent));
  return fmt::format("  {} -> {} [label={}{}];\n", quoted(source.name), quoted(reader), quoted(label),
                     operand.negated ? ", style=dashed" : "");
}

/// Lines up the window, the multipliers and each stage of registers.
std::string rank_lines(const Netlist& netlist) {
  std::string samples;
  std::string multipliers;
  std::vector<std::string> stages(netlist.depth);
  for (const Node& node : netlist.nodes) {
    if (node.kind == NodeKind::Sample) samples += " " + quoted(node.name);
    if (node.kind == NodeKind::Multiplier) multipliers += " " + quoted(node.name);
    if (node.kind == NodeKind::Register) stages[node.level - 1] += " " + quoted(node.name);
  }
  std::string text = fmt::format("  {{rank=source;{}}}\n  {{rank=same;{}}}\n", samples, multipliers);
  for (const std::string& registers : stages) text += fmt::format("  {{rank=same;{}}}\n", registers);
  return text;
}

}  // namespace

std::string to_dot(const Netlist& netlist) {
  std::string text = fmt::format(
      "digraph datapath {{\n"
      "  graph [rankdir=LR, bgcolor=white, nodesep=0.2, ranksep=0.3, label={}];\n"
      "  node [fontsize=12, margin=0.05, width=0.4, height=0.3];\n"
      "  edge [fontsize=10, arrowsize=0.6];\n",
      quoted(plain(detail::caption(netlist))));
  for (const Node& node : netlist.nodes) {
    text += node_line(netlist, node);
    for (const Operand& operand : node.operands) text += edge_line(netlist, operand, node.name);
  }
  for (size_t lane = 0; lane < netlist.outputs.size(); ++lane) {
    const std::string name = fmt::format("out{}", lane);
    text += fmt::format("  {} [class=output, shape=plaintext, label={}];\n", quoted(name),
                        quoted(plain(detail::output_symbol(netlist, static_cast<int>(lane)))));
    text += edge_line(netlist, {netlist.outputs[lane]}, name);
  }
  return text + rank_lines(netlist) + "}\n";
}

}  // namespace minfilt::diagram
