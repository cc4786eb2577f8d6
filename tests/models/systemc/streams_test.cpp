#include <gmock/gmock.h>

#include "tests/support/oracle.h"
#include "tests/support/rig.h"

namespace minfilt::test {
namespace {

/// The rig cannot tell which rows of a last row of tiles count, so these images have whole ones.
Design streamed_design(Draw& draw) {
  Design design = draw.any_design(6);
  design.image.rows = design.down().span() + draw.between(0, 2) * design.down().advance();
  return design;
}

/// Queues a signal or an image, and adds the rows that it must give.
void send(Rig& rig, const Design& design, const Codes& samples, const Codes& weights, std::vector<Outputs>& expected,
          bool ends_on_empty_beats = false) {
  const auto width = static_cast<std::ptrdiff_t>(design.vertical ? design.image.columns : samples.size());
  for (auto row = samples.begin(); row != samples.end(); row += width)
    rig.queue({row, row + width}, ends_on_empty_beats);
  const Outputs outputs = correlate(design, samples, weights);
  const int64_t columns = design.across().outputs_from(width);
  for (auto row = outputs.begin(); row != outputs.end(); row += columns) expected.emplace_back(row, row + columns);
}

TEST(Streams, NothingOfOneStaysInTheDelaysOrLineBuffersForTheNext) {
  Draw draw(25);
  for (int i = 0; i < cases(120); ++i) {
    const Design design = streamed_design(draw);
    Rig rig(design, i);
    std::vector<Outputs> expected;
    Codes weights;
    for (int stream = 0; stream < 4; ++stream) {
      if (stream == 0 || draw.one_in(2)) rig.filter().load_weights(weights = draw.weights(design));
      const bool is_short = !design.vertical && draw.one_in(4);
      send(rig, design, is_short ? draw.codes(design.input, draw.between(1, design.taps)) : draw.samples(design),
           weights, expected);
      while (rig.beats_waiting() > 0) rig.cycle();
    }
    rig.drain();
    ASSERT_EQ(rig.streams(), expected) << to_string(rig.filter().netlist());
  }
}

TEST(Streams, AResetAtAnyMomentLeavesNoTrace) {
  Draw draw(26);
  for (int i = 0; i < cases(120); ++i) {
    const Design design = streamed_design(draw);
    Rig rig(design, i);
    const Codes weights = draw.weights(design);
    rig.filter().load_weights(weights);
    std::vector<Outputs> expected;
    send(rig, design, draw.samples(design), weights, expected);
    for (int cycles = draw.between(1, 25); cycles > 0; --cycles) rig.cycle();
    rig.reset();
    expected = rig.streams();
    send(rig, design, draw.samples(design), weights, expected);
    rig.drain();
    ASSERT_EQ(rig.streams(), expected) << to_string(rig.filter().netlist());
  }
}

TEST(Streams, AnEmptyLastBeatEndsOneAndAddsNoOutput) {
  Draw draw(27);
  for (int i = 0; i < cases(120); ++i) {
    const Design design = streamed_design(draw);
    Rig rig(design, i);
    const int lanes = rig.filter().netlist().input_lanes();
    std::vector<Outputs> expected;
    Codes weights;
    for (int stream = 0; stream < 4; ++stream) {
      if (stream == 0 || draw.one_in(2)) rig.filter().load_weights(weights = draw.weights(design));
      const int beats = draw.between(1, design.taps / lanes + 3);
      send(rig, design, design.vertical ? draw.samples(design) : draw.codes(design.input, beats * lanes), weights,
           expected, true);
      if (!design.vertical && draw.one_in(3)) rig.queue({}, true);
      while (rig.beats_waiting() > 0) rig.cycle();
    }
    rig.drain();
    ASSERT_EQ(rig.streams(), expected) << to_string(rig.filter().netlist());
  }
}

TEST(Streams, ARowOfTheWrongLengthIsAnError) {
  Design design;
  design.vertical = design.across();
  design.image = {4, 8};
  for (const auto& [pixels, ends_on_an_empty_beat] : {std::pair(7, false), {12, false}, {4, true}, {12, true}}) {
    Rig rig(design);
    rig.filter().load_weights(Codes(9));
    rig.queue(Codes(pixels), ends_on_an_empty_beat);
    EXPECT_THAT([&] { rig.drain(); }, testing::ThrowsMessage<std::exception>(testing::HasSubstr("8 pixels"))) << pixels;
  }
}

}  // namespace
}  // namespace minfilt::test
