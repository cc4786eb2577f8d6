#include "models/tlm/accelerator.h"

#include "models/numeric/error.h"
#include "models/tlm/job_run.h"

namespace minfilt::detail {
namespace {

/// Compiling the weights takes more than SystemC's default.
constexpr size_t kJobStackBytes = size_t{2} << 20;

Traffic checked_traffic(const AcceleratorOptions& options) {
  for (const double chance : {options.input_gaps, options.output_stalls}) {
    if (!(chance >= 0 && chance < 1)) throw Error("the chance of a gap or a stall must be at least 0, and below 1");
  }
  return {options.input_gaps, options.output_stalls};
}

AcceleratorOptions checked_for_a_layer(const AcceleratorOptions& options) {
  if (options.input_gaps == 0 && options.output_stalls == 0) return options;
  throw Error("a layer's accelerator has no random gaps or stalls; leave them at 0");
}

const sc_core::sc_time& checked_period(const AcceleratorOptions& options) {
  if (options.period.value() >= 2) return options.period;
  throw Error("the clock's period must be at least twice the time resolution");
}

}  // namespace

class AcceleratorBase::Parts : public sc_core::sc_module {
 public:
  MINFILT_HAS_PROCESS(Parts);

  Parts(const sc_core::sc_module_name& name, std::unique_ptr<Workload> made, const AcceleratorOptions& options)
      : sc_module(name),
        workload(std::move(made)),
        dma("dma", options.dma),
        core(workload->make_core({*workload, checked_period(options), dma.time()}, options.pin_level)),
        registers("register_file", *workload, options.period),
        context_{*workload, *core, dma, options.period} {
    SC_THREAD(run_jobs);
    set_stack_size(kJobStackBytes);
  }

  const std::unique_ptr<const Workload> workload;
  Initiator dma;
  const std::unique_ptr<Core> core;
  RegisterFile registers;  ///< It comes after all that may throw, or the kernel would still run its process.

 private:
  void run_jobs() {
    for (;;) registers.finish(run_job(registers.wait_for_descriptor(), context_));
  }

  JobContext context_;
};

AcceleratorBase::AcceleratorBase(const sc_core::sc_module_name& name, std::unique_ptr<Workload> workload,
                                 const AcceleratorOptions& options)
    : sc_module(name), parts_(std::make_unique<Parts>("parts", std::move(workload), options)) {
  parts_->registers.irq(irq);
}

AcceleratorBase::AcceleratorBase(const sc_core::sc_module_name& name, Netlist netlist,
                                 const AcceleratorOptions& options)
    : AcceleratorBase(
          name, make_workload(std::move(netlist), options.dma.buffer_samples, checked_traffic(options), options.seed),
          options) {}

AcceleratorBase::AcceleratorBase(const sc_core::sc_module_name& name, Layer layer, const AcceleratorOptions& options)
    : AcceleratorBase(name, make_workload(std::move(layer), options.dma.buffer_samples), checked_for_a_layer(options)) {
}

AcceleratorBase::AcceleratorBase(const sc_core::sc_module_name& name, Dataflow dataflow,
                                 const AcceleratorOptions& options)
    : AcceleratorBase(name, make_workload(std::move(dataflow), options.dma.buffer_samples),
                      checked_for_a_layer(options)) {}

AcceleratorBase::~AcceleratorBase() = default;

tlm::tlm_fw_transport_if<>& AcceleratorBase::serve(BackwardPort& port) {
  return parts_->registers.serve(port);
}

tlm::tlm_bw_transport_if<>& AcceleratorBase::drive(ForwardPort& port) {
  return parts_->dma.drive(port);
}

LayerOverflows AcceleratorBase::overflows() const {
  return parts_->core->overflows();
}

const std::string& AcceleratorBase::failure() const {
  return parts_->registers.failure();
}

}  // namespace minfilt::detail
