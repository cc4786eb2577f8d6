#include "tests/models/tlm/board.h"
#include "tests/support/errors.h"
#include "tests/support/scratch.h"

namespace minfilt::test {
namespace {

using testing::HasSubstr;

constexpr uint32_t kWholeJob = MINFILT_CONTROL_LOAD | MINFILT_CONTROL_START;

Netlist three_taps() {
  Design design;
  design.input = parse_format("sfix12_En11").format;
  design.weight = {7, -3, false};
  return build_netlist(design);
}

/// A transaction that a test can shape freely.
struct Access : tlm::tlm_generic_payload, tlm::tlm_mm_interface {
  Access(tlm::tlm_command command, uint64_t address, unsigned length = 4, uint64_t content = 0) : value{content, 0} {
    set_mm(this);
    acquire();
    set_command(command);
    set_address(address);
    set_data_ptr(reinterpret_cast<unsigned char*>(value.data()));
    set_data_length(length);
    set_streaming_width(length);
  }
  void free(tlm::tlm_generic_payload* /*payload*/) override {}

  std::array<uint64_t, 2> value;
};

tlm::tlm_response_status send(Board& board, Access& access) {
  sc_core::sc_time delay(5, sc_core::SC_NS);
  access.set_address(Board::kRegisters + access.get_address());
  board.driver.socket->b_transport(access, delay);
  EXPECT_EQ(delay, sc_core::sc_time(15, sc_core::SC_NS));
  EXPECT_FALSE(access.is_dmi_allowed());
  return access.get_response_status();
}

tlm::tlm_response_status send(Board& board, tlm::tlm_command command, uint64_t offset, unsigned length = 4) {
  Access access(command, offset, length, ~uint64_t{0});
  return send(board, access);
}

/// Reads every register's bytes, by debug transport.
std::vector<unsigned char> peek_at_all(Board& board) {
  std::vector<unsigned char> bytes(0x200);
  Access access(tlm::TLM_READ_COMMAND, Board::kRegisters, 0x200);
  access.set_data_ptr(bytes.data());
  bytes.resize(board.driver.socket->transport_dbg(access));
  return bytes;
}

TEST(Registers, DescribeTheDesign) {
  LayerDesign design;
  design.shape = {6, 16, 1, 2, {14, 5}, {14, 5}};
  design.tile.input = parse_format("UQ0.8").format;
  design.tile.weight = {7, -3, true};
  design.bias = {20, 4, true};
  Board board(build_layer(design), {});
  board.run([&driver = board.driver] {
    EXPECT_EQ(driver.read<uint32_t>(MINFILT_REG_ID), MINFILT_ID);
    EXPECT_EQ(driver.read<uint32_t>(MINFILT_REG_VERSION), 1);
    EXPECT_EQ(driver.read<uint32_t>(MINFILT_REG_WEIGHT_COUNT), 2400);
    EXPECT_EQ(driver.read<uint32_t>(MINFILT_REG_BIAS_COUNT), 16);
    EXPECT_EQ(driver.read<uint64_t>(MINFILT_REG_IMAGE_COUNT), 6 * 14 * 14);
    EXPECT_EQ(driver.read<uint32_t>(MINFILT_REG_INPUT_FORMAT), 0x0008'0108);
    EXPECT_EQ(driver.read<uint32_t>(MINFILT_REG_BIAS_FORMAT), 0x0004'8414);
    EXPECT_EQ(MINFILT_FORMAT_FRACTION(driver.read<uint32_t>(MINFILT_REG_WEIGHT_FORMAT)), -3);
    driver.write<uint32_t>(MINFILT_REG_INPUT_COUNT, 6 * 14 * 14);
    EXPECT_EQ(driver.read<uint64_t>(MINFILT_REG_OUTPUT_COUNT), 1600);
    driver.write<uint32_t>(MINFILT_REG_INPUT_COUNT + 4, 1);
    EXPECT_EQ(driver.read<uint64_t>(MINFILT_REG_OUTPUT_COUNT), 0);
  });
}

TEST(Registers, RefuseEachBadAccessWithItsOwnStatusAndChangeNothing) {
  Board board(three_taps(), {});
  board.run([&] {
    const std::vector<unsigned char> before = peek_at_all(board);
    EXPECT_EQ(before.size(), MINFILT_REGISTER_BYTES);
    EXPECT_EQ(send(board, tlm::TLM_READ_COMMAND, MINFILT_REGISTER_BYTES), tlm::TLM_ADDRESS_ERROR_RESPONSE);
    EXPECT_EQ(send(board, tlm::TLM_WRITE_COMMAND, MINFILT_REG_INPUT_COUNT + 2), tlm::TLM_ADDRESS_ERROR_RESPONSE);
    EXPECT_EQ(send(board, tlm::TLM_READ_COMMAND, MINFILT_REG_OUTPUT_FORMAT, 8), tlm::TLM_ADDRESS_ERROR_RESPONSE);
    for (const unsigned length : {1, 2, 12, 16})
      EXPECT_EQ(send(board, tlm::TLM_WRITE_COMMAND, MINFILT_REG_INPUT_ADDRESS, length), tlm::TLM_BURST_ERROR_RESPONSE);
    EXPECT_EQ(send(board, tlm::TLM_WRITE_COMMAND, MINFILT_REG_CYCLES), tlm::TLM_COMMAND_ERROR_RESPONSE);
    EXPECT_EQ(send(board, tlm::TLM_WRITE_COMMAND, MINFILT_REG_ERROR, 8), tlm::TLM_COMMAND_ERROR_RESPONSE);
    EXPECT_EQ(send(board, tlm::TLM_IGNORE_COMMAND, MINFILT_REG_CONTROL, 0), tlm::TLM_OK_RESPONSE);

    Access masked(tlm::TLM_WRITE_COMMAND, MINFILT_REG_CONTROL, 4, kWholeJob);
    unsigned char enable = TLM_BYTE_ENABLED;
    masked.set_byte_enable_ptr(&enable);
    masked.set_byte_enable_length(1);
    EXPECT_EQ(send(board, masked), tlm::TLM_BYTE_ENABLE_ERROR_RESPONSE);
    Access streaming(tlm::TLM_WRITE_COMMAND, MINFILT_REG_INPUT_COUNT, 8, 9);
    streaming.set_streaming_width(4);
    EXPECT_EQ(send(board, streaming), tlm::TLM_BURST_ERROR_RESPONSE);

    Access question(tlm::TLM_READ_COMMAND, Board::kRegisters);
    tlm::tlm_dmi window;
    EXPECT_FALSE(board.driver.socket->get_direct_mem_ptr(question, window));
    EXPECT_EQ(peek_at_all(board), before);
  });
}

TEST(Registers, DebugTransportSetsAJobUpButBeginsNone) {
  Board board(three_taps(), {});
  board.run([&] {
    const auto poke = [&](uint64_t offset, unsigned length, uint64_t value) {
      Access access(tlm::TLM_WRITE_COMMAND, Board::kRegisters + offset, length, value);
      return board.driver.socket->transport_dbg(access);
    };
    EXPECT_EQ(board.driver.run(MINFILT_CONTROL_START), MINFILT_ERROR_LENGTH);
    const std::vector<unsigned char> before = peek_at_all(board);
    EXPECT_EQ(poke(MINFILT_REG_CONTROL, 4, kWholeJob), 0);
    EXPECT_EQ(poke(MINFILT_REG_CYCLES, 8, 1), 0);
    sc_core::wait(1, sc_core::SC_US);
    EXPECT_EQ(peek_at_all(board), before);
    EXPECT_EQ(poke(MINFILT_REG_OUTPUT_CAPACITY, 16, 7), 8);
    EXPECT_EQ(poke(MINFILT_REG_INPUT_COUNT, 1, 9), 1);
    EXPECT_EQ(board.driver.read<uint64_t>(MINFILT_REG_OUTPUT_COUNT), 7);
  });
}

TEST(Registers, TheInterruptFollowsTheEnabledStatusBits) {
  Board board(three_taps(), {});
  board.run([&] {
    const auto irq_after = [&](uint64_t offset, uint32_t value) {
      board.driver.write(offset, value);
      sc_core::wait(1, sc_core::SC_US);
      return board.irq.read();
    };
    board.driver.set_up(board.place_job({{3, 1, 1}, {}}, {5, -3, 7, 2}));
    EXPECT_FALSE(irq_after(MINFILT_REG_CONTROL, kWholeJob));
    EXPECT_EQ(board.driver.read<uint32_t>(MINFILT_REG_STATUS), MINFILT_STATUS_DONE);
    EXPECT_FALSE(irq_after(MINFILT_REG_IRQ_ENABLE, MINFILT_STATUS_ERROR));
    EXPECT_TRUE(irq_after(MINFILT_REG_IRQ_ENABLE, MINFILT_STATUS_DONE));
    EXPECT_TRUE(irq_after(MINFILT_REG_STATUS, MINFILT_STATUS_ERROR));
    EXPECT_FALSE(irq_after(MINFILT_REG_STATUS, MINFILT_STATUS_DONE));
  });
}

TEST(Registers, TheInterruptHasFollowedAWriteWhenThatEnds) {
  for (const Timing timing : {Timing::Loose, Timing::Approximate}) {
    BoardOptions options;
    options.accelerator.dma.timing = timing;
    options.quantum_ns = 0;
    Board board(three_taps(), options);
    sc_core::sc_time changed;
    const Script watcher("watcher", [&] {
      for (int edge = 0; edge < 2; ++edge) {
        sc_core::wait(board.irq.value_changed_event());
        changed = sc_core::sc_time_stamp();
      }
    });
    board.run([&] {
      board.driver.write<uint32_t>(MINFILT_REG_CONTROL, MINFILT_CONTROL_START);  // It fails: nothing is set up.
      sc_core::wait(1, sc_core::SC_US);
      for (const uint64_t offset : {MINFILT_REG_IRQ_ENABLE, MINFILT_REG_STATUS}) {
        board.driver.write<uint32_t>(offset, MINFILT_STATUS_ERROR);
        EXPECT_EQ(board.irq.read(), offset == MINFILT_REG_IRQ_ENABLE);
        EXPECT_EQ(changed + options.accelerator.period, sc_core::sc_time_stamp());
      }
    });
  }
}

/// Runs each test in both timings, each with and without pins.
class EveryLevel : public testing::TestWithParam<int> {
 protected:
  static BoardOptions options() {
    BoardOptions options{{}, {32, 2}};
    options.accelerator.dma = {GetParam() % 2 == 0 ? Timing::Loose : Timing::Approximate, 16, 3, 8};
    options.accelerator.pin_level = GetParam() >= 2;
    return options;
  }

  /// Places a job that gives 38 outputs, each of them 5.
  static tb::Buffers place_good_job(Board& board) { return board.place_job({{2, 1, 2}, {}}, Codes(40, 1)); }

  static void expect_a_good_job_to_run(Board& board, const tb::Buffers& good, uint32_t control) {
    board.driver.set_up(good);
    EXPECT_EQ(board.driver.run(control), 0) << board.accelerator.failure();
    EXPECT_EQ(board.outputs(good), Outputs(38, 5));
  }
};
INSTANTIATE_TEST_SUITE_P(On, EveryLevel, testing::Range(0, 4));

TEST_P(EveryLevel, ABadJobSetsItsErrorAndWritesNothing) {
  struct Mistake {
    uint64_t offset;
    uint64_t value;
    uint32_t error;
    const char* words;
  };
  Board board(three_taps(), options());
  board.run([&] {
    const tb::Buffers good = place_good_job(board);
    board.driver.set_up(good);
    EXPECT_EQ(board.driver.run(MINFILT_CONTROL_START), MINFILT_ERROR_WEIGHTS);
    const uint64_t too_large = board.place({1, 200, 1}, MINFILT_REG_WEIGHT_FORMAT);
    const tb::Buffers moved{good.weights, 0, good.input, 40, 1024, 38};
    const std::vector<Mistake> mistakes{
        {MINFILT_REG_INPUT_COUNT, 0, MINFILT_ERROR_LENGTH, "from 3 samples"},
        {MINFILT_REG_INPUT_COUNT, 2, MINFILT_ERROR_LENGTH, "INPUT_COUNT is 2"},
        {MINFILT_REG_INPUT_COUNT, ~uint64_t{0}, MINFILT_ERROR_LENGTH, "2^40"},
        {MINFILT_REG_OUTPUT_CAPACITY, 37, MINFILT_ERROR_LENGTH, "gives 38 outputs"},
        {MINFILT_REG_INPUT_ADDRESS, good.input + 1, MINFILT_ERROR_ADDRESS, "aligned to 2 bytes"},
        {MINFILT_REG_OUTPUT_ADDRESS, ~uint64_t{15}, MINFILT_ERROR_ADDRESS, "would pass the last address"},
        {MINFILT_REG_OUTPUT_ADDRESS, good.input + 76, MINFILT_ERROR_ADDRESS, "would overwrite the input"},
        {MINFILT_REG_WEIGHT_ADDRESS, 1 << 20, MINFILT_ERROR_BUS, "the weights at 0x100000"},
        {MINFILT_REG_INPUT_ADDRESS, uint64_t{1} << 40, MINFILT_ERROR_BUS, "the input"},
        {MINFILT_REG_INPUT_ADDRESS, Board::kRegisters, MINFILT_ERROR_BUS, "the input"},
        {MINFILT_REG_OUTPUT_ADDRESS, 1 << 16, MINFILT_ERROR_BUS, "the output"},
        {MINFILT_REG_INPUT_ADDRESS, 4096, MINFILT_ERROR_SAMPLE, "sample 0 lies outside"},
        {MINFILT_REG_WEIGHT_ADDRESS, too_large, MINFILT_ERROR_WEIGHTS, "weight"}};
    const std::vector<unsigned char> before = board.bytes();
    for (const auto& [offset, value, error, words] : mistakes) {
      board.driver.set_up(moved);
      board.driver.write(offset, value);
      EXPECT_EQ(board.driver.run(kWholeJob), error) << words;
      EXPECT_THAT(board.accelerator.failure(), HasSubstr(words));
      EXPECT_TRUE(board.bytes() == before) << words;
    }
    expect_a_good_job_to_run(board, moved, MINFILT_CONTROL_START);
  });
}

TEST_P(EveryLevel, AJobThatFailsMidwayLeavesNothingBehind) {
  Board board(three_taps(), options());
  board.run([&] {
    const tb::Buffers good = place_good_job(board);
    expect_a_good_job_to_run(board, good, kWholeJob);
    const uint64_t cycles = board.driver.report().cycles;
    for (uint64_t room = 16; room < 152; room += 16) {
      board.driver.write<uint64_t>(MINFILT_REG_OUTPUT_ADDRESS, board.bytes().size() - room);
      EXPECT_EQ(board.driver.run(kWholeJob), MINFILT_ERROR_BUS);
      expect_a_good_job_to_run(board, good, kWholeJob);
      EXPECT_EQ(board.driver.report().cycles, cycles);
    }
  });
}

TEST_P(EveryLevel, AnInputThatFailsMidwayKeepsTheWeightsThatItsJobLoaded) {
  Board board(three_taps(), options());
  board.run([&] {
    const tb::Buffers good = place_good_job(board);
    std::fill(board.bytes().end() - 48, board.bytes().end(), 0);
    board.driver.set_up(good);
    board.driver.write<uint64_t>(MINFILT_REG_INPUT_ADDRESS, board.bytes().size() - 48);
    EXPECT_EQ(board.driver.run(kWholeJob), MINFILT_ERROR_BUS);
    expect_a_good_job_to_run(board, good, MINFILT_CONTROL_START);
  });
}

TEST_P(EveryLevel, AStartWhileBusyIsDroppedAndTheJobGoesOn) {
  Board board(three_taps(), options());
  board.run([&] {
    tb::Driver& driver = board.driver;
    const tb::Buffers good = place_good_job(board);
    driver.set_up(good);
    driver.write(MINFILT_REG_CONTROL, kWholeJob);
    driver.set_up({0, 0, 0, 30, 8192, 30});
    driver.write(MINFILT_REG_CONTROL, kWholeJob);
    EXPECT_EQ(driver.read<uint32_t>(MINFILT_REG_STATUS), MINFILT_STATUS_BUSY | MINFILT_STATUS_ERROR);
    while ((driver.read<uint32_t>(MINFILT_REG_STATUS) & MINFILT_STATUS_BUSY) != 0) continue;
    EXPECT_NE(driver.read<uint32_t>(MINFILT_REG_STATUS) & MINFILT_STATUS_DONE, 0);
    EXPECT_EQ(driver.read<uint32_t>(MINFILT_REG_ERROR), MINFILT_ERROR_BUSY);
    EXPECT_EQ(board.outputs(good), Outputs(38, 5));
    EXPECT_EQ(board.bytes()[8192], Board::kBlank);
    expect_a_good_job_to_run(board, good, MINFILT_CONTROL_START);
  });
}

/// Sends requests as fast as the rules allow, or faster, and ends each response in one of three ways.
class EagerInitiator : public sc_core::sc_module, public tlm::tlm_bw_transport_if<> {
 public:
  tlm::tlm_initiator_socket<> socket{"socket"};

  explicit EagerInitiator(const sc_core::sc_module_name& name) : sc_module(name) {
    socket.bind(static_cast<tlm::tlm_bw_transport_if<>&>(*this));
  }

  void send(Access& access, tlm::tlm_phase phase) {
    sc_core::sc_time delay(1, sc_core::SC_NS);
    socket->nb_transport_fw(access, phase, delay);
  }

  sc_core::sc_event request_ended;
  sc_core::sc_event_queue response_due{"response_due"};
  std::deque<Access*> responses;

 private:
  tlm::tlm_sync_enum nb_transport_bw(tlm::tlm_generic_payload& payload, tlm::tlm_phase& phase,
                                     sc_core::sc_time& delay) override {
    if (phase == tlm::END_REQ) {
      request_ended.notify(delay);
      return tlm::TLM_ACCEPTED;
    }
    const int way = answers_++ % 3;
    if (way == 0) {
      responses.push_back(static_cast<Access*>(&payload));
      response_due.notify(70, sc_core::SC_NS);
      return tlm::TLM_ACCEPTED;
    }
    delay += sc_core::sc_time(25, sc_core::SC_NS);
    phase = tlm::END_RESP;
    return way == 1 ? tlm::TLM_UPDATED : tlm::TLM_COMPLETED;
  }
  void invalidate_direct_mem_ptr(sc_dt::uint64 /*first*/, sc_dt::uint64 /*last*/) override {}

  int answers_ = 0;
};

/// Reads ID again and again, with no bus between.
ProtocolLog read_eagerly(bool waits_for_end_req) {
  const tb::Kernel kernel;
  ProtocolLog log;
  EagerInitiator cpu("cpu");
  Accelerator<> accelerator("accelerator", three_taps());
  tb::Memory memory("memory", {}, {10, sc_core::SC_NS});
  sc_core::sc_signal<bool> irq;
  const ProtocolChecker checker("link", log, cpu.socket, accelerator.registers);
  accelerator.dma(memory.socket);
  accelerator.irq(irq);
  std::deque<Access> reads;
  const Script ending("ending", [&] {
    for (int response = 0; response < 4; ++response) {
      sc_core::wait(cpu.response_due.default_event());
      cpu.send(*cpu.responses.at(response), tlm::END_RESP);
    }
  });
  const Script asking("asking", [&] {
    for (int request = 0; request < (waits_for_end_req ? 12 : 2); ++request) {
      cpu.send(reads.emplace_back(tlm::TLM_READ_COMMAND, MINFILT_REG_ID), tlm::BEGIN_REQ);
      if (waits_for_end_req) sc_core::wait(cpu.request_ended);
    }
  });
  asking.run();
  if (!waits_for_end_req) return log;
  for (const Access& read : reads) {
    EXPECT_EQ(read.value[0], MINFILT_ID);
    EXPECT_EQ(read.get_ref_count(), 1);
  }
  return log;
}

TEST(Registers, PushBackOnAnInitiatorThatIsSlowToEndItsResponses) {
  const ProtocolLog log = read_eagerly(true);
  EXPECT_THAT(log.violations, testing::IsEmpty());
  EXPECT_EQ(log.in_phases, 12);
  EXPECT_EQ(log.held_back, 11);
  EXPECT_EQ(log.open, 0);
}

TEST(Registers, AndTheCheckerBothNoticeARequestOutOfTurn) {
  sc_core::sc_report_handler::set_actions("minfilt", sc_core::SC_ERROR, sc_core::SC_DO_NOTHING);
  const int reports = sc_core::sc_report_handler::get_count("minfilt");
  EXPECT_THAT(read_eagerly(false).violations, testing::ElementsAre(HasSubstr("link: BEGIN_REQ comes before")));
  EXPECT_EQ(sc_core::sc_report_handler::get_count("minfilt"), reports + 1);
  sc_core::sc_report_handler::set_actions("minfilt", sc_core::SC_ERROR);
}

TEST(Accelerator, RefusesOptionsThatMakeNoSenseAndLeavesNoProcessToRun) {
  const auto refusal_of = [](const auto& hardware, const auto& change) {
    const tb::Kernel kernel;
    AcceleratorOptions options;
    change(options);
    std::string message = error_from([&] { Accelerator<64, 128>("accelerator", hardware, options); });
    sc_core::sc_start(1, sc_core::SC_NS);
    return message;
  };
  const auto refusal = [&](const auto& change) { return refusal_of(three_taps(), change); };
  LayerDesign huge;
  huge.shape = {128, 128, 1, 2, {4, 3}, {4, 3}};
  EXPECT_THAT(refusal_of(build_layer(huge), [](auto& options) { options.pin_level = true; }), HasSubstr("multipliers"));
  EXPECT_THAT(refusal([](auto& options) { options.period = sc_core::SC_ZERO_TIME; }), HasSubstr("period"));
  EXPECT_THAT(refusal([](auto& options) { options.dma.burst_bytes = 0; }), HasSubstr("burst"));
  EXPECT_THAT(refusal([](auto& options) { options.dma.outstanding = 0; }), HasSubstr("outstanding"));
  EXPECT_THAT(refusal([](auto& options) { options.dma.buffer_samples = -1; }), HasSubstr("buffer"));
  EXPECT_THAT(refusal([](auto& options) { options.input_gaps = 1; }), HasSubstr("chance"));
}

TEST(Registers, HeaderIsPlainCAndEachNameIsDocumented) {
  const Scratch folder;
  folder.write(
      "driver.c",
      "#include \"models/tlm/registers.h\"\n"
      "int main(void) { return MINFILT_FORMAT_FRACTION(0xFFFD0000U) + 3 + (MINFILT_MAX_INPUT_COUNT == 0); }\n");
  const Finished built = folder.run("cc -std=c99 -pedantic -Wall -Wextra -Werror -I\"$SOURCE\" driver.c && ./a.out");
  EXPECT_EQ(built.status, 0) << built.err;
  const Finished missing = folder.run(R"(
    sed -nE 's/^#define MINFILT_(REG|CONTROL|STATUS|ERROR)_(\w+) (0x\w+)U.*/\1 \2 \3/p' "$SOURCE/models/tlm/registers.h" |
    while read -r kind name value; do
      grep -qF "| $value | \`$name\`" "$SOURCE/docs/tlm.md" || grep -qF "\`$name\` $value" "$SOURCE/docs/tlm.md" || echo "$kind $name"
      echo -n . >&2
    done)");
  EXPECT_EQ(missing.out, "");
  EXPECT_GT(missing.err.size(), 30);
}

}  // namespace
}  // namespace minfilt::test
