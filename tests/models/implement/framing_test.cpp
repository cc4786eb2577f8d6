#include <gtest/gtest.h>

#include "tests/support/oracle.h"
#include "tests/support/rig.h"

// Continuous signals and video, at the pins and against plain correlation.
namespace minfilt::test {
namespace {

/// Draws an exact design that the rig's words hold.
Netlist framed_design(Draw& draw, bool is_video, Codes& weights) {
  while (true) {
    Design design = draw.any_design(7);
    if (design.vertical.has_value() != is_video || design.down().outputs > 1) continue;
    weights = draw.baked_weights(design);
    if (draw.one_in(3)) design.baked_weights = std::make_shared<const Codes>(weights);
    Netlist netlist = draw.implemented(design, true);
    if (fits_int64(netlist)) return netlist;
  }
}

/// Returns the correlation at the binary point of the netlist's outputs.
Outputs expected_of(const Netlist& netlist, const Codes& padded, const Codes& weights) {
  const Design& design = netlist.design;
  Outputs outputs = correlate(design, padded, weights);
  for (Int128& output : outputs)
    output *= Int128{1} << (netlist.output_format.fraction - design.input.fraction - design.weight.fraction);
  return outputs;
}

class Framed : public testing::TestWithParam<int> {};

TEST_P(Framed, AContinuousSignalIgnoresItsPacketsAndTakesNewWeightsBetweenThem) {
  const int count = cases(30);
  for (int seed = GetParam() * count; seed < (GetParam() + 1) * count; ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    Codes weights;
    const Netlist netlist = framed_design(draw, false, weights);
    const Design& design = netlist.design;
    const int lanes = netlist.input_lanes();
    Rig rig(netlist, seed);
    std::vector<Outputs> expected;
    Codes signal;
    size_t given = 0;
    for (int round = 0; round < 4; ++round) {
      if (round % 2 == 0) {
        if (round > 0) rig.reset();
        signal.assign(design.taps - 1, 0);
        given = 0;
      }
      if (!design.baked_weights) weights = draw.weights(design);
      rig.filter().load_weights(weights);
      for (int packet = 0; packet < 8; ++packet) {
        const Codes samples =
            draw.codes(design.input, draw.between(0, draw.one_in(2) ? lanes : 3 * lanes + design.taps));
        rig.queue(samples, samples.size() % lanes == 0 && (samples.empty() || draw.one_in(2)));
        signal.insert(signal.end(), samples.begin(), samples.end());
        const Outputs all =
            signal.size() < static_cast<size_t>(design.taps) ? Outputs{} : expected_of(netlist, signal, weights);
        expected.emplace_back(all.begin() + static_cast<ptrdiff_t>(std::exchange(given, all.size())), all.end());
      }
      rig.drain();
    }
    ASSERT_EQ(rig.streams(), expected) << to_string(netlist.hardware());
  }
}

/// Queues a padded image without its margins, and returns its rows of outputs.
std::vector<Outputs> queue_frame(Rig& rig, const Codes& padded, const Codes& weights) {
  const Netlist& netlist = rig.filter().netlist();
  const size_t first = rig.beats_waiting();
  Codes row;
  for (size_t index = 0; index < padded.size(); ++index) {
    if (!netlist.makes_sample(index)) row.push_back(padded[index]);
    if (static_cast<int>(row.size()) == netlist.streamed_columns()) rig.queue(std::exchange(row, {}));
  }
  rig.beats()[first].user = true;
  const Outputs all = expected_of(netlist, padded, weights);
  const int64_t columns = netlist.design.across().outputs_from(netlist.design.image.columns);
  std::vector<Outputs> rows;
  for (auto output = all.begin(); output != all.end(); output += columns) rows.emplace_back(output, output + columns);
  return rows;
}

TEST_P(Framed, VideoIsPaddedAndRecoversAtTheNextFrame) {
  const int count = cases(20);
  for (int seed = GetParam() * count; seed < (GetParam() + 1) * count; ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    Codes weights;
    const Netlist netlist = framed_design(draw, true, weights);
    Rig rig(netlist, seed);
    for (int round = 0; round < 4; ++round) {
      if (!netlist.design.baked_weights) weights = draw.weights(netlist.design);
      rig.filter().load_weights(weights);
      queue_frame(rig, draw.samples(netlist), weights);
      // A beat is lost or comes twice. If that is the first, the whole frame is lost, or one more begins.
      const auto beat = rig.beats().begin() + draw.between(0, static_cast<int>(rig.beats_waiting()) - 1);
      const size_t damaged_frames = !beat->user ? 1 : round % 2 == 0 ? 0 : 2;
      if (round % 2 == 0) rig.beats().erase(beat);
      if (round % 2 == 1) rig.beats().insert(beat, Beat(*beat));
      std::vector<Outputs> expected = queue_frame(rig, draw.samples(netlist), weights);
      const size_t rows = expected.size();
      for (const Outputs& row : queue_frame(rig, draw.samples(netlist), weights)) expected.push_back(row);
      const size_t before = rig.streams().size();
      rig.drain();
      ASSERT_EQ(rig.streams().size(), before + (damaged_frames + 2) * rows);
      ASSERT_EQ(std::vector(rig.streams().end() - static_cast<ptrdiff_t>(2 * rows), rig.streams().end()), expected);
      ASSERT_EQ(rig.frame_starts().size() * rows, rig.streams().size());
      ASSERT_EQ(rig.frame_starts().back(), rig.streams().size() - rows);
    }
  }
}
INSTANTIATE_TEST_SUITE_P(Seeded, Framed, testing::Range(0, 2));

}  // namespace
}  // namespace minfilt::test
