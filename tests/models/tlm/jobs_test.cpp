#include "tb/drivers/layer_engine.h"
#include "tests/models/tlm/board.h"
#include "tests/support/oracle.h"
#include "tests/support/simulate.h"

namespace minfilt::test {
namespace {

constexpr uint32_t kLoadAndStart = MINFILT_CONTROL_LOAD | MINFILT_CONTROL_START;

struct JobResult {
  Outputs outputs;
  tb::PlatformReport report;
  LayerOverflows overflows;
  ProtocolLog log;
};

template <class Hardware>
JobResult run_job(const Hardware& hardware, const LayerWeights& weights, const Codes& samples,
                  const BoardOptions& options) {
  Board board(hardware, options, 1 << 19);
  JobResult result;
  board.run([&] {
    const tb::Buffers buffers = board.place_job(weights, samples);
    board.driver.set_up(buffers);
    EXPECT_EQ(board.driver.run(kLoadAndStart), 0) << board.accelerator.failure();
    result = {board.outputs(buffers), board.driver.report(), board.accelerator.overflows(), board.log};
  });
  return result;
}

/// Draws a board with an ideal memory. Small buffers and bursts put seams everywhere.
BoardOptions any_board(Draw& draw) {
  BoardOptions options;
  options.accelerator.pin_level = draw.one_in(2);
  options.accelerator.period = {draw.one_in(2) ? 10.0 : 3.333, sc_core::SC_NS};
  options.accelerator.dma = {draw.one_in(2) ? Timing::Loose : Timing::Approximate, draw.between(1, 70),
                             draw.between(1, 5), draw.one_in(4) ? 512 : draw.between(1, 30), draw.one_in(2)};
  options.dma_passes_the_bus = draw.one_in(2);
  options.quantum_ns = draw.one_in(3) ? 0 : draw.between(1, 2000);
  return options;
}

/// Reorders codes from channel by channel to position by position.
template <class Code>
std::vector<Code> channels_last(const std::vector<Code>& codes, size_t channels) {
  std::vector<Code> reordered;
  const size_t positions = codes.size() / channels;
  for (size_t position = 0; position < positions; ++position) {
    for (size_t channel = 0; channel < channels; ++channel) reordered.push_back(codes[channel * positions + position]);
  }
  return reordered;
}

Netlist eleven_taps(int outputs = 2) {
  Design design;
  design.algorithm = outputs == 2 ? "minimal" : "direct";
  design.taps = 11;
  design.outputs = outputs;
  design.output = parse_format("int16");
  return build_netlist(design);
}

tb::PlatformReport report_of(const Netlist& netlist, const BoardOptions& options, size_t samples = 8192) {
  Draw draw(1);
  return run_job(netlist, {draw.weights(netlist.design), {}}, draw.codes(netlist.design.input, samples), options)
      .report;
}

testing::Matcher<uint64_t> is_near(uint64_t cycles, uint64_t margin) {
  return testing::AllOf(testing::Ge(cycles - margin), testing::Le(cycles + margin));
}

TEST(Accelerator, FiltersEqualThePinLevelInBitsOverflowsAndTime) {
  for (int seed = 0; seed < cases(300); ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    const Netlist netlist = draw.any_lossy_netlist(seed % 4 == 0 ? 32 : 12);
    const Codes weights = draw.weights(netlist.design);
    const Codes samples = draw.samples(netlist.design);
    BoardOptions options = any_board(draw);
    const tb::Traffic traffic = draw.one_in(4) ? tb::Traffic{0.3, 0.4} : tb::Traffic{};
    options.accelerator.input_gaps = traffic.input_gaps;
    options.accelerator.output_stalls = traffic.output_stalls;

    const Simulated expected = simulate(netlist, weights, samples, traffic);
    const JobResult result = run_job(netlist, {weights, {}}, samples, options);
    ASSERT_EQ(result.outputs, expected.outputs);
    ASSERT_EQ(result.report.cycles, expected.cycles.total + MINFILT_OVERHEAD_CYCLES);
    ASSERT_EQ(result.report.datapath_cycles, expected.cycles.total);
    ASSERT_EQ(result.report.memory_cycles, 0);
    ASSERT_FALSE(result.report.is_memory_bound);
    for (const Stage stage : kStages) ASSERT_EQ(result.overflows.stages[stage], expected.overflows[stage]);
  }
}

TEST(Accelerator, LayersEqualThePinLevelInBitsOverflowsAndTime) {
  for (int seed = 0; seed < cases(200); ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    const Layer layer = draw.layer(seed % 4 == 0 ? 32 : 10, true);
    const LayerWeights weights = draw.weights(layer);
    const Codes image = draw.codes(layer.slice.design.input, layer.shape.input_count());

    const tb::LayerSimulation expected = tb::simulate_systemc(layer, weights, image);
    const JobResult result = run_job(layer, weights, channels_last(image, layer.shape.input_channels), any_board(draw));
    ASSERT_EQ(result.outputs, channels_last(expected.outputs, layer.shape.output_channels));
    ASSERT_EQ(result.report.cycles, expected.cycles.total + MINFILT_OVERHEAD_CYCLES);
    ASSERT_EQ(result.overflows.accumulator, expected.overflows.accumulator);
    for (const Stage stage : kStages) ASSERT_EQ(result.overflows.stages[stage], expected.overflows.stages[stage]);
  }
}

TEST(Accelerator, GivesTheCorrelationWhateverTheMemoryDoes) {
  ProtocolLog seen;
  for (int seed = 0; seed < 150; ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    const Netlist netlist = build_netlist(draw.exact_design(16));
    const Codes weights = draw.weights(netlist.design);
    const Codes samples = draw.codes(netlist.design.input, netlist.design.taps + draw.between(0, 150));
    BoardOptions options = any_board(draw);
    options.fickle_seed = seed;
    const JobResult result = run_job(netlist, {weights, {}}, samples, options);
    Outputs expected = correlate(samples, weights);
    const Design& design = netlist.design;
    for (Int128& code : expected)
      code *= Int128{1} << (netlist.output_format.fraction - design.input.fraction - design.weight.fraction);
    ASSERT_EQ(result.outputs, expected);
    ASSERT_GE(result.report.cycles, std::max(result.report.datapath_cycles, result.report.memory_cycles));
    seen.held_back += result.log.held_back;
    seen.dmi_grants += result.log.dmi_grants;
    seen.most_open = std::max(seen.most_open, result.log.most_open);
  }
  EXPECT_GT(seen.held_back, 100);
  EXPECT_GT(seen.dmi_grants, 100);
  EXPECT_GT(seen.most_open, 2);
}

TEST(Accelerator, RunsJobAfterJobWithKeptOrNewWeights) {
  for (int seed = 0; seed < cases(60); ++seed) {
    SCOPED_TRACE(seed);
    Draw draw(seed);
    const Netlist netlist = draw.any_lossy_netlist(12);
    const std::vector<Codes> weights{draw.weights(netlist.design), draw.weights(netlist.design)};
    std::vector<Codes> samples(4);
    std::vector<Simulated> expected(4);
    for (int job = 0; job < 4; ++job) {
      samples[job] = draw.samples(netlist.design);
      expected[job] = simulate(netlist, weights[job / 2], samples[job]);
    }
    Board board(netlist, any_board(draw), 1 << 19);
    board.run([&] {
      for (int job = 0; job < 4; ++job) {
        // A job that loads nothing finds the other weights in memory.
        const tb::Buffers buffers = board.place_job({weights[job / 2 ^ job % 2], {}}, samples[job]);
        std::fill(board.bytes().begin() + static_cast<int64_t>(buffers.output), board.bytes().end(), Board::kBlank);
        board.driver.set_up(buffers);
        EXPECT_EQ(board.driver.run(job % 2 == 0 ? kLoadAndStart : MINFILT_CONTROL_START), 0);
        EXPECT_EQ(board.outputs(buffers), expected[job].outputs) << job;
        EXPECT_EQ(board.driver.report().cycles, expected[job].cycles.total + MINFILT_OVERHEAD_CYCLES) << job;
      }
    });
  }
}

TEST(Accelerator, AShortLastTileRoundsWithTheSamplesThatNoOutputNeeds) {
  Design design;
  design.algorithm = "toom-cook";
  design.taps = 6;
  design.outputs = 3;
  design.stride = 3;
  design.product = parse_format("10");
  const Netlist netlist = build_netlist(design);
  Draw draw(1);
  const Codes weights = draw.weights(design);
  for (size_t count = 6; count < 24; ++count) {
    const Codes samples = draw.codes(design.input, count);
    EXPECT_EQ(run_job(netlist, {weights, {}}, samples, {}).outputs,
              run_matrices_with_sc_fix(netlist, weights, samples).outputs)
        << count;
  }
}

TEST(Accelerator, TakesTheSimulatedTimeThatItReports) {
  for (const bool pin_level : {false, true}) {
    BoardOptions options{{}, {32, 7}};
    options.accelerator.pin_level = pin_level;
    const Netlist netlist = eleven_taps();
    Board board(netlist, options);
    board.run([&] {
      board.driver.set_up(board.place_job({Codes(11, 1), {}}, Codes(3000, 1)));
      board.driver.write(MINFILT_REG_IRQ_ENABLE, MINFILT_STATUS_DONE);
      board.driver.write(MINFILT_REG_CONTROL, kLoadAndStart);
      board.driver.sync();
      const auto start = sc_core::sc_time_stamp().value();
      sc_core::wait(board.irq.posedge_event());
      const auto taken = sc_core::sc_time_stamp().value() - start;
      EXPECT_EQ(taken, board.driver.read<uint64_t>(MINFILT_REG_CYCLES) * options.accelerator.period.value());
    });
  }
}

TEST(Accelerator, SaysWhenTheMemoryBindsIt) {
  // Each sample takes two bytes in and two out: 8 bytes a cycle for 2 outputs, and 16 for 4.
  const tb::PlatformReport narrow = report_of(eleven_taps(), {{}, {32, 0}});
  EXPECT_TRUE(narrow.is_memory_bound);
  EXPECT_EQ(narrow.bytes_read, 2 * (8192 + 11));
  EXPECT_EQ(narrow.bytes_written, 2 * (8192 - 10));
  EXPECT_THAT(narrow.memory_cycles, is_near(8192, 20));
  EXPECT_THAT(report_of(eleven_taps(4), {{}, {32, 0}}).cycles, is_near(narrow.cycles, 20));

  const tb::PlatformReport wide = report_of(eleven_taps(), {{}, {256, 0}});
  EXPECT_FALSE(wide.is_memory_bound);
  EXPECT_THAT(wide.cycles, is_near(4096, 100));
  EXPECT_THAT(report_of(eleven_taps(4), {{}, {256, 0}}).cycles, is_near(2048, 100));
  EXPECT_TRUE(report_of(eleven_taps(), {{}, {256, 40}}).is_memory_bound);
}

TEST(Accelerator, BothTimingsAgreeAndThePinsComeClose) {
  for (const tb::MemorySpeed memory : {tb::MemorySpeed{16, 3}, {64, 0}, {128, 12}, {0, 50}, {512, 2}}) {
    BoardOptions options{{}, memory};
    const uint64_t loose = report_of(eleven_taps(), options).cycles;
    options.accelerator.dma.timing = Timing::Approximate;
    EXPECT_EQ(report_of(eleven_taps(), options).cycles, loose);
    options.accelerator.pin_level = true;
    EXPECT_THAT(report_of(eleven_taps(), options).cycles, is_near(loose, loose / 30));
  }
}

TEST(Accelerator, OutstandingTransactionsHideLatencyUntilTheMemoryPushesBack) {
  BoardOptions options{{}, {256, 100}};
  options.accelerator.dma = {Timing::Approximate, 32};
  const uint64_t one = report_of(eleven_taps(), options).cycles;
  options.accelerator.dma.outstanding = 4;
  EXPECT_LT(report_of(eleven_taps(), options).cycles, one / 3);
  options.accelerator.dma.outstanding = 64;
  const ProtocolLog log = run_job(eleven_taps(), {Codes(11, 1), {}}, Codes(2048, 1), options).log;
  EXPECT_EQ(log.most_open, 17);
  EXPECT_GT(log.held_back, 0);
}

TEST(Accelerator, DmiAndTheQuantumSaveTransactionsAndSwitches) {
  const auto run = [](bool uses_dmi, double quantum_ns) {
    BoardOptions options{{}, {}, {}, false, quantum_ns};
    options.accelerator.dma.uses_dmi = uses_dmi;
    Board board(eleven_taps(), options);
    board.run([&] {
      board.driver.set_up(board.place_job({Codes(11, 1), {}}, Codes(12'800, 1)));
      board.driver.run(kLoadAndStart);
    });
    return std::pair(board.log.blocking, sc_core::sc_delta_count());
  };
  EXPECT_EQ(run(true, 1e6).first, run(true, 0).first);
  EXPECT_GT(run(false, 1e6).first, run(true, 1e6).first + 200);
  EXPECT_GT(run(true, 0).second, run(true, 1e6).second + 25);
}

}  // namespace
}  // namespace minfilt::test
