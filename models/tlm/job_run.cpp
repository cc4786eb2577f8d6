#include "models/tlm/job_run.h"

#include <algorithm>
#include <sstream>

#include "models/numeric/error.h"

namespace minfilt::detail {
namespace {

/// An array in memory.
struct Region {
  const char* name;
  uint64_t address;
  uint64_t count;
  Format format;

  UInt128 end() const { return address + UInt128{count} * element_bytes(format); }
  Region part(uint64_t first, uint64_t length) const {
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
  JobRun(const Descriptor& descriptor, JobContext& context)
      : descriptor_(descriptor),
        context_(context),
        design_(context.workload.capabilities()),
        weights_{"weights", descriptor.weight_address, descriptor.loads ? design_.weight_count : 0, design_.weight},
        bias_{"bias", descriptor.bias_address, descriptor.loads ? design_.bias_count : 0,
              design_.bias.value_or(Format{})},
        input_{"input", descriptor.input_address, descriptor.runs ? descriptor.input_count : 0, design_.input},
        output_{"output", descriptor.output_address, context.workload.outputs_for(input_.count), design_.output} {}

  Completion run() && {
    const sc_core::sc_time start = time_.now();
    const bool is_ready = check_descriptor() && (!descriptor_.loads || load());
    if (is_ready && descriptor_.runs) {
      completion_.datapath_cycles = context_.workload.cycles_for(input_.count);
      context_.core.run(input_.count, completion_.datapath_cycles, *this);
    } else {
      time_.pass(times(MINFILT_OVERHEAD_CYCLES, context_.period));
    }
    time_.sync();
    completion_.cycles = cycles_in(time_.now() - start, context_.period);
    completion_.memory_cycles = cycles_in(memory_time_, context_.period);
    return std::move(completion_);
  }

 private:
  bool fail(uint32_t cause, std::string message) {
    completion_.fault = {cause, std::move(message)};
    return false;
  }

  bool check_descriptor() {
    if (descriptor_.runs && output_.count == 0) {
      return fail(
          MINFILT_ERROR_LENGTH,
          "INPUT_COUNT is " + std::to_string(input_.count) +
              (design_.image_count != 0
                   ? ", and the design takes " + std::string(design_.takes_many_images ? "a multiple of " : "") +
                         std::to_string(design_.image_count)
                   : "; give from " + std::to_string(design_.weight_count) + " samples to 2^40"));
    }
    if (output_.count > descriptor_.output_capacity) {
      return fail(MINFILT_ERROR_LENGTH, "OUTPUT_CAPACITY is " + std::to_string(descriptor_.output_capacity) +
                                            ", and the job gives " + std::to_string(output_.count) + " outputs");
    }
    for (const Region* region : {&weights_, &bias_, &input_, &output_}) {
      if (region->count > 0 && !check_place(*region)) return false;
    }
    return descriptor_.loads || context_.has_weights || design_.weight_count == 0 ||
           fail(MINFILT_ERROR_WEIGHTS, "no weights are loaded; set LOAD too");
  }

  bool check_place(const Region& region) {
    if (const size_t bytes = element_bytes(region.format); region.address % bytes != 0)
      return fail(MINFILT_ERROR_ADDRESS, region.where() + " must be aligned to " + std::to_string(bytes) + " bytes");
    if (region.end() > UInt128{1} << 64)
      return fail(MINFILT_ERROR_ADDRESS, region.where() + " would pass the last address");
    const bool overlaps = output_.count > 0 && region.address < output_.end() && output_.address < region.end();
    return &region == &output_ || !overlaps ||
           fail(MINFILT_ERROR_ADDRESS, output_.where() + " would overwrite " + region.where());
  }

  bool load() {
    LayerWeights weights;
    if (!read(weights_, weights.kernels) || !read(bias_, weights.bias)) return false;
    try {
      context_.core.load(weights);
    } catch (const Error& error) {
      return fail(MINFILT_ERROR_WEIGHTS, error.what());
    }
    context_.has_weights = true;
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

  bool store(const Chunk& chunk, Bytes& outputs) override {
    return move(tlm::TLM_WRITE_COMMAND, output_.part(chunk.first_output, chunk.outputs), outputs,
                completion_.bytes_written);
  }

  template <class Code>
  bool read(const Region& region, std::vector<Code>& codes) {
    bytes_.resize(region.count * element_bytes(region.format));
    if (!move(tlm::TLM_READ_COMMAND, region, bytes_, completion_.bytes_read)) return false;
    unpack(bytes_, region.format, codes);
    return true;
  }

  bool move(tlm::tlm_command command, const Region& region, Bytes& bytes, uint64_t& bytes_moved) {
    const sc_core::sc_time start = time_.now();
    if (start.value() >> 63 != 0) return fail(MINFILT_ERROR_BUS, "SystemC's time would overflow; take a shorter input");
    const bool has_moved =
        context_.dma.transfer(command, region.address, bytes.data(), bytes.size()) == tlm::TLM_OK_RESPONSE;
    memory_time_ += time_.now() - start;
    if (has_moved) bytes_moved += bytes.size();
    return has_moved || fail(MINFILT_ERROR_BUS,
                             "the bus refused some of " + std::to_string(bytes.size()) + " bytes of " + region.where());
  }

  const Descriptor& descriptor_;
  JobContext& context_;
  LocalTime& time_ = context_.dma.time();
  const Capabilities& design_;
  Region weights_;  ///< This region and the next three are empty if the job does not use them.
  Region bias_;
  Region input_;
  Region output_;
  Bytes bytes_;
  sc_core::sc_time memory_time_;
  Completion completion_;
};

}  // namespace

Completion run_job(const Descriptor& descriptor, JobContext& context) {
  return JobRun(descriptor, context).run();
}

}  // namespace minfilt::detail
