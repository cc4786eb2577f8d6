// The accelerator in your own virtual platform: a processor programs it, and it filters an array in a memory.
#include "models/tlm/accelerator.h"

#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>

#include <array>
#include <cstdint>
#include <cstring>
#include <iostream>

#include "models/minfilt.h"

namespace {

constexpr uint32_t kWeights = 0x00;
constexpr uint32_t kSamples = 0x10;
constexpr uint32_t kOutputs = 0x20;

minfilt::Netlist three_taps() {
  minfilt::Design design;
  design.taps = 3;
  design.input = design.weight = minfilt::parse_format("int8").format;
  design.output = minfilt::parse_format("int32");
  return minfilt::build_netlist(design);
}

SC_MODULE(Top) {
  minfilt::Accelerator<> filter{"filter", three_taps()};
  tlm_utils::simple_initiator_socket<Top> processor{"processor"};
  tlm_utils::simple_target_socket<Top> memory{"memory"};
  sc_core::sc_signal<bool> interrupt{"interrupt"};
  std::array<unsigned char, 256> bytes{};

  SC_CTOR(Top) {  // NOLINT(google-explicit-constructor)
    processor(filter.registers);
    filter.dma(memory);
    filter.irq(interrupt);
    memory.register_b_transport(this, &Top::access_memory);
    SC_THREAD(run_driver);
  }

  void access_memory(tlm::tlm_generic_payload & payload, sc_core::sc_time & delay) {
    if (payload.get_address() + payload.get_data_length() > bytes.size())
      return payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
    unsigned char* stored = &bytes[payload.get_address()];
    if (payload.is_read()) std::memcpy(payload.get_data_ptr(), stored, payload.get_data_length());
    if (payload.is_write()) std::memcpy(stored, payload.get_data_ptr(), payload.get_data_length());
    delay += sc_core::sc_time(30, sc_core::SC_NS);
    payload.set_response_status(tlm::TLM_OK_RESPONSE);
  }

  uint32_t access_register(tlm::tlm_command command, uint32_t offset, uint32_t value) {
    tlm::tlm_generic_payload payload;
    payload.set_command(command);
    payload.set_address(offset);
    payload.set_data_ptr(reinterpret_cast<unsigned char*>(&value));
    payload.set_data_length(sizeof(value));
    payload.set_streaming_width(sizeof(value));
    sc_core::sc_time delay;
    processor->b_transport(payload, delay);
    wait(delay);
    return value;
  }
  void write(uint32_t offset, uint32_t value) {
    access_register(tlm::TLM_WRITE_COMMAND, offset, value);
  }
  uint32_t read(uint32_t offset) {
    return access_register(tlm::TLM_READ_COMMAND, offset, 0);
  }

  void run_driver() {
    const std::array<int8_t, 3> weights{3, 1, 1};
    const std::array<int8_t, 4> samples{5, -3, 7, 2};
    std::array<int32_t, 2> outputs{};
    std::memcpy(&bytes[kWeights], weights.data(), sizeof(weights));
    std::memcpy(&bytes[kSamples], samples.data(), sizeof(samples));

    write(MINFILT_REG_WEIGHT_ADDRESS, kWeights);
    write(MINFILT_REG_INPUT_ADDRESS, kSamples);
    write(MINFILT_REG_INPUT_COUNT, samples.size());
    write(MINFILT_REG_OUTPUT_ADDRESS, kOutputs);
    write(MINFILT_REG_OUTPUT_CAPACITY, outputs.size());
    write(MINFILT_REG_IRQ_ENABLE, MINFILT_STATUS_DONE | MINFILT_STATUS_ERROR);
    write(MINFILT_REG_CONTROL, MINFILT_CONTROL_LOAD | MINFILT_CONTROL_START);
    wait(interrupt.posedge_event());

    const uint32_t status = read(MINFILT_REG_STATUS);
    write(MINFILT_REG_STATUS, status);  // It lowers the interrupt.
    if ((status & MINFILT_STATUS_ERROR) != 0) SC_REPORT_ERROR("driver", filter.failure().c_str());
    std::memcpy(outputs.data(), &bytes[kOutputs], sizeof(outputs));
    std::cout << "y = " << outputs[0] << ", " << outputs[1] << '\n'
              << read(MINFILT_REG_CYCLES) << " cycles, bound by the "
              << ((status & MINFILT_STATUS_MEMORY_BOUND) != 0 ? "memory" : "datapath") << '\n';
  }
};

}  // namespace

int sc_main(int /*argc*/, char** /*argv*/) {
  Top top{"top"};
  sc_core::sc_start();
  return 0;
}
