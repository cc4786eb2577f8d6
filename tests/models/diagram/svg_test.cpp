#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <sstream>

#include "models/diagram/diagram.h"
#include "models/numeric/text.h"
#include "tests/support/draw.h"
#include "tests/support/errors.h"

namespace minfilt::test {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::IsSupersetOf;

using Point = std::pair<double, double>;
using Strings = std::vector<std::string>;

struct Box {
  double left, top, right, bottom;
  std::string text = {};

  bool meets(const Box& other) const {
    return left < other.right && other.left < right && top < other.bottom && other.top < bottom;
  }
};

struct Line {
  Point from, to;
  bool is_dashed;

  bool meets(const Box& box) const {
    const double left = std::max(from.first, box.left);
    const double right = std::min(to.first, box.right);
    const double slope = (to.second - from.second) / (to.first - from.first);
    const double near = from.second + slope * (left - from.first);
    const double far = from.second + slope * (right - from.first);
    return left < right && std::min(near, far) < box.bottom && std::max(near, far) > box.top;
  }
};

struct Symbol {
  std::string kind, name;
  Point centre = {};
  Box outline = {};
  Strings labels = {};
};

std::string between(const std::string& text, const std::string& before, char after) {
  const size_t found = text.find(before);
  if (found == std::string::npos) return "";
  const size_t start = found + before.size();
  return text.substr(start, text.find(after, start) - start);
}

double number(const std::string& element, const std::string& attribute) {
  return std::stod(between(element, " " + attribute + "=\"", '"'));
}

/// Measures a label independently of the diagram, and more crudely.
Box label_of(const std::string& element) {
  const double size = number(element, "font-size");
  const double x = number(element, "x");
  Box box{x, number(element, "y") - 0.7 * size, x, number(element, "y") + 0.3 * size};
  for (size_t at = element.find("<tspan"); at != std::string::npos; at = element.find("<tspan", at + 1)) {
    const std::string span = element.substr(at, element.find('<', at + 1) - at);
    const double own_size = span.find("font-size") == std::string::npos ? size : number(span, "font-size");
    for (const char letter : span.substr(span.find('>') + 1)) {
      const auto among = [letter](std::string_view letters) { return letters.find(letter) != std::string_view::npos; };
      if ((letter & 0xc0) != 0x80)
        box.right += own_size * (among(" ,.:;()[]/filrt") ? 0.28 : among("acesxyz") ? 0.44 : 0.5);
      box.text += letter;
    }
  }
  return box;
}

/// The lines, symbols and labels that a reader sees in an SVG, with their places.
struct Picture {
  explicit Picture(const std::string& svg) {
    std::istringstream stream(svg);
    bool is_dashed = false;
    for (std::string element; std::getline(stream, element);) {
      const auto is = [&element](const char* start) { return detail::starts_with(element, start); };
      if (is("<g class")) symbols.push_back({between(element, "class=\"", '"'), between(element, "<title>", '<')});
      if (is("<rect") && symbols.empty()) page = rectangle(element);
      if (symbols.empty()) continue;
      Symbol& symbol = symbols.back();
      if (is("<text")) symbol.labels.push_back(labels.emplace_back(label_of(element)).text);
      if (is("<path fill")) is_dashed = element.find("dasharray") != std::string::npos;
      if (is("M") && symbol.kind == "wires") {
        lines.push_back({point(element.substr(1)), point(between(element, "L", '"')), is_dashed});
      }
      if (symbol.outline.left < symbol.outline.right) continue;
      if (is("<circle")) place(symbol, {number(element, "cx"), number(element, "cy")}, number(element, "r"));
      if (is("<path d")) place(symbol, point(between(element, "\"M", '"')), 4);
      if (is("<rect")) {
        const Box& box = symbol.outline = rectangle(element);
        symbol.centre = {(box.left + box.right) / 2, (box.top + box.bottom) / 2};
      }
    }
  }

  static Point point(const std::string& text) { return {std::stod(text), std::stod(text.substr(text.find(' ')))}; }
  static Box rectangle(const std::string& element) {
    const double x = number(element, "x");
    const double y = number(element, "y");
    return {x, y, x + number(element, "width"), y + number(element, "height")};
  }
  static void place(Symbol& symbol, Point at, double radius) {
    symbol.centre = at;
    symbol.outline = {at.first - radius, at.second - radius, at.first + radius, at.second + radius};
  }

  Box page = {};
  std::vector<Line> lines;
  std::vector<Symbol> symbols;
  std::vector<Box> labels;
};

bool is_node(const Symbol& symbol) {
  return symbol.kind != "wires" && symbol.kind != "registers" && symbol.kind != "track" && symbol.kind != "notes";
}

std::string sentence(std::string head, const Strings& labels, Strings operands) {
  std::sort(operands.begin(), operands.end());
  for (const std::string& label : labels) head += " [" + label + "]";
  for (const std::string& operand : operands) head += " <- " + operand;
  return head;
}

/// Describes each symbol in a sentence, by following the lines that end on it back to where they start.
Strings as_drawn(const Picture& picture) {
  std::multimap<Point, Line> ending_at;
  for (const Line& line : picture.lines) ending_at.emplace(line.to, line);
  std::map<Point, const Symbol*> standing_at;
  std::vector<const Symbol*> bars;
  for (const Symbol& symbol : picture.symbols) {
    if (is_node(symbol)) standing_at[symbol.centre] = &symbol;
    if (symbol.kind == "registers") bars.insert(bars.begin(), &symbol);
  }
  const auto follow = [&](Line line) {
    for (std::string way;; line = ending_at.find(line.from)->second) {
      if (line.is_dashed) way += "minus ";
      for (const Symbol* bar : bars) way += line.meets(bar->outline) ? bar->labels.at(0) + " " : "";
      if (const auto found = standing_at.find(line.from); found != standing_at.end()) {
        const Symbol& source = *found->second;
        if (source.kind != "gain") return way + source.kind + " " + source.name;
        if (source.labels.at(0) != "×1") way += source.labels.at(0) + " ";
      }
      if (ending_at.count(line.from) != 1) return way + "nowhere";
    }
  };
  Strings sentences;
  for (const Symbol& symbol : picture.symbols) {
    if (!is_node(symbol) || symbol.kind == "gain") continue;
    Strings operands;
    for (auto [at, end] = ending_at.equal_range(symbol.centre); at != end; ++at) operands.push_back(follow(at->second));
    sentences.push_back(sentence(symbol.kind + " " + symbol.name, symbol.labels, operands));
  }
  std::sort(sentences.begin(), sentences.end());
  return sentences;
}

std::string signed_text(int value) {
  return (value < 0 ? "−" : "") + std::to_string(std::abs(value));
}

std::string bits(const Format& format) {
  return (format.is_signed ? "" : "u") + std::to_string(format.width) +
         (format.fraction == 0 ? "" : ":" + signed_text(format.fraction));
}

std::string kind_of(const Node& node) {
  const Strings kinds{"sample", "", "adder", "multiplier", "conversion", "", "delay", "divider"};
  return node.kind == NodeKind::Adder && node.operands.size() == 1 ? "pass" : kinds[static_cast<size_t>(node.kind)];
}

std::string way_back(const Netlist& netlist, const Operand& operand) {
  std::string way = operand.negated ? "minus " : "";
  if (std::abs(operand.exponent) > 12) {
    way += "×2" + signed_text(operand.exponent) + " ";
  } else if (operand.exponent != 0) {
    way += (operand.exponent < 0 ? "×1/" : "×") + std::to_string(1 << std::abs(operand.exponent)) + " ";
  }
  const Node* node = &netlist.nodes[operand.node];
  for (; node->kind == NodeKind::Register; node = &netlist.nodes[node->operands[0].node]) {
    way += "R" + std::to_string(node->level) + " ";
  }
  return way + (node->converts ? "conversion" : kind_of(*node)) + " " + node->name;
}

/// Makes the same sentences from the netlist.
Strings as_built(const Netlist& netlist) {
  const auto index = [&netlist](int position, int length) {
    return (netlist.design.vertical ? std::to_string(position / length) + "," : "") + std::to_string(position % length);
  };
  Strings sentences;
  for (const Node& node : netlist.nodes) {
    if (kind_of(node).empty()) continue;
    Strings labels;
    Strings operands;
    for (const Operand& operand : node.operands) {
      const Node& source = netlist.nodes[operand.node];
      if (source.kind == NodeKind::Coefficient) labels.push_back(source.name);
      if (source.kind != NodeKind::Coefficient) operands.push_back(way_back(netlist, operand));
    }
    if (node.kind == NodeKind::Sample) labels.push_back("x" + index(node.position, netlist.window_length));
    if (node.kind == NodeKind::Delay) labels.emplace_back("z−1");
    if (node.kind == NodeKind::Divider) labels.push_back("÷" + std::to_string(node.divisor));
    labels.push_back(bits(node.exact));
    if (node.kind != NodeKind::Quantizer) {
      sentences.push_back(sentence(kind_of(node) + " " + node.name, labels, operands));
      operands = {kind_of(node) + " " + node.name};
    }
    if (!node.converts) continue;
    const Modes modes = netlist.modes(node.stage);
    labels = {to_string(modes.rounding) + ", " + to_string(modes.overflow), bits(node.format)};
    sentences.push_back(sentence("conversion " + node.name, labels, operands));
  }
  int lane = 0;
  for (const NodeId output : netlist.outputs) {
    sentences.push_back(sentence("output " + netlist.nodes[output].name, {"y" + index(lane++, netlist.design.outputs)},
                                 {way_back(netlist, {output})}));
  }
  std::sort(sentences.begin(), sentences.end());
  return sentences;
}

void expect_truthful(const Netlist& netlist) {
  const Picture picture(diagram::to_svg(netlist));
  EXPECT_EQ(as_drawn(picture), as_built(netlist));
  std::map<std::string, int> registers;
  for (const Node& node : netlist.nodes) {
    if (node.kind == NodeKind::Register) ++registers["R" + std::to_string(node.level)];
  }
  std::map<std::string, int> crossed;
  for (const Symbol& bar : picture.symbols) {
    if (bar.kind != "registers") continue;
    for (const Line& line : picture.lines) crossed[bar.labels.at(0)] += line.meets(bar.outline) ? 1 : 0;
  }
  EXPECT_EQ(crossed, registers);
}

Strings collisions(const Picture& picture) {
  Strings found;
  for (const Box& label : picture.labels) {
    const Box& page = picture.page;
    if (label.left < page.left || label.right > page.right || label.top < page.top || label.bottom > page.bottom) {
      found.push_back(label.text + " leaves the page");
    }
    for (const Box& other : picture.labels) {
      if (&label < &other && label.meets(other)) found.push_back(label.text + " touches " + other.text);
    }
    bool is_enclosed = false;  // A symbol that encloses the label hides the wire.
    for (const Symbol& symbol : picture.symbols) {
      if (symbol.kind == "notes" || symbol.kind == "track" || !label.meets(symbol.outline)) continue;
      is_enclosed = label.left > symbol.outline.left && label.right < symbol.outline.right;
      if (!is_enclosed || symbol.labels.at(0) != label.text) found.push_back(label.text + " touches " + symbol.name);
    }
    for (const Line& line : picture.lines) {
      if (!is_enclosed && line.meets(label)) found.push_back(label.text + " touches a line");
    }
  }
  for (const Symbol& symbol : picture.symbols) {
    for (const Line& line : picture.lines) {
      const bool joins = line.from == symbol.centre || line.to == symbol.centre;
      if (!joins && line.meets(symbol.outline) && is_node(symbol)) found.push_back("a line crosses " + symbol.name);
    }
  }
  return found;
}

int crossings(const Picture& picture) {
  int count = 0;
  for (const Line& a : picture.lines) {
    for (const Line& b : picture.lines) {
      if (a.from.first == b.from.first && a.from.second < b.from.second && a.to.second > b.to.second) ++count;
    }
  }
  return count;
}

Netlist netlist_of(const std::string& algorithm, int taps, int outputs = 2) {
  Design design;
  design.algorithm = algorithm;
  design.taps = taps;
  design.outputs = outputs;
  return build_netlist(design);
}

Strings notes_of(const Netlist& netlist) {
  return Picture(diagram::to_svg(netlist)).symbols.back().labels;
}

TEST(Svg, ThreeTapsShowThePublishedSums) {
  EXPECT_THAT(as_drawn(Picture(diagram::to_svg(netlist_of("minimal", 3)))),
              IsSupersetOf({"adder d0 [17] <- minus sample x2 <- sample x0", "multiplier p1 [c1] [34:1] <- R1 adder d1",
                            "adder y1 [33] <- R2 multiplier p1 <- minus R2 multiplier p2 <- minus R2 multiplier p3"}));
}

TEST(Svg, PublishedDatapathsAreTruthfulTidyAndInOrder) {
  // A block of three taps has 6 crossings ahead of its multipliers. The others are the post-adders'.
  for (const auto& [taps, most_crossings] : std::map<int, int>{{3, 7}, {5, 13}, {7, 17}, {9, 24}, {11, 27}}) {
    SCOPED_TRACE(taps);
    const Netlist netlist = netlist_of("minimal", taps);
    expect_truthful(netlist);
    const Picture picture(diagram::to_svg(netlist));
    EXPECT_THAT(collisions(picture), IsEmpty());
    EXPECT_LE(crossings(picture), most_crossings);
    for (const std::string kind : {"sample", "multiplier", "output"}) {
      std::map<Point, int> from_the_top;
      for (const Symbol& symbol : picture.symbols) {
        if (symbol.kind == kind) from_the_top[symbol.centre] = std::stoi(symbol.name.substr(1));
      }
      int row = 0;
      for (const auto& [centre, index] : from_the_top) EXPECT_EQ(index, row++) << kind;
      EXPECT_GE(row, 2);
    }
  }
}

TEST(Svg, AnyNetlistCanBeReadBackFromItsLines) {
  Draw draw(1);
  for (int drawn = 0; drawn < cases(60);) {
    const Netlist netlist = draw.any_lossy_netlist(12);
    if (netlist.nodes.size() > 250) continue;
    SCOPED_TRACE(to_string(netlist));
    expect_truthful(netlist);
    if (netlist.nodes.size() < 100) {
      EXPECT_THAT(collisions(Picture(diagram::to_svg(netlist))), IsEmpty());
    }
    ++drawn;
  }
}

TEST(Svg, SixteenCyclesInAMultiplierAreSixteenBars) {
  Design design;
  design.multiplier_latency = kMaxMultiplierLatency;
  expect_truthful(build_netlist(design));
  EXPECT_THAT(collisions(Picture(diagram::to_svg(build_netlist(design)))), IsEmpty());
}

TEST(Svg, AnOperandTakenTwiceHasTwoLinesApart) {
  Netlist netlist = netlist_of("minimal", 3);
  const auto adder = std::find_if(netlist.nodes.begin(), netlist.nodes.end(),
                                  [](const Node& node) { return node.kind == NodeKind::Adder; });
  adder->operands[1].node = adder->operands[0].node;
  expect_truthful(netlist);
  EXPECT_THAT(diagram::to_svg(netlist), HasSubstr(">×1<"));
}

TEST(Svg, KeyGivesEachCoefficientsFormulaAndFormat) {
  EXPECT_THAT(notes_of(netlist_of("minimal", 3)),
              IsSupersetOf({"c0 = w0  [16]", "c1 = (w0 + w1 + w2)/2  [18:1]", "c2 = (w0 − w1 + w2)/2  [18:1]",
                            "c3 = w2  [16]", "F(2, 3), minimal: 4 multipliers, 3 register stages."}));
  Design design = netlist_of("toom-cook", 3, 4).design;
  EXPECT_THAT(notes_of(build_netlist(design)), Contains("c0 = 3w0/16  [18:4]"));
  design.coeff = parse_format("sc_fixed<20,17,SC_RND,SC_SAT>");
  EXPECT_THAT(notes_of(build_netlist(design)), Contains("c4 = (w0 − 2w1 + 4w2)/24  [20:3, rnd, sat]"));

  Design image;
  image.vertical = Direction{};
  image.image = {8, 8};
  EXPECT_THAT(notes_of(build_netlist(image)), Contains("c13 = (w2,0 + w2,1 + w2,2)/2  [18:1]"));
}

TEST(Svg, LegendHasOnlyTheSymbolsInUse) {
  const Strings notes = notes_of(netlist_of("direct", 1, 1));
  EXPECT_THAT(notes, ElementsAre("c0 = w0  [16]", "c", "multiplier", "registers", "n", HasSubstr("n bits"),
                                 "F(1, 1), direct: 1 multiplier, 1 register stage."));
}

TEST(Svg, RefusesWhatNobodyCouldRead) {
  EXPECT_THAT(diagram::to_svg(netlist_of("direct", 199, 1)), HasSubstr("199 multipliers"));
  EXPECT_THAT(error_from([] { diagram::to_svg(netlist_of("direct", 200, 1)); }),
              AllOf(HasSubstr("601 nodes"), HasSubstr("600 and 1500"), HasSubstr("export dot")));
  EXPECT_THAT(error_from([] { diagram::to_svg(netlist_of("direct", 16, 32)); }),
              AllOf(HasSubstr("1536 operands"), HasSubstr("export dot")));
}

}  // namespace
}  // namespace minfilt::test
