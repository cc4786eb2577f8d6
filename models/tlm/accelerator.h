#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <systemc>
#include <tlm>
#include <utility>

#include "models/layer/layer.h"
#include "models/network/dataflow.h"
#include "models/tlm/dma_options.h"
#include "models/tlm/registers.h"

namespace minfilt {

struct AcceleratorOptions {
  sc_core::sc_time period{10, sc_core::SC_NS};  ///< The clock's period.
  DmaOptions dma;
  bool pin_level = false;  ///< The SystemC datapath computes, cycle by cycle, in place of vector code.

  // These are a filter's chances, per cycle, that its buffers offer no samples, and that they take no outputs.
  double input_gaps = 0;
  double output_stalls = 0;
  uint64_t seed = 1;
};

namespace detail {

class Workload;

using ForwardPort = sc_core::sc_port_b<tlm::tlm_fw_transport_if<>>;
using BackwardPort = sc_core::sc_port_b<tlm::tlm_bw_transport_if<>>;

/// The part of an accelerator that does not depend on its sockets' widths.
class AcceleratorBase : public sc_core::sc_module {
 public:
  sc_core::sc_out<bool> irq{"irq"};  ///< It is high while an enabled bit of STATUS is set.

  ~AcceleratorBase() override;

  /// Counts the overflows since construction whose values reach an output. The coeff stage counts once per load.
  LayerOverflows overflows() const;

  /// Returns the cause of the latest error, in words.
  const std::string& failure() const;

 protected:
  AcceleratorBase(const sc_core::sc_module_name& name, Netlist netlist, const AcceleratorOptions& options);
  AcceleratorBase(const sc_core::sc_module_name& name, Layer layer, const AcceleratorOptions& options);
  AcceleratorBase(const sc_core::sc_module_name& name, Dataflow dataflow, const AcceleratorOptions& options);

  // Each takes a socket's port, and returns what that socket is to be bound to.
  tlm::tlm_fw_transport_if<>& serve(BackwardPort& port);
  tlm::tlm_bw_transport_if<>& drive(ForwardPort& port);

 private:
  class Parts;

  AcceleratorBase(const sc_core::sc_module_name& name, std::unique_ptr<Workload> workload,
                  const AcceleratorOptions& options);

  std::unique_ptr<Parts> parts_;
};

}  // namespace detail

/// A filter, a convolution layer or a network on a TLM-2.0 bus. A driver programs it through the registers of
/// registers.h, and it fetches its weights and samples, and stores its outputs, by DMA.
///
///   Accelerator<> filter{"filter", build_netlist(design)};
///   bus.to_filter(filter.registers); filter.dma(bus.from_filter); filter.irq(interrupt);
template <unsigned kRegisterBusWidth = 32, unsigned kDmaBusWidth = kRegisterBusWidth>
class Accelerator : public detail::AcceleratorBase {
 public:
  tlm::tlm_target_socket<kRegisterBusWidth> registers{"registers"};  ///< It takes both timings, and debug transport.
  tlm::tlm_initiator_socket<kDmaBusWidth> dma{"dma"};

  /// `hardware` is a Netlist, a Layer or a Dataflow. Throws Error.
  template <class Hardware>
  Accelerator(const sc_core::sc_module_name& name, Hardware hardware, const AcceleratorOptions& options = {})
      : AcceleratorBase(name, std::move(hardware), options) {
    registers.bind(serve(registers.get_base_port()));
    dma.bind(drive(dma.get_base_port()));
  }
};

}  // namespace minfilt
