#include <gmock/gmock.h>

#include <algorithm>

#include "models/netlist/evaluate.h"
#include "models/netlist/netlist.h"
#include "tests/support/draw.h"
#include "tests/support/errors.h"

namespace minfilt::test {
namespace {

/// The codes that each wire has carried.
class Observed {
 public:
  struct Wire {
    Int128 low = 0;
    Int128 high = 0;
    bool odd = false;
    bool overflowed = false;
  };

  explicit Observed(const Netlist& netlist) : netlist_(netlist), wires_(netlist.nodes.size()) {}

  void apply(const std::vector<int64_t>& window, const std::vector<int64_t>& weights) {
    const detail::Coefficients coefficients = detail::compute_coefficients(netlist_, weights);
    auto coefficient = coefficients.codes.begin();
    std::vector<Int128> codes;
    for (const Node& node : netlist_.nodes) {
      Wire& wire = wires_[codes.size()];
      std::vector<Int128> operands;
      operands.reserve(node.operands.size());
      for (const Operand& operand : node.operands) operands.push_back(codes[operand.node]);
      bool overflowed = false;
      if (node.kind == NodeKind::Sample) {
        codes.push_back(window[node.position]);
      } else if (node.kind == NodeKind::Coefficient) {
        codes.push_back(*coefficient++);
      } else {
        codes.push_back(detail::evaluate_unbounded(netlist_, node, operands, overflowed));
      }
      wire = {std::min(wire.low, codes.back()), std::max(wire.high, codes.back()), wire.odd || (codes.back() & 1) != 0,
              wire.overflowed || overflowed};
    }
  }

  const Wire& wire(size_t id) const { return wires_[id]; }

  /// Returns the narrowest format that holds what the wire has carried.
  std::string needed(size_t id) const {
    const Wire& wire = wires_[id];
    Format format{1, netlist_.nodes[id].format.fraction, wire.low < 0};
    while (!fits(wire, format)) ++format.width;
    return to_string(format);
  }

  static bool fits(const Wire& wire, const Format& format) {
    const Int128 top = Int128{1} << (format.signed_width() - 1);
    return wire.low >= (format.is_signed ? -top : 0) && wire.high < top;
  }

 private:
  const Netlist& netlist_;
  std::vector<Wire> wires_;
};

std::vector<int64_t> corner(const Format& format, int count, unsigned which) {
  std::vector<int64_t> codes(count);
  for (int i = 0; i < count; ++i) {
    codes[i] = (which >> i & 1) != 0 ? detail::highest_code(format) : detail::lowest_code(format);
  }
  return codes;
}

// Every wire is bilinear, so the corners of the samples and the weights hold its extremes.
TEST(Widths, ExactWiresHaveTheFewestBitsThatHoldThem) {
  Draw draw(3);
  for (int i = 0; i < cases(80); ++i) {
    Design design = draw.exact_design(i % 2 == 0 ? 4 : kMaxSampleBits);
    while (design.taps + design.outputs > 7) design = draw.exact_design(6);
    const Netlist netlist = build_netlist(design);
    Observed observed(netlist);
    for (unsigned x = 0; x < 1U << netlist.window_length; ++x) {
      for (unsigned w = 0; w < 1U << design.taps; ++w) {
        observed.apply(corner(design.input, netlist.window_length, x), corner(design.weight, design.taps, w));
      }
    }
    for (size_t id = 0; id < netlist.nodes.size(); ++id) {
      const Node& node = netlist.nodes[id];
      ASSERT_EQ(to_string(node.format), observed.needed(id)) << node.name << " in\n" << to_string(netlist);
      ASSERT_TRUE(observed.wire(id).odd) << node.name << " has a spare low bit in\n" << to_string(netlist);
    }
  }
}

TEST(Widths, HoldBehindStagesThatRoundAndOverflow) {
  Draw draw(4);
  for (int i = 0; i < cases(300); ++i) {
    const Design design = draw.lossy_design(5);
    const Netlist netlist = build_netlist(design);
    Observed observed(netlist);
    for (int trial = 0; trial < 200; ++trial) {
      const auto some = [&](const Format& format, int count) {
        return draw.one_in(2) ? draw.codes(format, count) : corner(format, count, static_cast<unsigned>(draw.bits()));
      };
      const std::vector<int64_t> window = some(design.input, netlist.window_length);
      observed.apply(window, some(design.weight, design.taps));
    }
    for (size_t id = 0; id < netlist.nodes.size(); ++id) {
      const Node& node = netlist.nodes[id];
      ASSERT_TRUE(Observed::fits(observed.wire(id), node.format)) << node.name << " in\n" << to_string(netlist);
      ASSERT_TRUE(node.may_overflow || !observed.wire(id).overflowed) << node.name << " in\n" << to_string(netlist);
      if (node.converts && design.spec(node.stage).kind == FormatSpec::Kind::Width) {
        ASSERT_FALSE(node.may_overflow) << node.name;
        ASSERT_EQ(node.format.width, design.spec(node.stage).format.width) << node.name;
      }
    }
  }
}

TEST(Widths, MinimalOutputsAreAsWideAsDirects) {
  Draw draw(5);
  for (int i = 0; i < cases(200); ++i) {
    Design design = draw.exact_design(kMaxSampleBits);
    const Format format = build_netlist(design).output_format;
    design.algorithm = "direct";
    design.split.clear();
    ASSERT_EQ(to_string(format), to_string(build_netlist(design).output_format));
  }
}

TEST(Widths, ABareWidthKeepsAllTheFractionThatItCan) {
  Design design;
  design.input = design.weight = parse_format("Q1.15").format;
  design.product = parse_format("20");
  EXPECT_EQ(to_string(build_netlist(design).design.product.format), "Q3.17");  // A product reaches 2 * 1.5.
}

TEST(Widths, AnExactWireOfOver128BitsIsRefused) {
  Design design;
  design.product = parse_format("sc_fixed<128,8>");
  EXPECT_THAT(error_from([&] { build_netlist(design); }), testing::HasSubstr("the limit is 128"));
}

}  // namespace
}  // namespace minfilt::test
