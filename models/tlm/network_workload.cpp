#include <algorithm>
#include <optional>

#include "models/fast/network_machine.h"
#include "models/systemc/network_datapath.h"
#include "models/tlm/pin_core.h"
#include "models/tlm/registers.h"
#include "models/tlm/vector_core.h"

namespace minfilt::detail {
namespace {

class NetworkCore : public VectorCore {
 public:
  NetworkCore(const Network& network, const CoreContext& context)
      : VectorCore(context), network_(network), machine_(network), image_(network.input().shape.count()) {}

  void load(const LayerWeights& /*weights*/) override {}

 private:
  void compute(const Chunk& chunk, const SampleCodes& samples, Bytes& outputs) override {
    const ChannelsLast input_order = ChannelsLast::of(network_.input().shape);
    const ChannelsLast output_order = ChannelsLast::of(network_.output().shape);
    // As at the pins, only the overflows inside the layers count.
    const auto count = [this](const Operation&, const int64_t*, const fast::Codes&, LayerOverflows own) {
      own.stages[Stage::Input] = 0;
      overflows_ += own;
    };
    std::vector<int64_t> results;
    for (uint64_t i = 0; i < chunk.inputs; ++i) {
      const uint64_t place = (chunk.first_input + i) % image_.size();
      image_[input_order.by_channel(place)] = fast::widened(samples[i], network_.input().format);
      if (place + 1 < image_.size()) continue;
      const std::vector<int64_t>& own = machine_.run(image_.data(), memory_, count);
      for (size_t output = 0; output < own.size(); ++output) results.push_back(own[output_order.by_channel(output)]);
    }
    pack(results, network_.output().format, outputs);
  }

  const Network& network_;
  fast::NetworkMachine machine_;
  std::vector<int64_t> image_;
  fast::NetworkMemory memory_;
};

/// A job is any number of images. Each one's outputs are stored together, once all its samples have come.
class NetworkWorkload : public Workload, private BeatOrder {
 public:
  NetworkWorkload(Dataflow dataflow, int buffer_samples)
      : Workload({dataflow.network.input().format, std::nullopt, dataflow.network.input().format,
                  dataflow.network.output().format, 0, 0, static_cast<uint64_t>(dataflow.network.input().shape.count()),
                  true}),
        dataflow_(std::move(dataflow)),
        ends_(is_quick_to_count(dataflow_) ? image_ends(dataflow_, kImagesToSettle)
                                           : std::vector{dataflow_.planned.latency}),
        interval_((ends_.size() > 1 ? cycles_from(dataflow_, ends_) : dataflow_.planned).interval) {
    const TensorShape& shape = dataflow_.network.input().shape;
    size_chunks(shape.count() / shape.rows, 1, buffer_samples);
  }

  uint64_t outputs_for(uint64_t inputs) const override {
    const bool fits = inputs % capabilities().image_count == 0 && inputs <= MINFILT_MAX_INPUT_COUNT;
    return fits ? outputs_after(inputs) : 0;
  }

  uint64_t cycles_for(uint64_t inputs) const override {
    const uint64_t images = inputs / capabilities().image_count;
    const uint64_t counted = std::min<uint64_t>(images, ends_.size());
    return ends_.at(counted - 1) + (images - counted) * interval_;
  }

  std::unique_ptr<Core> make_core(const CoreContext& context, bool pin_level) const override {
    if (pin_level) return make_pin_core<NetworkDatapath>(dataflow_, context, *this);
    return std::make_unique<NetworkCore>(dataflow_.network, context);
  }

 private:
  uint64_t outputs_after(uint64_t inputs) const override {
    return inputs / capabilities().image_count * dataflow_.network.output().shape.count();
  }

  static std::optional<uint64_t> element_of(const PixelOrder& order, uint64_t beat, int lane) {
    const std::optional<int64_t> index = order.index(static_cast<int64_t>(beat % order.beats()), lane);
    if (!index) return std::nullopt;
    return beat / order.beats() * order.shape.count() + ChannelsLast::of(order.shape).in_memory(*index);
  }

  std::optional<uint64_t> input_index(uint64_t beat, int lane, uint64_t /*inputs*/) const override {
    return element_of(dataflow_.input_order(), beat, lane);
  }

  std::optional<uint64_t> output_index(uint64_t beat, int lane, uint64_t /*inputs*/) const override {
    return element_of(dataflow_.output_order(), beat, lane);
  }

  /// The network counts its beats itself.
  bool ends_a_stream(uint64_t /*end*/, uint64_t /*inputs*/) const override { return false; }

  Dataflow dataflow_;
  std::vector<int64_t> ends_;
  uint64_t interval_;
};

}  // namespace

std::unique_ptr<Workload> make_workload(Dataflow dataflow, int buffer_samples) {
  return std::make_unique<NetworkWorkload>(std::move(dataflow), buffer_samples);
}

}  // namespace minfilt::detail
