#include "tb/platform/platform.h"

#include <algorithm>

#include "models/numeric/error.h"
#include "models/tlm/accelerator.h"
#include "tb/platform/bus.h"
#include "tb/platform/driver.h"
#include "tb/platform/memory.h"

namespace minfilt::tb {
namespace {

constexpr uint64_t kRegisterBase = 0x1000'0000;
constexpr uint64_t kMemoryBase = 0x8000'0000;
constexpr uint64_t kArraySpacing = uint64_t{1} << 48;  ///< No array is this large.
constexpr uint64_t kOutputsInAPage = 1024;
constexpr uint64_t kCyclesInAQuantum = 100'000;

AcceleratorOptions accelerator_options(const PlatformJob& job) {
  AcceleratorOptions options;
  options.dma = job.options.dma;
  options.dma.timing = job.options.level == TlmLevel::Loose ? Timing::Loose : Timing::Approximate;
  options.pin_level = job.options.level == TlmLevel::Pins;
  options.input_gaps = job.traffic.input_gaps;
  options.output_stalls = job.traffic.output_stalls;
  options.seed = job.seed;
  return options;
}

class Platform : public sc_core::sc_module {
 public:
  MINFILT_HAS_PROCESS(Platform);

  template <class Hardware>
  Platform(const sc_core::sc_module_name& name, const Hardware& hardware, const PlatformJob& job)
      : sc_module(name),
        job_(job),
        options_(accelerator_options(job)),
        driver_("driver", options_.dma.timing, kRegisterBase),
        memory_("memory", job.options.memory, options_.period),
        accelerator_("accelerator", hardware, options_) {
    driver_.socket.bind(bus_.initiators);
    accelerator_.dma.bind(bus_.initiators);
    bus_.targets.bind(accelerator_.registers);
    bus_.map(kRegisterBase, kRegisterBase + MINFILT_REGISTER_BYTES - 1);
    bus_.targets.bind(memory_.socket);
    bus_.map(kMemoryBase, ~uint64_t{0});
    accelerator_.irq(irq_);
    driver_.irq(irq_);
    tlm::tlm_global_quantum::instance().set(detail::times(kCyclesInAQuantum, options_.period));
    SC_THREAD(run_software);
  }

  PlatformResult run() {
    sc_core::sc_start();
    if (memory_.failure()) std::rethrow_exception(memory_.failure());
    if (errors_ != 0) throw Error(accelerator_.failure());
    if (result_.report.cycles == 0) throw std::logic_error("the accelerator has not finished its job");
    turn_output_page(*output_page_);
    result_.overflows = accelerator_.overflows();
    result_.report.is_estimate = !options_.pin_level && !job_.options.memory.is_ideal();
    return result_;
  }

 private:
  void run_software() {
    driver_.write(MINFILT_REG_INPUT_COUNT, job_.samples);
    outputs_left_ = driver_.read<uint64_t>(MINFILT_REG_OUTPUT_COUNT);
    driver_.set_up(place_arrays());
    errors_ = driver_.run(MINFILT_CONTROL_LOAD);
    if (errors_ == 0) errors_ = driver_.run(MINFILT_CONTROL_START);
    result_.report = driver_.report();
  }

  Format format_in(uint64_t offset) {
    const auto word = driver_.read<uint32_t>(offset);
    return {static_cast<int>(MINFILT_FORMAT_WIDTH(word)), MINFILT_FORMAT_FRACTION(word),
            MINFILT_FORMAT_IS_SIGNED(word) != 0};
  }

  Buffers place_arrays() {
    detail::Bytes bytes;
    detail::pack(job_.weights.kernels, format_in(MINFILT_REG_WEIGHT_FORMAT), bytes);
    memory_.add_array(0, bytes);
    detail::pack(job_.weights.bias, format_in(MINFILT_REG_BIAS_FORMAT), bytes);
    memory_.add_array(kArraySpacing, bytes);

    const Format input = format_in(MINFILT_REG_INPUT_FORMAT);
    memory_.add_paged_array(2 * kArraySpacing, job_.samples * detail::element_bytes(input),
                            [this, input](detail::Bytes& page) { detail::pack(job_.next_samples(), input, page); });
    output_ = format_in(MINFILT_REG_OUTPUT_FORMAT);
    output_page_ = &memory_.add_paged_array(3 * kArraySpacing, outputs_left_ * detail::element_bytes(output_),
                                            [this](detail::Bytes& page) { turn_output_page(page); });
    return {kMemoryBase,  kMemoryBase + kArraySpacing,     kMemoryBase + 2 * kArraySpacing,
            job_.samples, kMemoryBase + 3 * kArraySpacing, outputs_left_};
  }

  void turn_output_page(detail::Bytes& page) {
    const auto hand_over = [&](auto& outputs, const auto& take) {
      detail::unpack(page, output_, outputs);
      if (!outputs.empty()) take(outputs);
      outputs_left_ -= outputs.size();
    };
    if (job_.take_short_outputs && output_.signed_width() <= 64) {
      hand_over(short_outputs_, job_.take_short_outputs);
    } else {
      hand_over(outputs_, job_.take_outputs);
    }
    page.resize(std::min(outputs_left_, kOutputsInAPage) * detail::element_bytes(output_));
  }

  const PlatformJob& job_;
  AcceleratorOptions options_;
  Driver driver_;
  Bus bus_{"bus"};
  Memory memory_;
  Accelerator<> accelerator_;
  sc_core::sc_signal<bool> irq_{"irq"};

  Format output_;
  uint64_t outputs_left_ = 0;
  detail::Bytes* output_page_ = nullptr;
  std::vector<Int128> outputs_;
  std::vector<int64_t> short_outputs_;
  uint32_t errors_ = 0;
  PlatformResult result_;
};

}  // namespace

PlatformResult run_on_platform(const Netlist& netlist, const PlatformJob& job) {
  Platform platform("platform", netlist, job);
  return platform.run();
}

PlatformResult run_on_platform(const Layer& layer, const PlatformJob& job) {
  Platform platform("platform", layer, job);
  return platform.run();
}

PlatformResult run_on_platform(const Dataflow& dataflow, const PlatformJob& job) {
  Platform platform("platform", dataflow, job);
  return platform.run();
}

}  // namespace minfilt::tb
