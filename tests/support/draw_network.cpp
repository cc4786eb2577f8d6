#include "tests/support/draw_network.h"

#include <algorithm>
#include <cmath>

#include "models/fast/network_machine.h"

namespace minfilt::test {
namespace {

class NetworkDraw {
 public:
  explicit NetworkDraw(Draw& draw) : draw_(draw), input_{draw.between(4, 9), draw.between(0, 4), draw.one_in(2)} {
    add(Kind::Input, {}, {draw.between(1, 5), draw.one_in(5) ? 1 : draw.between(3, 13), draw.between(4, 13)});
  }

  Network draw() && {
    for (int blocks = draw_.between(1, 4); blocks > 0 || layers_.empty(); --blocks) add_block();
    return build_network(operations_, layers_, input_);
  }

 private:
  using Kind = Operation::Kind;

  int last() const { return static_cast<int>(operations_.size()) - 1; }

  int add(Kind kind, std::vector<int> operands, TensorShape shape) {
    operations_.push_back({kind, "op" + std::to_string(operations_.size()), std::move(operands), shape});
    return last();
  }

  void add_block() {
    const int from = last();
    const TensorShape shape = operations_[from].shape;
    const Format format = build_network(operations_, layers_, input_).output().format;
    switch (draw_.between(0, 9)) {
      case 0: return add_clip(format);
      case 1:
      case 2: return add_pool(format);
      case 3:
      case 4: {
        int branch = add_layer(from, format, shape.channels, true);
        if (draw_.one_in(2))
          branch = add_layer(branch, layers_.back().layer->slice.output_format, shape.channels, true);
        const int other = draw_.one_in(2) ? from : add_layer(from, format, shape.channels, true);
        add(Kind::Add, draw_.one_in(2) ? std::vector{branch, other} : std::vector{other, branch}, shape);
        return;
      }
      case 5: return add_concat(from, format);
      case 6: return add_reshape(from, format);
      default: add_layer(from, format, 0, false);
    }
  }

  void add_clip(const Format& format) {
    const double top = std::ldexp(1.0, format.width - format.fraction - 3);
    add(Kind::Clip, {last()}, operations_.back().shape);
    if (!draw_.one_in(4)) operations_.back().lowest = draw_.one_in(2) ? 0 : -top / draw_.between(1, 9);
    if (draw_.one_in(2)) operations_.back().highest = top / draw_.between(1, 3);
  }

  void add_pool(const Format& format) {
    TensorShape shape = operations_.back().shape;
    PoolWindow window;
    window.kind = static_cast<PoolWindow::Kind>(format.width > 36 ? 0 : draw_.between(0, 2));
    window.is_vertical = draw_.one_in(2);
    int& side = window.is_vertical ? shape.rows : shape.columns;
    LayerAxis& axis = window.axis;
    axis = {side, draw_.one_in(6) ? side : draw_.between(1, std::min(side, 4)), draw_.between(1, 3)};
    if (side > 2 * axis.taps && draw_.one_in(4)) axis.dilation = 2;
    if (draw_.one_in(2)) axis.padding_before = draw_.between(0, axis.taps - 1);
    if (draw_.one_in(2)) axis.padding_after = draw_.between(0, axis.taps - 1);
    window.outputs = axis.outputs();
    if (draw_.one_in(3) && axis.dilation == 1 && window.start_of(window.outputs) < side) ++window.outputs;
    side = window.outputs;
    add(Kind::Pool, {last()}, shape);
    operations_.back().window = window;
  }

  void add_concat(int from, const Format& format) {
    TensorShape shape = operations_[from].shape;
    const int axis = draw_.one_in(3) ? draw_.between(1, 2) : 0;
    std::vector<int> operands{from};
    int channels = shape.channels;
    for (int count = draw_.between(1, 2); count > 0; --count) {
      operands.insert(operands.begin() + draw_.between(0, 1),
                      add_layer(from, format, axis == 0 ? 0 : shape.channels, true));
      channels += operations_.back().shape.channels;
    }
    if (axis == 0) shape.channels = channels;
    if (axis > 0) (axis == 1 ? shape.rows : shape.columns) *= static_cast<int>(operands.size());
    add(Kind::Concat, operands, shape);
    operations_.back().axis = axis;
  }

  void add_reshape(int from, const Format& format) {
    const TensorShape shape = operations_[from].shape;
    if (shape.count() > 300 || draw_.one_in(2)) {
      add(Kind::Reshape, {from},
          draw_.one_in(2) ? TensorShape{shape.channels, shape.columns, shape.rows}
                          : TensorShape{shape.rows, shape.channels, shape.columns});
    } else {
      add_layer(add(Kind::Flatten, {from}, {static_cast<int>(shape.count())}), format, 0, false);
    }
  }

  LayerAxis axis_of(int size, bool keeps_size) {
    LayerAxis axis{size, size == 1 ? 1 : draw_.between(1, 3), keeps_size || draw_.one_in(2) ? 1 : draw_.between(1, 3),
                   draw_.one_in(5) ? 2 : 1};
    const int reach = (axis.taps - 1) * axis.dilation;
    if (keeps_size || size <= reach || draw_.one_in(2)) {
      axis.padding_before = draw_.between(0, reach);
      axis.padding_after = reach - axis.padding_before;
    }
    return axis;
  }

  /// With 0 `channels`, it has any number.
  int add_layer(int from, const Format& format, int channels, bool keeps_size) {
    const TensorShape shape = operations_[from].shape;
    LayerDesign design;
    const int groups =
        shape.channels % 2 == 0 && draw_.one_in(3) ? (shape.channels < 9 && draw_.one_in(2) ? shape.channels : 2) : 1;
    design.shape = {shape.channels,
                    channels > 0 ? channels : groups * draw_.between(1, 7 / groups + 1),
                    groups,
                    2,
                    axis_of(shape.rows, keeps_size),
                    axis_of(shape.columns, keeps_size)};
    Design& tile = design.tile;
    const bool is_fast = draw_.one_in(3);
    tile.algorithm = is_fast ? "minimal" : "direct";
    tile.outputs = is_fast ? 2 : draw_.one_in(2) ? 1 : draw_.between(1, 3);
    tile.vertical = Direction{1, is_fast ? 2 : draw_.one_in(2) ? 1 : draw_.between(1, 3)};
    if (draw_.one_in(6)) tile.pipeline = Pipeline::None;

    // The formats keep the bits that vary, or nothing could be seen behind a few layers.
    const int width = draw_.between(4, 8);
    tile.input = {width, width - (format.width - format.fraction) + draw_.between(0, 3), !draw_.one_in(4)};
    tile.weight = {draw_.between(3, 5), 3, true};
    if (draw_.one_in(2)) tile.output = parse_format(std::to_string(draw_.between(8, 12)) + ":rnd");
    if (draw_.one_in(5))
      design.accumulator = {FormatSpec::Kind::Fixed, {width + 4, tile.input.fraction + 3}, {}, Overflow::Sat};
    if (draw_.one_in(2)) design.bias = Format{6, tile.input.fraction + 2};
    design.parallel_inputs = draw_.between(shape.channels > 6 ? 1 : 0, 3);
    design.parallel_outputs = draw_.between(0, 5);

    const auto layer = std::make_shared<const Layer>(draw_.one_in(2) ? draw_.implemented(design) : build_layer(design));
    layers_.push_back({layer, draw_.weights(*layer), draw_.modes(tile.input.is_signed)});
    add(Kind::Layer, {from},
        {design.shape.output_channels, design.shape.down.outputs(), design.shape.across.outputs()});
    operations_.back().layer = layers_.size() - 1;
    return last();
  }

  Draw& draw_;
  Format input_;
  std::vector<Operation> operations_;
  std::vector<NetworkLayer> layers_;
};

}  // namespace

Network draw_network(Draw& draw) {
  return NetworkDraw(draw).draw();
}

Outputs outputs_of_the_fast_engine(const Network& network, const Codes& images, uint64_t* overflows) {
  const fast::NetworkMachine machine(network);
  fast::NetworkMemory memory;
  const auto count = [overflows](const Operation&, const int64_t*, const fast::Codes&, const LayerOverflows& own) {
    if (overflows != nullptr) *overflows += own.total() - own.stages[Stage::Input];
  };
  Outputs outputs;
  for (size_t first = 0; first < images.size(); first += network.input().shape.count()) {
    const Codes& own = machine.run(&images[first], memory, count);
    outputs.insert(outputs.end(), own.begin(), own.end());
  }
  return outputs;
}

}  // namespace minfilt::test
