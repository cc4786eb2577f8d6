#include "models/circuit/network.h"

#include "models/circuit/layer.h"
#include "models/circuit/network_units.h"
#include "models/numeric/error.h"

namespace minfilt::circuit {
namespace {

UnitOutputs add_layer_unit(const UnitInputs& in) {
  TopInputs inputs(in.reset, in.sources.front().valid, in.sources.front().data);
  const LayerNets layer = add_layer(in.dataflow.layer_of(in.unit), inputs);
  return behind_skid_buffer(*inputs.skid, {layer.out_valid, layer.results}, {layer.in_ready});
}

UnitOutputs add_unit_signals(const UnitInputs& in) {
  switch (in.unit.kind) {
    case Unit::Kind::Buffer: return add_buffer(in);
    case Unit::Kind::Gearbox: return add_gearbox(in);
    case Unit::Kind::Elementwise: return add_elementwise(in);
    case Unit::Kind::Pool: return add_pool(in);
    case Unit::Kind::Concat: return add_concat(in);
    case Unit::Kind::Input:
    case Unit::Kind::Layer: break;
  }
  return add_layer_unit(in);
}

std::string describe_stream(const PixelOrder& order) {
  const TensorShape& shape = order.shape;
  return std::to_string(shape.rows) + " x " + std::to_string(shape.columns) + " pixels in raster order, of " +
         std::to_string(shape.channels) + " channels each. Beats of a pixel: " + std::to_string(order.words()) +
         ". Channels of a beat: " + std::to_string(order.lanes) + ".\n";
}

class NetworkBuilder {
 public:
  explicit NetworkBuilder(const Dataflow& dataflow)
      : dataflow_(dataflow),
        units_(dataflow.units),
        top_(b_, units_.front().format, units_.front().lanes),
        built_(units_.size()) {
    for (const Unit& unit : units_) {
      for (const size_t source : unit.sources) ++built_[source].reader_count;
    }
  }

  Circuit build() && {
    built_.front().outputs.beat = {top_.in_valid, top_.in_data};
    for (size_t id = 1; id < units_.size(); ++id) add_first_half(id);
    for (size_t id = units_.size(); id-- > 1;) add_second_half(id);
    b_.circuit().in.ready = b_.output("s_axis_tready", !top_.reset && all_ready(0)).id;
    add_output_port();

    Circuit& circuit = b_.circuit();
    circuit.outputs_per_cycle = 1 / static_cast<double>(dataflow_.planned.interval);
    circuit.modules.front().comment =
        "A whole network, whose units work at once. One image may follow another without a pause.\nIt takes " +
        describe_stream(dataflow_.input_order()) +
        "  It counts the beats, and reads neither s_axis_tlast nor s_axis_tkeep. Unused lanes may hold anything.\n"
        "It gives " +
        describe_stream(dataflow_.output_order()) +
        "  m_axis_tkeep marks the lanes that have outputs, and m_axis_tlast ends the image.";
    return std::move(b_).finish();
  }

 private:
  /// One reader's side of a stream.
  struct Branch {
    Net valid, has_taken, ready;
  };

  struct BuiltUnit {
    ModuleId module = 0;
    UnitOutputs outputs;
    size_t reader_count = 0;
    std::vector<Branch> readers;
    std::vector<size_t> branches;  ///< For each source, its own place among that one's readers.
  };

  /// Each reader of a fork takes the beat when it can, so that no `valid` waits for a `ready`.
  Net add_branch(size_t source, size_t reader) {
    BuiltUnit& from = built_[source];
    const std::string name = dataflow_.name_of(source) + "_branch" + std::to_string(from.readers.size());
    const Net has_taken = from.reader_count > 1 ? b_.reg(name + "_has_taken") : b_.flag(false);
    const Net valid = from.outputs.beat.valid;
    built_[reader].branches.push_back(from.readers.size());
    return from.readers
        .emplace_back(
            Branch{has_taken.constant() ? valid : b_.wire(name + "_valid", valid && !has_taken), has_taken, {}})
        .valid;
  }

  Net all_ready(size_t id) {
    const std::vector<Branch>& readers = built_[id].readers;
    if (readers.size() < 2) return readers.empty() ? top_.out_ready : readers.front().ready;
    Net ready = b_.flag(true);
    for (const Branch& reader : readers) ready = ready && (reader.ready || reader.has_taken);
    ready = b_.wire(dataflow_.name_of(id) + "_all_ready", ready);
    for (const Branch& reader : readers)
      b_.drive(reader.has_taken, b_.flag(true), reader.valid && reader.ready, top_.reset || ready);
    return ready;
  }

  std::string comment_on(const Unit& unit) const {
    const Operation& operation = dataflow_.operation_of(unit);
    std::string text = "Part of " + detail::quote(operation.name) + ": " + unit.role + ". For each image it gives " +
                       std::to_string(unit.beats) + " beats of " + std::to_string(unit.lanes) + " x " +
                       to_string(unit.format) + ".";
    if (unit.kind != Unit::Kind::Buffer) return text;
    return text + "\nIt is a ring of " + std::to_string(unit.ring.pages) +
           " pages. Words of a page: " + std::to_string(unit.ring.page_words) + ".";
  }

  void add_first_half(size_t id) {
    const Unit& unit = units_[id];
    const std::string name = dataflow_.name_of(id);
    UnitInputs inputs{dataflow_, unit, top_.reset, {}};
    for (const size_t source : unit.sources)
      inputs.sources.push_back({add_branch(source, id), built_[source].outputs.beat.data});

    BuiltUnit& own = built_[id];
    const Builder::Scope scope(b_, own.module = b_.add_unit(name, comment_on(unit)));
    for (size_t port = 0; port < inputs.sources.size(); ++port) {
      const std::string prefix = "source" + (inputs.sources.size() > 1 ? std::to_string(port) : "");
      Beat& beat = inputs.sources[port];
      beat = {b_.input(prefix + "_valid", beat.valid), b_.input(prefix + "_data", beat.data)};
    }
    own.outputs = add_unit_signals(inputs);
    Beat& beat = own.outputs.beat;
    beat.valid = b_.output(name + "_valid", beat.valid);
    beat.data = b_.output(name + "_data", beat.data);
  }

  void add_second_half(size_t id) {
    const Net ready = all_ready(id);
    BuiltUnit& own = built_[id];
    const Builder::Scope scope(b_, own.module);
    b_.heading("The handshakes");
    const std::vector<Net> flags = own.outputs.connect(b_.input("sink_ready", ready));
    for (size_t port = 0; port < flags.size(); ++port) {
      built_[units_[id].sources[port]].readers[own.branches[port]].ready =
          b_.output(dataflow_.name_of(id) + "_ready" + (flags.size() > 1 ? std::to_string(port) : ""), flags[port]);
    }
  }

  void add_output_port() {
    b_.heading("These count the output's beats.");
    const PixelOrder order = dataflow_.output_order();
    const Beat& beat = built_.back().outputs.beat;
    const Net passes = b_.wire("output_passes", beat.valid && top_.out_ready);
    const Position word(b_, "output_word", order.words());
    const Position pixel(b_, "output_pixel", order.shape.pixels());
    word.count(passes, b_.flag(false), top_.reset);
    pixel.count(passes && word.is_last(), b_.flag(false), top_.reset);
    std::vector<Net> keep;
    keep.reserve(order.lanes);
    for (int lane = 0; lane < order.lanes; ++lane)
      keep.push_back(order.index(order.words() - 1, lane) ? b_.flag(true) : !word.is_last());
    top_.add_output_port(!top_.reset && beat.valid, word.is_last() && pixel.is_last(), keep, beat.data);
  }

  const Dataflow& dataflow_;
  const std::vector<Unit>& units_;
  Builder b_;
  TopInputs top_;
  std::vector<BuiltUnit> built_;
};

}  // namespace

UnitOutputs behind_skid_buffer(const SkidBuffer& skid, const Beat& last_stage, std::vector<Net> ready) {
  Builder& b = *skid.reset.builder;
  b.heading("The skid buffer catches a beat that the next unit refuses.");
  const Net data = b.wire("last_stage", last_stage.data);  // This gathers the lanes of a repeated module.
  return {{skid.is_valid(last_stage.valid), skid.offered("data", data)},
          [skid, has_beat = last_stage.valid, ready = std::move(ready)](Net out_ready) {
            skid.connect(has_beat, out_ready);
            return ready;
          }};
}

Circuit build_circuit(const Dataflow& dataflow) {
  return NetworkBuilder(dataflow).build();
}

std::vector<MemoryContents> memory_contents(const Circuit& circuit, const Dataflow& dataflow) {
  std::vector<MemoryContents> all;
  for (size_t id = 0; id < dataflow.units.size(); ++id) {
    if (dataflow.units[id].kind != Unit::Kind::Layer) continue;
    const NetworkLayer& own = dataflow.network.layers[dataflow.operation_of(dataflow.units[id]).layer];
    for (MemoryContents& contents : memory_contents(
             circuit, *own.layer, detail::transform_weights(*own.layer, own.weights), dataflow.name_of(id) + "_"))
      all.push_back(std::move(contents));
  }
  return all;
}

}  // namespace minfilt::circuit
