#include "models/fast/layer_machine.h"

#include <array>

#include "models/fast/layer_rows.h"
#include "models/layer/coefficients.h"

namespace minfilt::fast {

class LayerMachine::Runner {
 public:
  virtual ~Runner() = default;
  virtual std::unique_ptr<Runner> clone() const = 0;
  virtual void run(TileRange tiles, const int64_t* image, Int128* outputs, LayerOverflows& overflows,
                   LayerExtremes* extremes) = 0;
};

namespace {

/// Each accumulator's terms, channel by channel. All threads share them.
template <class Int>
struct LayerTerms {
  LayerTerms(LayerProgram laid_out, const detail::LayerCoefficients& coefficients)
      : program(std::move(laid_out)), bias(coefficients.bias) {
    const size_t inputs = program.layer.shape.inputs_of_a_group();
    const size_t kernels = coefficients.codes.size() / coefficients.of_a_kernel;
    for (size_t sum = 0; sum < program.accumulators.size(); ++sum) {
      const LayerProgram::Pass& accumulator = program.accumulators[sum];
      const std::vector<Operand>& operands = accumulator.node->operands;
      Terms& own = terms.emplace_back();
      own.weights.reserve(kernels * operands.size());
      for (size_t kernel = 0; kernel < kernels; ++kernel) {
        for (size_t i = 0; i < operands.size(); ++i) {
          const int64_t code =
              coefficients.codes[kernel * coefficients.of_a_kernel + program.products[sum][i].coefficient];
          own.weights.push_back(lane_factor<Int>(program.multiplies_exactly ? operands[i] : Operand{}, code));
          fits_halves = fits_halves && own.weights.back() == static_cast<int32_t>(own.weights.back());
          if (kernel >= inputs) continue;
          own.offsets.push_back(accumulator.operands[i] + kernel * program.pitch);
          own.signs.push_back(lane_factor<Int>(operands[i]));
        }
      }
    }
  }

  struct Terms {
    std::vector<size_t> offsets;
    std::vector<Int> signs;    ///< Each operand's sign, with its shift.
    std::vector<Int> weights;  ///< The weights of all output channels. For exact products they include the signs.
  };

  LayerProgram program;
  std::vector<int64_t> bias;
  std::vector<Terms> terms;
  bool fits_halves = program.has_narrow_operands;
};

template <class Int>
class LayerRunner : public LayerMachine::Runner {
 public:
  explicit LayerRunner(std::shared_ptr<const LayerTerms<Int>> shared)
      : shared_(std::move(shared)), rows_(program_), places_(program_.pitch) {}

  std::unique_ptr<Runner> clone() const override { return std::make_unique<LayerRunner>(shared_); }

  void run(TileRange tiles, const int64_t* image, Int128* outputs, LayerOverflows& overflows,
           LayerExtremes* extremes) override {
    rows_.overflows = &overflows;
    rows_.extremes = extremes;
    const size_t of_a_group = shape_.outputs_of_a_group();
    const int64_t end = std::min(tiles.end, schedule_.tiles());
    const auto block = static_cast<int64_t>(program_.block_tiles);
    for (int64_t first = tiles.first; first < end; first += block) {
      choose_tiles(first, std::min(first + block, end));
      for (int group = 0; group < shape_.groups; ++group) {
        run_front(image + group * (shape_.input_count() / shape_.groups));
        for (size_t done = 0; done < of_a_group; done += program_.outputs)
          run_back(group * of_a_group + done, std::min(program_.outputs, of_a_group - done), outputs);
      }
    }
  }

 private:
  using Pass = LayerProgram::Pass;
  struct Tile {
    int row;
    int column;
  };
  static constexpr int64_t kOutside = -1;

  void choose_tiles(int64_t first, int64_t end) {
    tiles_.clear();
    rows_.short_tiles.clear();
    Tile tile{static_cast<int>(first / across_.tiles()), static_cast<int>(first % across_.tiles())};
    for (const int columns = across_.tiles(); first < end; ++first) {
      const int height = down_.outputs_of(tile.row);
      const int width = across_.outputs_of(tile.column);
      if (height * width < layer_.slice.lanes()) rows_.short_tiles.push_back({tiles_.size(), height, width});
      tiles_.push_back({down_.first_output(tile.row), across_.first_output(tile.column)});
      tile = tile.column + 1 < columns ? Tile{tile.row, tile.column + 1} : Tile{tile.row + 1, 0};
    }
  }

  void run_front(const int64_t* channels) {
    for (const Pass& pass : program_.front) {
      if (pass.node->kind == NodeKind::Sample) {
        read_samples(pass, channels);
      } else {
        rows_.compute(pass, inputs_, schedule_.output_passes());
      }
    }
  }

  void read_samples(const Pass& pass, const int64_t* channel) {
    const int64_t top = down_.sample(0, pass.node->position / layer_.slice.window_length);
    const int64_t left = across_.sample(0, pass.node->position % layer_.slice.window_length);
    const size_t count = tiles_.size();
    const auto padding = static_cast<Int>(layer_.slice.channels->input_zero);
    for (size_t i = 0; i < count; ++i) {
      const int64_t row = top + int64_t{tiles_[i].row} * shape_.down.stride;
      const int64_t column = left + int64_t{tiles_[i].column} * shape_.across.stride;
      places_[i] = down_.holds(row) && across_.holds(column) ? row * shape_.across.size + column : kOutside;
    }
    for (size_t input = 0; input < inputs_; ++input, channel += int64_t{shape_.down.size} * shape_.across.size) {
      Int* row = rows_.at(pass.result + input * program_.pitch);
      for (size_t i = 0; i < count; ++i)
        row[i] = places_[i] == kOutside ? padding : static_cast<Int>(channel[places_[i]]);
      std::fill(row + count, row + program_.pitch, 0);
    }
  }

  /// Computes `count` output channels, starting at `first`.
  void run_back(size_t first, size_t count, Int128* outputs) {
    for (size_t sum = 0; sum < program_.accumulators.size(); ++sum) {
      if (program_.multiplies_exactly) {
        accumulate(sum, first, count, 0);
        continue;
      }
      for (size_t output = 0; output < count; ++output) {
        multiply(sum, first + output);
        accumulate(sum, first + output, 1, output);
      }
    }
    for (const Pass& pass : program_.back) {
      const NodeKind kind = pass.node->kind;
      if (kind == NodeKind::Adder || kind == NodeKind::Quantizer || kind == NodeKind::Divider) {
        rows_.compute(pass, count);
        continue;
      }
      for (size_t output = 0; output < count; ++output)
        apply_word(pass, shared_->bias[first + output], output * program_.pitch);
    }
    write_outputs(count, outputs + first * shape_.positions());
  }

  /// Computes one row of a node that depends on its channel's word.
  void apply_word(const Pass& pass, int64_t word, size_t offset) {
    const Node& node = *pass.node;
    Int* row = rows_.at(pass.result + offset);
    if (node.kind == NodeKind::Choice) {
      const size_t way =
          std::min(static_cast<size_t>(*rows_.at(pass.operands[0] + offset)) + 1, node.operands.size() - 1);
      const Int factor = lane_factor<Int>(node.operands[way]);
      weighted_sum({rows_.at(offset), &pass.operands[way], &factor, 1}, 0, program_.pitch, row);
    } else if (node.kind == NodeKind::Multiplier) {
      weighted_sum({rows_.at(offset), pass.operands.data(), rows_.at(pass.operands[1] + offset), 1}, node.zero_bits,
                   program_.pitch, row);
    } else {
      const int spare = 64 - node.format.width;
      const uint64_t field = static_cast<uint64_t>(word >> node.zero_bits) << spare;
      const Int128 code =
          node.code.value_or(node.format.is_signed ? Int128{static_cast<int64_t>(field) >> spare} : field >> spare);
      std::fill(std::fill_n(row, tiles_.size(), static_cast<Int>(code)), row + program_.pitch, 0);
    }
  }

  void multiply_rows(const WeightedRows<Int>& terms, int dropped, Int* result) const {
    if constexpr (sizeof(Int) == sizeof(int64_t)) {
      if (shared_->fits_halves) return weighted_sum_of_halves(terms, dropped, program_.pitch, result);
    }
    weighted_sum(terms, dropped, program_.pitch, result);
  }

  /// Computes the products that one accumulator takes for one output channel.
  void multiply(size_t sum, size_t output) {
    const std::vector<LayerProgram::Product>& products = program_.products[sum];
    const Int* weights = &shared_->terms[sum].weights[output * inputs_ * products.size()];
    for (size_t i = 0; i < products.size(); ++i) {
      const Pass& multiplier = products[i].multiplier;
      for (size_t input = 0; input < inputs_; ++input) {
        const size_t data = multiplier.operands[0] + input * program_.pitch;
        multiply_rows({rows_.at(0), &data, weights + input * products.size() + i, 1}, multiplier.node->zero_bits,
                      rows_.exact_of(multiplier) + input * program_.pitch);
      }
      rows_.finish(multiplier, inputs_);
    }
  }

  /// Sums into the accumulator's rows from `first_row` on. An exact accumulator may take all channels in one pass.
  void accumulate(size_t sum, size_t first, size_t count, size_t first_row) {
    const Node& node = *program_.accumulators[sum].node;
    const Pass accumulator{&node,
                           program_.accumulators[sum].result + first_row * program_.pitch,
                           {},
                           program_.accumulators[sum].conversion};
    const auto& [offsets, signs, weights] = shared_->terms[sum];
    const size_t of_a_pass = node.converts ? schedule_.parallel().inputs * node.operands.size() : offsets.size();
    for (size_t done = 0; done < offsets.size(); done += of_a_pass) {
      WeightedRows<Int> terms{rows_.at(0), &offsets[done], &signs[done], std::min(of_a_pass, offsets.size() - done)};
      const int dropped = done == 0 ? node.zero_bits : 0;
      Int* result = done == 0 ? rows_.exact_of(accumulator) : rows_.at(program_.partial);
      for (size_t output = first; output < first + count; ++output, result += program_.pitch) {
        if (program_.multiplies_exactly) {
          terms.factors = &weights[output * offsets.size() + done];
          multiply_rows(terms, dropped, result);
        } else {
          weighted_sum(terms, dropped, program_.pitch, result);
        }
      }
      if (done > 0) {
        const std::array<size_t, 2> both{program_.partial, accumulator.result};
        const std::array<Int, 2> factors{1, lane_factor<Int>({0, false, detail::read_back_shift(node)})};
        weighted_sum({rows_.at(0), both.data(), factors.data(), 2}, node.zero_bits, count * program_.pitch,
                     rows_.exact_of(accumulator));
      }
      rows_.finish(accumulator, count);
    }
  }

  void write_outputs(size_t count, Int128* channels) {
    const int height = shape_.down.outputs();
    const int width = shape_.across.outputs();
    const size_t tiles = tiles_.size();
    for (int lane = 0; lane < layer_.slice.lanes(); ++lane) {
      const int top = lane / across_.tile_outputs() * down_.spacing();
      const int left = lane % across_.tile_outputs() * across_.spacing();
      for (size_t i = 0; i < tiles; ++i) {
        const int row = top + tiles_[i].row;
        const int column = left + tiles_[i].column;
        places_[i] = row < height && column < width ? int64_t{row} * width + column : kOutside;
      }
      for (size_t output = 0; output < count; ++output) {
        const Int* codes = rows_.at(program_.results[lane] + output * program_.pitch);
        Int128* channel = channels + output * height * width;
        for (size_t i = 0; i < tiles; ++i) {
          if (places_[i] != kOutside) channel[places_[i]] = codes[i];
        }
      }
    }
  }

  std::shared_ptr<const LayerTerms<Int>> shared_;
  const LayerProgram& program_ = shared_->program;
  const Layer& layer_ = program_.layer;
  const LayerShape& shape_ = layer_.shape;
  const LayerSchedule& schedule_ = layer_.schedule;
  const TileAxis& down_ = schedule_.down();
  const TileAxis& across_ = schedule_.across();
  size_t inputs_ = shape_.inputs_of_a_group();
  LayerRows<Int> rows_;
  std::vector<Tile> tiles_;  ///< The block's tiles, each given by its first output.
  std::vector<int64_t> places_;
};

template <class Int>
std::unique_ptr<LayerMachine::Runner> runner_in(const LayerProgram& program, const detail::LayerCoefficients& codes) {
  return std::make_unique<LayerRunner<Int>>(std::make_shared<const LayerTerms<Int>>(program, codes));
}

}  // namespace

LayerMachine::LayerMachine(const Layer& layer, const LayerWeights& weights) {
  const LayerProgram program(layer);
  const detail::LayerCoefficients coefficients = detail::transform_weights(layer, weights);
  coefficient_overflows_ = coefficients.overflows;
  const auto make = program.lane_bits == 32   ? runner_in<int32_t>
                    : program.lane_bits == 64 ? runner_in<int64_t>
                                              : runner_in<Int128>;
  runner_ = make(program, coefficients);
}

LayerMachine::LayerMachine(std::unique_ptr<Runner> runner, uint64_t coefficient_overflows)
    : runner_(std::move(runner)), coefficient_overflows_(coefficient_overflows) {}

LayerMachine::LayerMachine(LayerMachine&&) noexcept = default;
LayerMachine::~LayerMachine() = default;

LayerMachine LayerMachine::clone() const {
  return {runner_->clone(), coefficient_overflows_};
}

void LayerMachine::run(const int64_t* image, Int128* outputs, LayerOverflows& overflows, LayerExtremes* extremes) {
  runner_->run({}, image, outputs, overflows, extremes);
}

void LayerMachine::run(TileRange tiles, const int64_t* image, Int128* outputs, LayerOverflows& overflows) {
  runner_->run(tiles, image, outputs, overflows, nullptr);
}

}  // namespace minfilt::fast
