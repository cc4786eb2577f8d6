#include "models/tlm/job_run.h"

#include <algorithm>
#include <sstream>

#include "models/numeric/error.h"

namespace minfilt::detail {
namespace {

/// An array in memory.
struct Span {
  const char* name;
  uint64_t address;
  uint64_t count;
  Format format;

  UInt128 end() const { return address + UInt128{count} * element_bytes(format); }
  Span part(uint64_t first, uint64_t length) const {
    return {name, address + first * element_bytes(format), length, format};
  }

  std::string where() const {
    std::ostringstream text;
    text << "the " << name << " at 0x" << std::hex << address;
    return text.str();
  }
};

class JobRun : private JobMemory {
 public:
  JobRun(const Descriptor& descriptor, Machinery& machinery)
      : descriptor_(descriptor),
        machinery_(machinery),
        design_(machinery.workload.description()),
        weights_{"weights", descriptor.weight_address, descriptor.loads ? design_.weight_count : 0, design_.weight},
        bias_{"bias", descriptor.bias_address, descriptor.loads ? design_.bias_count : 0,
              design_.bias.value_or(Format{})},
        input_{"input", descriptor.input_address, descriptor.runs ? descriptor.input_count : 0, design_.input},
        output_{"output", descriptor.output_address, machinery.workload.outputs_for(input_.count), design_.output} {}

  Receipt run() && {
    const sc_core::sc_time start = time_.now();
    const bool is_ready = check_descriptor() && (!descriptor_.loads || load());
    if (is_ready && descriptor_.runs) {
      receipt_.datapath_cycles = machinery_.workload.cycles_for(input_.count);
      machinery_.core.run(input_.count, receipt_.datapath_cycles, *this);
    } else {
      time_.pass(times(MINFILT_OVERHEAD_CYCLES, machinery_.period));
    }
    time_.sync();
    receipt_.cycles = cycles_in(time_.now() - start, machinery_.period);
    receipt_.memory_cycles = cycles_in(memory_time_, machinery_.period);
    return std::move(receipt_);
  }

 private:
  bool fail(uint32_t cause, std::string words) {
    receipt_.fault = {cause, std::move(words)};
    return false;
  }

  bool check_descriptor() {
    if (descriptor_.runs && output_.count == 0) {
      return fail(
          MINFILT_ERROR_LENGTH,
          "INPUT_COUNT is " + std::to_string(input_.count) +
              (design_.image_count != 0 ? ", and the design takes " + std::to_string(design_.image_count)
                                        : "; give from " + std::to_string(design_.weight_count) + " samples to 2^40"));
    }
    if (output_.count > descriptor_.output_capacity) {
      return fail(MINFILT_ERROR_LENGTH, "OUTPUT_CAPACITY is " + std::to_string(descriptor_.output_capacity) +
                                            ", and the job gives " + std::to_string(output_.count) + " outputs");
    }
    for (const Span* span : {&weights_, &bias_, &input_, &output_}) {
      if (span->count > 0 && !check_place(*span)) return false;
    }
    return descriptor_.loads || machinery_.has_weights ||
           fail(MINFILT_ERROR_WEIGHTS, "no weights are loaded; set LOAD too");
  }

  bool check_place(const Span& span) {
    if (const size_t bytes = element_bytes(span.format); span.address % bytes != 0)
      return fail(MINFILT_ERROR_ADDRESS, span.where() + " must be aligned to " + std::to_string(bytes) + " bytes");
    if (span.end() > UInt128{1} << 64)
      return fail(MINFILT_ERROR_ADDRESS, span.where() + " would pass the last address");
    const bool overlaps = output_.count > 0 && span.address < output_.end() && output_.address < span.end();
    return &span == &output_ || !overlaps ||
           fail(MINFILT_ERROR_ADDRESS, output_.where() + " would overwrite " + span.where());
  }

  bool load() {
    LayerWeights weights;
    if (!read(weights_, weights.kernels) || !read(bias_, weights.bias)) return false;
    try {
      machinery_.core.load(weights);
    } catch (const Error& error) {
      return fail(MINFILT_ERROR_WEIGHTS, error.what());
    }
    machinery_.has_weights = true;
    return true;
  }

  bool fetch(const Chunk& chunk, SampleCodes& samples) override {
    if (!read(input_.part(chunk.first_input, chunk.inputs), samples)) return false;
    const Format& format = design_.input;
    if (format.width == static_cast<int>(element_bytes(format)) * 8) return true;
    const auto is_outside = [lowest = lowest_code(format), highest = highest_code(format)](int32_t code) {
      return code < lowest || code > highest;
    };
    const auto found = std::find_if(samples.begin(), samples.end(), is_outside);
    return found == samples.end() ||
           fail(MINFILT_ERROR_SAMPLE, "sample " + std::to_string(chunk.first_input + (found - samples.begin())) +
                                          " lies outside the input format, " + to_string(format));
  }

  bool store(const Chunk& chunk, const std::vector<Int128>& outputs) override {
    pack(outputs, design_.output, bytes_);
    return move(tlm::TLM_WRITE_COMMAND, output_.part(chunk.first_output, chunk.outputs), receipt_.bytes_written);
  }

  template <class Code>
  bool read(const Span& span, std::vector<Code>& codes) {
    bytes_.resize(span.count * element_bytes(span.format));
    if (!move(tlm::TLM_READ_COMMAND, span, receipt_.bytes_read)) return false;
    unpack(bytes_, span.format, codes);
    return true;
  }

  bool move(tlm::tlm_command command, const Span& span, uint64_t& bytes_moved) {
    const sc_core::sc_time start = time_.now();
    if (start.value() >> 63 != 0) return fail(MINFILT_ERROR_BUS, "SystemC's time would overflow; take a shorter input");
    const bool has_moved =
        machinery_.dma.transfer(command, span.address, bytes_.data(), bytes_.size()) == tlm::TLM_OK_RESPONSE;
    memory_time_ += time_.now() - start;
    if (has_moved) bytes_moved += bytes_.size();
    return has_moved || fail(MINFILT_ERROR_BUS,
                             "the bus refused some of " + std::to_string(bytes_.size()) + " bytes of " + span.where());
  }

  const Descriptor& descriptor_;
  Machinery& machinery_;
  LocalTime& time_ = machinery_.dma.time();
  const Description& design_;
  Span weights_;  ///< This span and the next three are empty if the job does not use them.
  Span bias_;
  Span input_;
  Span output_;
  Bytes bytes_;
  sc_core::sc_time memory_time_;
  Receipt receipt_;
};

}  // namespace

Receipt run_job(const Descriptor& descriptor, Machinery& machinery) {
  return JobRun(descriptor, machinery).run();
}

}  // namespace minfilt::detail
