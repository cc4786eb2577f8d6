#pragma once

#include <gmock/gmock.h>

#include <deque>
#include <functional>
#include <optional>

#include "tb/drivers/kernel.h"
#include "tb/platform/bus.h"
#include "tb/platform/driver.h"
#include "tb/platform/memory.h"
#include "tests/models/tlm/fickle_memory.h"
#include "tests/models/tlm/protocol_checker.h"

namespace minfilt::test {

/// A module that runs one function as its thread.
class Script : public sc_core::sc_module {
 public:
  MINFILT_HAS_PROCESS(Script);

  Script(const sc_core::sc_module_name& name, std::function<void()> lines) : sc_module(name), lines_(std::move(lines)) {
    SC_THREAD(play);
    set_stack_size(size_t{1} << 20);
  }

  /// Runs until nothing is left to do.
  void run() const {
    sc_core::sc_start();
    EXPECT_TRUE(has_ended_) << "the simulation has starved";
  }

 private:
  void play() {
    lines_();
    has_ended_ = true;
  }

  std::function<void()> lines_;
  bool has_ended_ = false;
};

struct BoardOptions {
  AcceleratorOptions accelerator = {};
  tb::MemorySpeed memory = {};
  std::optional<uint64_t> fickle_seed = {};  ///< If it is set, a FickleMemory replaces that memory.
  bool dma_passes_the_bus = true;
  double quantum_ns = 1000;
};

/// A driver, a bus, a memory and an accelerator, with a checker on every link.
class Board {
 public:
  static constexpr uint64_t kRegisters = 0x1'0000'0000;
  static constexpr unsigned char kBlank = 0xA5;

  template <class Hardware>
  Board(const Hardware& hardware, const BoardOptions& options, size_t memory_bytes = 1 << 16)
      : driver("driver", options.accelerator.dma.timing, kRegisters),
        accelerator("accelerator", hardware, options.accelerator),
        spare_bytes_(memory_bytes, kBlank) {
    tlm::tlm_global_quantum::instance().set({options.quantum_ns, sc_core::SC_NS});
    bytes_ = options.fickle_seed
                 ? &spare_bytes_
                 : &memory_.emplace("memory", options.memory, options.accelerator.period).add_array(0, spare_bytes_);
    tlm::tlm_target_socket<>& memory =
        options.fickle_seed ? fickle_.emplace("memory", spare_bytes_, *options.fickle_seed).socket : memory_->socket;
    checkers_.emplace_back("driver_to_bus", log, driver.socket, bus_.initiators);
    checkers_.emplace_back("bus_to_registers", log, bus_.targets, accelerator.registers);
    bus_.map(kRegisters, kRegisters + 0xFFF);
    if (options.dma_passes_the_bus) {
      checkers_.emplace_back("dma_to_bus", log, accelerator.dma, bus_.initiators);
      checkers_.emplace_back("bus_to_memory", log, bus_.targets, memory);
      bus_.map(0, kRegisters / 2);
    } else {
      checkers_.emplace_back("dma_to_memory", log, accelerator.dma, memory);
    }
    accelerator.irq(irq);
    driver.irq(irq);
  }

  void run(const std::function<void()>& software) const {
    const Script script("software", software);
    script.run();
    EXPECT_THAT(log.violations, testing::IsEmpty());
    EXPECT_EQ(log.open, 0);
  }

  std::vector<unsigned char>& bytes() { return *bytes_; }

  /// Lays the codes out behind all earlier ones, as the format register says, and returns their address.
  uint64_t place(const Codes& codes, uint64_t format_register) {
    const size_t size = MINFILT_FORMAT_BYTES(driver.read<uint32_t>(format_register));
    const uint64_t address = free_;
    for (const int64_t code : codes) {
      for (size_t byte = 0; byte < size; ++byte) bytes().at(free_++) = static_cast<unsigned char>(code >> 8 * byte);
    }
    free_ += 16 - free_ % 16;
    return address;
  }

  tb::Buffers place_job(const LayerWeights& weights, const Codes& samples) {
    driver.write<uint64_t>(MINFILT_REG_INPUT_COUNT, samples.size());
    return {place(weights.kernels, MINFILT_REG_WEIGHT_FORMAT),
            place(weights.bias, MINFILT_REG_BIAS_FORMAT),
            place(samples, MINFILT_REG_INPUT_FORMAT),
            samples.size(),
            free_,
            driver.read<uint64_t>(MINFILT_REG_OUTPUT_COUNT)};
  }

  /// Reads the outputs, and expects that nothing was written behind them.
  Outputs outputs(const tb::Buffers& buffers) {
    const auto format = driver.read<uint32_t>(MINFILT_REG_OUTPUT_FORMAT);
    const int size = MINFILT_FORMAT_BYTES(format);
    Outputs codes(buffers.output_capacity);
    const unsigned char* element = &bytes().at(buffers.output);
    for (Int128& code : codes) {
      UInt128 bits = MINFILT_FORMAT_IS_SIGNED(format) != 0 && element[size - 1] >= 0x80 ? ~UInt128{0} : 0;
      for (int byte = size - 1; byte >= 0; --byte) bits = bits << 8 | element[byte];
      code = static_cast<Int128>(bits);
      element += size;
    }
    EXPECT_EQ(*element, kBlank);
    return codes;
  }

 private:
  tb::Kernel kernel_;

 public:
  ProtocolLog log;
  tb::Driver driver;
  Accelerator<> accelerator;
  sc_core::sc_signal<bool> irq{"irq"};

 private:
  tb::Bus bus_{"bus"};
  std::vector<unsigned char> spare_bytes_;
  std::optional<tb::Memory> memory_;
  std::optional<FickleMemory> fickle_;
  std::vector<unsigned char>* bytes_ = nullptr;
  std::deque<ProtocolChecker> checkers_;
  uint64_t free_ = 16;
};

}  // namespace minfilt::test
