#include "models/fast/layer_machine.h"

#include <cstring>
#include <optional>

#include "models/fast/layer_sums.h"

namespace minfilt::fast {

class LayerMachine::Runner {
 public:
  virtual ~Runner() = default;
  virtual Codes run(const int32_t* image, LayerMemory& memory, LayerOverflows& overflows, TileRange tiles,
                    LayerExtremes* extremes) const = 0;
};

namespace {

/// Returns the start of the memory, which it has grown to hold `count` items.
template <class Item, class Unit>
Item* room_for(size_t count, AlignedVector<Unit>& memory) {
  const size_t units = count * sizeof(Item) / sizeof(Unit);
  if (memory.size() < units) memory.resize(units);
  return reinterpret_cast<Item*>(memory.data());
}

/// Writes `count` outputs of one row from a strip of tiles, each of which has `width` of them in its lanes.
template <class Int>
void interleave(const Int* codes, const size_t* lanes, size_t width, size_t count, size_t spacing, Int* row) {
  constexpr size_t kTiles = 4;
  size_t tile = 0;
  for (; spacing == 1 && width == 2 && (tile + kTiles) * 2 <= count; tile += kTiles) {
    std::array<Int, kTiles> left;
    std::array<Int, kTiles> right;
    std::memcpy(left.data(), codes + lanes[0] + tile, sizeof left);
    std::memcpy(right.data(), codes + lanes[1] + tile, sizeof right);
    for (size_t i = 0; i < kTiles; ++i) {
      row[2 * (tile + i)] = left[i];
      row[2 * (tile + i) + 1] = right[i];
    }
  }
  for (size_t lane = 0; tile * width < count && lane < width; ++lane) {
    const Int* from = codes + lanes[lane] + tile;
    for (size_t i = tile * width + lane; i < count; i += width) row[i * spacing] = *from++;
  }
}

template <class Front, class Factor, class Int>
class LayerRunner : public LayerMachine::Runner {
 public:
  LayerRunner(LayerProgram program, const detail::LayerCoefficients& coefficients)
      : program_(std::move(program)), words_(coefficients.bias), channels_(program_.input_rows, {kNone, kNone}) {
    typename SumTerms<Factor>::Matrices matrices;
    for (const LayerProgram::Accumulator& accumulator : program_.accumulators)
      terms_.emplace_back(program_, accumulator, coefficients, matrices);
    for (auto& [sources, matrix] : matrices) matrices_.push_back(std::move(matrix));
    for (int channel = 0; channel < shape_.inputs_of_a_group(); ++channel) {
      const size_t lane = program_.lane_of(channel);
      channels_[lane / kRowLanes / program_.pitch][lane % kRowLanes] = channel;
    }
    constexpr int64_t kMostPlannedSamples = 1 << 18;
    const int64_t tiles = layer_.schedule.tiles();
    if (tiles * static_cast<int64_t>(program_.samples.size()) > kMostPlannedSamples) return;
    for (int64_t first = 0; first < tiles; first += block_tiles_)
      blocks_.emplace_back(program_, first, std::min(first + block_tiles_, tiles));
  }

  Codes run(const int32_t* image, LayerMemory& memory, LayerOverflows& overflows, TileRange tiles,
            LayerExtremes* extremes) const override {
    LayerRun run{program_, overflows, extremes};
    LayerRows<Front> front(run, room_for<Front>(program_.front_lanes, memory.front));
    LayerRows<Int> back(run, room_for<Int>(program_.back_lanes, memory.back));
    const LayerSums<Front, Factor, Int> sums(run, front.at(0), back,
                                             room_for<int32_t>(program_.outputs * program_.pitch, memory.short_sums));
    const std::optional<Stage> last_stage = last_watched_stage(extremes);
    Int* outputs = room_for<Int>(last_stage ? 0 : shape_.output_count() + kSlackTiles, memory.outputs);
    const size_t of_a_group = last_stage == Stage::Preadd ? 0 : shape_.outputs_of_a_group();

    const int64_t end = std::min(tiles.end, layer_.schedule.tiles());
    const bool is_whole = tiles.first == 0 && end == layer_.schedule.tiles();
    if (is_whole) deal(image, 0, plane_samples_, memory);
    for (int64_t first = tiles.first; first < end; first += block_tiles_) {
      std::optional<LayerBlock> own;
      run.block = is_whole && !blocks_.empty() ? &blocks_[first / block_tiles_]
                                               : &own.emplace(program_, first, std::min(first + block_tiles_, end));
      if (!is_whole) deal(image, run.block->first_sample, run.block->end_sample, memory);
      for (int group = 0; group < shape_.groups; ++group) {
        read_samples(*run.block, &memory.planes[group * program_.input_rows * planes_.size()], front.at(0));
        for (const Pass& pass : program_.front) front.compute(pass, program_.input_rows, output_passes_);
        for (size_t done = 0; done < of_a_group; done += program_.outputs) {
          const size_t channel = group * of_a_group + done;
          const size_t count = std::min(program_.outputs, of_a_group - done);
          for (size_t i = 0; i < terms_.size(); ++i)
            sums.accumulate(program_.accumulators[i], terms_[i], channel, count);
          if (last_stage != Stage::Product) run_back(*run.block, back, channel, count);
          if (!last_stage) write_outputs(*run.block, back.at(0), count, outputs + channel * height_ * width_);
        }
      }
    }
    return Codes::in(outputs);
  }

 private:
  using Pass = LayerProgram::Pass;
  static constexpr size_t kRowLanes = sizeof(Front) == 2 ? 2 : 1;  ///< The lanes of an entry in the front.
  static constexpr int kNone = -1;

  std::optional<Stage> last_watched_stage(const LayerExtremes* extremes) const {
    std::optional<Stage> last;
    for (size_t id = 0; extremes != nullptr && id < extremes->watched.size(); ++id) {
      const Node& node = layer_.slice.nodes[id];
      if (extremes->watched[id])
        last = std::max(last.value_or(node.stage), node.accumulates ? Stage::Product : node.stage);
    }
    return last;
  }

  static int32_t pair_of(int32_t low, int32_t high) {
    return static_cast<int32_t>((static_cast<uint32_t>(low) & 0xFFFF) | static_cast<uint32_t>(high) << 16);
  }

  /// Deals each channel's samples from `first` to before `end` to its planes.
  void deal(const int32_t* image, size_t first, size_t end, LayerMemory& memory) const {
    auto* planes = room_for<int32_t>(shape_.groups * channels_.size() * planes_.size() + kSlackTiles, memory.planes);
    if (first >= end) return;
    first -= first % planes_.advance;
    const size_t count = end - first;
    auto* pairs = room_for<int32_t>(kRowLanes == 2 ? count : 0, memory.pairs);
    Phases phases{planes + first / planes_.advance, planes_.pitch, static_cast<int>(planes_.advance)};
    for (int group = 0; group < shape_.groups; ++group, image += shape_.inputs_of_a_group() * plane_samples_) {
      for (const auto& [low, high] : channels_) {
        const int32_t* samples = image + low * plane_samples_ + first;
        if constexpr (kRowLanes == 2) {
          const int32_t* others = high == kNone ? samples : image + high * plane_samples_ + first;
          const int32_t mask = high == kNone ? 0 : -1;
          for (size_t i = 0; i < count; ++i) pairs[i] = pair_of(samples[i], others[i] & mask);
          samples = pairs;
        }
        deal_row(samples, count, phases, 0, (count + planes_.advance - 1) / planes_.advance);
        phases.data += planes_.size();
      }
    }
  }

  void read_samples(const LayerBlock& block, const int32_t* planes, Front* front) const {
    using Entry = std::conditional_t<kRowLanes == 2, int32_t, Front>;
    const int64_t zero = layer_.slice.channels->input_zero;
    const Format input = layer_.slice.design.input;
    const size_t pitch = program_.pitch;
    for (size_t place = 0; place < block.readings.size(); ++place) {
      const auto& [moves, padding] = block.readings[place];
      Front* row = front + program_.samples[place].result;
      const int32_t* plane = planes;
      for (const auto& [low, high] : channels_) {
        for (const LayerBlock::Move move : moves) {
          if constexpr (sizeof(Entry) == sizeof(int32_t)) {
            std::memcpy(row + move.to * kRowLanes, plane + move.from, LayerBlock::kRun * sizeof(Entry));
          } else {
            for (size_t i = 0; i < LayerBlock::kRun; ++i) row[move.to + i] = widened(plane[move.from + i], input);
          }
        }
        auto fill = static_cast<Entry>(zero);
        if constexpr (kRowLanes == 2) fill = pair_of(fill, high == kNone ? 0 : fill);
        for (const uint32_t entry : padding) std::memcpy(row + entry * kRowLanes, &fill, sizeof fill);
        if (block.tiles < pitch) std::fill(row + block.tiles * kRowLanes, row + pitch * kRowLanes, 0);
        row += pitch * kRowLanes;
        plane += planes_.size();
      }
    }
  }

  /// Computes what lies behind the accumulators, for `count` output channels from `first` on.
  void run_back(const LayerBlock& block, LayerRows<Int>& rows, size_t first, size_t count) const {
    for (const Pass& pass : program_.back) {
      const NodeKind kind = pass.node->kind;
      if (kind == NodeKind::Adder || kind == NodeKind::Quantizer || kind == NodeKind::Divider) {
        rows.compute(pass, count);
        continue;
      }
      for (size_t output = 0; output < count; ++output)
        apply_word(pass, words_[first + output], block.tiles, rows.at(output * program_.pitch));
    }
  }

  /// Computes one row of a node that depends on its channel's word. `base` is that channel's row of the first place.
  void apply_word(const Pass& pass, int64_t word, size_t tiles, Int* base) const {
    const Node& node = *pass.node;
    Int* row = base + pass.result;
    if (node.kind == NodeKind::Choice) {
      const size_t way = std::min(static_cast<size_t>(base[pass.operands[0]]) + 1, node.operands.size() - 1);
      const Int factor = lane_factor<Int>(node.operands[way]);
      weighted_sum(WeightedRows<Int>{base, &pass.operands[way], &factor, 1}, 0, program_.pitch, row);
    } else if (node.kind == NodeKind::Multiplier) {
      weighted_sum(WeightedRows<Int>{base, pass.operands.data(), base + pass.operands[1], 1}, node.zero_bits,
                   program_.pitch, row);
    } else {
      const int spare = 64 - node.format.width;
      const uint64_t field = static_cast<uint64_t>(word >> node.zero_bits) << spare;
      const Int128 code =
          node.code.value_or(node.format.is_signed ? Int128{static_cast<int64_t>(field) >> spare} : field >> spare);
      std::fill(std::fill_n(row, tiles, static_cast<Int>(code)), row + program_.pitch, 0);
    }
  }

  void write_outputs(const LayerBlock& block, const Int* back, size_t count, Int* channels) const {
    const TileAxis& down = layer_.schedule.down();
    const TileAxis& across = layer_.schedule.across();
    const size_t lanes = across.tile_outputs();
    const size_t spacing = across.spacing();
    for (const LayerBlock::Strip& strip : block.strips) {
      const size_t columns = std::min(strip.tiles * lanes, (width_ - strip.column + spacing - 1) / spacing);
      size_t row = strip.row;
      for (int top = 0; top < down.tile_outputs() && row < height_; ++top, row += down.spacing()) {
        for (size_t output = 0; output < count; ++output) {
          interleave(back + output * program_.pitch + strip.entry, &program_.results[top * lanes], lanes, columns,
                     spacing, channels + (output * height_ + row) * width_ + strip.column);
        }
      }
    }
  }

  const LayerProgram program_;
  const Layer& layer_ = program_.layer;
  const LayerShape& shape_ = layer_.shape;
  SamplePlanes planes_{layer_};
  size_t plane_samples_ = shape_.input_count() / shape_.input_channels;
  int64_t block_tiles_ = static_cast<int64_t>(program_.block_tiles);
  uint64_t output_passes_ = layer_.schedule.output_passes();
  size_t height_ = shape_.down.outputs();
  size_t width_ = shape_.across.outputs();
  std::vector<int64_t> words_;
  std::vector<std::array<int, 2>> channels_;  ///< The input channel, or the two, of each row in the front.
  std::vector<SumTerms<Factor>> terms_;
  std::vector<std::vector<Factor>> matrices_;  ///< The terms point into these.
  std::vector<LayerBlock> blocks_;             ///< A large image has none, and makes each when its turn comes.
};

template <class Front, class Factor, class Int>
std::shared_ptr<const LayerMachine::Runner> runner_in(const LayerProgram& program,
                                                      const detail::LayerCoefficients& coefficients) {
  return std::make_shared<const LayerRunner<Front, Factor, Int>>(program, coefficients);
}

auto runner_for(const LayerProgram& program) {
  if (program.pairs_in_a_sum > 0)
    return program.lane_bits == 32 ? runner_in<int16_t, int32_t, int32_t> : runner_in<int16_t, int32_t, int64_t>;
  if (program.lane_bits == 32) return runner_in<int32_t, int32_t, int32_t>;
  if (program.lane_bits == kMaxWireBits) return runner_in<Int128, Int128, Int128>;
  return program.factor_bits <= 32 ? runner_in<int64_t, int32_t, int64_t> : runner_in<int64_t, int64_t, int64_t>;
}

}  // namespace

LayerMachine::LayerMachine(const Layer& layer, const LayerWeights& weights) : layer_(&layer) {
  const LayerProgram program(layer);
  const detail::LayerCoefficients coefficients = detail::transform_weights(layer, weights);
  coefficient_overflows_ = coefficients.overflows;
  runner_ = runner_for(program)(program, coefficients);
}

Codes LayerMachine::run(const int32_t* image, LayerMemory& memory, LayerOverflows& overflows, TileRange tiles,
                        LayerExtremes* extremes) const {
  return runner_->run(image, memory, overflows, tiles, extremes);
}

void LayerMachine::run(const int64_t* image, Int128* outputs, LayerOverflows& overflows,
                       LayerExtremes* extremes) const {
  run({}, image, outputs, overflows, extremes);
}

void LayerMachine::run(TileRange tiles, const int64_t* image, Int128* outputs, LayerOverflows& overflows,
                       LayerExtremes* extremes) const {
  const LayerShape& shape = layer_->shape;
  const std::vector<int32_t> samples(image, image + shape.input_count());
  LayerMemory memory;
  std::vector<Int128> all(shape.output_count());
  const Codes codes = run(samples.data(), memory, overflows, tiles, extremes);
  if (extremes != nullptr && !extremes->watched.empty()) return;
  codes.copy_to(all.data(), all.size());
  const TileAxis& down = layer_->schedule.down();
  const TileAxis& across = layer_->schedule.across();
  const auto tile_of = [](const TileAxis& axis, int64_t output) {
    return output / axis.spacing() / axis.tile_outputs() * axis.spacing() + output % axis.spacing();
  };
  for (int64_t i = 0; i < shape.output_count(); ++i) {
    const int64_t tile = tile_of(down, i % shape.positions() / shape.across.outputs()) * across.tiles() +
                         tile_of(across, i % shape.across.outputs());
    if (tile >= tiles.first && tile < tiles.end) outputs[i] = all[i];
  }
}

}  // namespace minfilt::fast
