// These tests read the documents with other programs: the DOT with Graphviz, and the SVG with Python's XML parser.
#include <gmock/gmock.h>

#include <algorithm>
#include <sstream>

#include "models/diagram/diagram.h"
#include "tests/support/draw.h"
#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

/// Prints every text of an SVG, one a line.
constexpr const char* kPrintTexts =
    "/usr/bin/python3 -X utf8 -c 'import sys, xml.etree.ElementTree as tree\n"
    "for text in tree.parse(sys.stdin.buffer).iterfind(\".//{*}text\"): print(\"\".join(text.itertext()))'";

/// Prints what Graphviz has parsed: each node's class, and each edge's ends, style and label.
constexpr const char* kPrintGraph = R"(gvpr 'N { print($.name, " ", $.class) }
  E { print($.tail.name, " -> ", $.head.name, " ", aget($, "style"), " ", $.label) }' 2>/dev/null)";

std::vector<std::string> sorted_lines(const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  std::sort(lines.begin(), lines.end());
  return lines;
}

std::string edge_of(const Netlist& netlist, const Operand& operand, const std::string& reader) {
  const Node& source = netlist.nodes[operand.node];
  const Format& format = source.format;
  std::ostringstream edge;
  edge << source.name << " -> " << reader << (operand.negated ? " dashed " : "  ") << (format.is_signed ? "" : "u")
       << format.width;
  if (format.fraction != 0) edge << (format.fraction < 0 ? ":−" : ":") << std::abs(format.fraction);
  if (const int power = std::abs(operand.exponent); power > 12) {
    edge << (operand.exponent < 0 ? " ×2^−" : " ×2^") << power;
  } else if (power > 0) {
    edge << (operand.exponent < 0 ? " ×1/" : " ×") << (1 << power);
  }
  return edge.str() + "\n";
}

std::string graph_of(const Netlist& netlist) {
  const std::vector<std::string> kinds{"sample",    "coefficient", "adder", "multiplier",
                                       "quantizer", "register",    "delay", "divider"};
  std::string graph;
  for (const Node& node : netlist.nodes) {
    graph += node.name + " " + kinds[static_cast<size_t>(node.kind)] + "\n";
    for (const Operand& operand : node.operands) graph += edge_of(netlist, operand, node.name);
  }
  for (size_t lane = 0; lane < netlist.outputs.size(); ++lane) {
    const std::string name = "out" + std::to_string(lane);
    graph += name + " output\n" + edge_of(netlist, {netlist.outputs[lane]}, name);
  }
  return graph;
}

Netlist named(const std::string& name) {
  Design design;
  design.taps = design.outputs = 1;
  design.matrices = std::make_shared<const Matrices>(Matrices{{{{1}}}, {{{1}}}, {{{1}}}, name});
  return build_netlist(design);
}

TEST(Dot, GraphvizReadsBackEveryNodeAndOperand) {
  Draw draw(2);
  std::string documents;
  std::string graphs;
  for (int i = 0; i < 25; ++i) {
    const Netlist netlist = draw.any_lossy_netlist(12);
    documents += diagram::to_dot(netlist);
    graphs += graph_of(netlist);
  }
  const Scratch folder;
  folder.write("all.dot", documents);
  EXPECT_EQ(sorted_lines(folder.run(kPrintGraph + std::string(" all.dot")).out), sorted_lines(graphs));
}

TEST(Dot, LaysOutWithoutAWarningAndShowsWhatTheNodesDo) {
  Design design;
  design.algorithm = "toom-cook";
  design.outputs = 4;
  design.output = parse_format("int12:rnd:sat");
  const Scratch folder;
  folder.write("a.dot", diagram::to_dot(build_netlist(design)));
  const Finished drawn = folder.run("dot -Tsvg a.dot | " + std::string(kPrintTexts));
  EXPECT_EQ(drawn.err, "");
  EXPECT_THAT(drawn.out, AllOf(HasSubstr("c4 = (w0 − 2w1 + 4w2)/32\n"), HasSubstr("÷3\ny0\n"),
                               HasSubstr("y0_output\n33 → 12\nrnd, sat\n"), HasSubstr("R2\np0_q1\n")));
}

TEST(Dot, HasNoLimit) {
  Design design;
  design.algorithm = "direct";
  design.taps = diagram::kMaxDrawnNodes;
  EXPECT_THAT(diagram::to_dot(build_netlist(design)), HasSubstr(R"("x600" -> "p1199")"));
}

TEST(Documents, ShowAnyNameAsText) {
  const std::vector<std::pair<std::string, std::string>> names{
      {R"(<a b="c">&amp; ]]> ' \N {} \)", R"(<a b="c">&amp; ]]> ' \N {} \)"},
      {"Тоом–Кук 😀", "Тоом–Кук 😀"},
      {std::string("a\0b\n\x7f", 5), "a�b��"},
      {"\xff|\xc0\xaf|\xed\xa0\x80|\xef\xbf\xbf|\xf4\x90\x80\x80|\xe2\x82", "�|��|���|���|����|��"},
      {std::string(47, 'n') + "é" + std::string(20000, 'n'), std::string(47, 'n') + "é…"},
      {"", "custom"}};
  const Scratch folder;
  for (const auto& [name, shown] : names) {
    const Netlist netlist = named(name);
    folder.write("a.svg", diagram::to_svg(netlist));
    folder.write("a.dot", diagram::to_dot(netlist));
    const std::string caption = "F(1, 1), " + shown + ": 1 multiplier";
    EXPECT_THAT(folder.run(kPrintTexts + std::string(" < a.svg")).out, HasSubstr(caption));
    const Finished drawn = folder.run("dot -Tjson a.dot");
    EXPECT_EQ(drawn.err, "");
    folder.write("a.json", drawn.out);
    EXPECT_THAT(folder
                    .run("/usr/bin/python3 -X utf8 -c 'import json\n"
                         "for step in json.load(open(\"a.json\"))[\"_ldraw_\"]: print(step.get(\"text\"))'")
                    .out,
                HasSubstr(caption));
  }
}

TEST(Documents, SvgWithEverySymbolIsWellFormed) {
  Design design;
  design.algorithm = "toom-cook";
  design.taps = 8;
  design.outputs = 4;
  design.split = {4, 4};
  design.share_adders = true;
  design.product = parse_format("int30");
  const Scratch folder;
  folder.write("a.svg", diagram::to_svg(build_netlist(design)));
  const Finished parsed = folder.run(kPrintTexts + std::string(" < a.svg"));
  EXPECT_EQ(parsed.err, "");
  for (const char* meaning : {"change of sign", "shift", "delay of one beat", "divider", "rounding, then", "unread"}) {
    EXPECT_THAT(parsed.out, HasSubstr(meaning));
  }
}

}  // namespace
}  // namespace minfilt::test
